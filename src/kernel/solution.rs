//! Shostak theories, and the solved equations that each of them keeps.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Budget, Lit, Unknown};
use crate::term::{Args, Name, OpId, SortId, TermId, Terms};

pub type Equation = (TermId, TermId);

/// A theory with a canonizer and a solver. A term that it does not interpret is a variable to it.
pub trait Solvable: Send {
    fn name(&self) -> Name;

    /// The sort of which it sees every term, besides its own applications and their arguments.
    fn sort(&self) -> Option<SortId>;

    fn interprets(&self, terms: &Terms, term: TermId) -> bool;

    /// The canonical form of one of its operators on canonical arguments.
    fn canon(&mut self, terms: &mut Terms, op: OpId, args: &[TermId], budget: &Budget) -> Result<TermId, Unknown>;

    /// One step of solving an equation between different canonical terms: simpler equations that
    /// are equivalent to it for some value of their fresh parameters, or none if it has no solution.
    /// It is not asked when a side is a variable that the other side lacks.
    fn solve(&mut self, terms: &mut Terms, sides: Equation, budget: &Budget) -> Result<Option<Vec<Equation>>, Unknown>;
}

/// One equation that was solved.
struct Step<Reason> {
    reasons: Vec<Reason>,
    /// The earlier steps whose solutions went into its sides.
    uses: Vec<usize>,
}

/// The solution set of one theory, with the reasons that each solution rests on.
///
/// A solution is not substituted into the earlier ones until a form is asked for, so that to take
/// one back is just to drop it.
pub struct SolutionSet<Reason = Lit> {
    pub theory: Box<dyn Solvable>,
    /// The value and the step of each solved variable. No value has a variable that was solved before.
    solutions: IndexMap<TermId, (TermId, usize), FxBuildHasher>,
    steps: Vec<Step<Reason>>,
    forms: FxHashMap<TermId, TermId>,
}

impl<Reason: Copy + Ord> SolutionSet<Reason> {
    pub fn new(theory: Box<dyn Solvable>) -> Self {
        SolutionSet { theory, solutions: IndexMap::default(), steps: Vec::new(), forms: FxHashMap::default() }
    }

    /// How many equations have been solved.
    pub fn size(&self) -> usize {
        self.steps.len()
    }

    /// Keeps the solutions of the first `size` equations.
    fn truncate(&mut self, size: usize) {
        self.steps.truncate(size);
        while self.solutions.last().is_some_and(|(_, &(_, step))| step >= size) {
            self.solutions.pop();
            self.forms.clear();
        }
    }

    /// Goes back to before the first equation whose reasons no longer hold.
    pub fn retract(&mut self, holds: impl Fn(Reason) -> bool) {
        if let Some(first) = self.steps.iter().position(|step| !step.reasons.iter().all(|&reason| holds(reason))) {
            self.truncate(first);
        }
    }

    /// The terms that a term's form is made from: its solution, or the arguments that the theory looks into.
    fn parts<'a>(&'a self, terms: &'a Terms, term: TermId) -> &'a [TermId] {
        match self.solutions.get(&term) {
            Some((value, _)) => std::slice::from_ref(value),
            None if self.theory.interprets(terms, term) => terms.args(term),
            None => &[],
        }
    }

    /// The canonical form of a term under the solutions.
    pub fn form(&mut self, terms: &mut Terms, root: TermId, budget: &Budget) -> Result<TermId, Unknown> {
        let mut stack = vec![root];
        while let Some(&term) = stack.last() {
            budget.tick()?;
            let (parts, height) = (self.parts(terms, term), stack.len());
            if !self.forms.contains_key(&term) {
                stack.extend(parts.iter().filter(|part| !self.forms.contains_key(part)));
                if stack.len() > height {
                    continue;
                }
                let parts: Args = parts.iter().map(|part| self.forms[part]).collect();
                let form = match parts[..] {
                    [value] if self.solutions.contains_key(&term) => value,
                    _ if terms.is_value(term) || !self.theory.interprets(terms, term) => term,
                    _ => self.theory.canon(terms, terms.op(term), &parts, budget)?,
                };
                self.forms.insert(term, form);
            }
            stack.pop();
        }
        Ok(self.forms[&root])
    }

    /// Solves an equation that holds for these reasons, and composes its solution with the set.
    /// If it has none, the set stays as it was, and the reasons for the contradiction are returned.
    pub fn solve(
        &mut self,
        terms: &mut Terms,
        (a, b): Equation,
        reasons: Vec<Reason>,
        budget: &Budget,
    ) -> Result<Option<Vec<Reason>>, Unknown> {
        let step = self.steps.len();
        self.steps.push(Step { reasons, uses: self.steps_below(terms, &[a, b]) });
        let mut pending = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (self.form(terms, a, budget)?, self.form(terms, b, budget)?);
            if a == b {
                continue;
            }
            // The later term is solved for first, so that forms are over the earliest.
            let sides = [(a.max(b), a.min(b)), (a.min(b), a.max(b))];
            if let Some((variable, value)) = sides.into_iter().find(|&sides| self.is_solved(terms, sides)) {
                self.solutions.insert(variable, (value, step));
                self.forms.clear();
            } else if let Some(simpler) = self.theory.solve(terms, (a, b), budget)? {
                pending.extend(simpler.into_iter().rev());
            } else {
                let conflict = self.reasons_of(vec![step]);
                self.truncate(step);
                return Ok(Some(conflict));
            }
        }
        Ok(None)
    }

    fn is_solved(&self, terms: &Terms, (variable, value): Equation) -> bool {
        !self.theory.interprets(terms, variable) && !self.below(terms, &[value]).contains(&variable)
    }

    /// These terms, and all that their forms are made from.
    fn below(&self, terms: &Terms, roots: &[TermId]) -> Vec<TermId> {
        let (mut reached, mut seen) = (Vec::new(), FxHashSet::default());
        let mut stack = roots.to_vec();
        while let Some(term) = stack.pop() {
            if seen.insert(term) {
                reached.push(term);
                stack.extend_from_slice(self.parts(terms, term));
            }
        }
        reached
    }

    fn steps_below(&self, terms: &Terms, roots: &[TermId]) -> Vec<usize> {
        self.below(terms, roots).iter().filter_map(|term| Some(self.solutions.get(term)?.1)).collect()
    }

    /// The reasons that give these terms their forms.
    pub fn reasons(&self, terms: &Terms, roots: &[TermId]) -> Vec<Reason> {
        self.reasons_of(self.steps_below(terms, roots))
    }

    fn reasons_of(&self, mut steps: Vec<usize>) -> Vec<Reason> {
        let (mut reasons, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(step) = steps.pop() {
            if seen.insert(step) {
                reasons.extend_from_slice(&self.steps[step].reasons);
                steps.extend_from_slice(&self.steps[step].uses);
            }
        }
        reasons.sort_unstable();
        reasons.dedup();
        reasons
    }

    /// The solved form of the equations from this one on: each variable that they solved, with its form.
    pub fn solved_form(&mut self, terms: &mut Terms, from: usize, budget: &Budget) -> Result<Vec<Equation>, Unknown> {
        let solved = self.solutions.iter().filter(|(_, (_, step))| *step >= from).map(|(&variable, _)| variable);
        let solved: Vec<TermId> = solved.collect();
        solved.into_iter().map(|variable| Ok((variable, self.form(terms, variable, budget)?))).collect()
    }
}
