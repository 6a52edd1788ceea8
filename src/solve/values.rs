//! A model as users see it, with proper values in place of the abstract elements of theories.

use super::{Config, Model};
use crate::kernel::Budget;
use crate::term::{Number, OpId, SortId, SortKind, TermId, Terms};
use crate::theory::Module;

/// A total model whose values are ground terms.
pub struct Values {
    model: Model,
}

fn any_value(terms: &mut Terms, sort: SortId) -> TermId {
    match terms.signature.sort(sort).kind {
        SortKind::Bool => TermId::FALSE,
        SortKind::Int | SortKind::Real | SortKind::Bits(_) => terms.numeral(Number::ZERO, sort),
        _ => terms.element(0, sort),
    }
}

impl Values {
    pub fn new(_module: &mut Module, model: &Model) -> Values {
        Values { model: model.clone() }
    }

    /// The arguments and the result of each row of an operator's table.
    pub fn rows(&self, op: OpId) -> impl Iterator<Item = (&[TermId], TermId)> {
        self.model.rows(op)
    }

    /// The result of a free operator on the arguments that have no row. For a constant, it is its value.
    pub fn otherwise(&mut self, module: &mut Module, op: OpId) -> TermId {
        let sort = module.terms.signature.op(op).ranks[0].result;
        self.rows(op).last().map_or_else(|| any_value(&mut module.terms, sort), |row| row.1)
    }

    /// The value of a ground term.
    pub fn evaluate(&mut self, module: &mut Module, term: TermId, _: &Config, _: &Budget) -> Option<TermId> {
        self.model.evaluate(&mut module.terms, term, &mut |terms, op, _| {
            let sort = terms.signature.op(op).ranks[0].result;
            Some(self.rows(op).last().map_or_else(|| any_value(terms, sort), |row| row.1))
        })
    }
}
