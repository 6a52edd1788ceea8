//! Exact rational numbers that stay in machine words until they overflow.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::num::NonZeroI64;
use std::ops::{Add, AddAssign, Deref, Div, Mul, Neg, Sub, SubAssign};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::fraction::{self, announce_division, announce_products, gcd_big, gcd_word, over, times};

/// An exact rational number.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Number(Repr);

/// Always in lowest terms with a positive denominator, and `Small` whenever it fits, so that
/// equality is structural. A `Small` numerator is never `i64::MIN`, so negation cannot overflow.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, NonZeroI64),
    Big(Box<Ratio>),
}

/// `BigRational` compares and hashes by expanding a continued fraction, recursively and in quadratic time.
#[derive(Clone)]
struct Ratio(BigRational);

impl PartialEq for Ratio {
    fn eq(&self, other: &Ratio) -> bool {
        (self.numer(), self.denom()) == (other.numer(), other.denom())
    }
}

impl Eq for Ratio {}

impl Hash for Ratio {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.numer(), self.denom()).hash(state);
    }
}

impl Deref for Ratio {
    type Target = BigRational;

    fn deref(&self) -> &BigRational {
        &self.0
    }
}

/// The denominator of an integer.
const WHOLE: NonZeroI64 = NonZeroI64::new(1).unwrap();

/// Reading or writing a long number in decimal takes about as long as this many products.
const PRODUCTS_IN_A_CONVERSION: u64 = 3;

impl Number {
    pub const ZERO: Number = Number(Repr::Small(0, WHOLE));
    pub const ONE: Number = Number(Repr::Small(1, WHOLE));
    pub const MINUS_ONE: Number = Number(Repr::Small(-1, WHOLE));

    /// Reads unsigned digits with an optional decimal point.
    pub fn parse_decimal(text: &str) -> Option<Number> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        if whole.is_empty() || !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        if let Ok(small) = text.parse::<i64>() {
            return Some(small.into());
        }
        announce_products(PRODUCTS_IN_A_CONVERSION, 3 * text.len() as u64, 3 * text.len() as u64);
        let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;
        Some(&Number::from(digits) / &num_traits::pow(BigInt::from(10), fraction.len()).into())
    }

    /// A fraction that is in lowest terms, with a positive denominator.
    #[inline]
    fn from_wide(numerator: i128, denominator: i128) -> Number {
        match (i64::try_from(numerator), i64::try_from(denominator).ok().and_then(NonZeroI64::new)) {
            (Ok(n), Some(d)) if n != i64::MIN => Number(Repr::Small(n, d)),
            _ => Number::boxed(numerator, denominator),
        }
    }

    #[cold]
    fn boxed(numerator: i128, denominator: i128) -> Number {
        Number(Repr::Big(Box::new(Ratio(BigRational::new_raw(numerator.into(), denominator.into())))))
    }

    #[inline]
    fn words(&self) -> Option<(i64, i64)> {
        match self.0 {
            Repr::Small(n, d) => Some((n, d.get())),
            Repr::Big(_) => None,
        }
    }

    fn big(&self) -> Cow<'_, BigRational> {
        match &self.0 {
            Repr::Small(n, d) => Cow::Owned(BigRational::new_raw((*n).into(), d.get().into())),
            Repr::Big(big) => Cow::Borrowed(big),
        }
    }

    pub fn to_big(&self) -> BigRational {
        self.big().into_owned()
    }

    /// The number as a machine integer, if it is one.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(n, WHOLE) => Some(n),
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
            Repr::Small(_, d) => d.get().into(),
            Repr::Big(big) => big.denom().clone().into(),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Repr::Small(1, WHOLE))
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
            Repr::Small(_, d) => *d == WHOLE,
            Repr::Big(big) => big.is_integer(),
        }
    }

    pub fn abs(&self) -> Number {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn floor(&self) -> Number {
        match &self.0 {
            Repr::Small(n, d) => n.div_euclid(d.get()).into(),
            Repr::Big(big) => {
                announce_division(big.numer(), big.denom());
                big.numer().div_floor(big.denom()).into()
            }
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

    /// The greatest number of which both are integer multiples.
    pub fn gcd(&self, other: &Number) -> Number {
        if let (Some((a, b)), Some((c, d))) = (self.words(), other.words()) {
            return Number::from_wide(gcd_word(a, c).into(), i128::from(b / gcd_word(b, d)) * i128::from(d));
        }
        let (x, y) = (self.big(), other.big());
        let denominator = times(&over(x.denom(), &gcd_big(x.denom(), y.denom())), y.denom());
        BigRational::new_raw(gcd_big(x.numer(), y.numer()), denominator).into()
    }

    /// One over a number that is not zero.
    pub fn inverse(&self) -> Number {
        match self.words() {
            Some((n, d)) if n != 0 => Number::from_wide((d * n.signum()).into(), n.abs().into()),
            _ => self.big().recip().into(),
        }
    }

    /// The length of the longer of the numerator and the denominator.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(n, d) => (i64::BITS - (n.abs() | d.get()).leading_zeros()).into(),
            Repr::Big(big) => big.numer().bits().max(big.denom().bits()),
        }
    }

    /// Adds `a * b`.
    #[inline]
    pub fn add_product(&mut self, a: &Number, b: &Number) {
        if let (Repr::Small(sum, WHOLE), Some(a), Some(b)) = (&mut self.0, a.to_i64(), b.to_i64())
            && let Some(result) = a.checked_mul(b).and_then(|product| sum.checked_add(product))
            && result != i64::MIN
        {
            *sum = result;
        } else if !a.is_zero() && !b.is_zero() {
            *self = self.sum(&a.product(b));
        }
    }

    fn sum(&self, other: &Number) -> Number {
        match (self.words(), other.words()) {
            (Some(x), Some(y)) => {
                let (numerator, denominator) = fraction::add_words(x, y);
                Number::from_wide(numerator, denominator)
            }
            _ => fraction::add_big(&self.big(), &other.big()).into(),
        }
    }

    fn difference(&self, other: &Number) -> Number {
        self.sum(&-other)
    }

    fn product(&self, other: &Number) -> Number {
        match (self.words(), other.words()) {
            (Some(x), Some(y)) => {
                let (numerator, denominator) = fraction::multiply_words(x, y);
                Number::from_wide(numerator, denominator)
            }
            _ => fraction::multiply_big(&self.big(), &other.big()).into(),
        }
    }

    fn compare(&self, other: &Number) -> Ordering {
        if let (Some((a, b)), Some((c, d))) = (self.words(), other.words()) {
            return (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)));
        }
        let (x, y) = (self.big(), other.big());
        x.numer()
            .sign()
            .cmp(&y.numer().sign())
            .then_with(|| times(x.numer(), y.denom()).cmp(&times(y.numer(), x.denom())))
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
        match (value.numer().to_i64(), value.denom().to_i64().and_then(NonZeroI64::new)) {
            (Some(n), Some(d)) if n != i64::MIN => Number(Repr::Small(n, d)),
            _ => Number(Repr::Big(Box::new(Ratio(value)))),
        }
    }
}

/// Defines an operation with its case for machine integers inline.
macro_rules! operation {
    ($trait:ident, $method:ident, $checked:ident, $general:ident) => {
        impl $trait for &Number {
            type Output = Number;

            #[inline]
            fn $method(self, other: &Number) -> Number {
                if let (Some(a), Some(b)) = (self.to_i64(), other.to_i64())
                    && let Some(result) = a.$checked(b)
                {
                    return result.into();
                }
                self.$general(other)
            }
        }
    };
}

operation!(Add, add, checked_add, sum);
operation!(Sub, sub, checked_sub, difference);
operation!(Mul, mul, checked_mul, product);

impl Div for &Number {
    type Output = Number;

    #[inline]
    fn div(self, other: &Number) -> Number {
        match other.to_i64() {
            Some(1) => self.clone(),
            Some(-1) => -self,
            _ => self.product(&other.inverse()),
        }
    }
}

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
            Repr::Big(big) => (-&big.0).into(),
        }
    }
}

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Number) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a, b), Repr::Small(c, d)) if b == d => a.cmp(c),
            _ => self.compare(other),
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
            Repr::Small(n, WHOLE) => write!(f, "{n}"),
            Repr::Small(n, d) => write!(f, "{n}/{d}"),
            Repr::Big(big) => {
                announce_products(PRODUCTS_IN_A_CONVERSION, self.bits(), self.bits());
                write!(f, "{}", big.0)
            }
        }
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_integer(rng: &mut fastrand::Rng) -> BigInt {
        match rng.u8(..6) {
            0 => [i64::MIN, i64::MAX, -i64::MAX][rng.usize(..3)].into(),
            1 => (rng.i64(..) >> rng.u32(..64)).into(),
            2 => random_integer(rng) * random_integer(rng),
            3 => BigInt::from(rng.i128(..)) * rng.i128(..),
            _ => rng.i64(-12..12).into(),
        }
    }

    fn random_rational(rng: &mut fastrand::Rng) -> BigRational {
        let denominator = if rng.bool() { 1.into() } else { random_integer(rng).abs() + 1 };
        BigRational::new(random_integer(rng), denominator)
    }

    #[test]
    fn agrees_with_big_rationals() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let (x, y) = (random_rational(&mut rng), random_rational(&mut rng));
            let (a, b) = (Number::from(x.clone()), Number::from(y.clone()));
            assert_eq!(&a + &b, (&x + &y).into());
            assert_eq!(&a - &b, (&x - &y).into());
            assert_eq!(&a * &b, (&x * &y).into());
            assert_eq!(a.cmp(&b), x.cmp(&y));
            let mut accumulated = a.clone();
            accumulated.add_product(&a, &b);
            assert_eq!(accumulated, (&x + &x * &y).into());
            if !b.is_zero() {
                assert_eq!(&a / &b, (&x / &y).into());
                let (p, q) = (&a / &a.gcd(&b), &b / &a.gcd(&b));
                assert!(p.is_integer() && q.is_integer() && p.gcd(&q).is_one());
            }
        }
    }

    #[test]
    fn a_fraction_of_many_partial_quotients_is_hashed_and_compared() {
        let (mut low, mut high) = (BigInt::from(1), BigInt::from(1));
        for _ in 0..100_000 {
            (low, high) = (high.clone(), low + high);
        }
        let golden = &Number::from(high) / &Number::from(low);
        assert!(std::collections::HashSet::from([golden.clone()]).contains(&golden));
    }

    #[test]
    fn takes_two_words() {
        assert_eq!(size_of::<Number>(), 16);
    }
}
