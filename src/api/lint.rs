//! Checks for a theory's author.

use std::sync::Arc;

use super::{Canceller, Module};
use crate::lint::{Finding, lint};
use crate::solve::Config;

impl Module {
    /// A module to [`lint`](Module::lint). It keeps what is loaded into it, and a rule with an
    /// unbound variable becomes a finding instead of an error.
    pub fn for_lint() -> Module {
        let mut module = Module::new();
        module.loader.notes.tolerant = true;
        module
    }

    /// Looks for faults in the theories that the loaded files define. The limits hold for the whole search.
    ///
    /// ```
    /// use eqloom::{Input, Module, Severity};
    ///
    /// let mut module = Module::for_lint();
    /// let text = "use Int  op f : Int -> Int  var n : Int  rule grows: on f(n) then f(n) < f(n + 1)";
    /// module.load(&Input::from_text("grows.rules", text))?;
    /// let finding = &module.lint()[0];
    /// assert_eq!((finding.severity(), finding.message()), (Severity::Fault, "matching loop: `grows` -> `grows`"));
    /// # Ok::<(), eqloom::Error>(())
    /// ```
    pub fn lint(&self) -> Vec<Finding> {
        let for_rules = Config { oracles: Arc::new(self.registry.ignoring_path()), ..self.config() };
        lint(&self.loader, &for_rules, &self.config(), &self.limits().start(&Canceller::default()))
    }
}
