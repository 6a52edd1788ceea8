//! The sorts, literals and operators of the theory of bit-vectors.

use num_bigint::BigInt;

use super::context::{Attempt, Context, refuse};
use crate::term::{BitOp, Builtin, Number, SortId, TermId};
use crate::theory::Argument;

/// A conversion to or from integers has a term for each bit.
const MAX_CONVERTED_WIDTH: u32 = 4096;

impl Context {
    /// `(_ BitVec width)`. The equations of a width are loaded only once an operator needs them.
    pub fn bits_sort(&mut self, width: u32) -> Attempt<SortId> {
        let sort = self.loader.module.terms.signature.bits_sort(width.into()).or_else(refuse)?;
        if self.terms().signature.sort(sort).theory.is_none() {
            let theory = self.loader.standard_theory("Bits", &[])?;
            self.loader.module.terms.signature.sort_mut(sort).theory = Some(theory);
        }
        Ok(sort)
    }

    /// A word that starts with `#`.
    pub fn bits_literal(&mut self, text: &str) -> Attempt<TermId> {
        match text.split_at_checked(2) {
            Some(("#b", digits)) => self.bits_of_digits(digits, 2, digits.len() as u32),
            Some(("#x", digits)) => self.bits_of_digits(digits, 16, 4 * digits.len() as u32),
            _ => refuse("a bit-vector literal starts with `#b` or `#x`"),
        }
    }

    fn bits_of_digits(&mut self, digits: &str, radix: u32, width: u32) -> Attempt<TermId> {
        let is_numeral = digits.chars().all(|digit| digit.is_digit(radix));
        let Some(value) = BigInt::parse_bytes(digits.as_bytes(), radix).filter(|_| is_numeral) else {
            return refuse(format_args!("expected digits in base {radix}"));
        };
        let sort = self.bits_sort(width)?;
        Ok(self.loader.module.terms.bits_literal(&value, sort))
    }

    /// `name` or `(_ name indices...)` on these arguments; `None` if it is no symbol of bit-vectors.
    pub fn apply_bits(&mut self, name: &str, indices: &[u32], args: &[TermId]) -> Attempt<Option<TermId>> {
        let term = match (name, indices, args, BitOp::named(name, indices)) {
            (_, _, [first, rest @ ..], Some(meaning)) if rest.len() > 1 && groups_to_the_left(meaning) => {
                self.fold(*first, rest, |context, left, right| context.bits_operation(meaning, &[left, right]))
            }
            (.., Some(meaning)) => self.bits_operation(meaning, args),
            (_, &[width], [], _) if name.starts_with("bv") => self.bits_of_digits(&name[2..], 10, width),
            ("bvredor" | "bvredand", [], &[word], _) => self.reduction(word, name == "bvredor"),
            ("ubv_to_int" | "sbv_to_int" | "bv2nat" | "bv2int", [], &[word], _) => {
                self.bits_to_integer(word, name == "sbv_to_int")
            }
            ("int_to_bv" | "int2bv" | "nat2bv", &[width], &[integer], _) => self.integer_to_bits(integer, width),
            _ => return Ok(None),
        };
        term.map(Some)
    }

    fn bits_operation(&mut self, meaning: BitOp, args: &[TermId]) -> Attempt<TermId> {
        if let Some(width) = args.first().and_then(|&arg| self.terms().width(arg))
            && !meaning.is_wiring()
            && !args.iter().all(|&arg| self.terms().is_value(arg))
        {
            self.loader.standard_theory("BitVec", &[Argument::Number(width)])?;
        }
        self.loader.module.terms.bits(meaning, args).or_else(refuse)
    }

    fn width_of(&self, word: TermId) -> Attempt<u32> {
        self.terms().width(word).map_or_else(|| refuse("expected a bit-vector"), Ok)
    }

    /// One bit that says whether any bit is set, or whether all are.
    fn reduction(&mut self, word: TermId, any: bool) -> Attempt<TermId> {
        self.width_of(word)?;
        let sort = self.sort_of(word);
        let uniform = self.loader.module.terms.bits_literal(&BigInt::from(if any { 0 } else { -1 }), sort);
        let same = self.bits_operation(BitOp::Comp, &[word, uniform])?;
        if any { self.bits_operation(BitOp::Not, &[same]) } else { Ok(same) }
    }

    fn bits_to_integer(&mut self, word: TermId, signed: bool) -> Attempt<TermId> {
        let width = convertible(self.width_of(word)?)?;
        let one = self.bits_literal("#b1")?;
        let terms = &mut self.loader.module.terms;
        let mut summands = vec![terms.numeral(Number::ZERO, SortId::INT)];
        for position in 0..width {
            let bit = terms.bits(BitOp::Extract { high: position, low: position }, &[word]).or_else(refuse)?;
            let sign = if signed && position == width - 1 { -1 } else { 1 };
            let weight = terms.numeral((BigInt::from(sign) << position).into(), SortId::INT);
            let is_set = terms.equal(bit, one);
            summands.push(terms.ite(is_set, weight, summands[0]));
        }
        Ok(terms.arithmetic(Builtin::Add, &summands))
    }

    fn integer_to_bits(&mut self, integer: TermId, width: u32) -> Attempt<TermId> {
        let mut rest = self.expect_sort(integer, SortId::INT)?;
        self.bits_sort(convertible(width)?)?;
        let (clear, set) = (self.bits_literal("#b0")?, self.bits_literal("#b1")?);
        let terms = &mut self.loader.module.terms;
        let [zero, two] = [0, 2].map(|number| terms.numeral(number.into(), SortId::INT));
        let mut bits = Vec::new();
        for _ in 0..width {
            let parity = terms.divide(Builtin::Mod, rest, two);
            let is_even = terms.equal(parity, zero);
            bits.push(terms.ite(is_even, clear, set));
            rest = terms.divide(Builtin::Div, rest, two);
        }
        bits[1..].iter().try_fold(bits[0], |low, &high| self.bits_operation(BitOp::Concat, &[high, low]))
    }
}

fn convertible(width: u32) -> Attempt<u32> {
    if width > MAX_CONVERTED_WIDTH {
        return refuse(format_args!("at most {MAX_CONVERTED_WIDTH} bits can be converted to or from an integer"));
    }
    Ok(width)
}

fn groups_to_the_left(meaning: BitOp) -> bool {
    matches!(meaning, BitOp::And | BitOp::Or | BitOp::Xor | BitOp::Xnor | BitOp::Concat)
        || matches!(meaning, BitOp::Add | BitOp::Sub | BitOp::Mul)
}
