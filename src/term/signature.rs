//! The table of sorts and operators, with the order on sorts.

use super::{Cardinality, Op, OpId, Sort, SortId, SortKind};
use crate::limits::checkpoint;

/// Sorts and operators. Names are for printing only: scopes belong to the front ends.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    sorts: Vec<Sort>,
    /// For each sort, all the sorts strictly above it.
    supersorts: Vec<Vec<SortId>>,
    /// For each sort, the first sort of its connected component.
    components: Vec<SortId>,
    ops: Vec<Op>,
    pub(super) bits: super::bits::BitTable,
}

impl Signature {
    /// The signature of Booleans and numbers, whose ids are the constants of `SortId` and `OpId`.
    pub fn new() -> Signature {
        let mut signature = Signature { ops: super::op::predefined(), ..Signature::default() };
        signature.add_sort(Sort { kind: SortKind::Bool, cardinality: Cardinality::Finite(2), ..Sort::free("Bool") });
        signature.add_sort(Sort { kind: SortKind::Int, cardinality: Cardinality::Infinite, ..Sort::free("Int") });
        signature.add_sort(Sort { kind: SortKind::Real, cardinality: Cardinality::Infinite, ..Sort::free("Real") });
        signature
    }

    pub fn add_sort(&mut self, sort: Sort) -> SortId {
        let id = SortId::new(self.sorts.len());
        self.sorts.push(sort);
        self.supersorts.push(Vec::new());
        self.components.push(id);
        checkpoint();
        id
    }

    pub fn add_op(&mut self, op: Op) -> OpId {
        checkpoint();
        self.ops.push(op);
        OpId::new(self.ops.len() - 1)
    }

    #[inline]
    pub fn sort(&self, id: SortId) -> &Sort {
        &self.sorts[id.index()]
    }

    pub fn sort_mut(&mut self, id: SortId) -> &mut Sort {
        &mut self.sorts[id.index()]
    }

    #[inline]
    pub fn op(&self, id: OpId) -> &Op {
        &self.ops[id.index()]
    }

    pub fn op_mut(&mut self, id: OpId) -> &mut Op {
        &mut self.ops[id.index()]
    }

    pub fn sort_ids(&self) -> impl ExactSizeIterator<Item = SortId> + use<> {
        (0..self.sorts.len()).map(SortId::new)
    }

    pub fn op_ids(&self) -> impl ExactSizeIterator<Item = OpId> + use<> {
        (0..self.ops.len()).map(OpId::new)
    }

    pub(super) fn truncate_ops(&mut self, count: usize) {
        self.ops.truncate(count);
        self.bits.truncate_ops(count);
    }

    /// Puts `lower` below `upper`. Returns false, and changes nothing, if that would close a cycle.
    pub fn add_subsort(&mut self, lower: SortId, upper: SortId) -> bool {
        if self.is_subsort(upper, lower) {
            return false;
        }
        let mut above = self.supersorts[upper.index()].clone();
        above.push(upper);
        let (first, second) = (self.component(lower), self.component(upper));
        for sort in self.sort_ids() {
            checkpoint();
            if self.is_subsort(sort, lower) {
                let known = &mut self.supersorts[sort.index()];
                known.extend(&above);
                known.sort_unstable();
                known.dedup();
            }
            if self.component(sort) == first.max(second) {
                self.components[sort.index()] = first.min(second);
            }
        }
        true
    }

    /// Whether `lower` is `upper` or lies below it.
    #[inline]
    pub fn is_subsort(&self, lower: SortId, upper: SortId) -> bool {
        lower == upper || self.supersorts[lower.index()].contains(&upper)
    }

    pub fn has_subsorts(&self) -> bool {
        self.supersorts.iter().any(|above| !above.is_empty())
    }

    /// The sorts strictly above `sort`.
    pub fn supersorts(&self, sort: SortId) -> &[SortId] {
        &self.supersorts[sort.index()]
    }

    /// Whether the values of the sort are truth values or numerals, by its own kind or as a subsort.
    pub fn holds_literals(&self, sort: SortId) -> bool {
        self.sort(sort).has_literals() || self.supersorts(sort).iter().any(|&above| self.sort(above).has_literals())
    }

    /// A sort that stands for the connected component of `sort`. Only terms of one component can be equal.
    #[inline]
    pub fn component(&self, sort: SortId) -> SortId {
        self.components[sort.index()]
    }

    /// A minimal sort above both, if there is one.
    pub fn join(&self, a: SortId, b: SortId) -> Option<SortId> {
        let common = std::iter::once(&a).chain(self.supersorts(a)).copied().filter(|&sort| self.is_subsort(b, sort));
        common.reduce(|best, sort| if self.is_subsort(sort, best) { sort } else { best })
    }

    /// The sort of an application: the least, or the widest of the operator's if no rank accepts the arguments.
    pub fn result_sort(&self, op: OpId, args: &[SortId]) -> SortId {
        match &self.op(op).ranks[..] {
            [] if op == OpId::ITE => self.join(args[1], args[2]).unwrap_or(args[1]),
            [] => SortId::BOOL,
            ranks => {
                let widest = || ranks.iter().fold(ranks[0].result, |a, b| self.join(a, b.result).unwrap_or(a));
                self.least_sort(op, args).unwrap_or_else(widest)
            }
        }
    }

    /// The least result sort of `op` on arguments of these sorts, if one of its ranks accepts them.
    /// An `assoc` operator takes two or more, grouped to the left.
    pub fn least_sort(&self, op: OpId, args: &[SortId]) -> Option<SortId> {
        let op = self.op(op);
        let least = |args: &[SortId]| {
            let accepts =
                |due: &[SortId]| due.len() == args.len() && args.iter().zip(due).all(|(&a, &d)| self.is_subsort(a, d));
            let results = op.ranks.iter().filter(|rank| accepts(&rank.args)).map(|rank| rank.result);
            results.reduce(|best, sort| if self.is_subsort(sort, best) { sort } else { best })
        };
        match args {
            [first, rest @ ..] if op.axioms.assoc && rest.len() > 1 => {
                rest.iter().try_fold(*first, |left, &right| least(&[left, right]))
            }
            _ => least(args),
        }
    }
}
