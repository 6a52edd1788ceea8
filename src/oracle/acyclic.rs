//! The one axiom of datatypes that no finite set of rules can state: no value contains itself.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::kernel::{Assumption, Conflict, Host, Lit, Oracle, Probe, Verdict};
use crate::term::{OpId, Role, TermId};

/// How many terms the search for a cycle may visit after one equality. The final check finds the rest.
const QUICK_SEARCH: usize = 64;

/// Why two terms are equal.
#[derive(Clone, Copy)]
enum Reason {
    Literal(Lit),
    /// By its position in a probe.
    Assumption(usize),
}

#[derive(Default)]
struct Vertex {
    /// For an application of a constructor, the arguments that the oracle sees.
    parts: Vec<usize>,
    equals: Vec<(usize, Reason)>,
}

/// A graph of terms. A cycle goes along equalities, and at least once from a constructor to its argument.
#[derive(Default)]
pub struct Acyclic {
    terms: indexmap::IndexMap<TermId, Vertex, rustc_hash::FxBuildHasher>,
    /// By the positive literal of an equality.
    sides: FxHashMap<Lit, (usize, usize)>,
    equalities: Vec<(usize, usize)>,
    /// How many of the equalities have had their quick search.
    searched: usize,
    levels: Vec<usize>,
    /// By vertex, after a check: the first vertex of its class.
    classes: Vec<usize>,
}

impl Acyclic {
    fn join(&mut self, a: usize, b: usize, reason: Reason) {
        self.terms[a].equals.push((b, reason));
        self.terms[b].equals.push((a, reason));
        self.equalities.push((a, b));
    }

    fn keep_equalities(&mut self, count: usize) {
        for (a, b) in self.equalities.drain(count..).rev() {
            self.terms[a].equals.pop();
            self.terms[b].equals.pop();
        }
        self.searched = self.searched.min(count);
    }

    /// The reasons on a shortest path from `start` to `goal` that descends into an argument, or does not.
    fn path(&self, start: usize, goal: usize, descends: bool, limit: usize) -> Option<Vec<Reason>> {
        type State = (usize, bool);
        let mut came_from: FxHashMap<State, (State, Option<Reason>)> = FxHashMap::default();
        let mut queue = VecDeque::from([(start, false)]);
        while let Some(state @ (at, descended)) = queue.pop_front().filter(|_| came_from.len() < limit) {
            if state == (goal, descends) {
                let steps = std::iter::successors(came_from.get(&state), |step| came_from.get(&step.0));
                return Some(steps.filter_map(|step| step.1).collect());
            }
            let across = self.terms[at].equals.iter().map(|&(next, reason)| ((next, descended), Some(reason)));
            let down = self.terms[at].parts.iter().filter(|_| descends).map(|&part| ((part, true), None));
            for (next, reason) in across.chain(down) {
                if next != (start, false) && !came_from.contains_key(&next) {
                    came_from.insert(next, (state, reason));
                    queue.push_back(next);
                }
            }
        }
        None
    }

    fn find_classes(&mut self) {
        self.classes = vec![usize::MAX; self.terms.len()];
        for first in 0..self.terms.len() {
            let mut stack = vec![first];
            while let Some(vertex) = stack.pop() {
                if self.classes[vertex] == usize::MAX {
                    self.classes[vertex] = first;
                    stack.extend(self.terms[vertex].equals.iter().map(|&(next, _)| next));
                }
            }
        }
    }

    /// The reasons for any cycle, by a depth-first search of the classes.
    fn cycle(&mut self) -> Option<Vec<Reason>> {
        self.find_classes();
        let mut below = vec![Vec::new(); self.terms.len()];
        for (vertex, &class) in self.terms.values().zip(&self.classes) {
            below[class].extend(vertex.parts.iter().map(|&part| self.classes[part]));
        }
        let mut on_path = vec![false; below.len()];
        for root in 0..below.len() {
            let mut path = vec![root];
            while let Some(&class) = path.last() {
                on_path[class] = true;
                match below[class].pop() {
                    Some(next) if on_path[next] => return self.path(next, next, true, usize::MAX),
                    Some(next) => path.push(next),
                    None => (on_path[class], _) = (false, path.pop()),
                }
            }
        }
        None
    }

    /// The reasons against the assumptions, of which the equalities have been joined.
    fn refute(&mut self, differences: &[(usize, usize, usize)], any_equality: bool) -> Option<Vec<Reason>> {
        if let Some(cycle) = any_equality.then(|| self.cycle()).flatten() {
            return Some(cycle);
        }
        let &(position, a, b) = differences.iter().find(|&&(_, a, b)| self.classes[a] == self.classes[b])?;
        let mut reasons = self.path(a, b, false, usize::MAX)?;
        reasons.push(Reason::Assumption(position));
        Some(reasons)
    }

    fn sides_of(&self, atom: TermId, host: &Host<'_>) -> Option<(usize, usize)> {
        match (host.terms.op(atom), host.terms.args(atom)) {
            (OpId::EQ, [a, b]) => self.terms.get_index_of(a).zip(self.terms.get_index_of(b)),
            _ => None,
        }
    }
}

fn literals(reasons: &[Reason]) -> Vec<Lit> {
    reasons.iter().filter_map(|reason| if let Reason::Literal(lit) = reason { Some(*lit) } else { None }).collect()
}

impl Oracle for Acyclic {
    fn add_term(&mut self, term: TermId, host: &mut Host<'_>) {
        let is_constructed = matches!(host.terms.head(term).role, Role::DatatypeConstructor { .. });
        let args = host.terms.args(term).iter().filter(|_| is_constructed);
        let parts = args.filter_map(|arg| self.terms.get_index_of(arg)).collect();
        self.terms.entry(term).or_insert(Vertex { parts, equals: Vec::new() });
    }

    fn add_atom(&mut self, atom: TermId, lit: Lit, host: &mut Host<'_>) {
        self.sides.extend(self.sides_of(atom, host).map(|sides| (lit, sides)));
    }

    fn assert(&mut self, lit: Lit, _host: &mut Host<'_>) -> Result<(), Conflict> {
        if let Some(&(a, b)) = self.sides.get(&lit) {
            self.join(a, b, Reason::Literal(lit));
        }
        Ok(())
    }

    fn propagate(&mut self, _host: &mut Host<'_>) -> Result<(), Conflict> {
        let new = &self.equalities[std::mem::replace(&mut self.searched, self.equalities.len())..];
        let cycle = new.iter().find_map(|&(a, _)| self.path(a, a, true, QUICK_SEARCH));
        cycle.map_or(Ok(()), |reasons| Err(literals(&reasons)))
    }

    fn check(&mut self, _host: &mut Host<'_>) -> Verdict {
        self.cycle().map_or(Verdict::Model, |reasons| Verdict::Conflict(literals(&reasons)))
    }

    fn push(&mut self) {
        self.levels.push(self.equalities.len());
    }

    fn pop(&mut self, levels: usize) {
        let kept = self.levels.len() - levels;
        self.keep_equalities(self.levels[kept]);
        self.levels.truncate(kept);
    }

    fn values(&mut self, terms: &[TermId], _host: &mut Host<'_>) -> Vec<TermId> {
        let first = |term: &TermId| self.terms.get_index(*self.classes.get(self.terms.get_index_of(term)?)?);
        terms.iter().map(|term| *first(term).map_or(term, |(first, _)| first)).collect()
    }

    fn probe(&mut self, assumptions: &[Assumption], _may_branch: bool, host: &mut Host<'_>) -> Probe {
        let (asserted, mut differences) = (self.equalities.len(), Vec::new());
        for (position, &(atom, holds)) in assumptions.iter().enumerate() {
            match self.sides_of(atom, host) {
                Some((a, b)) if holds => self.join(a, b, Reason::Assumption(position)),
                Some((a, b)) => differences.push((position, a, b)),
                None => {}
            }
        }
        let is_changed = self.equalities.len() > asserted || self.classes.len() < self.terms.len();
        let refutation = self.refute(&differences, is_changed);
        if is_changed {
            self.keep_equalities(asserted);
            self.find_classes();
        }
        let position = |reason: &Reason| if let Reason::Assumption(position) = reason { Some(*position) } else { None };
        refutation.map_or(Probe::Model, |reasons| Probe::Refuted {
            used: reasons.iter().filter_map(position).collect(),
            reasons: literals(&reasons),
        })
    }
}
