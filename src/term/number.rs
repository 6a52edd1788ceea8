//! Exact rational numbers that stay in machine words until they overflow.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

/// An exact rational number.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Number(Repr);

/// Always in lowest terms with a positive denominator, and `Small` whenever it fits, so that
/// equality is structural. A `Small` numerator is never `i64::MIN`, so negation cannot overflow.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, i64),
    Big(Box<BigRational>),
}

impl Number {
    pub const ZERO: Number = Number(Repr::Small(0, 1));
    pub const ONE: Number = Number(Repr::Small(1, 1));
    pub const MINUS_ONE: Number = Number(Repr::Small(-1, 1));

    /// Reads unsigned digits with an optional decimal point.
    pub fn parse_decimal(text: &str) -> Option<Number> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        if whole.is_empty() || !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        if let Ok(small) = text.parse::<i64>() {
            return Some(small.into());
        }
        let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;
        Some(BigRational::new(digits, num_traits::pow(BigInt::from(10), fraction.len())).into())
    }

    /// `numerator / denominator`, for a denominator that is not zero.
    #[inline]
    fn from_wide(numerator: i128, denominator: i128) -> Number {
        if let (Ok(n), Ok(d)) = (i64::try_from(numerator), i64::try_from(denominator))
            && n != i64::MIN
            && d != i64::MIN
        {
            if d == 1 {
                return Number(Repr::Small(n, 1));
            }
            let common = n.gcd(&d) * d.signum();
            return Number(Repr::Small(n / common, d / common));
        }
        BigRational::new(numerator.into(), denominator.into()).into()
    }

    pub fn to_big(&self) -> BigRational {
        match &self.0 {
            Repr::Small(n, d) => BigRational::new_raw((*n).into(), (*d).into()),
            Repr::Big(big) => (**big).clone(),
        }
    }

    /// The number as a machine integer, if it is one.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(n, 1) => Some(n),
            _ => None,
        }
    }

    pub fn numerator(&self) -> Number {
        match &self.0 {
            Repr::Small(n, _) => (*n).into(),
            Repr::Big(big) => big.numer().clone().into(),
        }
    }

    pub fn denominator(&self) -> Number {
        match &self.0 {
            Repr::Small(_, d) => (*d).into(),
            Repr::Big(big) => big.denom().clone().into(),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Repr::Small(1, 1))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(n, _) => *n < 0,
            Repr::Big(big) => big.is_negative(),
        }
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, d) => *d == 1,
            Repr::Big(big) => big.is_integer(),
        }
    }

    pub fn abs(&self) -> Number {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn floor(&self) -> Number {
        match &self.0 {
            Repr::Small(n, d) => n.div_euclid(*d).into(),
            Repr::Big(big) => big.floor().into(),
        }
    }

    pub fn ceil(&self) -> Number {
        -&(-self).floor()
    }

    /// The quotient whose remainder is not negative, as SMT-LIB's `div`. The divisor is not zero.
    pub fn div_euclid(&self, divisor: &Number) -> Number {
        let exact = self / divisor;
        if divisor.is_negative() { exact.ceil() } else { exact.floor() }
    }

    /// The remainder of [`Number::div_euclid`], as SMT-LIB's `mod`.
    pub fn rem_euclid(&self, divisor: &Number) -> Number {
        self - &(divisor * &self.div_euclid(divisor))
    }

    /// The greatest common divisor of two integers.
    pub fn gcd(&self, other: &Number) -> Number {
        match (&self.0, &other.0) {
            (Repr::Small(a, _), Repr::Small(b, _)) => a.gcd(b).into(),
            _ => self.to_big().numer().gcd(other.to_big().numer()).into(),
        }
    }
}

impl Default for Number {
    fn default() -> Number {
        Number::ZERO
    }
}

impl From<i64> for Number {
    #[inline]
    fn from(value: i64) -> Number {
        Number::from_wide(value.into(), 1)
    }
}

impl From<BigInt> for Number {
    fn from(value: BigInt) -> Number {
        BigRational::from_integer(value).into()
    }
}

impl From<BigRational> for Number {
    fn from(value: BigRational) -> Number {
        match (value.numer().to_i64(), value.denom().to_i64()) {
            (Some(n), Some(d)) if n != i64::MIN => Number(Repr::Small(n, d)),
            _ => Number(Repr::Big(Box::new(value))),
        }
    }
}

/// Defines an operation by its result on `a/b` and `c/d` in 128 bits, where it cannot overflow.
macro_rules! operation {
    ($trait:ident, $method:ident, |$a:ident, $b:ident, $c:ident, $d:ident| $wide:expr) => {
        impl $trait for &Number {
            type Output = Number;

            #[inline]
            fn $method(self, other: &Number) -> Number {
                if let (&Repr::Small($a, $b), &Repr::Small($c, $d)) = (&self.0, &other.0) {
                    let ($a, $b, $c, $d) = (i128::from($a), i128::from($b), i128::from($c), i128::from($d));
                    let (numerator, denominator) = $wide;
                    return Number::from_wide(numerator, denominator);
                }
                self.to_big().$method(other.to_big()).into()
            }
        }
    };
}

operation!(Add, add, |a, b, c, d| (a * d + c * b, b * d));
operation!(Sub, sub, |a, b, c, d| (a * d - c * b, b * d));
operation!(Mul, mul, |a, b, c, d| (a * c, b * d));
operation!(Div, div, |a, b, c, d| (a * d, b * c));

impl AddAssign<&Number> for Number {
    #[inline]
    fn add_assign(&mut self, other: &Number) {
        *self = &*self + other;
    }
}

impl SubAssign<&Number> for Number {
    #[inline]
    fn sub_assign(&mut self, other: &Number) {
        *self = &*self - other;
    }
}

impl Neg for &Number {
    type Output = Number;

    #[inline]
    fn neg(self) -> Number {
        match &self.0 {
            Repr::Small(n, d) => Number(Repr::Small(-n, *d)),
            Repr::Big(big) => (-&**big).into(),
        }
    }
}

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Number) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a, b), Repr::Small(c, d)) if b == d => a.cmp(c),
            (&Repr::Small(a, b), &Repr::Small(c, d)) => {
                (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)))
            }
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Number {
    #[inline]
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(n, 1) => write!(f, "{n}"),
            Repr::Small(n, d) => write!(f, "{n}/{d}"),
            Repr::Big(big) => write!(f, "{big}"),
        }
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
