//! Refutations: their steps, their file format, and a checker that shares no code with search.

mod check;
mod read;
mod write;

pub use check::{Constraint, Relation, Replay, definition, replay, trichotomy};
pub use read::{Section, sections};
pub use write::write;

use crate::kernel::Atoms;
use crate::term::{Name, Number, TermId, Terms};
use crate::theory::RuleId;

/// The version of the file format.
const VERSION: u32 = 1;

/// An atom, and whether it is affirmed.
pub type Literal = (TermId, bool);

/// The literal of a formula, or of its negation.
pub fn literal(terms: &mut Terms, formula: TermId, positive: bool) -> Literal {
    match Atoms::normalize(terms, formula) {
        (TermId::FALSE, kept) => (TermId::TRUE, kept != positive),
        (atom, kept) => (atom, kept == positive),
    }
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
    /// It rests on the word of this oracle.
    Trusted { oracle: Name, clause: Vec<Literal> },
}
