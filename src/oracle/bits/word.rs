//! The circuits of the operations on words. A word lists its bits from the least significant.

use num_bigint::BigInt;

use super::circuit::{Circuit, Wire};
use crate::kernel::{Budget, Unknown};

pub type Word = Vec<Wire>;

pub fn constant(value: &BigInt, width: usize) -> Word {
    (0..width).map(|position| Wire::constant(value.bit(position as u64))).collect()
}

pub fn as_constant(word: &[Wire]) -> Option<BigInt> {
    let mut value = BigInt::ZERO;
    for (position, bit) in word.iter().enumerate().rev() {
        value.set_bit(position as u64, bit.as_constant()?);
    }
    Some(value)
}

pub fn complement(word: &[Wire]) -> Word {
    word.iter().map(|&bit| !bit).collect()
}

pub fn sign(word: &[Wire]) -> Wire {
    word[word.len() - 1]
}

pub fn extended(word: &[Wire], extra: usize, fill: Wire) -> Word {
    word.iter().copied().chain(std::iter::repeat_n(fill, extra)).collect()
}

/// The word whose unsigned order is the signed order of this one.
pub fn biased(word: &[Wire]) -> Word {
    extended(&word[..word.len() - 1], 1, !sign(word))
}

impl Circuit {
    pub fn bitwise(&mut self, a: &[Wire], b: &[Wire], gate: impl Fn(&mut Circuit, Wire, Wire) -> Wire) -> Word {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    pub fn select(&mut self, condition: Wire, then: &[Wire], otherwise: &[Wire]) -> Word {
        self.bitwise(then, otherwise, |circuit, then, otherwise| circuit.mux(condition, then, otherwise))
    }

    pub fn equal(&mut self, a: &[Wire], b: &[Wire]) -> Wire {
        let differences = self.bitwise(a, b, Circuit::xor);
        !self.any(differences)
    }

    /// The borrow of `a - b`, so that it shares its gates with the subtraction.
    pub fn less(&mut self, a: &[Wire], b: &[Wire]) -> Wire {
        a.iter().zip(b).fold(Wire::FALSE, |borrow, (&a, &b)| self.majority(!a, b, borrow))
    }

    /// Adds `operand` to `total`, or subtracts it, and returns the carry.
    fn accumulate(&mut self, total: &mut [Wire], operand: &[Wire], subtract: bool) -> Wire {
        let mut carry = Wire::constant(subtract);
        for (bit, operand) in total.iter_mut().zip(operand) {
            let (a, b) = (*bit, operand.flipped_if(subtract));
            let half = self.xor(a, b);
            *bit = self.xor(half, carry);
            carry = self.majority(a, b, carry);
        }
        carry
    }

    pub fn sum(&mut self, a: &[Wire], b: &[Wire], subtract: bool) -> Word {
        let mut total = a.to_vec();
        self.accumulate(&mut total, b, subtract);
        total
    }

    pub fn product(&mut self, a: &[Wire], b: &[Wire], budget: &Budget) -> Result<Word, Unknown> {
        let open_bits = |word: &[Wire]| word.iter().filter(|bit| bit.as_constant().is_none()).count();
        let (rows, factor) = if (open_bits(a), a) <= (open_bits(b), b) { (a, b) } else { (b, a) };
        if open_bits(rows) == 0 {
            return self.multiple(factor, rows, budget);
        }
        let mut total = vec![Wire::FALSE; a.len()];
        for (shift, &selector) in rows.iter().enumerate().filter(|&(_, &selector)| selector != Wire::FALSE) {
            self.check(budget)?;
            let row: Word = factor[..a.len() - shift].iter().map(|&bit| self.and(selector, bit)).collect();
            self.accumulate(&mut total[shift..], &row, false);
        }
        Ok(total)
    }

    /// The product with a constant, in which a long run of ones costs one subtraction and one addition.
    fn multiple(&mut self, factor: &[Wire], constant: &[Wire], budget: &Budget) -> Result<Word, Unknown> {
        let mut total = vec![Wire::FALSE; factor.len()];
        let mut in_run = false;
        for shift in 0..constant.len() {
            if (constant[shift] == Wire::TRUE) == in_run {
                continue;
            }
            self.check(budget)?;
            let ones_ahead = |count| constant[shift + 1..].iter().take(count).all(|&bit| bit == Wire::TRUE);
            in_run = shift + 1 < constant.len() && ones_ahead(if in_run { 1 } else { 2 });
            self.accumulate(&mut total[shift..], factor, in_run);
        }
        Ok(total)
    }

    /// The quotient and remainder by long division, which for a zero divisor gives all ones and `a`.
    pub fn division(&mut self, a: &[Wire], b: &[Wire], budget: &Budget) -> Result<(Word, Word), Unknown> {
        let width = a.len();
        // Whether the divisor has a one at or above each position.
        let mut reaches = vec![Wire::FALSE; width + 1];
        for position in (0..width).rev() {
            reaches[position] = self.or(reaches[position + 1], b[position]);
        }
        let most_bits = as_constant(b).map(|divisor| divisor.bits() as usize).filter(|&bits| bits > 0).unwrap_or(width);
        let (mut quotient, mut remainder) = (vec![Wire::FALSE; width], Word::new());
        for position in (0..width).rev() {
            self.check(budget)?;
            remainder.insert(0, a[position]);
            let mut difference = remainder.clone();
            let no_borrow = self.accumulate(&mut difference, b, true);
            quotient[position] = self.and(no_borrow, !reaches[remainder.len()]);
            remainder = self.select(quotient[position], &difference, &remainder);
            remainder.truncate(most_bits);
        }
        remainder.resize(width, Wire::FALSE);
        Ok((quotient, remainder))
    }

    /// A barrel shifter, with `fill` entering at the top.
    pub fn shift_right(
        &mut self,
        word: &[Wire],
        places: &[Wire],
        fill: Wire,
        budget: &Budget,
    ) -> Result<Word, Unknown> {
        let stages = word.len().next_power_of_two().ilog2() as usize;
        let mut shifted = word.to_vec();
        for (stage, &selector) in places[..stages].iter().enumerate() {
            self.check(budget)?;
            let moved = extended(&shifted[1 << stage..], 1 << stage, fill);
            shifted = self.select(selector, &moved, &shifted);
        }
        let too_far = self.any(places[stages..].iter().copied());
        Ok(self.select(too_far, &vec![fill; word.len()], &shifted))
    }

    pub fn shift_left(&mut self, word: &[Wire], places: &[Wire], budget: &Budget) -> Result<Word, Unknown> {
        let reversed: Word = word.iter().rev().copied().collect();
        Ok(self.shift_right(&reversed, places, Wire::FALSE, budget)?.into_iter().rev().collect())
    }

    /// Whether the product overflows: either the leading bits alone are too high, or the product
    /// fits in one more bit, and that bit tells.
    pub fn product_overflows(
        &mut self,
        a: &[Wire],
        b: &[Wire],
        signed: bool,
        budget: &Budget,
    ) -> Result<Wire, Unknown> {
        let width = a.len();
        let fill = |word: &[Wire]| if signed { sign(word) } else { Wire::FALSE };
        let wide = self.product(&extended(a, 1, fill(a)), &extended(b, 1, fill(b)), budget)?;
        let mut overflows = self.xor(wide[width], fill(&wide[..width]));
        let digits = width - usize::from(signed);
        let mut a_reaches = Wire::FALSE;
        for position in 1..digits {
            let (a_digit, b_digit) = (self.xor(a[digits - position], fill(a)), self.xor(b[position], fill(b)));
            a_reaches = self.or(a_reaches, a_digit);
            let too_high = self.and(a_reaches, b_digit);
            overflows = self.or(overflows, too_high);
        }
        Ok(overflows)
    }
}
