//! The bit-vector operators on literals. Models are checked with these, not with the circuits.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::BitOp;
use crate::term::fraction::announce_products;
use crate::term::{OpId, TermId, Terms};

/// The unsigned number of `width` bits that is congruent to `value`.
pub fn wrap(value: &BigInt, width: u32) -> BigInt {
    if !value.is_negative() && value.bits() <= u64::from(width) { value.clone() } else { value & ones(width) }
}

fn ones(width: u32) -> BigInt {
    (BigInt::one() << width) - 1
}

/// The two's complement reading of an unsigned number.
fn signed(value: &BigInt, width: u32) -> BigInt {
    if value.bit(u64::from(width) - 1) { value - (BigInt::one() << width) } else { value.clone() }
}

fn predicate(meaning: BitOp, a: &BigInt, b: &BigInt, width: u32) -> Option<bool> {
    let (s, t) = (signed(a, width), signed(b, width));
    let too_wide = |exact: BigInt| wrap(&exact, width) != exact;
    let too_wide_signed = |exact: BigInt| signed(&wrap(&exact, width), width) != exact;
    Some(match meaning {
        BitOp::Ult => a < b,
        BitOp::Ule => a <= b,
        BitOp::Ugt => a > b,
        BitOp::Uge => a >= b,
        BitOp::Slt => s < t,
        BitOp::Sle => s <= t,
        BitOp::Sgt => s > t,
        BitOp::Sge => s >= t,
        BitOp::Uaddo => too_wide(a + b),
        BitOp::Usubo => too_wide(a - b),
        BitOp::Umulo => too_wide(a * b),
        BitOp::Nego => too_wide_signed(-s),
        BitOp::Saddo => too_wide_signed(s + t),
        BitOp::Ssubo => too_wide_signed(s - t),
        BitOp::Smulo => too_wide_signed(s * t),
        BitOp::Sdivo => !t.is_zero() && too_wide_signed(s / t),
        _ => return None,
    })
}

/// A number that is congruent to the result. `width` is that of the last argument, `b`.
fn function(meaning: BitOp, a: &BigInt, b: &BigInt, width: u32) -> Option<BigInt> {
    let places = || b.to_u32().map_or(width, |places| places.min(width));
    let rotated_right = |places: u32| (a << width | a) >> places;
    Some(match meaning {
        BitOp::Not => !a,
        BitOp::And => a & b,
        BitOp::Or => a | b,
        BitOp::Xor => a ^ b,
        BitOp::Nand => !(a & b),
        BitOp::Nor => !(a | b),
        BitOp::Xnor => !(a ^ b),
        BitOp::Comp => u8::from(a == b).into(),
        BitOp::Neg => -a,
        BitOp::Add => a + b,
        BitOp::Sub => a - b,
        BitOp::Mul => a * b,
        BitOp::Sdiv if b.is_zero() && signed(a, width).is_negative() => BigInt::one(),
        BitOp::Udiv | BitOp::Sdiv if b.is_zero() => ones(width),
        BitOp::Urem | BitOp::Srem | BitOp::Smod if b.is_zero() => a.clone(),
        BitOp::Udiv => a / b,
        BitOp::Urem => a % b,
        BitOp::Sdiv => signed(a, width) / signed(b, width),
        BitOp::Srem => signed(a, width) % signed(b, width),
        BitOp::Smod => signed(a, width).mod_floor(&signed(b, width)),
        BitOp::Shl => a << places(),
        BitOp::Lshr => a >> places(),
        BitOp::Ashr => signed(a, width) >> places(),
        BitOp::Concat => a << width | b,
        BitOp::Extract { low, .. } => a >> low,
        BitOp::ZeroExtend { .. } => a.clone(),
        BitOp::SignExtend { .. } => signed(a, width),
        BitOp::Repeat { times } => a * (ones(width * times) / ones(width)),
        BitOp::RotateLeft { places } => rotated_right(width - places % width),
        BitOp::RotateRight { places } => rotated_right(places % width),
        _ => return None,
    })
}

/// How many products of its arguments take about as long as the operator.
fn products_in(meaning: BitOp) -> u64 {
    match meaning {
        BitOp::Mul | BitOp::Umulo | BitOp::Smulo => 1,
        BitOp::Udiv | BitOp::Urem | BitOp::Sdiv | BitOp::Srem | BitOp::Smod | BitOp::Sdivo => 2,
        _ => 0,
    }
}

impl Terms {
    /// The value of a bit-vector operator, if its arguments are literals.
    pub(in crate::term) fn fold_bits(&mut self, op: OpId, meaning: BitOp, args: &[TermId]) -> Option<TermId> {
        let (&first, &last) = args.first().zip(args.last())?;
        self.as_number(last)?;
        let (a, b, width) = (self.as_bits(first)?, self.as_bits(last)?, self.width(last)?);
        announce_products(products_in(meaning), a.bits(), b.bits());
        match function(meaning, &a, &b, width) {
            Some(value) => Some(self.bits_literal(&value, self.signature.op(op).ranks[0].result)),
            None => predicate(meaning, &a, &b, width).map(TermId::from_bool),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on_nibbles(meaning: BitOp, args: &[i64]) -> Option<i64> {
        let mut terms = Terms::new();
        let sort = terms.signature.bits_sort(4).unwrap();
        let args: Vec<TermId> = args.iter().map(|&arg| terms.bits_literal(&arg.into(), sort)).collect();
        let result = terms.bits(meaning, &args).ok()?;
        result.as_bool().map(i64::from).or_else(|| terms.as_number(result)?.to_i64())
    }

    #[test]
    fn division_follows_the_standard_on_signs_and_zero() {
        assert_eq!(on_nibbles(BitOp::Udiv, &[5, 0]), Some(15));
        assert_eq!(on_nibbles(BitOp::Urem, &[5, 0]), Some(5));
        assert_eq!(on_nibbles(BitOp::Sdiv, &[-5, 0]), Some(1));
        assert_eq!(on_nibbles(BitOp::Sdiv, &[-7, 2]), Some(16 - 3));
        assert_eq!(on_nibbles(BitOp::Srem, &[-7, 2]), Some(16 - 1));
        assert_eq!(on_nibbles(BitOp::Smod, &[-7, 2]), Some(1));
        assert_eq!(on_nibbles(BitOp::Sdivo, &[-8, -1]), Some(1));
    }

    #[test]
    fn wiring_moves_bits() {
        assert_eq!(on_nibbles(BitOp::Concat, &[0xa, 0x5]), Some(0xa5));
        assert_eq!(on_nibbles(BitOp::Extract { high: 2, low: 1 }, &[0b0101]), Some(0b10));
        assert_eq!(on_nibbles(BitOp::SignExtend { extra: 4 }, &[0x9]), Some(0xf9));
        assert_eq!(on_nibbles(BitOp::Repeat { times: 3 }, &[0x9]), Some(0x999));
        assert_eq!(on_nibbles(BitOp::RotateLeft { places: 5 }, &[0b1001]), Some(0b0011));
        assert_eq!(on_nibbles(BitOp::Ashr, &[0b1000, 9]), Some(0b1111));
    }

    #[test]
    fn bad_widths_are_refused() {
        assert_eq!(on_nibbles(BitOp::Extract { high: 4, low: 0 }, &[0]), None);
        assert_eq!(on_nibbles(BitOp::Repeat { times: 0 }, &[0]), None);
        assert_eq!(on_nibbles(BitOp::ZeroExtend { extra: u32::MAX }, &[0]), None);
    }

    #[test]
    fn a_truncated_operator_is_made_again() {
        let mut terms = Terms::new();
        let sort = terms.signature.bits_sort(4).unwrap();
        let mark = terms.mark();
        terms.signature.bits_op(BitOp::Not, &[sort]).unwrap();
        terms.truncate(mark);
        let x = terms.fresh_constant("x", sort);
        let flipped = terms.bits(BitOp::Not, &[x]).unwrap();
        assert_eq!(&*terms.head(flipped).name, "bvnot");
    }
}
