//! Models: a finite table of values for each operator that is not built in.

use crate::term::{OpId, TermId, Terms};

/// A checked model. Values are terms: truth values, numerals, abstract elements and opaque constants.
#[derive(Clone, Debug, Default)]
pub struct Model {
    rows: Vec<(OpId, Vec<TermId>, TermId)>,
}

impl Model {
    /// The operators that have a table, in the order of their declaration.
    pub fn ops(&self) -> Vec<OpId> {
        self.rows.iter().map(|row| row.0).collect()
    }

    /// The arguments and the result of each row of an operator's table. A constant has one row.
    pub fn rows(&self, op: OpId) -> impl Iterator<Item = (&[TermId], TermId)> {
        self.rows.iter().filter(move |row| row.0 == op).map(|row| (&row.1[..], row.2))
    }

    /// The value of a ground term. `missing` gives the value of an application that has no row.
    pub fn evaluate(
        &self,
        terms: &mut Terms,
        term: TermId,
        missing: &mut dyn FnMut(&mut Terms, OpId, &[TermId]) -> Option<TermId>,
    ) -> Option<TermId> {
        missing(terms, terms.op(term), &[])
    }
}
