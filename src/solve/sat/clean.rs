//! Forgetting the learnt clauses that have not been of use.

use super::clauses::ClauseRef;
use super::{Lit, Sat};

const FIRST_INTERVAL: usize = 2000;
const INTERVAL_GROWTH: usize = 300;
/// Clauses of at most this glue are kept for good.
const CORE_GLUE: usize = 2;
/// Clauses of at most this glue are kept while they are in use.
const USEFUL_GLUE: usize = 6;

#[derive(Debug, Default)]
pub struct Schedule {
    cleanings: usize,
    learnt: usize,
}

impl Schedule {
    pub fn epoch(&self) -> usize {
        self.cleanings
    }

    pub fn on_learnt(&mut self) {
        self.learnt += 1;
    }

    pub fn is_due(&self) -> bool {
        self.learnt >= FIRST_INTERVAL + INTERVAL_GROWTH * self.cleanings
    }
}

impl Sat {
    /// If it is time, drops the satisfied clauses and the worse half of the learnt ones.
    /// It must be called on level 0 after propagation, where no reason will be read again.
    pub fn clean(&mut self) {
        if !self.cleaning.is_due() {
            return;
        }
        let old = std::mem::take(&mut self.clauses);
        let idle = |clause: ClauseRef| self.cleaning.epoch() - old.used(clause);
        let is_safe =
            |clause: ClauseRef| old.glue(clause) <= CORE_GLUE || (old.glue(clause) <= USEFUL_GLUE && idle(clause) <= 1);
        let (mut kept, mut doubtful): (Vec<ClauseRef>, Vec<ClauseRef>) = old.all().partition(|&clause| is_safe(clause));
        doubtful.sort_by_key(|&clause| (idle(clause), old.glue(clause), old.lits(clause).len()));
        kept.extend_from_slice(&doubtful[..doubtful.len() / 2]);

        self.watches.iter_mut().for_each(Vec::clear);
        let mut open: Vec<Lit> = Vec::new();
        for clause in kept {
            if old.lits(clause).iter().all(|&lit| self.value(lit) != Some(true)) {
                open.clear();
                open.extend(old.lits(clause).iter().filter(|&&lit| self.value(lit).is_none()));
                let moved = self.attach(&open, old.glue(clause));
                self.clauses.set_used(moved, old.used(clause));
            }
        }
        self.cleaning = Schedule { cleanings: self.cleaning.cleanings + 1, learnt: 0 };
    }
}
