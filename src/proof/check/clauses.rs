//! A set of clauses, with unit propagation.

use rustc_hash::FxHashMap;

use crate::limits::checkpoint;
use crate::proof::Literal;
use crate::term::TermId;

/// A literal is `2 * atom`, and its negation `2 * atom + 1`.
#[derive(Default)]
pub struct Clauses {
    atoms: FxHashMap<TermId, usize>,
    /// The first two literals of each are watched.
    clauses: Vec<Vec<usize>>,
    /// By literal.
    watchers: Vec<Vec<usize>>,
    is_true: Vec<bool>,
    trail: Vec<usize>,
    refuted: bool,
}

impl Clauses {
    fn number(&mut self, (atom, positive): Literal) -> usize {
        checkpoint();
        let next = self.atoms.len();
        let number = *self.atoms.entry(atom).or_insert(next);
        self.watchers.resize(2 * self.atoms.len(), Vec::new());
        self.is_true.resize(2 * self.atoms.len(), false);
        2 * number + usize::from(!positive)
    }

    pub fn add(&mut self, clause: &[Literal]) {
        let mut open: Vec<usize> = clause.iter().map(|&literal| self.number(literal)).collect();
        open.retain(|&literal| !self.is_true[literal ^ 1]);
        open.sort_unstable();
        open.dedup();
        match open[..] {
            _ if open.iter().any(|&literal| self.is_true[literal]) => {}
            [] => self.refuted = true,
            [unit] => self.refuted |= self.conflicts(unit),
            [first, second, ..] => {
                self.watchers[first].push(self.clauses.len());
                self.watchers[second].push(self.clauses.len());
                self.clauses.push(open);
            }
        }
    }

    /// Whether making the clause false leads to a conflict.
    pub fn implies(&mut self, clause: &[Literal]) -> bool {
        let facts = self.trail.len();
        let denied: Vec<usize> = clause.iter().map(|&literal| self.number(literal) ^ 1).collect();
        let conflict = self.refuted || denied.into_iter().any(|literal| self.conflicts(literal));
        for literal in self.trail.drain(facts..) {
            self.is_true[literal] = false;
        }
        conflict
    }

    /// Makes a literal true and propagates.
    fn conflicts(&mut self, literal: usize) -> bool {
        let mut next = self.trail.len();
        if !self.set(literal) {
            return true;
        }
        while let Some(&assigned) = self.trail.get(next) {
            checkpoint();
            next += 1;
            let (falsified, mut conflict) = (assigned ^ 1, false);
            let mut watchers = std::mem::take(&mut self.watchers[falsified]);
            watchers.retain(|&number| {
                let clause = &mut self.clauses[number];
                if clause[0] == falsified {
                    clause.swap(0, 1);
                }
                let other = clause[0];
                if conflict || self.is_true[other] {
                    return true;
                }
                let Some(free) = (2..clause.len()).find(|&position| !self.is_true[clause[position] ^ 1]) else {
                    conflict = !self.set(other);
                    return true;
                };
                clause.swap(1, free);
                self.watchers[clause[1]].push(number);
                false
            });
            self.watchers[falsified] = watchers;
            if conflict {
                return true;
            }
        }
        false
    }

    /// False if the literal is false.
    fn set(&mut self, literal: usize) -> bool {
        if !self.is_true[literal ^ 1] && !std::mem::replace(&mut self.is_true[literal], true) {
            self.trail.push(literal);
        }
        self.is_true[literal]
    }
}
