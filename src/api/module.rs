//! Loaded theories, with the method and the oracles that decide them.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use super::{Error, Format, Input, Limits};
use crate::limits::uninterrupted;
use crate::oracle::{ExternalSolver, Registry};
use crate::solve::Config;
use crate::syntax::Diagnostic;
use crate::theory::shipped::THEORIES;
use crate::theory::{Combination, Loader, Query};

static DEFAULT_COMBINATION: LazyLock<Arc<Combination>> = LazyLock::new(|| {
    let loaded = uninterrupted(|| Combination::load("default", Path::new("")));
    Arc::new(loaded.expect("the built-in rules/default.rules is well formed"))
});

/// Theories, declarations and the queries that wait for an answer, with the way to decide them.
///
/// Threads may share one module; each makes its own [`Context`](crate::Context) from it.
///
/// ```
/// use eqloom::{Answer, Module, Options};
///
/// let mut module = Module::from_text("use Int  const i : Int  prove between: 0 < i and i < 2 => i = 1")?;
/// module.set_combination("nelson-oppen")?;
/// let reports = module.answers(&Options::default());
/// assert_eq!((reports[0].name.as_str(), &reports[0].answer), ("between", &Answer::Valid));
/// # Ok::<(), eqloom::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Module {
    pub(super) loader: Loader,
    pub(super) queries: Vec<Query>,
    pub(super) combination: Option<Arc<Combination>>,
    pub(super) registry: Registry,
    limits: Limits,
    why_not: Option<Arc<str>>,
}

impl fmt::Debug for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Module").field("queries", &self.queries.len()).finish_non_exhaustive()
    }
}

impl Module {
    /// A module that knows only Booleans and equality.
    pub fn new() -> Module {
        Module::default()
    }

    /// The module of a rule file or bundle.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Module, Error> {
        Module::from_input(&Input::from_file(path)?)
    }

    /// The module of a text in the rule language.
    pub fn from_text(text: &str) -> Result<Module, Error> {
        Module::from_input(&Input::from_text("text.rules", text))
    }

    fn from_input(input: &Input) -> Result<Module, Error> {
        let mut module = Module::new();
        module.load(input)?;
        Ok(module)
    }

    /// Adds a rule file or bundle. After an error, the declarations before the fault stay loaded.
    pub fn load(&mut self, input: &Input) -> Result<(), Error> {
        match input.format() {
            Format::Rules => self.queries.extend(match &input.path {
                Some(path) => self.loader.load_text_of(path, &input.source)?,
                None => self.loader.load(&input.source, &input.directory)?,
            }),
            Format::Bundle => self.load_bundle(input)?,
            _ => Err(Diagnostic::new(format!("`{}` is neither a rule file nor a bundle", input.name())))?,
        }
        Ok(())
    }

    /// Adds a rule file or bundle without its queries, and puts each theory that it defines to `use`.
    pub fn load_theories(&mut self, input: &Input) -> Result<(), Error> {
        let waiting = self.queries.len();
        self.load(input)?;
        self.queries.truncate(waiting);
        Ok(self.loader.use_defined_theories()?)
    }

    /// Chooses the combination method: a built-in one such as `nelson-oppen`, or the path of a rule file.
    pub fn set_combination(&mut self, name_or_path: &str) -> Result<(), Error> {
        self.combination = Some(Arc::new(Combination::load(name_or_path, Path::new(""))?));
        Ok(())
    }

    /// Leaves out the rules of this name, from the theories and from the combination method as it now is.
    pub fn leave_out(&mut self, rule: &str) -> Result<(), Error> {
        self.require_rule(rule)?;
        let mut combination = Combination::clone(self.combination());
        combination.rules.retain(|it| &*it.name != rule);
        self.loader.module.theories.leave_out(rule);
        self.combination = Some(Arc::new(combination));
        Ok(())
    }

    /// Makes the report of each `check` and `prove` say why the rule of this name did not fire.
    pub fn ask_why_not(&mut self, rule: &str) -> Result<(), Error> {
        self.require_rule(rule)?;
        self.why_not = Some(rule.into());
        Ok(())
    }

    fn require_rule(&self, rule: &str) -> Result<(), Diagnostic> {
        let of_method = self.combination().rules.iter().map(|it| &*it.name);
        if of_method.clone().any(|name| name == rule) || self.loader.knows_rule(rule) {
            return Ok(());
        }
        let theories = &self.loader.module.theories;
        let names = theories.rule_ids().map(|id| &*theories.rule(id).name).chain(of_method);
        Err(Diagnostic::new(format!("there is no rule `{rule}`")).suggesting(rule, names))
    }

    /// Lets an SMT-LIB process decide a loaded or standard theory, or all its instances.
    pub fn set_solver(&mut self, theory: &str, solver: ExternalSolver) -> Result<(), Error> {
        if !self.loader.knows_theory(theory) {
            let theories = &self.loader.module.theories;
            let loaded = theories.theory_ids().map(|id| &*theories.theory(id).name);
            let names = loaded.chain(THEORIES.iter().flat_map(|file| file.theories()).map(|name| name as &str));
            Err(
                Diagnostic::new(format!("there is no theory `{theory}` to give to a solver")).suggesting(theory, names)
            )?;
        }
        self.registry.set_solver(theory, solver);
        Ok(())
    }

    /// The limits on each query. A bundle may have set them.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// Sets the limits on each query.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// How many queries wait for an answer.
    pub fn query_count(&self) -> usize {
        self.queries.len()
    }

    /// Drops the waiting queries unanswered.
    pub fn discard_queries(&mut self) {
        self.queries.clear();
    }

    /// The names in scope, sorted.
    pub fn names(&self) -> Vec<String> {
        self.loader.names().iter().map(ToString::to_string).collect()
    }

    fn combination(&self) -> &Arc<Combination> {
        self.combination.as_ref().unwrap_or_else(|| &DEFAULT_COMBINATION)
    }

    pub(super) fn config(&self) -> Config {
        let oracles = Arc::new(self.registry.clone());
        Config {
            combination: self.combination().clone(),
            oracles,
            trace: false,
            timing: false,
            proof: false,
            why_not: self.why_not.clone(),
        }
    }
}
