//! Numbers with an infinitesimal part, which turn strict bounds into weak ones.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::term::Number;

/// `real + tiny * δ`, for a positive δ that is as small as need be.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Delta {
    pub real: Number,
    pub tiny: Number,
}

impl Delta {
    pub const ZERO: Delta = Delta { real: Number::ZERO, tiny: Number::ZERO };

    #[inline]
    pub fn is_integer(&self) -> bool {
        self.tiny.is_zero() && self.real.is_integer()
    }

    pub fn abs(self) -> Delta {
        if self < Delta::ZERO { -&self } else { self }
    }

    pub fn floor(&self) -> Number {
        if self.tiny.is_negative() && self.real.is_integer() { &self.real - &Number::ONE } else { self.real.floor() }
    }

    pub fn ceil(&self) -> Number {
        -&(-self).floor()
    }

    /// Adds `factor * other`.
    #[inline]
    pub fn add_product(&mut self, factor: &Number, other: &Delta) {
        self.real.add_product(factor, &other.real);
        if !other.tiny.is_zero() {
            self.tiny.add_product(factor, &other.tiny);
        }
    }

    /// The value for one concrete δ.
    pub fn at(&self, delta: &Number) -> Number {
        let mut value = self.real.clone();
        value.add_product(&self.tiny, delta);
        value
    }

    /// The δ at which this catches up with a greater value, if it ever does.
    pub fn meets(&self, greater: &Delta) -> Option<Number> {
        (self.real < greater.real && self.tiny > greater.tiny)
            .then(|| &(&greater.real - &self.real) / &(&self.tiny - &greater.tiny))
    }
}

impl From<Number> for Delta {
    #[inline]
    fn from(real: Number) -> Delta {
        Delta { real, tiny: Number::ZERO }
    }
}

/// Defines an operation that acts on each part.
macro_rules! by_parts {
    ($trait:ident, $method:ident, $other:ident: $type:ty, $real:expr, $tiny:expr) => {
        impl $trait<&$type> for &Delta {
            type Output = Delta;

            #[inline]
            fn $method(self, $other: &$type) -> Delta {
                Delta { real: (&self.real).$method($real), tiny: (&self.tiny).$method($tiny) }
            }
        }
    };
}

by_parts!(Add, add, other: Delta, &other.real, &other.tiny);
by_parts!(Sub, sub, other: Delta, &other.real, &other.tiny);
by_parts!(Mul, mul, factor: Number, factor, factor);
by_parts!(Div, div, divisor: Number, divisor, divisor);

impl Neg for &Delta {
    type Output = Delta;

    fn neg(self) -> Delta {
        Delta { real: -&self.real, tiny: -&self.tiny }
    }
}
