//! Canonical forms of mixed terms.

use std::path::Path;
use std::sync::Arc;

use super::{Context, Error, Term};
use crate::solve::Config;
use crate::theory::Combination;

/// # Canonical forms
impl Context {
    /// The form that Shostak's method gives a term under the assertions, or `None` if they turn out
    /// to contradict each other. It uses what they entail without a case split.
    ///
    /// A term equals its form. While the assertions stay the same, two terms have one form if that
    /// follows from asserted equations over free functions and the theories that have a solver.
    /// A form may have parameters, such as `k!1`, that a solver made.
    ///
    /// ```
    /// use eqloom::{Context, Module};
    ///
    /// let module = Module::from_text("use Real  const x, y : Real  op f : Real -> Real")?;
    /// let mut context = Context::new(&module);
    /// let equation = context.parse("x + 2 = y")?;
    /// context.assert(equation)?;
    /// let (a, b) = (context.parse("f(y - 1) + y")?, context.parse("x + f(1 + x) + 2")?);
    /// assert_eq!(context.canonical_form(a)?, context.canonical_form(b)?);
    /// # Ok::<(), eqloom::Error>(())
    /// ```
    pub fn canonical_form(&mut self, term: Term) -> Result<Option<Term>, Error> {
        let (term, budget) = (self.take(term)?, self.budget());
        let config = || {
            let combination = Combination::load("shostak", Path::new("")).expect("a combination that is built in");
            Config { combination: Arc::new(combination), trace: false, ..self.config.clone() }
        };
        let form = budget.enforce(|| self.session.canonical_form(&mut self.loader.module, config, term, &budget))??;
        Ok(form.map(|form| self.give(form)))
    }
}
