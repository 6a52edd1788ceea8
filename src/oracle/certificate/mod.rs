//! Certificates for the lemmas of linear arithmetic. They are found after search, so they cost nothing when no proof is wanted.

mod farkas;

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::integer::{Lattice, Obstacle};
use super::simplex::{Delta, Explanation, Failure, Reason, Side, Simplex, Sum, Variable, collect_sum, make_primitive};
use crate::kernel::Budget;
use crate::proof::{Constraint, Literal, Relation, Step, definition, literal, trichotomy};
use crate::term::{Builtin, Number, OpId, SortId, TermId, Terms};

/// How many cases the certificate of one lemma may have, and how deep they may nest.
const MAX_CASES: usize = 3000;
const MAX_DEPTH: usize = 200;

/// Why no certificate was found.
enum Gap {
    /// The hypotheses have a solution.
    Satisfiable,
    TooHard,
}

/// The hypotheses of a lemma in a simplex.
struct Problem {
    simplex: Simplex,
    variables: IndexMap<TermId, Variable, FxBuildHasher>,
}

impl Problem {
    fn new() -> Problem {
        Problem { simplex: Simplex::new(), variables: IndexMap::default() }
    }
}

/// The hypotheses that an explanation names, sorted.
fn core_of(explanation: Explanation, hypotheses: &[Literal]) -> Vec<Literal> {
    let named = |reason: Reason| {
        if let Reason::Assumed(position) = reason { Some(hypotheses[position as usize]) } else { None }
    };
    sorted(explanation.into_iter().filter_map(named).collect())
}

/// Replaces trusted steps by checkable ones.
pub struct Certifier<'a> {
    terms: &'a mut Terms,
    budget: &'a Budget,
    constraints: FxHashMap<Literal, Option<Rc<Constraint>>>,
    /// The clauses that the checker adds by itself, sorted, for the terms in `defined`.
    definitions: FxHashSet<Vec<Literal>>,
    defined: FxHashSet<TermId>,
    steps: Vec<Step>,
    cases: usize,
}

fn negated((atom, positive): Literal) -> Literal {
    (atom, !positive)
}

fn sorted(mut clause: Vec<Literal>) -> Vec<Literal> {
    clause.retain(|&literal| literal != (TermId::TRUE, false));
    clause.sort_unstable();
    clause.dedup();
    clause
}

impl<'a> Certifier<'a> {
    pub fn new(terms: &'a mut Terms, budget: &'a Budget) -> Certifier<'a> {
        let (constraints, definitions, defined) = Default::default();
        Certifier { terms, budget, constraints, definitions, defined, steps: Vec::new(), cases: 0 }
    }

    /// Steps that derive the clause, or a part of it, from nothing but these facts.
    pub fn certify(&mut self, clause: &[Literal], facts: &[Literal]) -> Option<Vec<Step>> {
        if self.is_definition(clause) {
            return Some(Vec::new());
        }
        let mut hypotheses: Vec<Literal> = clause.iter().copied().map(negated).collect();
        if !hypotheses.iter().all(|&(atom, _)| self.constraint((atom, true)).is_some()) {
            return None;
        }
        (self.cases, self.steps) = (0, Vec::new());
        let mut outcome = self.refute(&mut hypotheses, 0);
        if outcome.is_err() && !facts.is_empty() {
            // The oracle leaves facts of level 0 out of its explanations.
            hypotheses.extend(facts.iter().filter(|&&fact| self.constraint(fact).is_some()));
            (self.cases, self.steps) = (0, Vec::new());
            outcome = self.refute(&mut hypotheses, 0);
        }
        outcome.ok().map(|_| std::mem::take(&mut self.steps))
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

    /// Derives a clause that denies some of the hypotheses, and returns those.
    fn refute(&mut self, hypotheses: &mut Vec<Literal>, depth: usize) -> Result<Vec<Literal>, Gap> {
        self.cases += 1;
        if self.cases > MAX_CASES || depth > MAX_DEPTH || self.budget.tick().is_err() {
            return Err(Gap::TooHard);
        }
        let (linear, apart): (Vec<Literal>, Vec<Literal>) =
            hypotheses.iter().partition(|&&literal| self.constraint(literal).is_some());
        if let ([only], 0) = (&apart[..], depth) {
            return self.split_disequality(*only, hypotheses, depth);
        }
        if let Some(used) = self.add_up(&linear) {
            return Ok(used);
        }
        let mut problem = Problem::new();
        match self.solve(&mut problem, &linear) {
            Err(Failure::Infeasible(explanation)) => return self.add_up_part(core_of(explanation, &linear)),
            Err(Failure::Unknown(_)) => return Err(Gap::TooHard),
            Ok(()) => problem.simplex.refresh(),
        }
        if let Some(violated) = apart.into_iter().find(|&(equality, _)| self.holds_in(&problem, equality)) {
            return self.split_disequality(violated, hypotheses, depth);
        }
        let branch = self.branch_in(&problem).ok_or(Gap::Satisfiable)?;
        self.split(&[branch, negated(branch)], Vec::new(), hypotheses, depth)
    }

    /// Drops hypotheses that are not needed until the factors of the rest are plain.
    fn add_up_part(&mut self, mut core: Vec<Literal>) -> Result<Vec<Literal>, Gap> {
        let mut needed = 0;
        loop {
            if let Some(used) = self.add_up(&core) {
                return Ok(used);
            }
            core = loop {
                if needed >= core.len().min(MAX_DEPTH) {
                    return Err(Gap::TooHard);
                }
                let rest = [&core[..needed], &core[needed + 1..]].concat();
                match self.solve(&mut Problem::new(), &rest) {
                    Err(Failure::Infeasible(explanation)) => break core_of(explanation, &rest),
                    _ => needed += 1,
                }
            };
        }
    }

    fn add_up(&mut self, hypotheses: &[Literal]) -> Option<Vec<Literal>> {
        let constraints: Vec<Rc<Constraint>> =
            hypotheses.iter().filter_map(|&literal| self.constraint(literal)).collect();
        let factors =
            farkas::factors(&constraints.iter().map(|constraint| &**constraint).collect::<Vec<&Constraint>>())?;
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
        depth: usize,
    ) -> Result<Vec<Literal>, Gap> {
        let [_, less, greater] = trichotomy(self.terms, apart.0).ok_or(Gap::TooHard)?;
        self.steps.push(Step::Trichotomy(apart.0));
        self.split(&[less, greater], vec![apart], hypotheses, depth)
    }

    /// Refutes each case, of which one holds if the hypotheses in `used` do.
    fn split(
        &mut self,
        cases: &[Literal],
        mut used: Vec<Literal>,
        hypotheses: &mut Vec<Literal>,
        depth: usize,
    ) -> Result<Vec<Literal>, Gap> {
        for &case in cases {
            hypotheses.push(case);
            let refuted = self.refute(hypotheses, depth + 1);
            hypotheses.pop();
            let refuted = refuted?;
            if !refuted.contains(&case) || hypotheses.contains(&case) {
                return Ok(refuted);
            }
            used.extend(refuted.into_iter().filter(|&literal| literal != case));
        }
        let used = sorted(used);
        self.steps.push(Step::Resolution(used.iter().copied().map(negated).collect()));
        Ok(used)
    }

    fn solve(&mut self, problem: &mut Problem, hypotheses: &[Literal]) -> Result<(), Failure> {
        // On level 0 the simplex would drop facts from its explanations.
        problem.simplex.push();
        for (position, &hypothesis) in hypotheses.iter().enumerate() {
            if let Some(constraint) = self.constraint(hypothesis) {
                self.impose(problem, &constraint, Reason::Assumed(position as u32))?;
            }
        }
        problem.simplex.solve(self.budget)
    }

    fn impose(
        &self,
        Problem { simplex, variables }: &mut Problem,
        constraint: &Constraint,
        reason: Reason,
    ) -> Result<(), Explanation> {
        if constraint.sum.is_empty() {
            return if constraint.is_absurd() { Err(vec![reason]) } else { Ok(()) };
        }
        let summand = |(&term, coefficient): (&TermId, &Number)| {
            (
                *variables.entry(term).or_insert_with(|| simplex.add_variable(self.terms.sort(term) == SortId::INT)),
                coefficient.clone(),
            )
        };
        let mut sum = collect_sum(constraint.sum.iter().map(summand).collect());
        let divisor = make_primitive(&mut sum);
        let (variable, side) = (simplex.define(sum), Side::Upper.times(&divisor));
        let limit = Delta::from(-&(&constraint.constant / &divisor));
        if constraint.relation == Relation::Equal {
            simplex.tighten(variable, !side, limit.clone(), reason)?;
        }
        let limit = if constraint.relation == Relation::Less { side.excluding(&limit, false) } else { limit };
        simplex.tighten(variable, side, limit, reason).map(drop)
    }

    fn holds_in(&mut self, problem: &Problem, equality: TermId) -> bool {
        self.constraint((equality, true)).is_some_and(|constraint| {
            let known = constraint
                .sum
                .iter()
                .filter_map(|(term, coefficient)| Some((*problem.variables.get(term)?, coefficient.clone())));
            problem.simplex.evaluate_sum(&known.collect()) == Delta::from(-&constraint.constant)
        })
    }

    /// A bound on a sum of integers whose value is not whole: one that the tight constraints fix, if there is one.
    fn branch_in(&mut self, Problem { simplex, variables }: &Problem) -> Option<Literal> {
        let fractional = variables
            .values()
            .copied()
            .find(|&variable| simplex.is_integer(variable) && !simplex.value(variable).is_integer())?;
        let obstacle =
            Lattice::of_equations(simplex, self.budget).and_then(|_| Lattice::of_tight_bounds(simplex, self.budget));
        let sum: Sum = match obstacle {
            Err(Obstacle::NoSolution { sum, .. }) if !sum.is_empty() && !simplex.evaluate_sum(&sum).is_integer() => sum,
            _ => vec![(fractional, Number::ONE)],
        };
        let mut summands = Vec::new();
        for (variable, coefficient) in &sum {
            let (&term, _) = variables.iter().find(|(_, known)| *known == variable)?;
            let factor = self.terms.numeral(coefficient.clone(), SortId::INT);
            summands.push(self.terms.multiply(factor, term));
        }
        let total = if let [only] = summands[..] { only } else { self.terms.make(OpId::INT_ADD, &summands) };
        let floor = self.terms.numeral(simplex.evaluate_sum(&sum).floor(), SortId::INT);
        let bound = self.terms.make(OpId::INT_LE, &[total, floor]);
        Some(literal(self.terms, bound, true))
    }
}
