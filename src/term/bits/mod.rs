//! Bit-vector sorts and operators, which are made on demand for each width.

mod evaluate;
mod operator;

use indexmap::IndexMap;
use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use evaluate::wrap;
pub use operator::{BitOp, MAX_WIDTH, WidthError};

use super::{Builtin, Cardinality, Op, OpId, Signature, Sort, SortId, SortKind, TermId, Terms};

/// The bit-vector sorts and operators that a signature has so far.
#[derive(Clone, Debug, Default)]
pub(super) struct BitTable {
    sorts: FxHashMap<u32, SortId>,
    /// By meaning and the sorts of the first and last argument, in the order of their ids.
    ops: IndexMap<(BitOp, SortId, SortId), OpId, FxBuildHasher>,
}

impl BitTable {
    pub(super) fn truncate_ops(&mut self, count: usize) {
        while self.ops.last().is_some_and(|(_, op)| op.index() >= count) {
            self.ops.pop();
        }
    }
}

impl Signature {
    /// The number of bits of a bit-vector sort.
    pub fn width(&self, sort: SortId) -> Option<u32> {
        match self.sort(sort).kind {
            SortKind::Bits(width) => Some(width),
            _ => None,
        }
    }

    /// The one sort of this width. A new one belongs to no theory until the caller gives it one.
    pub fn bits_sort(&mut self, width: u64) -> Result<SortId, WidthError> {
        let width = u32::try_from(width).ok().filter(|width| (1..=MAX_WIDTH).contains(width));
        let width = width.ok_or(WidthError::Range)?;
        if let Some(&known) = self.bits.sorts.get(&width) {
            return Ok(known);
        }
        let cardinality = Cardinality::Finite(1u64.checked_shl(width).unwrap_or(u64::MAX));
        let sort = self.add_sort(Sort { kind: SortKind::Bits(width), cardinality, ..Sort::free("BitVec") });
        self.bits.sorts.insert(width, sort);
        Ok(sort)
    }

    /// The one operator with this meaning on these sorts. It belongs to the theory of its first
    /// argument's sort, and so does its result sort if that has none yet.
    pub fn bits_op(&mut self, meaning: BitOp, args: &[SortId]) -> Result<OpId, WidthError> {
        if args.len() != meaning.arity() {
            return Err(WidthError::Arity(meaning));
        }
        let (first, last) = (args[0], args[args.len() - 1]);
        if let Some(&known) = self.bits.ops.get(&(meaning, first, last)) {
            return Ok(known);
        }
        let (left, right) = self.width(first).zip(self.width(last)).ok_or(WidthError::NotBits(meaning))?;
        let theory = self.sort(first).theory;
        let result = match meaning.result_width(left, right)? {
            None => SortId::BOOL,
            Some(width) => {
                let sort = self.bits_sort(width)?;
                self.sort_mut(sort).theory = self.sort(sort).theory.or(theory);
                sort
            }
        };
        let builtin = Some(Builtin::Bits(meaning));
        let op = self.add_op(Op { builtin, theory, ..Op::free(meaning.name(), args.to_vec(), result) });
        self.bits.ops.insert((meaning, first, last), op);
        Ok(op)
    }
}

impl Terms {
    /// The number of bits of a bit-vector term.
    pub fn width(&self, term: TermId) -> Option<u32> {
        self.signature.width(self.sort(term))
    }

    /// The application of a bit-vector operator, after a check of the widths.
    pub fn bits(&mut self, meaning: BitOp, args: &[TermId]) -> Result<TermId, WidthError> {
        let sorts: smallvec::SmallVec<[SortId; 2]> = args.iter().map(|&arg| self.sort(arg)).collect();
        let op = self.signature.bits_op(meaning, &sorts)?;
        Ok(self.make(op, args))
    }

    /// The literal of a bit-vector sort that is congruent to `value`.
    pub fn bits_literal(&mut self, value: &BigInt, sort: SortId) -> TermId {
        let width = self.signature.width(sort).expect("a bit-vector sort");
        self.numeral(wrap(value, width).into(), sort)
    }

    /// The unsigned value of a bit-vector literal.
    pub fn as_bits(&self, term: TermId) -> Option<BigInt> {
        self.as_number(term).map(|number| number.to_big().into_raw().0)
    }
}
