//! Cores: the formulas and rules that a refutation cannot do without.

use std::sync::Arc;
use std::time::{Duration, Instant};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::kernel::Budget;
use crate::solve::{Config, Outcome, Session};
use crate::term::{Name, TermId, Terms};
use crate::theory::Module;

/// With less to go on, a query may never end. So an attempt to drop something gets only this many
/// times as long as the first refutation took, or the least patience if that is more.
const PATIENCE: u32 = 10;
const LEAST_PATIENCE: Duration = Duration::from_secs(1);

/// Formulas and rules that are contradictory together. Each was kept because the rest could not be
/// refuted without it, within the limits.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Core<T> {
    /// Assertions or conjuncts. For `prove`, the conclusion stands negated.
    pub formulas: Vec<T>,
    /// The names of rules, of theories and of the combination method.
    pub rules: Vec<String>,
}

impl<T> Core<T> {
    pub(super) fn map<U>(self, convert: impl FnMut(T) -> U) -> Core<U> {
        Core { formulas: self.formulas.into_iter().map(convert).collect(), rules: self.rules }
    }
}

/// The parts of these formulas that are joined by `and`, looking through a negated disjunction or implication.
pub fn conjuncts(terms: &mut Terms, formulas: &[TermId]) -> Vec<TermId> {
    let whole = terms.and(formulas);
    terms.conjuncts(whole, true).into_iter().map(|(part, holds)| if holds { part } else { terms.not(part) }).collect()
}

/// A core of formulas that are known to be contradictory.
pub fn find(module: &mut Module, config: &Config, formulas: Vec<TermId>, budget: &Budget) -> Core<TermId> {
    let config = Config { trace: false, timing: false, proof: false, why_not: None, ..config.clone() };
    let mut search = CoreSearch { module, config, formulas, rules: Vec::new(), budget };
    let start = Instant::now();
    search.refute(search.formulas.clone(), budget);
    let patience = (start.elapsed() * PATIENCE).max(LEAST_PATIENCE);
    search.drop_formulas(patience);
    search.drop_rules(patience);
    Core { formulas: search.formulas, rules: search.rules.iter().map(ToString::to_string).collect() }
}

struct CoreSearch<'a> {
    module: &'a mut Module,
    config: Config,
    /// What the last refutation used.
    formulas: Vec<TermId>,
    rules: Vec<Name>,
    budget: &'a Budget,
}

impl CoreSearch<'_> {
    /// Tries to refute these formulas, and on success keeps what that used.
    fn refute(&mut self, mut formulas: Vec<TermId>, budget: &Budget) -> bool {
        let check = || Session::new(self.config.clone()).check(self.module, &formulas, budget);
        let Ok(report) = budget.enforce(check) else { return false };
        let Outcome::Unsat(used) = report.outcome else { return false };
        let used: FxHashSet<TermId> = used.into_iter().collect();
        formulas.retain(|formula| used.contains(formula));
        self.formulas = formulas;
        let fired = report.stats.rules.into_iter().filter(|rule| rule.instances > 0).map(|rule| rule.name);
        self.rules = fired.collect::<IndexSet<_, FxBuildHasher>>().into_iter().collect();
        true
    }

    fn drop_formulas(&mut self, patience: Duration) {
        for formula in self.formulas.clone() {
            if self.budget.check().is_ok() && self.formulas.contains(&formula) {
                let others = self.formulas.iter().copied().filter(|&other| other != formula).collect();
                self.refute(others, &self.budget.at_most(patience));
            }
        }
    }

    /// Without one rule another may take its place, so this goes on until each that fires has been tried.
    fn drop_rules(&mut self, patience: Duration) {
        let all = self.module.theories.clone();
        let mut tried = FxHashSet::default();
        while let Some(rule) = self.rules.iter().find(|&rule| tried.insert(rule.clone())).cloned() {
            let before = (self.module.theories.clone(), self.config.combination.clone());
            self.module.theories.leave_out(&rule);
            Arc::make_mut(&mut self.config.combination).rules.retain(|it| it.name != rule);
            if !self.refute(self.formulas.clone(), &self.budget.at_most(patience)) {
                (self.module.theories, self.config.combination) = before;
            }
        }
        self.module.theories = all;
    }
}
