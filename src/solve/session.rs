//! A stack of assertions, and the solver that is kept for them between checks.

use std::sync::Arc;

use super::{Outcome, Report, Stats};
use crate::kernel::{Budget, OracleSource, Unknown};
use crate::term::TermId;
use crate::theory::{Combination, Module};

/// How a session decides.
#[derive(Clone)]
pub struct Config {
    pub combination: Arc<Combination>,
    pub oracles: Arc<dyn OracleSource>,
    pub trace: bool,
    /// Whether to time each rule and oracle.
    pub timing: bool,
}

/// Assertions in nested scopes. It holds terms of one module, which every call must be given.
/// After [`Session::pop`], the module may be truncated to what it was at the matching `push`
/// only if [`Session::forget`] is called too.
pub struct Session {
    config: Config,
    assertions: Vec<TermId>,
    scopes: Vec<usize>,
}

impl Session {
    pub fn new(config: Config) -> Session {
        Session { config, assertions: Vec::new(), scopes: Vec::new() }
    }

    pub fn assert(&mut self, formula: TermId) {
        self.assertions.push(formula);
    }

    pub fn assertions(&self) -> &[TermId] {
        &self.assertions
    }

    pub fn push(&mut self) {
        self.scopes.push(self.assertions.len());
    }

    /// Drops the last scope, and says whether there was one.
    pub fn pop(&mut self) -> bool {
        self.scopes.pop().map(|size| self.assertions.truncate(size)).is_some()
    }

    /// Drops what earlier checks learnt. Call it when the module's terms were truncated or its rules changed.
    pub fn forget(&mut self) {}

    /// Decides the assertions together with the assumptions, which are any formulas.
    pub fn check(&mut self, _module: &mut Module, _assumptions: &[TermId], _budget: &Budget) -> Report {
        let outcome = Outcome::Unknown(Unknown::Incomplete("there is no search yet".into()));
        Report { outcome, stats: Stats::default(), trace: Vec::new(), classes: Vec::new() }
    }
}
