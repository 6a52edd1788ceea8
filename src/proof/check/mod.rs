//! Replays the steps of a refutation.

mod arithmetic;
mod clauses;
mod definitions;
mod equality;
mod sorts;
mod symmetry;

pub use arithmetic::{Constraint, Relation, is_integer};
pub use definitions::{definition, trichotomy};
pub use equality::{is_congruence, is_cycle};
pub use sorts::{accepts, fits};
pub use symmetry::is_symmetric;

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{Literal, Step, literal};
use crate::kernel::Play;
use crate::limits::checkpoint;
use crate::term::{Name, TermId, Terms, TheoryId};
use crate::theory::{Body, Condition, Module, Rule, Theories};
use clauses::Clauses;
use sorts::Predicates;

/// What a refutation that holds rests on.
#[derive(Debug, Default)]
pub struct Replay {
    pub steps: usize,
    /// How many steps each oracle vouched for without a certificate.
    pub trusted: BTreeMap<Name, usize>,
}

struct Checker<'a> {
    terms: &'a mut Terms,
    theories: &'a Theories,
    /// The conjunction of the formulas, and the theories that it is about.
    input: TermId,
    in_play: Vec<TheoryId>,
    clauses: Clauses,
    defined: FxHashSet<TermId>,
    predicates: Predicates,
    /// After a symmetry step: the constants that are still interchangeable.
    interchangeable: Option<Vec<TermId>>,
    has_instances: bool,
    replay: Replay,
}

/// Checks that the steps refute the formulas. A failure gives the position of the step, and what is wrong with it.
pub fn replay<'a>(
    Module { terms, theories }: &mut Module,
    formulas: &[TermId],
    steps: impl Iterator<Item = &'a Step>,
) -> Result<Replay, (usize, &'static str)> {
    let mut play = Play::new(theories, terms);
    play.extend(&terms.subterms(formulas), theories, terms);
    let mut checker = Checker {
        input: terms.and(formulas),
        terms,
        theories,
        in_play: play.theories(),
        clauses: Clauses::default(),
        defined: FxHashSet::default(),
        predicates: Predicates::default(),
        interchangeable: None,
        has_instances: false,
        replay: Replay::default(),
    };
    for &formula in formulas.iter().chain([&TermId::TRUE]) {
        let asserted = literal(checker.terms, formula, true);
        checker.add(&[asserted]);
    }
    for step in steps {
        checkpoint();
        let clause = checker.justify(step).map_err(|fault| (checker.replay.steps, fault))?;
        // Only the formulas are known to be symmetric: a rule may tell the constants apart.
        if checker.has_instances && checker.interchangeable.is_some() {
            return Err((checker.replay.steps, "a proof cannot use both rules and symmetry"));
        }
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

    /// The clause that the step adds.
    fn justify(&mut self, step: &Step) -> Result<Vec<Literal>, &'static str> {
        let checked = |holds: bool, clause: &[Literal], fault| if holds { Ok(clause.to_vec()) } else { Err(fault) };
        match step {
            Step::Resolution(clause) => {
                self.define(clause);
                checked(self.clauses.implies(clause), clause, "this clause does not follow by unit propagation")
            }
            Step::Congruence(clause) => {
                checked(is_congruence(self.terms, clause), clause, "this clause does not follow by congruence")
            }
            Step::Cycle(clause) => checked(is_cycle(self.terms, clause), clause, "these equalities make no cycle"),
            Step::Linear(sum) => {
                let clause: Vec<Literal> = sum.iter().map(|&(literal, _)| literal).collect();
                checked(arithmetic::is_contradiction(self.terms, sum), &clause, "this sum is no contradiction")
            }
            Step::Trichotomy(equality) => {
                trichotomy(self.terms, *equality).map(Vec::from).ok_or("this is no equality of numbers")
            }
            Step::Predicate { sort, op } => {
                self.predicates.add(*sort, *op);
                Ok(vec![(TermId::TRUE, true)])
            }
            Step::Membership(clause) => checked(
                self.predicates.is_valid(self.terms, clause),
                clause,
                "this clause does not follow from the sorts",
            ),
            Step::Symmetry { subject, constants } => {
                symmetry::choose(self.terms, self.input, &mut self.interchangeable, *subject, constants)
            }
            Step::Instance { rule, bindings } => self.instance(self.theories.rule(*rule), bindings),
            Step::Trusted { oracle, clause } => {
                *self.replay.trusted.entry(oracle.clone()).or_default() += 1;
                Ok(clause.clone())
            }
        }
    }

    /// The literals that say that a term is not in its variable's sort, for each term that may not be.
    fn misfits(&mut self, rule: &Rule, bindings: &[TermId]) -> Option<Vec<Literal>> {
        let mut literals = Vec::new();
        for variable in self.terms.variables(&rule.terms()) {
            let (term, due) = (*bindings.get(self.terms.as_variable(variable)?)?, self.terms.sort(variable));
            if !self.terms.signature.is_subsort(self.terms.sort(term), due) {
                literals.push((self.predicates.formula(self.terms, term, due)?, false));
            }
        }
        (bindings.len() == rule.variables.len()).then_some(literals)
    }

    fn instance(&mut self, rule: &Rule, bindings: &[TermId]) -> Result<Vec<Literal>, &'static str> {
        self.has_instances = true;
        if !self.in_play.contains(&rule.theory) {
            return Err("the theory of this rule has no part in the query");
        }
        let misfits = self.misfits(rule, bindings).ok_or("these terms do not fit the rule's variables")?;
        let terms = &mut *self.terms;
        // The equations of a theory's own solver are a program, in which the first that matches wins.
        let has_solver = self.theories.theory(rule.theory).oracle.as_ref().is_some_and(|it| &*it.name == "shostak");
        let is_program = |left| has_solver && &*terms.head(left).name == "solve";
        let conclusion = match rule.body {
            Body::Axiom(formula) => formula,
            Body::Equation { left, right, otherwise: false } if !is_program(left) => terms.equal(left, right),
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
        Ok(parts.into_iter().map(instantiate).chain(misfits).collect())
    }
}
