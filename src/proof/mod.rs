//! Refutations: their steps, their file format, and a checker that shares no code with search.

mod check;
mod read;
mod write;

pub use check::{
    Constraint, Relation, Replay, definition, fits, is_congruence, is_cycle, is_integer, is_symmetric, replay,
    trichotomy,
};
pub use read::{Section, sections};
pub use write::write;

use crate::kernel::Atoms;
use crate::term::{Name, Number, OpId, SortId, TermId, Terms};
use crate::theory::RuleId;

/// The version of the file format. Each only adds steps to the one before.
const VERSION: u32 = 2;

/// An atom, and whether it is affirmed.
pub type Literal = (TermId, bool);

/// The literal of a formula, or of its negation.
pub fn literal(terms: &mut Terms, formula: TermId, positive: bool) -> Literal {
    match Atoms::normalize(terms, formula) {
        (TermId::FALSE, kept) => (TermId::TRUE, kept != positive),
        (atom, kept) => (atom, kept == positive),
    }
}

/// The clause in order, without repetitions and without `false`.
pub fn sorted(mut clause: Vec<Literal>) -> Vec<Literal> {
    clause.retain(|&literal| literal != (TermId::TRUE, false));
    clause.sort_unstable();
    clause.dedup();
    clause
}

/// Each step adds a clause. The input's formulas, and the meaning of connectives, `if`, `div`,
/// `mod`, `abs`, `to_int` and `is_int`, are there from the start. The last step is the empty clause.
#[derive(Clone, Debug)]
pub enum Step {
    /// Unit propagation refutes its negation.
    Resolution(Vec<Literal>),
    /// Congruence closure refutes its negation.
    Congruence(Vec<Literal>),
    /// The negations of its literals, times these numbers, add up to a false comparison of constants.
    Linear(Vec<(Literal, Number)>),
    /// This equality of numbers holds if neither side is less than the other.
    Trichotomy(TermId),
    /// The rule holds with these terms for its variables.
    Instance { rule: RuleId, bindings: Vec<TermId> },
    /// Its negation makes a value of a datatype contain itself.
    Cycle(Vec<Literal>),
    /// This new operator says that a term is in the sort. The step adds nothing.
    Predicate { sort: SortId, op: OpId },
    /// The order of the sorts and the ranks of an operator put a term in a sort.
    Membership(Vec<Literal>),
    /// The constants are interchangeable, so if the subject is one of them it may as well be the first.
    Symmetry { subject: TermId, constants: Vec<TermId> },
    /// It rests on the word of this oracle.
    Trusted { oracle: Name, clause: Vec<Literal> },
}
