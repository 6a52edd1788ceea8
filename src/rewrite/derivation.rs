//! The equations that a reduction applies, for `--trace`.

use super::Rewriter;
use super::compile::{Clause, Moment};
use super::inquiry::Inquiry;
use crate::kernel::{Budget, Unknown};
use crate::term::TermId;
use crate::theory::RuleId;

/// A derivation ends after this many firings, each of which copies its bindings out of the heap.
const MAX_FIRINGS: usize = 1000;

/// An equation that has matched and whose conditions hold.
pub struct Firing {
    pub rule: RuleId,
    /// Its variables, with their values.
    pub bindings: Vec<(TermId, TermId)>,
}

pub struct Derivation {
    pub firings: Vec<Firing>,
    /// Whether they lead all the way to the normal form.
    pub is_whole: bool,
}

impl Inquiry<'_> {
    /// Reduces the term with code of its own, so that [`Inquiry::reduce`] pays nothing for tracing.
    pub fn derive(&mut self, term: TermId, budget: &Budget) -> Derivation {
        self.watch(term, None, Moment::Fired, budget)
    }

    /// Likewise, but it lists only the equations of this name, each time that they come as far as `moment`.
    pub fn watch(&mut self, term: TermId, name: Option<&str>, moment: Moment, budget: &Budget) -> Derivation {
        let theories = &self.module.theories;
        let report = |id| name.is_none_or(|name| *name == *theories.rule(id).name).then_some((id, moment));
        let traced = |id| Some(Clause { traced: report(id), ..Clause::equation(theories.rule(id))? });
        let mut rewriter =
            Rewriter::for_clauses(&self.module.terms, theories.rule_ids().filter_map(traced), &[term], false);
        let is_whole = rewriter.evaluate(self, term, budget).is_ok();
        Derivation { firings: std::mem::take(&mut self.firings), is_whole }
    }

    pub(super) fn note_firing(&mut self, rule: RuleId, variables: &[TermId], values: &[TermId]) -> Result<(), Unknown> {
        if self.firings.len() == MAX_FIRINGS {
            return Err(Unknown::Limit(format!("a derivation has at most {MAX_FIRINGS} steps")));
        }
        self.firings.push(Firing { rule, bindings: variables.iter().copied().zip(values.iter().copied()).collect() });
        Ok(())
    }
}
