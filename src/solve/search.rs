//! The search loop: propagate, decide, learn from conflicts, and settle each full assignment.

use std::collections::VecDeque;

use super::Outcome;
use super::egraph::{EGraph, NodeId, oracles_in};
use super::log::Ground;
use super::sat::{Explain, Sat};
use super::solver::{Links, Solver, Stop};
use crate::kernel::{Lit, Unknown};
use crate::term::TermId;

/// How many final checks in a row may change nothing before an oracle is taken to be stuck.
const IDLE_FINAL_CHECKS: usize = 100;
/// A longer backjump would mostly be made up for by the same decisions again, so only one level is taken back.
const FAR_BACKJUMP: usize = 100;
/// After how many conflicts search looks for equalities that deserve an atom.
const QUIET_CONFLICTS: u64 = 100;
/// For how many clauses an empty queue may keep room.
const SPARE_CLAUSES: usize = 1 << 14;

/// Explains the literals that the e-graph implied.
pub struct Explainer<'a> {
    graph: &'a mut EGraph,
    links: &'a [Links],
    /// The implications that were used, if a proof is wanted.
    cited: Option<Vec<(Ground, Vec<Lit>, Lit)>>,
}

impl Explain for Explainer<'_> {
    fn explain(&mut self, lit: Lit, precedes: &dyn Fn(Lit) -> bool, out: &mut Vec<Lit>) {
        let start = out.len();
        if let Some(node) = self.links[lit.var().index()].implied_by {
            self.graph.explain(node, self.graph.root(node), precedes, out);
        }
        if let Some(cited) = &mut self.cited {
            cited.push((Ground::Congruence, out[start..].to_vec(), lit));
        }
    }

    fn cite(&mut self, lit: Lit, reasons: &[Lit]) {
        if let Some(cited) = &mut self.cited {
            let oracle = oracles_in(self.links[lit.var().index()].oracles).next();
            cited.push((Ground::Oracle(oracle.unwrap_or(0)), reasons.to_vec(), lit));
        }
    }
}

impl Solver {
    /// Adds the assertions and decides all so far under the assumptions. After `Unknown` the solver is of no more use.
    pub fn solve(&mut self, assertions: &[TermId], assumptions: &[TermId]) -> Outcome {
        self.backtrack(0);
        self.hints.clear();
        let budget = self.budget.clone();
        let outcome = budget
            .enforce(|| self.take_input(assertions, assumptions).and_then(|assumed| self.search(&assumed, assumptions)))
            .inspect_err(|_| self.abandoned = true)
            .flatten()
            .unwrap_or_else(|reason| Outcome::Unknown(self.name_busiest_rules(self.doubt_before_limit(reason))));
        if matches!(outcome, Outcome::Unsat(_)) {
            self.log_clause(Ground::Resolution, []);
        }
        self.stats.nodes = self.graph.count();
        self.stats.propagations = std::mem::take(&mut self.sat.propagations);
        outcome
    }

    fn search(&mut self, assumed: &[Lit], assumptions: &[TermId]) -> Result<Outcome, Unknown> {
        self.trace_pure_parts(assumptions);
        self.resolve_dilemmas()?;
        let mut idle = (0, (0, 0, 0));
        while !self.refuted {
            let step = self.propagate().and_then(|()| {
                if self.restart() {
                    return Ok(None);
                }
                if let Some(&lit) = assumed.get(self.sat.level()) {
                    return Ok(self.assume(lit, assumed, assumptions));
                }
                if let Some(lit) = self.next_decision() {
                    self.decide(lit);
                    return Ok(None);
                }
                let state = (self.stats.conflicts, self.stats.decisions, self.atoms.count() + self.sat.trail().len());
                idle = (if idle.1 == state { idle.0 + 1 } else { 0 }, state);
                if idle.0 > IDLE_FINAL_CHECKS {
                    return Err(Unknown::Oracle("an oracle keeps asking for what is already settled".into()).into());
                }
                Ok(self.settle(assumptions)?.map(Outcome::Sat))
            });
            match step {
                Ok(None) => {}
                Ok(Some(outcome)) => return Ok(outcome),
                Err(Stop::Conflict(clause)) => self.resolve(&clause),
                Err(Stop::Unknown(reason)) => return Err(reason),
            }
        }
        Ok(Outcome::Unsat(Vec::new()))
    }

    /// Goes back to level 0 if it is time, and says whether that undid anything.
    fn restart(&mut self) -> bool {
        if !self.sat.wants_restart() {
            return false;
        }
        if self.sat.level() > 0 {
            self.backtrack(0);
            return true;
        }
        self.sat.clean();
        self.sat.restarted();
        false
    }

    /// Opens the level of an assumption, or finds the assumptions that refute it.
    fn assume(&mut self, lit: Lit, assumed: &[Lit], assumptions: &[TermId]) -> Option<Outcome> {
        if self.sat.value(lit) != Some(false) {
            self.open_level(lit);
            return None;
        }
        let mut used = self.with_reasons(|sat, theory| sat.decisions_behind(!lit, theory));
        used.push(lit);
        used.sort_unstable();
        let core = assumed.iter().zip(assumptions).filter(|(lit, _)| used.binary_search(lit).is_ok());
        Some(Outcome::Unsat(core.map(|(_, &formula)| formula).collect()))
    }

    fn next_decision(&mut self) -> Option<Lit> {
        while let Some(lit) = self.hints.pop_front() {
            if self.sat.value(lit).is_none() {
                return Some(lit);
            }
        }
        let saved = self.sat.next_decision()?;
        let positive = Lit::new(saved.var(), true);
        if self.links[saved.var().index()].keeps_phase {
            return Some(saved);
        }
        let phase =
            oracles_in(self.links[saved.var().index()].oracles).find_map(|oracle| self.oracles.phase(oracle, positive));
        Some(phase.map_or(saved, |phase| positive.signed(phase)))
    }

    fn decide(&mut self, lit: Lit) {
        self.stats.decisions += 1;
        self.open_level(lit);
    }

    pub fn open_level(&mut self, lit: Lit) {
        self.graph.push();
        self.oracles.push();
        self.sat.decide(lit);
        self.trace_case(lit);
    }

    pub fn with_reasons<T>(&mut self, work: impl FnOnce(&mut Sat, &mut Explainer<'_>) -> T) -> T {
        let mut explainer =
            Explainer { graph: &mut self.graph, links: &self.links, cited: self.log.is_some().then(Vec::new) };
        let result = work(&mut self.sat, &mut explainer);
        for (ground, reasons, lit) in explainer.cited.unwrap_or_default() {
            self.log_implication(ground, &reasons, lit);
        }
        result
    }

    pub fn resolve(&mut self, conflict: &[Lit]) {
        self.stats.conflicts += 1;
        self.hints.clear();
        let learnt = self.with_reasons(|sat, theory| sat.analyze(conflict, theory));
        self.trace_conflict(conflict, learnt.as_ref().map(|learnt| learnt.back_to));
        match learnt {
            Some(learnt) => {
                self.log_clause(Ground::Resolution, learnt.lits.iter().copied());
                let is_far = learnt.level - learnt.back_to > FAR_BACKJUMP;
                self.backtrack(if is_far { learnt.level - 1 } else { learnt.back_to });
                self.sat.learn(&learnt);
                self.name_landmark();
            }
            None => self.refuted = true,
        }
    }

    /// Gives an atom to one equality that explanations keep passing.
    fn name_landmark(&mut self) {
        self.graph.landmarks.counting |= self.stats.conflicts >= QUIET_CONFLICTS;
        if let Some((a, b)) = self.graph.landmarks.due.pop_front() {
            let lit = self.optional_equality(a, b);
            self.graph.landmarks.name((a, b), lit);
        }
    }

    pub fn backtrack(&mut self, level: usize) {
        if level >= self.sat.level() {
            return;
        }
        self.oracles.backtrack(level);
        self.sat.backtrack(level);
        self.graph.backtrack(level, self.sat.assignment());
        self.notified = self.notified.min(self.sat.trail().len());
        self.outbox.propagations.clear();
        self.outbox.reasons.clear();
    }

    /// Whether something waits for propagation.
    pub fn is_busy(&self) -> bool {
        self.notified < self.sat.trail().len()
            || self.defined < self.atoms.count()
            || !self.clauses.is_empty()
            || !self.outbox.is_empty()
            || self.graph.has_pending()
            || self.has_late_asserts()
    }

    /// Runs clauses, congruence, rules and oracles until none has more to say, the cheap ones first.
    pub fn propagate(&mut self) -> Result<(), Stop> {
        loop {
            self.budget.tick()?;
            self.define_new()?;
            self.read_outbox()?;
            while let Some(mut clause) = self.clauses.pop_front() {
                self.budget.tick()?;
                self.sat.add_clause(&mut clause)?;
            }
            if self.clauses.capacity() > SPARE_CLAUSES {
                self.clauses = VecDeque::new();
            }
            self.sat.propagate()?;
            self.notify()?;
            if self.is_busy() || self.match_changes()? || self.solve_facts()? {
                continue;
            }
            self.propagate_oracles()?;
            if !self.is_busy() {
                return Ok(());
            }
        }
    }

    /// Passes the new literals to the e-graph and the oracles, and takes what the e-graph derives.
    fn notify(&mut self) -> Result<(), Stop> {
        self.repeat_late_asserts()?;
        while let Some(&lit) = self.sat.trail().get(self.notified) {
            self.notified += 1;
            let links = &self.links[lit.var().index()];
            for &node in &links.nodes {
                self.graph.assign(node, lit, links.oracles);
            }
            for oracle in oracles_in(links.oracles) {
                self.assert_to(oracle, lit)?;
            }
        }
        let closed = self.graph.close(&|lit| self.sat.value(lit) == Some(true));
        self.trace_congruences();
        if let Err(conflict) = closed {
            self.log_implication(Ground::Congruence, &conflict, Lit::FALSE);
            return Err(Stop::against(conflict));
        }
        let mut decided = std::mem::take(&mut self.graph.news.decided);
        for node in decided.drain(..) {
            let holds = self.graph.root(node) == NodeId::TRUE;
            if let Some(lit) = self.graph.shape(node).lit.filter(|&lit| self.sat.value(lit).is_none()) {
                self.links[lit.var().index()].implied_by = Some(node);
                if self.is_logging() && self.sat.level() == 0 {
                    // Analysis never asks why a fact holds.
                    self.with_reasons(|_, theory| theory.explain(lit.signed(holds), &|_| false, &mut Vec::new()));
                }
                self.sat.imply_lazily(lit.signed(holds));
            }
        }
        self.graph.news.decided = decided;
        self.share_equalities();
        Ok(())
    }
}
