//! Replays the steps of a refutation.

mod arithmetic;
mod clauses;
mod definitions;
mod equality;

pub use arithmetic::{Constraint, Relation};
pub use definitions::{definition, trichotomy};

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{Literal, Step, literal};
use crate::term::{Name, SortId, TermId, Terms};
use crate::theory::{Body, Condition, Module, Rule, Theories};
use clauses::Clauses;

/// What a refutation that holds rests on.
#[derive(Debug, Default)]
pub struct Replay {
    pub steps: usize,
    /// How many steps each oracle vouched for without a certificate.
    pub trusted: BTreeMap<Name, usize>,
}

struct Checker<'a> {
    terms: &'a mut Terms,
    clauses: Clauses,
    defined: FxHashSet<TermId>,
    replay: Replay,
}

/// Checks that the steps refute the formulas. A failure gives the position of the step, and what is wrong with it.
pub fn replay<'a>(
    module: &mut Module,
    formulas: &[TermId],
    steps: impl Iterator<Item = &'a Step>,
) -> Result<Replay, (usize, &'static str)> {
    let mut checker = Checker {
        terms: &mut module.terms,
        clauses: Clauses::default(),
        defined: FxHashSet::default(),
        replay: Replay::default(),
    };
    for &formula in formulas.iter().chain([&TermId::TRUE]) {
        let asserted = literal(checker.terms, formula, true);
        checker.add(&[asserted]);
    }
    for step in steps {
        let clause = checker.justify(step, &module.theories).map_err(|fault| (checker.replay.steps, fault))?;
        checker.add(&clause);
        checker.replay.steps += 1;
        if matches!(step, Step::Resolution(clause) if clause.is_empty()) {
            return Ok(checker.replay);
        }
    }
    Err((checker.replay.steps, "the proof ends before the empty clause"))
}

impl Checker<'_> {
    fn add(&mut self, clause: &[Literal]) {
        self.define(clause);
        self.clauses.add(clause);
    }

    /// Adds the meaning of each subterm that is new.
    fn define(&mut self, clause: &[Literal]) {
        let mut stack: Vec<TermId> = clause.iter().map(|&(atom, _)| atom).collect();
        while let Some(term) = stack.pop() {
            if self.defined.insert(term) {
                stack.extend_from_slice(self.terms.args(term));
                for clause in definition(self.terms, term) {
                    stack.extend(clause.iter().map(|&(atom, _)| atom));
                    self.clauses.add(&clause);
                }
            }
        }
    }

    fn justify(&mut self, step: &Step, theories: &Theories) -> Result<Vec<Literal>, &'static str> {
        match step {
            Step::Resolution(clause) => {
                self.define(clause);
                self.clauses
                    .implies(clause)
                    .then(|| clause.clone())
                    .ok_or("this clause does not follow by unit propagation")
            }
            Step::Congruence(clause) => equality::is_valid(self.terms, clause)
                .then(|| clause.clone())
                .ok_or("this clause does not follow by congruence"),
            Step::Linear(sum) => {
                let clause = || sum.iter().map(|&(literal, _)| literal).collect();
                arithmetic::is_contradiction(self.terms, sum).then(clause).ok_or("this sum is no contradiction")
            }
            Step::Trichotomy(equality) => {
                trichotomy(self.terms, *equality).map(Vec::from).ok_or("this is no equality of numbers")
            }
            Step::Instance { rule, bindings } => self.instance(theories.rule(*rule), bindings),
            Step::Trusted { oracle, clause } => {
                *self.replay.trusted.entry(oracle.clone()).or_default() += 1;
                Ok(clause.clone())
            }
        }
    }

    fn instance(&mut self, rule: &Rule, bindings: &[TermId]) -> Result<Vec<Literal>, &'static str> {
        let terms = &mut *self.terms;
        let used = terms
            .subterms(&rule.terms())
            .into_iter()
            .filter_map(|term| Some((terms.as_variable(term)?, terms.sort(term))));
        let fits = |(variable, due): (usize, SortId)| terms.signature.is_subsort(terms.sort(bindings[variable]), due);
        if bindings.len() != rule.variables.len() || !used.into_iter().all(fits) {
            return Err("these terms do not fit the rule's variables");
        }
        let conclusion = match rule.body {
            Body::Axiom(formula) => formula,
            Body::Equation { left, right, otherwise: false } => terms.equal(left, right),
            _ => return Err("this rule is only for rewriting"),
        };
        let mut parts = vec![(conclusion, true)];
        for condition in &rule.conditions {
            match *condition {
                Condition::Formula(formula) | Condition::Entails(_, formula) => parts.push((formula, false)),
                Condition::Value { term, variable } => {
                    let value = terms.variable(variable, rule.variables[variable].sort);
                    parts.push((terms.equal(term, value), false));
                }
                Condition::Custom { ref name, .. } => *self.replay.trusted.entry(name.clone()).or_default() += 1,
                Condition::Match { .. } => return Err("this rule is only for rewriting"),
            }
        }
        let instantiate = |(formula, positive)| {
            let formula = terms.substitute(formula, bindings);
            literal(terms, formula, positive)
        };
        Ok(parts.into_iter().map(instantiate).collect())
    }
}
