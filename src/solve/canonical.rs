//! The combined canonizer: one form for all the mixed terms that the asserted equations make equal.

use rustc_hash::FxHashMap;

use super::solver::{Solver, Stop};
use crate::kernel::{Graph, Unknown};
use crate::term::{Args, TermId};

/// A solver that has drawn all that it can from the assertions without a case split.
pub struct Canonizer {
    pub solver: Solver,
    /// For each class, the term that is its form: a value if it has one, and else its earliest member.
    names: FxHashMap<TermId, TermId>,
    /// For each of those, its class.
    classes: FxHashMap<TermId, TermId>,
    /// For each theory: a term that it sees of each class, and the class of each of its forms.
    views: Vec<View>,
}

#[derive(Default)]
struct View {
    members: FxHashMap<TermId, TermId>,
    classes: FxHashMap<TermId, TermId>,
}

impl Canonizer {
    pub fn new(solver: Solver) -> Canonizer {
        Canonizer { solver, names: FxHashMap::default(), classes: FxHashMap::default(), views: Vec::new() }
    }

    /// Solves the assertions. False if that refutes them.
    fn solve(&mut self, assertions: &[TermId]) -> Result<bool, Unknown> {
        let solver = &mut self.solver;
        // With an assumption, no symmetry is broken, which would add facts that do not follow.
        solver.take_input(assertions, &[TermId::TRUE])?;
        match solver.propagate() {
            Ok(()) => self.name_classes().map(|()| true),
            Err(Stop::Conflict(_)) => Ok(false),
            Err(Stop::Unknown(reason)) => Err(reason),
        }
    }

    fn name_classes(&mut self) -> Result<(), Unknown> {
        let solver = &mut self.solver;
        let mut candidates: Vec<(TermId, TermId)> =
            solver.graph.ids().map(|node| solver.graph.term(node)).map(|term| (term, solver.class_of(term))).collect();
        for position in 0..solver.solutions.sets.len() {
            let mut view = View::default();
            for term in solver.terms_seen_by(&solver.solutions.sets[position]) {
                let form = solver.solutions.sets[position].form(&mut solver.terms, term, &solver.budget)?;
                let class = solver.class_of(term);
                view.members.entry(class).or_insert(term);
                view.classes.entry(form).or_insert(class);
                candidates.push((if solver.terms.is_value(form) { form } else { term }, class));
            }
            self.views.push(view);
        }
        candidates.sort_unstable_by_key(|&(term, _)| (!solver.terms.is_value(term), term));
        for (term, class) in candidates {
            self.classes.insert(*self.names.entry(class).or_insert(term), class);
        }
        Ok(())
    }

    /// The form of a term, unless the assertions, which are the same in each call, are refuted.
    pub fn canonical_form(&mut self, assertions: &[TermId], root: TermId) -> Result<Option<TermId>, Unknown> {
        self.solver.budget.clone().enforce(|| self.work_out(assertions, root))?
    }

    fn work_out(&mut self, assertions: &[TermId], root: TermId) -> Result<Option<TermId>, Unknown> {
        if self.names.is_empty() && !self.solve(assertions)? {
            return Ok(None);
        }
        let mut forms: FxHashMap<TermId, TermId> = FxHashMap::default();
        for term in self.solver.terms.subterms(&[root]) {
            self.solver.budget.tick()?;
            let args: Args = self.solver.terms.args(term).iter().map(|arg| forms[arg]).collect();
            let form = match self.known(term) {
                Some(name) => name,
                None if args.is_empty() => term,
                None => self.apply(term, &args)?,
            };
            forms.insert(term, form);
        }
        Ok(Some(forms[&root]))
    }

    /// The form of a term that the assertions have.
    fn known(&self, term: TermId) -> Option<TermId> {
        self.names.get(&self.solver.class_of(term)).copied()
    }

    /// The form of a term's operator on arguments that are forms.
    fn apply(&mut self, term: TermId, args: &[TermId]) -> Result<TermId, Unknown> {
        let (op, solver) = (self.solver.terms.op(term), &mut self.solver);
        let made = solver.terms.make(op, args);
        let sets = &mut solver.solutions.sets;
        let owner = sets.iter_mut().zip(&self.views).find(|(set, _)| set.theory.interprets(&solver.terms, made));
        let Some((set, view)) = owner else {
            let node = |arg| solver.graph.node_of(*self.classes.get(arg)?);
            let congruent =
                args.iter().map(node).collect::<Option<Vec<_>>>().and_then(|nodes| solver.graph.lookup(op, &nodes));
            let member = congruent.map_or(made, |node| solver.graph.term(node));
            return Ok(self.known(member).unwrap_or(made));
        };
        let member = |arg: &TermId| {
            let is_value = solver.terms.is_value(*arg) && set.theory.interprets(&solver.terms, *arg);
            *self.classes.get(arg).filter(|_| !is_value).and_then(|class| view.members.get(class)).unwrap_or(arg)
        };
        let members: Args = solver.terms.args(made).iter().map(member).collect();
        let own = if members.is_empty() { made } else { solver.terms.app(solver.terms.op(made), &members) };
        let form = set.form(&mut solver.terms, own, &solver.budget)?;
        Ok(view.classes.get(&form).and_then(|class| self.names.get(class)).copied().unwrap_or(form))
    }
}
