//! Sums and products of fractions in lowest terms, with as few and as small gcds as possible.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::limits::announce;

/// About how many nanoseconds it takes to multiply numbers of these lengths in bits.
fn product_time(a: u64, b: u64) -> u64 {
    let (short, long) = (a.min(b) / 64 + 1, a.max(b) / 64 + 1);
    long.saturating_mul(if short <= 100 { short } else { 10 * short.isqrt() })
}

/// A checkpoint before work on numbers of these lengths in bits, which takes as long as some products of them.
pub fn announce_products(count: u64, a: u64, b: u64) {
    announce(product_time(a, b).saturating_mul(count), ((a + b) / 8) as usize);
}

pub fn times(a: &BigInt, b: &BigInt) -> BigInt {
    announce_products(1, a.bits(), b.bits());
    a * b
}

pub fn announce_division(dividend: &BigInt, divisor: &BigInt) {
    announce_products(3, dividend.bits().saturating_sub(divisor.bits()), divisor.bits());
}

pub fn over(a: &BigInt, b: &BigInt) -> BigInt {
    announce_division(a, b);
    a / b
}

/// The gcd of two numbers other than `i64::MIN`.
#[inline]
pub fn gcd_word(a: i64, b: i64) -> i64 {
    let (a, b) = (a.unsigned_abs(), b.unsigned_abs());
    let (small, large) = (a.min(b), a.max(b));
    // One division first, since the binary method is slow on numbers of unlike size.
    (match small {
        0 => large,
        1 => 1,
        _ => small.gcd(&(large % small)),
    }) as i64
}

#[inline]
pub fn add_words((a, b): (i64, i64), (c, d): (i64, i64)) -> (i128, i128) {
    let wide = i128::from;
    let common = if b == d { b } else { gcd_word(b, d) };
    if common == 1 {
        return (wide(a) * wide(d) + wide(c) * wide(b), wide(b) * wide(d));
    }
    let numerator = wide(a) * wide(d / common) + wide(c) * wide(b / common);
    let (numerator, cancelled) = match i64::try_from(numerator) {
        Ok(word) => {
            let cancelled = gcd_word(word % common, common);
            (wide(word / cancelled), cancelled)
        }
        Err(_) => {
            let cancelled = gcd_word((numerator % wide(common)) as i64, common);
            (numerator / wide(cancelled), cancelled)
        }
    };
    (numerator, wide(b / common) * wide(d / cancelled))
}

#[inline]
pub fn multiply_words((a, b): (i64, i64), (c, d): (i64, i64)) -> (i128, i128) {
    let cancel = |n: i64, d: i64| match gcd_word(n, d) {
        1 => (i128::from(n), i128::from(d)),
        common => (i128::from(n / common), i128::from(d / common)),
    };
    let ((a, d), (c, b)) = (cancel(a, d), cancel(c, b));
    (a * c, b * d)
}

/// Lehmer's gcd, which is many times faster than the binary one of `num-bigint`.
pub fn gcd_big(a: &BigInt, b: &BigInt) -> BigInt {
    if a.is_one() || b.is_one() {
        return BigInt::one();
    }
    let (mut large, mut small) = (a.abs(), b.abs());
    if large < small {
        std::mem::swap(&mut large, &mut small);
    }
    while !small.is_zero() {
        announce_division(&large, &small);
        if let Some(word) = small.to_i64() {
            return gcd_word(word, (large % word).to_i64().expect("below a word")).into();
        }
        let shift = large.bits() - 62;
        let leading = |number: &BigInt| (number >> shift).to_i64().expect("62 bits");
        (large, small) = match euclid_steps(leading(&large), leading(&small)) {
            [_, 0, ..] => {
                let rest = large % &small;
                (small, rest)
            }
            [p, q, r, s] => (&large * p + &small * q, large * r + small * s),
        };
    }
    large
}

/// The matrix of those steps of Euclid's algorithm that the leading bits of two numbers determine.
fn euclid_steps(mut x: i64, mut y: i64) -> [i64; 4] {
    let [mut p, mut q, mut r, mut s] = [1, 0, 0, 1];
    while y + r > 0 && y + s > 0 {
        let quotient = (x + p) / (y + r);
        if quotient != (x + q) / (y + s) {
            break;
        }
        (p, q, r, s) = (r, s, p - quotient * r, q - quotient * s);
        (x, y) = (y, x - quotient * y);
    }
    [p, q, r, s]
}

pub fn add_big(x: &BigRational, y: &BigRational) -> BigRational {
    let common = gcd_big(x.denom(), y.denom());
    if common.is_one() {
        return BigRational::new_raw(
            times(x.numer(), y.denom()) + times(y.numer(), x.denom()),
            times(x.denom(), y.denom()),
        );
    }
    let rest = over(x.denom(), &common);
    let numerator = times(x.numer(), &over(y.denom(), &common)) + times(y.numer(), &rest);
    let cancelled = gcd_big(&numerator, &common);
    BigRational::new_raw(over(&numerator, &cancelled), times(&rest, &over(y.denom(), &cancelled)))
}

pub fn multiply_big(x: &BigRational, y: &BigRational) -> BigRational {
    let (first, second) = (gcd_big(x.numer(), y.denom()), gcd_big(y.numer(), x.denom()));
    if first.is_one() && second.is_one() {
        return BigRational::new_raw(times(x.numer(), y.numer()), times(x.denom(), y.denom()));
    }
    let numerator = times(&over(x.numer(), &first), &over(y.numer(), &second));
    BigRational::new_raw(numerator, times(&over(x.denom(), &second), &over(y.denom(), &first)))
}
