//! Checked combination methods: rules whose variables range over theories and terms.

use crate::term::Name;

/// A variable of a combination rule, as its position in [`MetaRule::variables`].
pub type MetaVariable = usize;

/// A trigger or condition of a combination rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Premise {
    /// `shared(T, x)`: the theory's oracle sees the term, and something else depends on what it equals.
    Shared { theory: MetaVariable, term: MetaVariable },
    /// `convex(T)`, or `not convex(T)`.
    Convex { theory: MetaVariable, holds: bool },
    /// `entails(T, x = y)`.
    Entails { theory: MetaVariable, left: MetaVariable, right: MetaVariable },
    /// `entails_one_of(T, D)`.
    EntailsOneOf { theory: MetaVariable, equalities: MetaVariable },
    /// `same_value(T, x, y)`: the two are equal in the oracle's current model.
    SameValue { theory: MetaVariable, left: MetaVariable, right: MetaVariable },
    /// `solve(T, x = y, S)`: the two are known to be equal, and `S` is the theory's solution of that.
    Solve { theory: MetaVariable, left: MetaVariable, right: MetaVariable, solution: MetaVariable },
    /// `canon(T, x) = canon(T, y)`: the theory's solution set gives the two one form.
    SameCanon { theory: MetaVariable, left: MetaVariable, right: MetaVariable },
}

/// What a combination rule concludes. Loading has checked that a premise certifies all but a guess.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conclusion {
    /// `x = y`.
    Equal(MetaVariable, MetaVariable),
    /// `D`: one of these equalities holds.
    OneOf(MetaVariable),
    /// `S`: the solution joins its theory's solution set.
    Compose(MetaVariable),
    /// `guess x = y`, or if false `guess x != y`: search tries it first, and may take it back.
    Guess(MetaVariable, MetaVariable, bool),
}

/// One inference rule of a combination method.
#[derive(Clone, Debug)]
pub struct MetaRule {
    pub name: Name,
    pub variables: Vec<Name>,
    /// Those of the variables that are the name of a theory, and stand only for its oracle.
    pub named: Vec<MetaVariable>,
    /// The triggers, then the conditions. They bind every variable of the conclusion.
    pub premises: Vec<Premise>,
    pub conclusion: Conclusion,
}

impl MetaRule {
    /// Whether it works on solution sets, rather than on an oracle's model. It then has no other premise.
    pub fn uses_solver(&self) -> bool {
        self.premises.iter().any(|premise| matches!(premise, Premise::Solve { .. } | Premise::SameCanon { .. }))
    }
}

/// A combination method. Its rules are tried in order, and the first that adds something wins the round.
#[derive(Clone, Debug, Default)]
pub struct Combination {
    pub name: Name,
    pub rules: Vec<MetaRule>,
}
