//! From a conflict to the clause that is learnt from it.

use super::clauses::{ClauseRef, PERMANENT};
use super::{Late, Lit, Reason, Sat, Var, roomy};

/// Gives the reasons of literals that were implied lazily.
pub trait Explain {
    /// Appends true literals, all assigned before `lit`, that imply it. `precedes` tells which literals those are.
    fn explain(&mut self, lit: Lit, precedes: &dyn Fn(Lit) -> bool, out: &mut Vec<Lit>);

    /// Hears that the reasons which came with an implied literal are being used.
    fn cite(&mut self, _lit: Lit, _reasons: &[Lit]) {}
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Mark {
    #[default]
    Clear,
    /// In the clause, resolved away, or implied by literals of the clause.
    Covered,
    Uncovered,
}

#[derive(Debug, Default)]
pub struct Scratch {
    marks: Vec<Mark>,
    marked: Vec<Var>,
    antecedents: Vec<Lit>,
    level_stamps: Vec<u64>,
    stamp: u64,
    frames: Vec<(Lit, usize)>,
}

impl Scratch {
    pub fn grow(&mut self, count: usize) {
        if self.marks.is_empty() {
            (self.marked, self.antecedents) = (roomy(), roomy());
        }
        self.marks.resize(count, Mark::Clear);
    }

    #[inline]
    fn mark(&mut self, var: Var, mark: Mark) {
        self.marks[var.index()] = mark;
        self.marked.push(var);
    }

    fn clear(&mut self) {
        for var in self.marked.drain(..) {
            self.marks[var.index()] = Mark::Clear;
        }
    }
}

/// A clause that follows from a conflict. On level `back_to` its first literal is implied.
#[derive(Debug)]
pub struct Learnt {
    pub lits: Vec<Lit>,
    pub back_to: usize,
    /// The level of the conflict.
    pub level: usize,
    glue: usize,
}

impl Sat {
    /// Resolves a false clause to its first unique implication point. `None` if it is false on level 0.
    pub fn analyze(&mut self, conflict: &[Lit], theory: &mut impl Explain) -> Option<Learnt> {
        let level = conflict.iter().map(|&lit| self.level_of(lit)).max().filter(|&level| level > 0)?;
        let mut antecedents = std::mem::take(&mut self.analysis.antecedents);
        antecedents.extend(conflict.iter().map(|&lit| !lit));
        let mut lits = roomy();
        lits.push(Lit::FALSE);
        let (mut open, mut position) = (0, self.trail.len());
        loop {
            for lit in antecedents.drain(..) {
                if self.analysis.marks[lit.var().index()] == Mark::Clear && self.level_of(lit) > 0 {
                    self.analysis.mark(lit.var(), Mark::Covered);
                    self.order.bump(lit.var());
                    if self.level_of(lit) == level { open += 1 } else { lits.push(!lit) }
                }
            }
            position = self.trail[..position]
                .iter()
                .rposition(|lit| self.analysis.marks[lit.var().index()] == Mark::Covered)?;
            let resolved = self.trail[position];
            open -= 1;
            if open == 0 {
                lits[0] = !resolved;
                break;
            }
            if let Reason::Clause(clause) = self.origins[resolved.var().index()].reason {
                self.touch(clause);
            }
            self.push_antecedents(resolved, theory, &mut antecedents);
        }
        self.minimize(&mut lits, theory, &mut antecedents);
        self.analysis.antecedents = antecedents;
        self.analysis.clear();
        if let Some(second) = (1..lits.len()).max_by_key(|&index| self.level_of(lits[index])) {
            lits.swap(1, second);
        }
        let back_to = lits.get(1).map_or(0, |&lit| self.level_of(lit));
        let glue = self.analysis.stamp_levels(&lits, &self.origins);
        Some(Learnt { lits, back_to, level, glue })
    }

    /// Adds the clause after a backjump below the level of the conflict. Propagation then implies its first literal.
    pub fn learn(&mut self, learnt: &Learnt) {
        let reason =
            if learnt.lits.len() == 1 { Reason::None } else { Reason::Clause(self.attach(&learnt.lits, learnt.glue)) };
        self.undone_late.push(Late { lit: learnt.lits[0], reason, holds_from: learnt.back_to });
        self.order.decay();
        self.restarts.on_conflict();
        self.cleaning.on_learnt();
    }

    /// Notes that a clause took part in a conflict.
    pub(super) fn touch(&mut self, clause: ClauseRef) {
        if self.clauses.glue(clause) != PERMANENT {
            self.clauses.set_used(clause, self.cleaning.epoch());
            let glue = self.analysis.stamp_levels(self.clauses.lits(clause), &self.origins);
            self.clauses.set_glue(clause, glue.min(self.clauses.glue(clause)));
        }
    }

    #[inline]
    fn push_antecedents(&self, lit: Lit, theory: &mut impl Explain, out: &mut Vec<Lit>) {
        match self.origins[lit.var().index()].reason {
            Reason::None => {}
            Reason::Clause(clause) => {
                out.extend(self.clauses.lits(clause).iter().filter(|&&other| other != lit).map(|&other| !other))
            }
            Reason::Stored(start) => {
                let reasons = &self.stored[start as usize + 1..][..self.stored[start as usize].index()];
                theory.cite(lit, reasons);
                out.extend_from_slice(reasons);
            }
            Reason::Lazy => {
                let position = |lit: Lit| self.origins[lit.var().index()].position;
                theory.explain(lit, &|other| self.value(other) == Some(true) && position(other) < position(lit), out)
            }
        }
    }

    /// Drops the literals that the others imply.
    fn minimize(&mut self, lits: &mut Vec<Lit>, theory: &mut impl Explain, stack: &mut Vec<Lit>) {
        self.analysis.stamp_levels(lits, &self.origins);
        let asserting = lits[0];
        lits.retain(|&lit| lit == asserting || !self.is_implied(!lit, theory, stack));
    }

    /// Whether every path back from a true literal ends in the clause.
    fn is_implied(&mut self, root: Lit, theory: &mut impl Explain, stack: &mut Vec<Lit>) -> bool {
        if self.origins[root.var().index()].reason == Reason::None {
            return false;
        }
        self.analysis.frames.push((root, 0));
        self.push_antecedents(root, theory, stack);
        while let Some(&(parent, base)) = self.analysis.frames.last() {
            if stack.len() == base {
                self.analysis.frames.pop();
                self.analysis.mark(parent.var(), Mark::Covered);
                continue;
            }
            let Some(lit) = stack.pop() else { break };
            let (origin, mark) = (self.origins[lit.var().index()], self.analysis.marks[lit.var().index()]);
            if origin.level == 0 || mark == Mark::Covered {
                continue;
            }
            let on_clause_level = self.analysis.level_stamps.get(origin.level as usize) == Some(&self.analysis.stamp);
            if mark == Mark::Uncovered || origin.reason == Reason::None || !on_clause_level {
                while let Some((failed, _)) = self.analysis.frames.pop().filter(|frame| frame.0 != root) {
                    self.analysis.mark(failed.var(), Mark::Uncovered);
                }
                stack.clear();
                return false;
            }
            self.analysis.frames.push((lit, stack.len()));
            self.push_antecedents(lit, theory, stack);
        }
        true
    }

    /// The decisions that imply a true literal.
    pub fn decisions_behind(&mut self, lit: Lit, theory: &mut impl Explain) -> Vec<Lit> {
        let (mut decisions, mut stack) = (Vec::new(), vec![lit]);
        while let Some(lit) = stack.pop() {
            if self.level_of(lit) > 0 && self.analysis.marks[lit.var().index()] == Mark::Clear {
                self.analysis.mark(lit.var(), Mark::Covered);
                match self.origins[lit.var().index()].reason {
                    Reason::None => decisions.push(lit),
                    _ => self.push_antecedents(lit, theory, &mut stack),
                }
            }
        }
        self.analysis.clear();
        decisions
    }
}

impl Scratch {
    /// Stamps the levels of these literals, and counts them.
    fn stamp_levels(&mut self, lits: &[Lit], origins: &[super::Origin]) -> usize {
        self.stamp += 1;
        let mut count = 0;
        for lit in lits {
            let level = origins[lit.var().index()].level as usize;
            if self.level_stamps.len() <= level {
                self.level_stamps.resize(level + 1, 0);
            }
            count += usize::from(std::mem::replace(&mut self.level_stamps[level], self.stamp) != self.stamp);
        }
        count
    }
}
