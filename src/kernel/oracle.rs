//! The one interface between the engines and every decision procedure.

use super::{Host, Lit, Solvable, Unknown};
use crate::term::{TermId, Terms, TheoryId};
use crate::theory::Theories;

/// Literals that are all true now, and cannot all be true in the theory.
pub type Conflict = Vec<Lit>;

/// An atom in the form of [`Atoms::normalize`](super::Atoms::normalize), with the value that it is assumed to have.
pub type Assumption = (TermId, bool);

/// An oracle's answer on a full assignment.
#[derive(Debug)]
pub enum Verdict {
    /// The asserted literals have a model, which [`Oracle::values`] now reads.
    Model,
    Conflict(Conflict),
    /// It sent lemmas or branches that the current assignment does not settle.
    Continue,
    Unknown(Unknown),
}

/// An oracle's answer on the asserted literals together with some assumptions.
#[derive(Debug)]
pub enum Probe {
    /// They have a model, which [`Oracle::values`] now reads.
    Model,
    /// These true literals contradict the assumptions at these positions.
    Refuted {
        reasons: Vec<Lit>,
        used: Vec<usize>,
    },
    /// It sent branches on its own atoms, after which it will be able to tell.
    Continue,
    Unknown(Unknown),
}

/// A decision procedure for the literals of some theories.
///
/// An oracle *sees* each term of a sort that its theories declare, each application of their
/// operators, and the arguments of those; of numbers it may be spared some that none of its atoms has. A term that it sees with an operator that is not its own
/// (a free function, an `if`) is a variable to it. Its *atoms* are the applications of its
/// predicates and the equalities between two terms that it sees. When the e-graph merges classes
/// with such terms, the oracle is asserted an equality atom between them, so it needs no
/// congruence of its own. It must keep the sides of a false equality apart in its model.
///
/// Terms and atoms may be added at any level, and stay for good.
pub trait Oracle: Send {
    /// Announces a term that it sees, after those of its arguments that it sees.
    fn add_term(&mut self, term: TermId, host: &mut Host<'_>);

    /// Announces an atom, after its arguments. `lit` is the positive literal of its variable.
    fn add_atom(&mut self, atom: TermId, lit: Lit, host: &mut Host<'_>);

    /// A literal of one of its atoms has become true. This should be cheap.
    fn assert(&mut self, lit: Lit, host: &mut Host<'_>) -> Result<(), Conflict>;

    /// Called after some asserts, when unit propagation has nothing left. It may miss conflicts,
    /// and it just returns when the budget is spent.
    fn propagate(&mut self, _host: &mut Host<'_>) -> Result<(), Conflict> {
        Ok(())
    }

    /// Decides the asserted literals. Atoms that search does not need may be unassigned.
    fn check(&mut self, host: &mut Host<'_>) -> Verdict;

    /// Opens a level.
    fn push(&mut self);

    /// Takes back the asserts of the last `levels` levels.
    fn pop(&mut self, levels: usize);

    /// After [`Verdict::Model`]: the values of terms that it sees, equal exactly where the model
    /// makes them equal. For a sort with numerals that it owns, they are numerals (or `Opaque`
    /// constants); otherwise any terms will do, such as normal forms. Until the next `assert`,
    /// `pop`, `check`, `probe` or `spread`, all calls read one and the same model.
    fn values(&mut self, terms: &[TermId], host: &mut Host<'_>) -> Vec<TermId>;

    /// After [`Verdict::Model`]: decides the asserted literals with the assumptions, and then
    /// forgets those. Whatever the answer, it is left with a model of the asserted literals.
    /// The atoms are mostly equalities assumed false; they need not have been announced.
    /// It is also asked after [`Verdict::Unknown`], for what it can refute all the same.
    /// [`Probe::Continue`] is an answer only if `may_branch`.
    fn probe(&mut self, assumptions: &[Assumption], may_branch: bool, host: &mut Host<'_>) -> Probe;

    /// After [`Verdict::Model`]: moves to a model in which fewer of these terms are equal, where that is cheap.
    fn spread(&mut self, _terms: &[TermId], _host: &mut Host<'_>) {}

    /// Why its last model, though good for finding equalities, does not justify `sat`.
    fn doubt(&self) -> Option<Unknown> {
        None
    }

    /// Whether its models may have values of a free sort that no term has.
    fn needs_spare_values(&self) -> bool {
        false
    }

    /// The value of an atom, announced or not, if it follows from the asserted literals at a glance.
    fn glance(&mut self, _atom: TermId, _terms: &Terms) -> Option<bool> {
        None
    }

    /// The value that the atom of this positive literal has in the oracle's working model, for search to try first.
    fn phase(&self, _lit: Lit) -> Option<bool> {
        None
    }
}

/// An oracle, with the theories that it answers for.
pub struct Attachment {
    pub theories: Vec<TheoryId>,
    /// Whether it decides the equations of those theories, which then do not run as rules.
    pub decides_equations: bool,
    pub oracle: Box<dyn Oracle>,
}

/// Makes oracles for the engines, which know none by name.
pub trait OracleSource: Send + Sync {
    /// One oracle for each group of the theories in play that must be decided together, as `Int`
    /// and `Real` must. A theory that names an oracle is in exactly one group.
    fn attach(&self, in_play: &[TheoryId], theories: &Theories, terms: &mut Terms) -> Result<Vec<Attachment>, Unknown>;

    /// The theories in play that have a canonizer and a solver.
    fn solvable(
        &self,
        in_play: &[TheoryId],
        theories: &Theories,
        terms: &Terms,
    ) -> Result<Vec<Box<dyn Solvable>>, Unknown>;

    /// Whether the condition that a library user registered under this name holds of these terms, if it can tell.
    fn condition(&self, _name: &str, _args: &[TermId], _terms: &mut Terms) -> Option<bool> {
        None
    }
}
