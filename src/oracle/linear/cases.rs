//! A small depth-first search inside the oracle, over the sides of disequalities and of fractional integers.
//!
//! Over the reals it never goes back: a strict bound leaves the affine hull of a convex set as it was,
//! so a refutation of a later disequality does not mention it.

use super::argument::{Argument, Limit};
use crate::kernel::{Budget, Unknown};
use crate::oracle::integer::{choose_branch, gcd_test, patch};
use crate::oracle::simplex::{Delta, Explanation, Failure, Reason, Side, Simplex, Variable};
use crate::term::TermId;

/// How many branches and dead ends a search may take, beyond those that its disequalities need over the reals.
const EFFORT: usize = 200;

/// A value that a variable must not have.
#[derive(Clone, Debug)]
pub struct Hole {
    pub variable: Variable,
    pub value: Delta,
    pub reason: Reason,
}

/// The variable lies on one side of the value.
struct Case {
    variable: Variable,
    value: Delta,
    side: Side,
    /// Why it cannot lie on the value, unless that is a fraction.
    hole: Option<Reason>,
    /// Why it cannot lie on the other side, once that has failed.
    excluded: Option<Explanation>,
}

impl Case {
    fn limit(&self, side: Side, simplex: &Simplex) -> Limit {
        (self.variable, side, side.excluding(&self.value, simplex.is_integer(self.variable)))
    }
}

struct Search<'a, 'b> {
    simplex: &'a mut Simplex,
    holes: &'a [Hole],
    /// Holes that were hit when last looked at.
    suspects: Vec<&'a Hole>,
    cases: Vec<Case>,
    argument: Option<Argument<'b>>,
    budget: &'a Budget,
}

/// Finds a solution with whole integers that avoids the holes. It leaves the bounds as they were.
/// The more searches have given up before, the sooner this one does.
pub fn solve(
    simplex: &mut Simplex,
    holes: &[Hole],
    failures: usize,
    argument: Option<Argument<'_>>,
    budget: &Budget,
) -> Result<(), Failure> {
    let mut search = Search { simplex, holes, suspects: Vec::new(), cases: Vec::new(), argument, budget };
    let outcome = search.run((EFFORT + 3 * holes.len()) / (1 + failures).saturating_pow(2));
    search.simplex.pop(search.cases.len());
    if let Some(argument) = search.argument.filter(|_| !matches!(outcome, Err(Failure::Infeasible(_)))) {
        argument.withdraw();
    }
    outcome
}

impl Search<'_, '_> {
    fn run(&mut self, steps: usize) -> Result<(), Failure> {
        for _ in 0..steps {
            match self.next_case() {
                Ok(None) => return Ok(()),
                Ok(Some(case)) => self.open(case),
                Err(Failure::Infeasible(explanation)) => self.go_back(explanation)?,
                Err(unknown) => return Err(unknown),
            }
        }
        Err(Unknown::Limit("arithmetic could not settle a question without a case split".into()).into())
    }

    fn open(&mut self, case: Case) {
        if let Some(argument) = &mut self.argument {
            argument.open_case(self.cases.len() + 1, &case.limit(case.side, self.simplex), self.simplex);
        }
        self.simplex.push();
        self.cases.push(case);
    }

    fn next_case(&mut self) -> Result<Option<Case>, Failure> {
        self.budget.tick()?;
        if let Some((variable, side, bound)) = self.cases.last().map(|case| case.limit(case.side, self.simplex)) {
            self.simplex.tighten(variable, side, bound, Reason::Case(self.cases.len() as u32))?;
        }
        self.simplex.solve(self.budget)?;
        if let Some(case) = self.split_suspect() {
            return Ok(Some(case));
        }
        let fractional = patch(self.simplex, self.budget)?;
        if fractional.is_empty() {
            let hit = self.holes.iter().rev().filter(|hole| self.simplex.evaluate(hole.variable) == hole.value);
            self.suspects.extend(hit);
            return Ok(self.split_suspect());
        }
        if let Err(gap) = gcd_test(self.simplex, &fractional) {
            if let Some(argument) = &mut self.argument {
                argument.by_split(&gap.reasons, TermId::FALSE, &gap.split, self.simplex);
            }
            return Err(gap.reasons.into());
        }
        let variable = choose_branch(self.simplex, &fractional);
        let value = self.simplex.value(variable).clone();
        let side = if value.real.is_negative() { Side::Lower } else { Side::Upper };
        Ok(Some(Case { variable, value, side, hole: None, excluded: None }))
    }

    fn split_suspect(&mut self) -> Option<Case> {
        while let Some(Hole { variable, value, reason }) = self.suspects.pop() {
            self.simplex.wake(*variable);
            if self.simplex.value(*variable) == value {
                let (variable, value) = (*variable, value.clone());
                return Some(Case { variable, value, side: Side::Upper, hole: Some(*reason), excluded: None });
            }
        }
        None
    }

    /// Turns to the other side of the last case that the explanation depends on.
    fn go_back(&mut self, mut explanation: Explanation) -> Result<(), Explanation> {
        if let Some(argument) = &mut self.argument {
            argument.dead_end(&explanation);
        }
        while let Some(mut case) = self.cases.pop() {
            self.simplex.pop(1);
            let own = Reason::Case(self.cases.len() as u32 + 1);
            if !explanation.contains(&own) {
                continue;
            }
            explanation.retain(|&reason| reason != own);
            let Some(excluded) = case.excluded.take() else {
                self.open(Case { side: !case.side, excluded: Some(explanation), ..case });
                return Ok(());
            };
            explanation.extend(excluded.into_iter().chain(case.hole));
            explanation.sort_unstable();
            explanation.dedup();
            if let Some(argument) = &mut self.argument {
                let sides = Side::BOTH.map(|side| case.limit(side, self.simplex));
                argument.close_case(&explanation, &sides, case.hole, self.simplex);
            }
        }
        Err(explanation)
    }
}
