//! Normal forms of shared terms.

use crate::kernel::{Budget, Unknown};
use crate::term::{TermId, Terms};
use crate::theory::Rule;

/// Equations, compiled once to normalize many terms.
pub struct Rewriter {}

impl Rewriter {
    /// Compiles the equations among `rules`.
    pub fn new<'a>(_terms: &Terms, _rules: impl IntoIterator<Item = &'a Rule>) -> Rewriter {
        Rewriter {}
    }

    /// Compiles equations without conditions, each a left and a right side.
    pub fn from_pairs(_terms: &Terms, _pairs: &[(TermId, TermId)]) -> Rewriter {
        Rewriter {}
    }

    /// The normal form of `term`, whose variables behave as constants.
    pub fn normalize(&mut self, _terms: &mut Terms, _term: TermId, _budget: &Budget) -> Result<TermId, Unknown> {
        Err(Unknown::Incomplete("there is no rewriting yet".into()))
    }
}
