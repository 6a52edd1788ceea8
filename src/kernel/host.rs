//! What an oracle may use of the engine that runs it.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Assumption, Atoms, Budget, Lit};
use crate::term::{TermId, Terms};

/// A clause that holds in an oracle's theory, or that defines fresh variables.
pub type Lemma = SmallVec<[Lit; 4]>;

/// One step of an oracle's argument for its next lemma or conflict: formulas that cannot all have these values.
/// Only a proof sees it, so search need not know the formulas.
#[derive(Debug)]
pub enum Claim {
    /// The theory refutes them with no case split.
    Direct(Vec<Assumption>),
    /// Unit propagation on the earlier claims refutes them.
    Resolved(Vec<Assumption>),
}

/// What an oracle has sent and the engine has not yet taken.
#[derive(Debug, Default)]
pub struct Outbox {
    pub lemmas: Vec<Lemma>,
    /// Each implied literal, with the range of `reasons` that implies it.
    pub propagations: Vec<(Lit, Range<usize>)>,
    pub reasons: Vec<Lit>,
    pub branches: Vec<Lit>,
    /// Present if a proof is wanted.
    pub claims: Option<Vec<Claim>>,
}

impl Outbox {
    pub fn is_empty(&self) -> bool {
        self.lemmas.is_empty() && self.propagations.is_empty() && self.branches.is_empty()
    }
}

/// The engine, as an oracle sees it during one call.
pub struct Host<'a> {
    pub terms: &'a mut Terms,
    pub atoms: &'a mut Atoms,
    /// By literal; those past the end are unassigned.
    pub assignment: &'a [Option<bool>],
    pub outbox: &'a mut Outbox,
    pub budget: &'a Budget,
}

impl Host<'_> {
    /// The literal of any formula. After this call to the oracle returns, the engine defines a new
    /// one, and passes its terms and atoms to the oracles that see them, this one included.
    pub fn literal(&mut self, formula: TermId) -> Lit {
        self.atoms.literal(self.terms, formula)
    }

    /// The literal's value in the search, which may be ahead of what the oracle has been told.
    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.assignment.get(lit.index()).copied().flatten()
    }

    /// Adds a clause for good, whatever the current level.
    pub fn lemma(&mut self, clause: &[Lit]) {
        self.outbox.lemmas.push(Lemma::from_slice(clause));
    }

    /// Says that `lit` follows in the theory from `reasons`, which are all true now.
    pub fn propagate(&mut self, lit: Lit, reasons: impl IntoIterator<Item = Lit>) {
        let start = self.outbox.reasons.len();
        self.outbox.reasons.extend(reasons);
        self.outbox.propagations.push((lit, start..self.outbox.reasons.len()));
    }

    /// Asks search to give `lit` a value, trying true first.
    pub fn branch(&mut self, lit: Lit) {
        self.outbox.branches.push(lit);
    }
}
