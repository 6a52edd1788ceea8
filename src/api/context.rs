//! The online solver: a stack of assertions, and questions about it.

use std::fmt;

use super::decide::{Goal, model_rows};
use super::handle::Stamps;
use super::{Answer, Canceller, Core, Error, Limits, Module, Term, unsat_core};
use crate::kernel::{Budget, Unknown};
use crate::solve::{Config, Outcome, Session, Values};
use crate::syntax::show;
use crate::term::{Mark, TermId};
use crate::theory::{Loader, Shortcuts};

/// A point that the store of terms can go back to, while the loader has kept nothing since.
#[derive(Clone, Copy)]
struct Checkpoint {
    mark: Mark,
    terms: usize,
    revision: usize,
}

/// Assertions over the theories of a [`Module`], in nested scopes.
///
/// ```
/// use eqloom::{Answer, Context, Module};
///
/// let mut context = Context::new(&Module::from_text("use Int")?);
/// let int = context.sort("Int")?;
/// let (x, two) = (context.constant("x", int)?, context.number(2, int)?);
/// let above = context.apply(">", &[x, two])?;
/// context.assert(above)?;
///
/// context.push();
/// let four = context.number(4, int)?;
/// let below = context.apply("<", &[x, four])?;
/// context.assert(below)?;
/// assert_eq!(context.check(), Answer::Sat);
/// let value = context.value(x)?;
/// assert_eq!(context.view(value)?.as_integer(), Some(3));
/// context.pop()?;
///
/// let differs = context.apply("!=", &[x, two])?;
/// assert_eq!(context.entails(differs)?, Answer::Valid);
/// # Ok::<(), eqloom::Error>(())
/// ```
pub struct Context {
    pub(super) loader: Loader,
    pub(super) shortcuts: Shortcuts,
    pub(super) stamps: Stamps,
    pub(super) config: Config,
    pub(super) session: Session,
    limits: Limits,
    canceller: Canceller,
    /// Where each open scope began.
    scopes: Vec<Checkpoint>,
    /// From here on, the store holds only terms of popped scopes.
    garbage: Option<Checkpoint>,
    /// The assumptions and the outcome of the last check, while the assertions are what they were.
    last: Option<(Vec<TermId>, Outcome)>,
    /// What has been read of that outcome's model, so that later values agree with it.
    values: Option<Values>,
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("scopes", &self.scopes.len()).finish_non_exhaustive()
    }
}

/// # Assertions and checks
impl Context {
    /// A context with no assertions, and its own copy of the module's theories and settings.
    pub fn new(module: &Module) -> Context {
        let config = module.config();
        Context {
            loader: module.loader.clone(),
            shortcuts: Shortcuts::default(),
            stamps: Stamps::new(),
            session: Session::new(config.clone()),
            config,
            limits: module.limits(),
            canceller: Canceller::default(),
            scopes: Vec::new(),
            garbage: None,
            last: None,
            values: None,
        }
    }

    /// Sets the limits on each later call.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// A switch with which another thread stops this context's calls.
    pub fn canceller(&self) -> Canceller {
        self.canceller.clone()
    }

    /// Adds a formula to the innermost scope.
    pub fn assert(&mut self, formula: Term) -> Result<(), Error> {
        let formula = self.take_formula(formula)?;
        self.session.assert(formula);
        self.last = None;
        Ok(())
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        let (terms, revision) = (&self.loader.module.terms, self.loader.revision());
        let garbage = self.garbage.take().filter(|garbage| garbage.revision == revision);
        self.scopes.push(garbage.unwrap_or(Checkpoint { mark: terms.mark(), terms: terms.count(), revision }));
        self.stamps.push();
        self.session.push();
    }

    /// Drops the innermost scope, with its assertions and with the terms and functions that it gave out.
    pub fn pop(&mut self) -> Result<(), Error> {
        let start = self.scopes.pop().ok_or(Error::NoScope)?;
        self.stamps.pop();
        self.session.pop();
        self.last = None;
        self.garbage = (start.revision == self.loader.revision()).then_some(start);
        // Freeing terms costs what the solver has learnt of the remaining assertions, so it waits until it pays.
        let terms = &mut self.loader.module.terms;
        let worth_keeping = !self.session.assertions().is_empty() && terms.count() < 2 * start.terms;
        if !worth_keeping && let Some(garbage) = self.garbage.take() {
            terms.truncate(garbage.mark);
            self.session.forget();
        }
        Ok(())
    }

    /// Called when a handle is given out, which may be to any term of the store.
    pub(super) fn keep_all_terms(&mut self) {
        self.garbage = None;
    }

    /// Whether the assertions have a model: [`Answer::Sat`], [`Answer::Unsat`] or [`Answer::Unknown`].
    pub fn check(&mut self) -> Answer {
        self.decide(Goal::Check, Vec::new())
    }

    /// Like [`Context::check`], with these formulas added for this call only.
    pub fn check_assuming(&mut self, assumptions: &[Term]) -> Result<Answer, Error> {
        let assumptions = assumptions.iter().map(|&formula| self.take_formula(formula)).collect::<Result<_, _>>()?;
        Ok(self.decide(Goal::Check, assumptions))
    }

    /// Whether the formula follows from the assertions: [`Answer::Valid`], [`Answer::Invalid`] with a
    /// counterexample as the model, or [`Answer::Unknown`].
    pub fn entails(&mut self, formula: Term) -> Result<Answer, Error> {
        let formula = self.take_formula(formula)?;
        let negation = self.loader.module.terms.not(formula);
        Ok(self.decide(Goal::Prove, vec![negation]))
    }

    pub(super) fn budget(&self) -> Budget {
        self.limits.start(&self.canceller)
    }

    fn decide(&mut self, goal: Goal, assumptions: Vec<TermId>) -> Answer {
        let budget = self.budget();
        let module = &mut self.loader.module;
        // With no assertions there is nothing to keep a solver for, and facts cost less than assumptions.
        let check = || match self.session.assertions() {
            [] => Session::check_once(&self.config, module, &assumptions, &budget),
            _ => self.session.check(module, &assumptions, &budget),
        };
        let outcome = budget.enforce(check).map_or_else(Outcome::Unknown, |report| report.outcome);
        let answer = goal.answer(&outcome);
        (self.last, self.values) = (Some((assumptions, outcome)), None);
        answer
    }

    /// The model of the last check: each constant and each application to values that matters, with its value.
    pub fn model(&mut self) -> Result<Vec<(Term, Term)>, Error> {
        let Some((_, Outcome::Sat(model))) = &self.last else { return Err(Error::NoModel) };
        let rows = model_rows(model, &mut self.loader.module);
        Ok(rows.into_iter().map(|(term, value)| (self.give(term), self.give(value))).collect())
    }

    /// The value of a term in the model of the last check. [`Error::Unfinished`] if the model leaves it open.
    pub fn value(&mut self, term: Term) -> Result<Term, Error> {
        let (term, budget, module) = (self.take(term)?, self.budget(), &mut self.loader.module);
        let Some((_, Outcome::Sat(model))) = &self.last else { return Err(Error::NoModel) };
        let values = self.values.get_or_insert_with(|| Values::new(module, model));
        let value = budget.enforce(|| values.evaluate(module, term, &self.config, &budget));
        match value.inspect_err(|_| self.last = None)? {
            Ok(value) => Ok(self.give(value)),
            Err(cause) => {
                let (term, cause) =
                    (show(&module.terms, term).brief(), cause.map_or(String::new(), |it| format!(": {it}")));
                Err(Unknown::NoModel(format!("the model gives `{term}` no value{cause}")))?
            }
        }
    }

    /// The assertions, assumptions and rules that the last check needed for its refutation.
    pub fn core(&mut self) -> Result<Core<Term>, Error> {
        let Some((assumptions, Outcome::Unsat(_))) = &self.last else { return Err(Error::NoCore) };
        let (formulas, budget) = ([self.session.assertions(), assumptions].concat(), self.budget());
        let core = unsat_core::find(&mut self.loader.module, &self.config, formulas, &budget);
        Ok(core.map(|formula| self.give(formula)))
    }
}
