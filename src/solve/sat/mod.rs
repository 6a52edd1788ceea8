//! Conflict-driven clause learning, with variables and clauses that may arrive in the middle of search.

mod analyze;
mod clauses;
mod clean;
mod order;
mod restart;

pub use analyze::Explain;

use clauses::{ClauseRef, Clauses, PERMANENT};
use order::Order;
use restart::Restarts;

use crate::kernel::{Lit, ROOM, Var, roomy};

/// Literals that are all false, and of which one must be true.
pub type FalseClause = Vec<Lit>;

/// Why a variable has its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reason {
    /// A decision, or a fact of level 0.
    None,
    Clause(ClauseRef),
    /// The true literals from this offset of `stored`, after their count.
    Stored(u32),
    /// [`Explain`] will tell, if it is ever asked.
    Lazy,
}

#[derive(Clone, Copy, Debug)]
struct Origin {
    level: u32,
    /// On the trail.
    position: u32,
    reason: Reason,
}

#[derive(Clone, Copy, Debug)]
struct Watch {
    /// Another literal of the clause; if it is true, the clause need not be read.
    blocker: Lit,
    clause: ClauseRef,
}

/// An implication that was found above the level from which it holds, and must outlive backjumps down to there.
#[derive(Clone, Copy, Debug)]
struct Late {
    lit: Lit,
    reason: Reason,
    holds_from: usize,
}

/// Where a level starts in each of the stacks.
#[derive(Clone, Copy, Debug)]
struct Level {
    trail: usize,
    stored: usize,
    late: usize,
}

#[derive(Debug, Default)]
pub struct Sat {
    /// By literal.
    values: Vec<Option<bool>>,
    /// How many variables there are. The tables have room for more.
    count: usize,
    origins: Vec<Origin>,
    phases: Vec<bool>,
    /// Whether search must give the variable a value.
    needed: Vec<bool>,
    /// By literal: the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
    clauses: Clauses,
    trail: Vec<Lit>,
    levels: Vec<Level>,
    propagated: usize,
    stored: Vec<Lit>,
    late: Vec<Late>,
    undone_late: Vec<Late>,
    order: Order,
    restarts: Restarts,
    cleaning: clean::Schedule,
    analysis: analyze::Scratch,
    pub propagations: u64,
}

impl Sat {
    /// Makes room for this many variables. The first is true from the start.
    pub fn grow(&mut self, count: usize) {
        self.count = self.count.max(count);
        let (known, count) = (self.origins.len(), count.next_multiple_of(ROOM));
        if count <= known {
            return;
        }
        self.values.resize(2 * count, None);
        self.watches.resize_with(2 * count, Vec::new);
        self.origins.resize(count, Origin { level: 0, position: 0, reason: Reason::None });
        self.phases.resize(count, false);
        self.needed.resize(count, false);
        self.order.grow(count);
        self.analysis.grow(count);
        if known == 0 {
            self.trail = roomy();
            self.assign(Lit::TRUE, Reason::None);
        }
    }

    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.index()]
    }

    pub fn assignment(&self) -> &[Option<bool>] {
        &self.values
    }

    pub fn trail(&self) -> &[Lit] {
        &self.trail
    }

    /// The literals of level 0.
    pub fn facts(&self) -> &[Lit] {
        &self.trail[..self.levels.first().map_or(self.trail.len(), |level| level.trail)]
    }

    pub fn level(&self) -> usize {
        self.levels.len()
    }

    #[inline]
    fn level_of(&self, lit: Lit) -> usize {
        self.origins[lit.var().index()].level as usize
    }

    /// Makes search give the variable a value.
    pub fn need(&mut self, var: Var) {
        if !std::mem::replace(&mut self.needed[var.index()], true) {
            self.order.insert(var);
        }
    }

    /// Makes search try this literal true before false.
    pub fn prefer(&mut self, lit: Lit) {
        self.phases[lit.var().index()] = lit.is_positive();
    }

    /// The most active variable without a value, with the sign that it last had.
    pub fn next_decision(&mut self) -> Option<Lit> {
        if self.trail.len() == self.count {
            return None;
        }
        let var =
            std::iter::from_fn(|| self.order.pop()).find(|&var| self.values[Lit::new(var, true).index()].is_none())?;
        Some(Lit::new(var, self.phases[var.index()]))
    }

    /// Opens a level, on which `lit` is true unless it already was.
    pub fn decide(&mut self, lit: Lit) {
        self.levels.push(Level { trail: self.trail.len(), stored: self.stored.len(), late: self.late.len() });
        if self.value(lit).is_none() {
            self.assign(lit, Reason::None);
        }
    }

    /// Makes an unassigned literal true because these are.
    pub fn imply(&mut self, lit: Lit, reasons: &[Lit]) {
        self.assign(lit, Reason::Stored(self.stored.len() as u32));
        self.stored.push(Lit::from_index(reasons.len()));
        self.stored.extend_from_slice(reasons);
    }

    /// Makes an unassigned literal true, for reasons that [`Explain`] will give.
    pub fn imply_lazily(&mut self, lit: Lit) {
        self.assign(lit, Reason::Lazy);
    }

    #[inline]
    fn assign(&mut self, lit: Lit, reason: Reason) {
        self.values[lit.index()] = Some(true);
        self.values[(!lit).index()] = Some(false);
        self.origins[lit.var().index()] =
            Origin { level: self.levels.len() as u32, position: self.trail.len() as u32, reason };
        self.trail.push(lit);
    }

    /// Adds a clause for good, at any level. Fails if it is false now.
    pub fn add_clause(&mut self, lits: &mut [Lit]) -> Result<(), FalseClause> {
        lits.sort_unstable();
        let mut size = 0;
        for index in 0..lits.len() {
            let lit = lits[index];
            let fixed = self.value(lit).filter(|_| self.level_of(lit) == 0);
            let previous = lits[..size].last().copied();
            if fixed == Some(true) || previous == Some(!lit) {
                return Ok(());
            }
            if fixed.is_none() && previous != Some(lit) {
                lits[size] = lit;
                size += 1;
            }
        }
        let lits = &mut lits[..size];
        lits.iter().for_each(|lit| self.need(lit.var()));
        // The two watches are the literals that a backjump frees first.
        lits.sort_by_key(|&lit| match self.value(lit) {
            Some(false) => usize::MAX - self.level_of(lit),
            _ => 0,
        });
        match *lits {
            [] => Err(Vec::new()),
            [lit] => self.assign_late(Late { lit, reason: Reason::None, holds_from: 0 }),
            [lit, second, ..] => {
                let reason = Reason::Clause(self.attach(lits, PERMANENT));
                if self.value(second) != Some(false) {
                    return Ok(());
                }
                self.assign_late(Late { lit, reason, holds_from: self.level_of(second) })
            }
        }
    }

    fn assign_late(&mut self, late: Late) -> Result<(), FalseClause> {
        if late.holds_from < self.level() {
            self.late.push(late);
        }
        match (self.value(late.lit), late.reason) {
            (Some(false), Reason::Clause(clause)) => return Err(self.clauses.lits(clause).to_vec()),
            (Some(false), _) => return Err(vec![late.lit]),
            (Some(true), _) => {}
            (None, reason) => {
                self.assign(late.lit, reason);
                if reason == Reason::None {
                    self.origins[late.lit.var().index()].level = 0;
                }
            }
        }
        Ok(())
    }

    fn attach(&mut self, lits: &[Lit], glue: usize) -> ClauseRef {
        let clause = self.clauses.add(lits, glue, self.cleaning.epoch());
        self.watches[lits[0].index()].push(Watch { blocker: lits[1], clause });
        self.watches[lits[1].index()].push(Watch { blocker: lits[0], clause });
        clause
    }

    /// Unit propagation.
    pub fn propagate(&mut self) -> Result<(), FalseClause> {
        while let Some(late) = self.undone_late.pop() {
            self.assign_late(late)?;
        }
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            self.propagations += 1;
            let mut watches = std::mem::take(&mut self.watches[(!lit).index()]);
            let conflict = self.visit(!lit, &mut watches);
            self.watches[(!lit).index()] = watches;
            if let Some(clause) = conflict {
                self.touch(clause);
                return Err(self.clauses.lits(clause).to_vec());
            }
        }
        Ok(())
    }

    /// Finds another watch for each clause that watches `falsified`, or propagates it. Returns one that is false.
    #[inline]
    fn visit(&mut self, falsified: Lit, watches: &mut Vec<Watch>) -> Option<ClauseRef> {
        let mut kept = 0;
        for index in 0..watches.len() {
            let mut watch = watches[index];
            let mut value = self.values[watch.blocker.index()];
            if value != Some(true) && !watch.clause.is_binary() {
                let lits = self.clauses.lits_mut(watch.clause);
                if lits[0] == falsified {
                    lits.swap(0, 1);
                }
                watch.blocker = lits[0];
                value = self.values[watch.blocker.index()];
                if value != Some(true)
                    && let Some(free) = lits[2..].iter().position(|lit| self.values[lit.index()] != Some(false))
                {
                    lits.swap(1, free + 2);
                    self.watches[lits[1].index()].push(watch);
                    continue;
                }
            }
            watches[kept] = watch;
            kept += 1;
            match value {
                Some(true) => {}
                None => self.assign(watch.blocker, Reason::Clause(watch.clause)),
                Some(false) => {
                    watches.drain(kept..=index);
                    return Some(watch.clause);
                }
            }
        }
        watches.truncate(kept);
        None
    }

    /// Takes back every level above this one.
    pub fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.levels.get(level) else { return };
        self.levels.truncate(level);
        for lit in self.trail.drain(start.trail..).rev() {
            self.values[lit.index()] = None;
            self.values[(!lit).index()] = None;
            self.phases[lit.var().index()] = lit.is_positive();
            if self.needed[lit.var().index()] {
                self.order.insert(lit.var());
            }
        }
        self.propagated = self.propagated.min(start.trail);
        self.stored.truncate(start.stored);
        self.undone_late.extend(self.late.drain(start.late..).rev());
        self.undone_late.retain(|late| late.holds_from <= level);
    }

    /// Whether search should start again from level 0, and call [`Sat::restarted`] there.
    pub fn wants_restart(&self) -> bool {
        self.restarts.is_due() || self.cleaning.is_due()
    }

    pub fn restarted(&mut self) {
        self.restarts.reset();
    }
}

#[cfg(test)]
mod tests;
