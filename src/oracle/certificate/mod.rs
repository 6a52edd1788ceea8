//! Certificates for the lemmas of oracles. They are found after search, so they cost nothing when no proof is wanted.
//!
//! Arithmetic has already cut its lemmas into claims that need no integer reasoning, so what is left is their factors.

mod farkas;
mod problem;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::Budget;
use crate::proof::{Constraint, Literal, Step, definition, is_congruence, is_cycle, sorted, trichotomy};
use crate::term::{Builtin, Number, OpId, SortKind, TermId, Terms};
use problem::Problem;

/// How many cases the certificate of one lemma may have. Only that of an external solver needs more than a few.
const MAX_CASES: usize = 200;

/// Replaces trusted steps by checkable ones.
pub struct Certifier<'a> {
    terms: &'a mut Terms,
    budget: &'a Budget,
    constraints: FxHashMap<Literal, Option<Rc<Constraint>>>,
    /// The clauses that the checker adds by itself, sorted, for the terms in `defined`.
    definitions: FxHashSet<Vec<Literal>>,
    defined: FxHashSet<TermId>,
    /// The facts of level 0, which an oracle may leave out of a lemma, and how many of them it has taken in.
    background: Problem,
    facts_taken: usize,
    steps: Vec<Step>,
    cases: usize,
}

fn negated((atom, positive): Literal) -> Literal {
    (atom, !positive)
}

impl<'a> Certifier<'a> {
    pub fn new(terms: &'a mut Terms, budget: &'a Budget) -> Certifier<'a> {
        let (constraints, definitions, defined, steps) = Default::default();
        let background = Problem::new();
        Certifier { terms, budget, constraints, definitions, defined, background, facts_taken: 0, steps, cases: 0 }
    }

    /// Steps that derive the clause, or a part of it, from nothing but the facts. These only grow from call to call.
    pub fn certify(&mut self, clause: &[Literal], facts: &[Literal]) -> Option<Vec<Step>> {
        if self.is_definition(clause) {
            return Some(Vec::new());
        }
        if clause.iter().any(|&(atom, _)| self.compares_datatypes(atom)) {
            let is_cycle = is_cycle(self.terms, clause).then(|| vec![Step::Cycle(clause.to_vec())]);
            return is_cycle
                .or_else(|| is_congruence(self.terms, clause).then(|| vec![Step::Congruence(clause.to_vec())]));
        }
        if !clause.iter().all(|&(atom, _)| self.constraint((atom, true)).is_some()) {
            return None;
        }
        self.cases = 0;
        let refuted = self.refute(&mut clause.iter().copied().map(negated).collect(), facts);
        refuted.and(Some(std::mem::take(&mut self.steps)))
    }

    fn compares_datatypes(&self, atom: TermId) -> bool {
        let is_data = |&side| matches!(self.terms.signature.sort(self.terms.sort(side)).kind, SortKind::Datatype(_));
        self.terms.op(atom) == OpId::EQ && self.terms.args(atom).iter().any(is_data)
    }

    /// Notes the definitions of the arithmetic operators in these terms.
    pub fn define(&mut self, roots: impl IntoIterator<Item = TermId>) {
        let mut stack: Vec<TermId> = roots.into_iter().collect();
        while let Some(term) = stack.pop() {
            if !self.defined.insert(term) {
                continue;
            }
            stack.extend_from_slice(self.terms.args(term));
            if matches!(
                self.terms.builtin(term),
                Some(Builtin::Div | Builtin::Mod | Builtin::Abs | Builtin::ToInt | Builtin::IsInt)
            ) {
                self.definitions.extend(definition(self.terms, term).into_iter().map(sorted));
            }
        }
    }

    fn is_definition(&mut self, clause: &[Literal]) -> bool {
        self.define(clause.iter().map(|&(atom, _)| atom));
        !self.definitions.is_empty() && self.definitions.contains(&sorted(clause.to_vec()))
    }

    fn constraint(&mut self, literal: Literal) -> Option<Rc<Constraint>> {
        self.constraints.entry(literal).or_insert_with(|| Constraint::of(self.terms, literal).map(Rc::new)).clone()
    }

    /// Derives a clause that denies some of the hypotheses and facts, and returns those.
    fn refute(&mut self, hypotheses: &mut Vec<Literal>, facts: &[Literal]) -> Option<Vec<Literal>> {
        self.cases += 1;
        if self.cases > MAX_CASES || self.budget.tick().is_err() {
            return None;
        }
        let (linear, apart): (Vec<Literal>, Vec<Literal>) =
            hypotheses.iter().partition(|&&literal| self.constraint(literal).is_some());
        if let ([only], 1) = (&apart[..], self.cases) {
            return self.split_disequality(*only, hypotheses, facts);
        }
        if let Some(used) = self.add_up(&linear) {
            return Some(used);
        }
        let mut problem = Problem::new();
        if let Some(core) = self.conflict_with_facts(&linear, facts).or_else(|| self.conflict(&mut problem, &linear)) {
            return self.add_up_part(core);
        }
        let is_violated = |&(atom, _): &Literal| self.constraint((atom, true)).is_some_and(|it| problem.satisfies(&it));
        if let Some(violated) = apart.into_iter().find(is_violated) {
            return self.split_disequality(violated, hypotheses, facts);
        }
        let branch = problem.branch(self.terms, self.budget)?;
        self.split(&[branch, negated(branch)], Vec::new(), hypotheses, facts)
    }

    fn assume(&mut self, problem: &mut Problem, hypotheses: &[Literal]) {
        for &hypothesis in hypotheses {
            if let Some(constraint) = self.constraint(hypothesis) {
                problem.assume(hypothesis, &constraint, self.terms);
            }
        }
    }

    fn conflict(&mut self, problem: &mut Problem, hypotheses: &[Literal]) -> Option<Vec<Literal>> {
        self.assume(problem, hypotheses);
        problem.conflict(self.budget)
    }

    fn conflict_with_facts(&mut self, hypotheses: &[Literal], facts: &[Literal]) -> Option<Vec<Literal>> {
        let mut background = std::mem::replace(&mut self.background, Problem::new());
        let taken = std::mem::replace(&mut self.facts_taken, facts.len());
        self.assume(&mut background, &facts[taken..]);
        let core = (!background.is_empty()).then(|| background.in_scope(|problem| self.conflict(problem, hypotheses)));
        self.background = background;
        core.flatten()
    }

    /// Drops hypotheses that are not needed until the factors of the rest are plain.
    fn add_up_part(&mut self, mut core: Vec<Literal>) -> Option<Vec<Literal>> {
        let mut needed = 0;
        loop {
            if let Some(used) = self.add_up(&core) {
                return Some(used);
            }
            core = loop {
                self.budget.check().ok()?;
                let rest = [&core[..needed.min(core.len())], core.get(needed + 1..)?].concat();
                match self.conflict(&mut Problem::new(), &rest) {
                    Some(smaller) => break smaller,
                    None => needed += 1,
                }
            };
        }
    }

    fn add_up(&mut self, hypotheses: &[Literal]) -> Option<Vec<Literal>> {
        let constraints: Vec<Rc<Constraint>> =
            hypotheses.iter().map(|&it| self.constraint(it)).collect::<Option<_>>()?;
        let factors = farkas::factors(&constraints.iter().map(Rc::as_ref).collect::<Vec<&Constraint>>())?;
        let sum: Vec<(Literal, Number)> =
            hypotheses.iter().copied().map(negated).zip(factors).filter(|(_, factor)| !factor.is_zero()).collect();
        let used = sum.iter().map(|&(literal, _)| negated(literal)).collect();
        self.steps.push(Step::Linear(sum));
        Some(used)
    }

    fn split_disequality(
        &mut self,
        apart: Literal,
        hypotheses: &mut Vec<Literal>,
        facts: &[Literal],
    ) -> Option<Vec<Literal>> {
        let [_, less, greater] = trichotomy(self.terms, apart.0)?;
        self.steps.push(Step::Trichotomy(apart.0));
        self.split(&[less, greater], vec![apart], hypotheses, facts)
    }

    /// Refutes each case, of which one holds if the hypotheses in `used` do.
    fn split(
        &mut self,
        cases: &[Literal],
        mut used: Vec<Literal>,
        hypotheses: &mut Vec<Literal>,
        facts: &[Literal],
    ) -> Option<Vec<Literal>> {
        for &case in cases {
            hypotheses.push(case);
            let refuted = self.refute(hypotheses, facts);
            hypotheses.pop();
            let refuted = refuted?;
            if !refuted.contains(&case) || hypotheses.contains(&case) {
                return Some(refuted);
            }
            used.extend(refuted.into_iter().filter(|&literal| literal != case));
        }
        let used = sorted(used);
        self.steps.push(Step::Resolution(used.iter().copied().map(negated).collect()));
        Some(used)
    }
}
