//! What the rules derive in every case of an asserted disjunction is a fact.
//!
//! Rules that chain, as transitivity does, derive atoms that are not in the input. Clause learning
//! finds the useful ones only after it has matched the whole chain again for each conflict.

use rustc_hash::FxHashSet;

use super::log::Ground;
use super::solver::{Solver, Stop};
use crate::kernel::{Lemma, Lit, Unknown};

/// Longer disjunctions seldom have a common consequence.
pub const MAX_CASES: usize = 4;
/// How many literals all the cases may assign, for each variable of the input.
const EFFORT: usize = 50;

impl Solver {
    /// Tries each case of each waiting disjunction, on level 0.
    pub fn resolve_dilemmas(&mut self) -> Result<(), Unknown> {
        let mut effort = EFFORT * self.atoms.count();
        let mut facts = Vec::new();
        for cases in std::mem::take(&mut self.dilemmas) {
            match self.common_consequences(&cases, &mut effort) {
                Ok(common) => facts.extend(common),
                Err(Stop::Conflict(clause)) => self.resolve(&clause),
                Err(Stop::Unknown(reason)) => return Err(reason),
            }
            if self.refuted || effort == 0 {
                break;
            }
        }
        // They are added only now, or the later cases would each be chained with all of them.
        facts.into_iter().for_each(|fact| self.add_clause(&[fact]));
        Ok(())
    }

    fn common_consequences(&mut self, cases: &Lemma, effort: &mut usize) -> Result<Vec<Lit>, Stop> {
        let mut common: Option<Vec<Lit>> = None;
        for &case in cases {
            self.propagate()?;
            match self.sat.value(case) {
                Some(true) => return Ok(Vec::new()),
                Some(false) => continue,
                None => {}
            }
            let start = self.sat.trail().len();
            self.open_level(case);
            self.propagate()?;
            let derived = self.sat.trail()[start..].to_vec();
            *effort = effort.saturating_sub(derived.len());
            let kept = common.get_or_insert_with(|| derived.clone());
            let holding: FxHashSet<Lit> = derived.iter().copied().collect();
            kept.retain(|lit| holding.contains(lit));
            if self.is_logging() {
                for &lit in kept.iter() {
                    self.with_reasons(|sat, theory| sat.decisions_behind(lit, theory));
                    self.log_clause(Ground::Resolution, [!case, lit]);
                }
            }
            self.backtrack(0);
            derived.iter().for_each(|lit| self.sat.prefer(Lit::new(lit.var(), false)));
        }
        let common = common.unwrap_or_default();
        common.iter().for_each(|&fact| self.log_clause(Ground::Resolution, [fact]));
        Ok(common)
    }
}
