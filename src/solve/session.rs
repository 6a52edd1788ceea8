//! A stack of assertions, and the solver that is kept for them between checks.

use std::sync::Arc;

use super::canonical::Canonizer;
use super::solver::Solver;
use super::{Outcome, Report, Stats};
use crate::kernel::{Budget, OracleSource, Unknown};
use crate::term::{Name, TermId};
use crate::theory::{Combination, Module};

/// How a session decides.
#[derive(Clone)]
pub struct Config {
    pub combination: Arc<Combination>,
    pub oracles: Arc<dyn OracleSource>,
    pub trace: bool,
    /// Whether to time each rule and oracle.
    pub timing: bool,
    pub proof: bool,
    /// The name of a rule whose silence is to be explained.
    pub why_not: Option<Name>,
}

/// A solver is started afresh when popped scopes have left it this many times its first size, plus `SLACK`.
const GARBAGE_FACTOR: usize = 2;
const SLACK: usize = 500;

/// A solver that is kept between checks.
struct Kept {
    solver: Solver,
    /// How many of the assertions it holds for good. It takes the others as an assumption.
    asserted: usize,
    /// Its number of variables after its first check.
    first_size: Option<usize>,
    /// Whether it has terms of formulas that are no longer asked about.
    stale: bool,
}

impl Kept {
    /// Whether rules may have refuted, from leftover terms, what they would not refute without them.
    /// They cannot where each theory is complete, unless that claim is so wrong that the instances alone are refuted.
    fn is_tainted(&self) -> bool {
        let solver = &self.solver;
        self.stale
            && !solver.instances.axioms.is_empty()
            && (solver.doubt.is_some() || solver.sizes.are_relied_on() || solver.refuted)
    }
}

/// Assertions in nested scopes. It holds terms of one module, which every call must be given.
/// After [`Session::pop`], the module may be truncated to what it was at the matching `push`
/// only if [`Session::forget`] is called too.
pub struct Session {
    config: Config,
    assertions: Vec<TermId>,
    scopes: Vec<usize>,
    /// The fewest scopes that a `pop` has left. Those above are likely to be popped again.
    floor: usize,
    kept: Option<Box<Kept>>,
    canonizer: Option<Box<Canonizer>>,
}

impl Session {
    pub fn new(config: Config) -> Session {
        Session { config, assertions: Vec::new(), scopes: Vec::new(), floor: usize::MAX, kept: None, canonizer: None }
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
        let Some(size) = self.scopes.pop() else { return false };
        self.assertions.truncate(size);
        self.floor = self.floor.min(self.scopes.len());
        let is_bloated = |kept: &Kept| {
            kept.first_size.is_some_and(|first| kept.solver.atoms.count() > GARBAGE_FACTOR * first + SLACK)
        };
        self.kept.take_if(|kept| kept.asserted > size || is_bloated(kept));
        if let Some(kept) = &mut self.kept {
            kept.stale = true;
        }
        true
    }

    /// Drops what earlier checks learnt. Call it when the module's terms were truncated or its rules changed.
    pub fn forget(&mut self) {
        self.kept = None;
        self.canonizer = None;
        self.floor = usize::MAX;
    }

    /// Decides the assertions together with the assumptions, which are any formulas.
    pub fn check(&mut self, module: &mut Module, assumptions: &[TermId], budget: &Budget) -> Report {
        self.kept.take_if(|kept| kept.is_tainted());
        let stale = self.kept.as_ref().is_some_and(|kept| kept.stale);
        let mut report = self.attempt(module, assumptions, budget);
        // Leftovers must not change the answer. They may be what cannot be decided, or what rules refute.
        let is_suspect = self.kept.take_if(|kept| kept.is_tainted()).is_some();
        if stale && (is_suspect || matches!(report.outcome, Outcome::Unknown(_))) && budget.check().is_ok() {
            report = self.attempt(module, assumptions, budget);
        }
        if let Some(kept) = &mut self.kept {
            kept.stale |= !assumptions.is_empty();
        }
        report
    }

    /// Decides these formulas in a session of their own.
    pub fn check_once(config: &Config, module: &mut Module, formulas: &[TermId], budget: &Budget) -> Report {
        Session { assertions: formulas.to_vec(), ..Session::new(config.clone()) }.check(module, &[], budget)
    }

    /// The form of a term under the assertions, unless they are found contradictory. `config` has Shostak's rules.
    pub fn canonical_form(
        &mut self,
        module: &mut Module,
        config: impl FnOnce() -> Config,
        term: TermId,
        budget: &Budget,
    ) -> Result<Option<TermId>, Unknown> {
        self.canonizer
            .take_if(|known| known.solver.assertions != self.assertions || !known.solver.admit(module, &[term]));
        let mut canonizer = match self.canonizer.take() {
            Some(known) => known,
            None => {
                Box::new(Canonizer::new(Solver::new(module, &config(), &[&self.assertions[..], &[term]].concat())?))
            }
        };
        canonizer.solver.budget = budget.clone();
        std::mem::swap(&mut canonizer.solver.terms, &mut module.terms);
        let form = canonizer.canonical_form(&self.assertions, term);
        std::mem::swap(&mut canonizer.solver.terms, &mut module.terms);
        self.canonizer = matches!(form, Ok(Some(_))).then_some(canonizer);
        form
    }

    fn attempt(&mut self, module: &mut Module, assumptions: &[TermId], budget: &Budget) -> Report {
        let kept = self.kept.take().filter(|_| !self.config.trace && !self.config.proof);
        let lasting = self.scopes.get(self.floor).copied().unwrap_or(self.assertions.len());
        let lasting = lasting.max(kept.as_ref().map_or(0, |kept| kept.asserted));
        let passing = module.terms.and(&self.assertions[lasting..]);
        let assumed: Vec<TermId> =
            [passing].iter().filter(|&&all| all != TermId::TRUE).chain(assumptions).copied().collect();
        let mut kept = match budget.check().and_then(|()| self.solver_for(kept, module, lasting, &assumed)) {
            Ok(kept) => kept,
            Err(reason) => {
                return Report {
                    outcome: Outcome::Unknown(reason),
                    stats: Stats::default(),
                    trace: Vec::new(),
                    classes: Vec::new(),
                    refutation: None,
                    why_not: Vec::new(),
                };
            }
        };
        let solver = &mut kept.solver;
        solver.budget = budget.clone();
        std::mem::swap(&mut solver.terms, &mut module.terms);
        let mut outcome = solver.solve(&self.assertions[kept.asserted..lasting], &assumed);
        let why_not = self.config.why_not.as_ref().map(|rule| solver.why_not(rule, &module.theories, &outcome));
        std::mem::swap(&mut solver.terms, &mut module.terms);
        if let Outcome::Unsat(core) = &mut outcome
            && !assumptions.contains(&passing)
        {
            core.retain(|&formula| formula != passing);
        }
        let report = Report { why_not: why_not.unwrap_or_default(), ..solver.report(outcome) };
        if !solver.spent && !matches!(report.outcome, Outcome::Unknown(_)) {
            kept.asserted = lasting;
            kept.first_size.get_or_insert(kept.solver.atoms.count());
            self.kept = Some(kept);
        }
        report
    }

    /// The kept solver if it has the theories that are in play now, and else a new one.
    fn solver_for(
        &self,
        kept: Option<Box<Kept>>,
        module: &mut Module,
        lasting: usize,
        assumed: &[TermId],
    ) -> Result<Box<Kept>, Unknown> {
        let formulas = |from: usize| [&self.assertions[from..lasting], assumed].concat();
        if let Some(mut kept) = kept
            && kept.solver.admit(module, &formulas(kept.asserted))
        {
            return Ok(kept);
        }
        Ok(Box::new(Kept {
            solver: Solver::new(module, &self.config, &formulas(0))?,
            asserted: 0,
            first_size: None,
            stale: false,
        }))
    }
}
