//! Models: a finite table of values for each operator that is not built in, and their evaluator.

use std::sync::OnceLock;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::kernel::is_commutative;
use crate::term::{Args, Builtin, OpId, TermId, Terms};

/// Gives the value of an application that has no row, if it has one.
pub type Missing<'a> = dyn FnMut(&mut Terms, OpId, &[TermId]) -> Option<TermId> + 'a;

/// A model. Values are terms: truth values, numerals, abstract elements and opaque constants.
#[derive(Clone, Debug, Default)]
pub struct Model {
    rows: IndexMap<(OpId, Args), TermId, FxBuildHasher>,
    /// The positions of the rows, by operator.
    sorted: OnceLock<Vec<usize>>,
    /// If some value is opaque: what its oracle says of the built-in terms, which cannot all be evaluated.
    vouched: FxHashMap<TermId, TermId>,
}

fn row_key(terms: &Terms, op: OpId, args: &[TermId]) -> (OpId, Args) {
    let mut args = Args::from_slice(args);
    if args.len() == 2 && is_commutative(terms, op) {
        args.sort_unstable();
    }
    (op, args)
}

/// Whether a term can be a value of a model.
pub fn is_final(terms: &Terms, term: TermId) -> bool {
    terms.is_value(term) || terms.builtin(term) == Some(Builtin::Opaque)
}

impl Model {
    /// Adds a row, and returns the result that these arguments have now.
    pub(super) fn insert(&mut self, terms: &Terms, op: OpId, args: &[TermId], result: TermId) -> TermId {
        *self.rows.entry(row_key(terms, op, args)).or_insert(result)
    }

    pub(super) fn vouch(&mut self, term: TermId, value: TermId) {
        self.vouched.insert(term, value);
    }

    fn op_at(&self, position: usize) -> Option<OpId> {
        self.rows.get_index(position).map(|(key, _)| key.0)
    }

    fn sorted(&self) -> &[usize] {
        self.sorted.get_or_init(|| {
            let mut positions: Vec<usize> = (0..self.rows.len()).collect();
            positions.sort_by_key(|&position| self.op_at(position));
            positions
        })
    }

    /// The operators that have a table, in the order of their declaration.
    pub fn ops(&self) -> Vec<OpId> {
        let mut ops: Vec<OpId> = self.sorted().iter().filter_map(|&position| self.op_at(position)).collect();
        ops.dedup();
        ops
    }

    /// The arguments and the result of each row of an operator's table. A constant has one row,
    /// and a commutative operator has one for both orders.
    pub fn rows(&self, op: OpId) -> impl Iterator<Item = (&[TermId], TermId)> {
        let start = self.sorted().partition_point(|&position| self.op_at(position) < Some(op));
        let rows = self.sorted()[start..].iter().filter_map(|&position| self.rows.get_index(position));
        rows.take_while(move |(key, _)| key.0 == op).map(|(key, &result)| (&key.1[..], result))
    }

    /// The value of an operator on values.
    pub(super) fn apply(
        &self,
        terms: &mut Terms,
        op: OpId,
        args: &[TermId],
        missing: &mut Missing<'_>,
    ) -> Option<TermId> {
        if terms.signature.op(op).builtin.is_none() {
            return self.rows.get(&row_key(terms, op, args)).copied().or_else(|| missing(terms, op, args));
        }
        let result = terms.make(op, args);
        match terms.builtin(result) {
            // A division by zero.
            None => self.apply(terms, terms.op(result), &terms.copy_args(result), missing),
            Some(_) => is_final(terms, result).then_some(result),
        }
    }

    /// The value of a ground term. `missing` gives the value of an application that has no row.
    pub fn evaluate(&self, terms: &mut Terms, root: TermId, missing: &mut Missing<'_>) -> Option<TermId> {
        self.evaluate_subterms(terms, root, missing)[&root]
    }

    pub(super) fn evaluate_subterms(
        &self,
        terms: &mut Terms,
        root: TermId,
        missing: &mut Missing<'_>,
    ) -> FxHashMap<TermId, Option<TermId>> {
        let mut values: FxHashMap<TermId, Option<TermId>> = FxHashMap::default();
        let mut stack = vec![(root, false)];
        while let Some((term, expanded)) = stack.pop() {
            if expanded {
                let args: smallvec::SmallVec<[Option<TermId>; 4]> =
                    terms.args(term).iter().map(|arg| values[arg]).collect();
                let value = self.evaluate_top(terms, term, &args, missing);
                values.insert(term, value.or_else(|| self.vouched.get(&term).copied()));
            } else if !values.contains_key(&term) {
                stack.push((term, true));
                stack.extend(terms.args(term).iter().map(|&arg| (arg, false)));
            }
        }
        values
    }

    fn evaluate_top(
        &self,
        terms: &mut Terms,
        term: TermId,
        args: &[Option<TermId>],
        missing: &mut Missing<'_>,
    ) -> Option<TermId> {
        match (terms.op(term), args) {
            _ if is_final(terms, term) => Some(term),
            (OpId::AND, _) if args.contains(&Some(TermId::FALSE)) => Some(TermId::FALSE),
            (OpId::OR, _) if args.contains(&Some(TermId::TRUE)) => Some(TermId::TRUE),
            (OpId::ITE, &[Some(condition), then, otherwise]) => {
                if condition == TermId::TRUE {
                    then
                } else {
                    otherwise
                }
            }
            (op, _) => self.apply(terms, op, &args.iter().copied().collect::<Option<Args>>()?, missing),
        }
    }
}
