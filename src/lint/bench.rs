//! A copy of the module to run experiments on, and the way to write one down as a query.

use std::time::Duration;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::kernel::{Budget, Unknown};
use crate::solve::{Config, Model, Outcome, Report, Session};
use crate::syntax::{show, show_sort};
use crate::term::{Name, SortId, TermId, Terms};
use crate::theory::{Loader, Theories};

/// How many steps one experiment may take. Nearly all take a few thousand.
const STEPS: u64 = 1_000_000;
/// For what steps do not measure, such as an external solver. Reaching it gives a warning.
const TIME: Duration = Duration::from_secs(30);

pub struct Bench {
    pub loader: Loader,
    pub config: Config,
    pub budget: Budget,
    /// The theories with the rules under study taken out.
    pub bare: Theories,
    /// The statements that a witness needs before its constants.
    pub preamble: Vec<String>,
    /// The constants that experiments have made, by sort and number.
    constants: IndexMap<(SortId, usize), TermId, FxBuildHasher>,
    /// A measure of the work of all checks so far, which does not depend on the machine.
    pub work: u64,
}

/// Whether a check runs the rules under study.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rules {
    With,
    Without,
}

impl Bench {
    pub fn new(loader: Loader, config: &Config, budget: &Budget) -> Bench {
        let (config, budget, bare) = (config.clone(), budget.clone(), loader.module.theories.clone());
        Bench { loader, config, budget, bare, preamble: Vec::new(), constants: IndexMap::default(), work: 0 }
    }

    pub fn terms(&self) -> &Terms {
        &self.loader.module.terms
    }

    pub fn terms_mut(&mut self) -> &mut Terms {
        &mut self.loader.module.terms
    }

    /// The limits of one experiment.
    fn patience(&self) -> Budget {
        self.budget.at_most(TIME).with_steps(STEPS)
    }

    /// Fails if an experiment with these limits ran out of anything but steps, so that no finding is lost in silence.
    fn went_in_time(&self, patience: &Budget) -> Result<(), Unknown> {
        self.budget.check()?;
        let overdue = |_| Unknown::Limit(format!("an experiment took more than {} seconds", TIME.as_secs()));
        patience.with_steps(STEPS).check().map_err(overdue)
    }

    /// The result of an experiment, unless it reaches a limit of its own.
    pub fn attempt<T>(
        &mut self,
        experiment: impl FnOnce(&mut Terms, &Budget) -> Result<T, Unknown>,
    ) -> Result<Option<T>, Unknown> {
        let patience = self.patience();
        let result = experiment(self.terms_mut(), &patience);
        self.went_in_time(&patience).map(|()| result.ok())
    }

    /// The free constant of this sort and number.
    pub fn constant(&mut self, sort: SortId, number: usize) -> TermId {
        let terms = &mut self.loader.module.terms;
        *self.constants.entry((sort, number)).or_insert_with(|| terms.fresh_constant("sample", sort))
    }

    /// The term with the constant of its sort and position for each variable.
    pub fn freeze(&mut self, term: TermId) -> TermId {
        for variable in self.terms().variables(&[term]) {
            self.constant(self.terms().sort(variable), self.terms().as_variable(variable).unwrap_or(0));
        }
        let constant = |terms: &mut Terms, part| Some(self.constants[&(terms.sort(part), terms.as_variable(part)?)]);
        self.loader.module.terms.replace(term, constant)
    }

    /// Formulas that put these terms in a query, and say nothing about them.
    pub fn mentions(&mut self, mentioned: &[TermId]) -> Vec<TermId> {
        let mention = |(position, &term): (usize, &TermId)| {
            let name = self.constant(self.terms().sort(term), usize::MAX - position);
            self.terms_mut().equal(name, term)
        };
        mentioned.iter().enumerate().map(mention).collect()
    }

    pub fn report(&mut self, formulas: &[TermId], rules: Rules, config: Config) -> Result<Report, Unknown> {
        self.report_within(STEPS, formulas, rules, config)
    }

    pub fn report_within(
        &mut self,
        steps: u64,
        formulas: &[TermId],
        rules: Rules,
        config: Config,
    ) -> Result<Report, Unknown> {
        let (budget, module) = (self.patience().with_steps(steps), &mut self.loader.module);
        let mut swap =
            |theories: &mut Theories| (rules == Rules::Without).then(|| std::mem::swap(theories, &mut self.bare));
        swap(&mut module.theories);
        let report = Session::new(config).check(module, formulas, &budget);
        swap(&mut module.theories);
        self.work += report.stats.nodes as u64 + report.stats.decisions + report.stats.conflicts;
        self.went_in_time(&budget).map(|()| report)
    }

    pub fn check(&mut self, formulas: &[TermId], rules: Rules) -> Result<Outcome, Unknown> {
        Ok(self.report(formulas, rules, self.config.clone())?.outcome)
    }

    pub fn refutes(&mut self, formulas: &[TermId], rules: Rules) -> Result<bool, Unknown> {
        Ok(matches!(self.check(formulas, rules)?, Outcome::Unsat(_)))
    }

    /// A part of `formulas` that is refuted together with `given`, and has none to spare; earlier ones go first.
    pub fn core(
        &mut self,
        formulas: &[TermId],
        given: &[TermId],
        rules: Rules,
    ) -> Result<Option<Vec<TermId>>, Unknown> {
        let Outcome::Unsat(used) = self.check(&[formulas, given].concat(), rules)? else { return Ok(None) };
        let mut core: Vec<TermId> = formulas.iter().copied().filter(|formula| used.contains(formula)).collect();
        // A formula can be needed for its terms alone.
        if !self.refutes(&[&core, given].concat(), rules)? {
            core = formulas.to_vec();
        }
        self.shrink(core, given, rules).map(Some)
    }

    pub fn shrink(&mut self, mut core: Vec<TermId>, given: &[TermId], rules: Rules) -> Result<Vec<TermId>, Unknown> {
        let mut position = 0;
        while position < core.len() {
            if self.refutes(&[&core[..position], &core[position + 1..], given].concat(), rules)? {
                core.remove(position);
            } else {
                position += 1;
            }
        }
        Ok(core)
    }

    pub fn value(&mut self, model: &Model, term: TermId) -> Option<TermId> {
        model.evaluate(self.terms_mut(), term, &mut |_, _, _| None)
    }

    /// The term with the model's numeral or truth value for each constant that has one.
    pub fn with_values(&mut self, model: &Model, term: TermId) -> TermId {
        let constants: Vec<TermId> = self.constants.values().copied().collect();
        self.terms_mut().replace(term, |terms, part| {
            constants.contains(&part).then_some(())?;
            model
                .evaluate(terms, part, &mut |_, _, _| None)
                .filter(|&value| terms.as_number(value).is_some() || value.as_bool().is_some())
        })
    }

    /// Prints terms, with names for their constants that the file does not use.
    pub fn write(&mut self, roots: &[TermId]) -> Writing {
        let subterms = self.terms().subterms(roots);
        let constants: Vec<TermId> =
            subterms.into_iter().filter(|term| self.constants.values().any(|known| known == term)).collect();
        let (mut taken, mut names) = (self.loader.names(), Vec::new());
        let mut by_sort: IndexMap<String, Vec<Name>> = IndexMap::new();
        for &constant in &constants {
            let (signature, sort) = (&self.terms().signature, self.terms().sort(constant));
            let initial = signature.sort(sort).name.chars().next().filter(char::is_ascii_alphabetic).unwrap_or('x');
            let mut candidates = (1..).map(|number| Name::from(format!("{}{number}", initial.to_ascii_lowercase())));
            let name = candidates.find(|name| !taken.contains(name)).unwrap_or_default();
            by_sort.entry(show_sort(signature, sort).into()).or_default().push(name.clone());
            taken.push(name.clone());
            names.push(name);
        }
        let mut written = |&root: &TermId| {
            let variable = |terms: &mut Terms, part| {
                Some(terms.variable(constants.iter().position(|&it| it == part)?, terms.sort(part)))
            };
            let open = self.terms_mut().replace(root, variable);
            show(self.terms(), open).with_variables(&names).at_most(MAX_WITNESS).to_string()
        };
        let terms = roots.iter().map(&mut written).collect();
        let constants = by_sort.iter().map(|(sort, names)| format!("const {} : {sort}", names.join(", ")));
        Writing { declarations: self.preamble.iter().cloned().chain(constants).collect(), terms }
    }

    /// The statements of a query on the conjunction of these formulas.
    pub fn witness(&mut self, formulas: &[TermId], expected: &str) -> String {
        let whole = self.terms_mut().and(formulas);
        let writing = self.write(&[whole]);
        writing.query(format!("check witness: {}  expect {expected}", writing.terms[0]))
    }
}

/// The longest term of a witness, in bytes.
const MAX_WITNESS: usize = 4000;

/// Some terms as text.
pub struct Writing {
    declarations: Vec<String>,
    pub terms: Vec<String>,
}

impl Writing {
    /// The query, after the declarations that its terms need.
    pub fn query(&self, query: String) -> String {
        [&self.declarations[..], &[query]].concat().join("\n")
    }
}
