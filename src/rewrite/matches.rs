//! Matching of shared terms modulo axioms.

use crate::kernel::{Budget, Unknown};
use crate::term::{TermId, Terms};

/// One way to match.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Match {
    /// The value of each variable of the patterns, by its index.
    pub bindings: Vec<Option<TermId>>,
    /// With extension, what the pattern left over on its left. Always `None` for a `comm` operator.
    pub before: Option<TermId>,
    /// With extension, what the pattern left over on its right.
    pub after: Option<TermId>,
}

/// The matches of patterns modulo `assoc`, `comm` and `id`, found one at a time.
/// Variables of a subject behave as constants.
pub struct Matches {}

impl Matches {
    /// Matches each pattern with its subject, under one substitution.
    pub fn new(_terms: &Terms, _pairs: &[(TermId, TermId)]) -> Matches {
        Matches {}
    }

    /// Lets a pattern whose operator is `assoc` match a part of the subject's arguments.
    pub fn with_extension(_terms: &Terms, _pattern: TermId, _subject: TermId) -> Matches {
        Matches {}
    }

    pub fn next(&mut self, _terms: &mut Terms, _budget: &Budget) -> Result<Option<Match>, Unknown> {
        Err(Unknown::Incomplete("there is no matching yet".into()))
    }
}
