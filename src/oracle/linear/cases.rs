//! A small depth-first search inside the oracle, over the sides of disequalities and of fractional integers.
//!
//! Over the reals it never goes back: a strict bound leaves the affine hull of a convex set as it was,
//! so a refutation of a later disequality does not mention it.

use crate::kernel::{Budget, Unknown};
use crate::oracle::integer::{choose_branch, gcd_test, patch};
use crate::oracle::simplex::{Delta, Explanation, Failure, Reason, Side, Simplex, Variable};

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
    /// Why it cannot lie on the value; after the first side has failed, also why it cannot lie there.
    excluded: Explanation,
    is_last: bool,
}

struct Search<'a> {
    simplex: &'a mut Simplex,
    holes: &'a [Hole],
    /// Holes that were hit when last looked at.
    suspects: Vec<&'a Hole>,
    cases: Vec<Case>,
    budget: &'a Budget,
}

/// Finds a solution with whole integers that avoids the holes. It leaves the bounds as they were.
pub fn solve(simplex: &mut Simplex, holes: &[Hole], budget: &Budget) -> Result<(), Failure> {
    let mut search = Search { simplex, holes, suspects: Vec::new(), cases: Vec::new(), budget };
    let outcome = search.run();
    search.simplex.pop(search.cases.len());
    outcome
}

impl Search<'_> {
    fn run(&mut self) -> Result<(), Failure> {
        for _ in 0..EFFORT + 3 * self.holes.len() {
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
        self.simplex.push();
        self.cases.push(case);
    }

    fn next_case(&mut self) -> Result<Option<Case>, Failure> {
        self.budget.tick()?;
        if let Some(Case { variable, value, side, .. }) = self.cases.last() {
            let bound = side.excluding(value, self.simplex.is_integer(*variable));
            self.simplex.tighten(*variable, *side, bound, Reason::Case(self.cases.len() as u32))?;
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
        gcd_test(self.simplex, &fractional)?;
        let variable = choose_branch(self.simplex, &fractional);
        let value = self.simplex.value(variable).clone();
        let side = if value.real.is_negative() { Side::Lower } else { Side::Upper };
        Ok(Some(Case { variable, value, side, excluded: Vec::new(), is_last: false }))
    }

    fn split_suspect(&mut self) -> Option<Case> {
        while let Some(Hole { variable, value, reason }) = self.suspects.pop() {
            self.simplex.wake(*variable);
            if self.simplex.value(*variable) == value {
                let (variable, value) = (*variable, value.clone());
                return Some(Case { variable, value, side: Side::Upper, excluded: vec![*reason], is_last: false });
            }
        }
        None
    }

    /// Turns to the other side of the last case that the explanation depends on.
    fn go_back(&mut self, mut explanation: Explanation) -> Result<(), Explanation> {
        while let Some(mut case) = self.cases.pop() {
            self.simplex.pop(1);
            let own = Reason::Case(self.cases.len() as u32 + 1);
            if !explanation.contains(&own) {
                continue;
            }
            explanation.retain(|&reason| reason != own);
            explanation.append(&mut case.excluded);
            explanation.sort_unstable();
            explanation.dedup();
            if !case.is_last {
                self.open(Case { side: !case.side, excluded: explanation, is_last: true, ..case });
                return Ok(());
            }
        }
        Err(explanation)
    }
}
