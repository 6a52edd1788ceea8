//! Checked rules: the one form that every engine runs.

use crate::syntax::Span;
use crate::term::{Name, SortId, TermId, TheoryId, define_id};

define_id! {
    /// A rule of a module.
    RuleId
}

/// A variable of a rule. In the rule's terms it is `Terms::variable(i, sort)`, `i` being its position.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Name,
    pub sort: SortId,
}

/// What must be present for a rule to be used.
#[derive(Clone, Copy, Debug)]
pub enum Trigger {
    /// A term that matches this pattern. A bare variable matches every term of its sort.
    Term(TermId),
    /// `on m = n`: two terms that may have to differ. Both sides are variables.
    Pair(TermId, TermId),
}

/// One condition of a rule. Later conditions may use the variables that earlier ones bind.
#[derive(Clone, Debug)]
pub enum Condition {
    Formula(TermId),
    /// `entails(T, F)`: the oracle of the theory proves the formula.
    Entails(TheoryId, TermId),
    /// `value(p, c)`: the term can only be one numeral, which the variable then stands for.
    Value {
        term: TermId,
        variable: usize,
    },
    /// `pattern := subject`, for rewriting: the normal form of the subject matches the pattern.
    Match {
        pattern: TermId,
        subject: TermId,
    },
    /// A question to a condition that a library user registered under this name.
    Custom {
        name: Name,
        args: Vec<TermId>,
    },
}

impl Condition {
    pub fn terms(&self) -> Vec<TermId> {
        match *self {
            Condition::Formula(term) | Condition::Entails(_, term) | Condition::Value { term, .. } => vec![term],
            Condition::Match { pattern, subject } => vec![pattern, subject],
            Condition::Custom { ref args, .. } => args.clone(),
        }
    }
}

/// What a rule says.
#[derive(Clone, Copy, Debug)]
pub enum Body {
    /// `then F`.
    Axiom(TermId),
    /// `eq L = R`, whose trigger is `L`.
    Equation { left: TermId, right: TermId, otherwise: bool },
    /// `step L ~> R`.
    Step { left: TermId, right: TermId },
}

/// A rule, equation or step, with its sorts checked and its theory's parameters filled in.
#[derive(Clone, Debug)]
pub struct Rule {
    pub name: Name,
    pub theory: TheoryId,
    pub span: Span,
    pub variables: Vec<Variable>,
    pub triggers: Vec<Trigger>,
    pub conditions: Vec<Condition>,
    pub body: Body,
}

impl Rule {
    /// The terms of the triggers.
    pub fn trigger_terms(&self) -> impl Iterator<Item = TermId> + '_ {
        self.triggers
            .iter()
            .flat_map(|trigger| match *trigger {
                Trigger::Term(term) => [Some(term), None],
                Trigger::Pair(left, right) => [Some(left), Some(right)],
            })
            .flatten()
    }

    /// Every term of the triggers, the conditions and the body.
    pub fn terms(&self) -> Vec<TermId> {
        let mut terms: Vec<TermId> = self.trigger_terms().collect();
        terms.extend(self.conditions.iter().flat_map(Condition::terms));
        match self.body {
            Body::Axiom(formula) => terms.push(formula),
            Body::Equation { left, right, .. } | Body::Step { left, right } => terms.extend([left, right]),
        }
        terms
    }
}
