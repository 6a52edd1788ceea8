//! Checked queries.

use super::{Condition, Horizon, Variable};
use crate::term::{Name, OpId, TermId, TheoryId};

/// One question of a rule file.
#[derive(Clone, Debug)]
pub struct Query {
    pub name: Name,
    pub kind: QueryKind,
    pub expected: Option<Expectation>,
    /// What was in force where it stands; see [`Theories::as_of`](super::Theories::as_of).
    pub horizon: Horizon,
}

/// What a query asks. Its terms are ground unless it lists variables.
#[derive(Clone, Debug)]
pub enum QueryKind {
    Check(TermId),
    Prove(TermId),
    Reduce(TermId),
    Simplify {
        term: TermId,
        assumptions: Vec<TermId>,
    },
    Search(Search),
    Variants {
        term: TermId,
        variables: Vec<Variable>,
        /// How many are wanted, if not all.
        first: Option<usize>,
    },
    Unify {
        equations: Vec<(TermId, TermId)>,
        variables: Vec<Variable>,
        first: Option<usize>,
    },
    /// The Knuth-Bendix completion of a theory's equations.
    Completion {
        theory: TheoryId,
        /// Operators from greatest to least, as far as the query orders them.
        precedence: Vec<OpId>,
    },
}

/// `search start ~>* pattern assuming … when … within …`.
#[derive(Clone, Debug)]
pub struct Search {
    pub start: TermId,
    pub arrow: Arrow,
    pub pattern: TermId,
    /// Those of the pattern and the conditions.
    pub variables: Vec<Variable>,
    /// What is known of the constants in a symbolic start.
    pub assumptions: Vec<TermId>,
    pub conditions: Vec<Condition>,
    pub max_depth: Option<usize>,
    pub max_states: Option<usize>,
}

/// Which of the reachable states a search looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrow {
    /// `~>`: those after exactly one step.
    One,
    /// `~>*`: all.
    Any,
    /// `~>+`: those after one step or more.
    Some,
    /// `~>!`: those with no step out of them.
    Final,
}

/// What follows `expect`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expectation {
    /// One of the words that this kind of query answers with, such as `unsat` or `unknown`.
    Word(&'static str),
    Term(TermId),
    /// The number of variants, of unifiers or of completed rules.
    Count(usize),
}
