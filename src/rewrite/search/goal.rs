//! Testing a state against the goal, and the path to one that passes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Explorer;
use crate::kernel::Unknown;
use crate::rewrite::code::Label;
use crate::rewrite::inquiry::Verdict;
use crate::term::{Name, TermId, Terms};
use crate::theory::{Condition, Search};

/// A state that matches the goal, and how it is reached.
pub struct Witness {
    /// The states from the start on, each with the step that leads to it.
    pub path: Vec<(Option<Name>, TermId)>,
    /// Each variable of the goal, with its value.
    pub bindings: Vec<(TermId, TermId)>,
    /// What the path asks of the unknown values.
    pub constraint: TermId,
    /// Each unknown constant of the constraint, with its value in one solution.
    pub example: Vec<(TermId, TermId)>,
}

pub struct Goal {
    pattern: TermId,
    variables: Vec<TermId>,
    /// The code for states without unknown values and with them, and whether it is inexact.
    compiled: [Option<(Label, bool)>; 2],
}

impl Goal {
    pub fn new(terms: &Terms, search: &Search) -> Goal {
        let roots = [search.pattern].into_iter().chain(search.conditions.iter().flat_map(Condition::terms));
        Goal { pattern: search.pattern, variables: terms.variables(&roots.collect::<Vec<_>>()), compiled: [None; 2] }
    }
}

impl Explorer<'_, '_> {
    /// States are normal forms, so the goal's ground subterms must be too.
    pub(super) fn normalize_goal(&mut self) -> Result<(), Unknown> {
        let (terms, pattern) = (&self.inquiry.module.terms, self.goal.pattern);
        let (mut open, mut ground) = (FxHashSet::default(), Vec::new());
        for term in terms.subterms(&[pattern]) {
            if terms.as_variable(term).is_some() || terms.args(term).iter().any(|arg| open.contains(arg)) {
                open.insert(term);
                ground
                    .extend(terms.args(term).iter().filter(|arg| !open.contains(arg) && !terms.head(term).is_quote()));
            }
        }
        ground.extend((!open.contains(&pattern)).then_some(pattern));
        let normalize = |term| Ok((term, self.rewriter.normalize_in(self.inquiry, term, self.budget)?));
        let normal: FxHashMap<TermId, TermId> = ground.into_iter().map(normalize).collect::<Result<_, Unknown>>()?;
        self.goal.pattern = self.inquiry.module.terms.replace(pattern, |_, term| normal.get(&term).copied());
        Ok(())
    }

    /// Whether the state matches the goal where `also` holds.
    pub(super) fn test(&mut self, index: usize, also: TermId) -> Result<Option<Witness>, Unknown> {
        let symbolic = self.enter(index);
        let (entry, inexact) = *self.goal.compiled[usize::from(symbolic)].get_or_insert_with(|| {
            let mut compiler = self.rewriter.compiler(&self.inquiry.module.terms).for_symbolic_subjects(symbolic);
            (compiler.goal(self.goal.pattern, &self.search.conditions, &self.goal.variables), compiler.is_inexact())
        });
        if inexact {
            self.note_inexact("the goal");
        }
        let machine = &mut self.rewriter.machine;
        machine.start(&self.rewriter.code, entry, &[machine.kept[index]]);
        while let Some(guard) = self.next_result(self.goal.variables.len())? {
            let guard = self.conjoin(guard, also);
            let constraint = self.conjoin(self.states[index].constraint, guard);
            let unknowns = self.unknown_constants(constraint);
            match self.inquiry.decide(constraint, &unknowns, self.budget)? {
                Verdict::Satisfiable(values) => {
                    return Ok(Some(self.witness(index, constraint, unknowns.into_iter().zip(values).collect())));
                }
                Verdict::Undecided(reason) => self.inquiry.note_doubt(reason),
                Verdict::Refuted => {}
            }
            self.rewriter.machine.results.clear();
        }
        Ok(None)
    }

    fn unknown_constants(&self, formula: TermId) -> Vec<TermId> {
        let (terms, heap) = (&self.inquiry.module.terms, &self.rewriter.machine.heap);
        let mut subterms = terms.subterms(&[formula]);
        subterms.retain(|&term| terms.args(term).is_empty() && heap.is_unknown(&terms.signature, terms.op(term)));
        subterms
    }

    fn witness(&mut self, last: usize, constraint: TermId, example: Vec<(TermId, TermId)>) -> Witness {
        let (machine, terms) = (&self.rewriter.machine, &mut self.inquiry.module.terms);
        let earlier = |&index: &usize| (index > 0).then(|| self.states[index].parent as usize);
        let mut indices: Vec<usize> = std::iter::successors(Some(last), earlier).collect();
        indices.reverse();
        let step = |index: usize| (index > 0).then(|| self.steps.name(self.states[index].step)).flatten();
        let path =
            indices.iter().map(|&index| (step(index), machine.heap.export(terms, machine.kept[index]))).collect();
        let values = machine.results.iter().map(|&value| machine.heap.export(terms, value));
        Witness { path, bindings: self.goal.variables.iter().copied().zip(values).collect(), constraint, example }
    }
}
