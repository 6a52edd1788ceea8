//! `reduce` and `search`.

use super::query::Worker;
use super::spelling::whole_text;
use super::{Answer, Context, Error, Report, Term, Work, trace};
use crate::kernel::{Budget, Unknown};
use crate::rewrite::{Inquiry, Prover, Witness};
use crate::solve::{Config, Outcome, Session, Values};
use crate::syntax::show;
use crate::term::{TermId, Terms};
use crate::theory::{Arrow, Module, Search};

impl Prover for Config {
    fn model(
        &mut self,
        module: &mut Module,
        formula: TermId,
        probes: &[TermId],
        budget: &Budget,
    ) -> Result<Option<Vec<TermId>>, Unknown> {
        let config = Config { trace: false, timing: false, ..self.clone() };
        match Session::check_once(&config, module, &[formula], budget).outcome {
            Outcome::Sat(_) if probes.is_empty() => Ok(Some(Vec::new())),
            Outcome::Sat(model) => {
                let mut values = Values::new(module, &model);
                Ok(Some(probes.iter().map(|&it| values.evaluate(module, it, self, budget).unwrap_or(it)).collect()))
            }
            Outcome::Unsat(_) => Ok(None),
            Outcome::Unknown(reason) => Err(reason),
        }
    }

    fn condition(&mut self, name: &str, args: &[TermId], terms: &mut Terms) -> Option<bool> {
        self.oracles.condition(name, args, terms)
    }
}

impl Worker<'_> {
    pub fn reduce(&mut self, term: TermId, budget: &Budget) -> Report {
        let derivation = self.options.trace.then(|| Inquiry::new(self.module, &mut self.config).derive(term, budget));
        let mut report = self.normal_form(term, budget).unwrap_or_else(|reason| Report::new(Answer::Unknown(reason)));
        if let Some(steps) = derivation {
            let lines = budget.without_canceller().enforce(|| trace::render_derivation(&steps, self.module));
            report.trace = report.part("derivation", lines).unwrap_or_default();
        }
        let findings =
            budget.enforce(|| self.why_not(|worker, rule| worker.obstacles_in_reduction(rule, term, budget)));
        report.details.extend(findings.unwrap_or_default());
        report
    }

    fn normal_form(&mut self, term: TermId, budget: &Budget) -> Result<Report, Unknown> {
        let reduction = Inquiry::new(self.module, &mut self.config).reduce(term, &[], budget)?;
        let mut report = Report::new(Answer::Term(whole_text(&self.module.terms, reduction.term, budget)?));
        report.stats.extend(self.options.stats.then(|| rewriting_work(reduction.steps)));
        Ok(report)
    }

    pub fn search(&mut self, search: &Search, budget: &Budget) -> Report {
        let exploration = Inquiry::new(self.module, &mut self.config).search(search, budget);
        let mut report = match exploration.outcome {
            Ok(Some(witness)) => {
                let mut report = Report::new(Answer::Found);
                let path = budget.without_canceller().enforce(|| describe(&witness, search, &self.module.terms));
                report.details = report.part("path", path).unwrap_or(report.details);
                report
            }
            Ok(None) => Report::new(Answer::Unreachable),
            Err(reason) => Report::new(Answer::Unknown(reason)),
        };
        let counts = vec![("states", exploration.states as u64), ("transitions", exploration.transitions)];
        report.stats.extend(self.options.stats.then(|| Work { name: "search".into(), counts, time: None }));
        report
    }
}

pub fn rewriting_work(steps: u64) -> Work {
    Work { name: "rewriting".into(), counts: vec![("steps", steps)], time: None }
}

fn describe(witness: &Witness, search: &Search, terms: &Terms) -> Vec<String> {
    let text = |term| show(terms, term).with_variables(search.variables.iter().map(|variable| &variable.name));
    let listed = |title: &str, pairs: &[(TermId, TermId)]| {
        let equations: Vec<String> =
            pairs.iter().map(|&(name, value)| format!("{} = {}", text(name), text(value))).collect();
        (!pairs.is_empty()).then(|| format!("{title} {}", equations.join(", ")))
    };
    let path = witness.path.iter().map(|(step, state)| match step {
        Some(step) => format!("~> {}  by {step}", text(*state)),
        None => format!("from {}", text(*state)),
    });
    let constraint = (witness.constraint != TermId::TRUE).then(|| format!("when {}", text(witness.constraint)));
    path.chain(listed("with", &witness.bindings)).chain(constraint).chain(listed("such as", &witness.example)).collect()
}

/// # Rewriting
impl Context {
    /// The term's normal form under the equations. Their `entails` conditions take the assertions as known.
    ///
    /// ```
    /// use eqloom::{Context, Module};
    ///
    /// let text = "use Int  op double : Int -> Int  var n : Int  eq double(n) = n + n";
    /// let mut context = Context::new(&Module::from_text(text)?);
    /// let term = context.parse("double(double(3))")?;
    /// let normal = context.reduce(term)?;
    /// assert_eq!(context.view(normal)?.as_integer(), Some(12));
    /// # Ok::<(), eqloom::Error>(())
    /// ```
    pub fn reduce(&mut self, term: Term) -> Result<Term, Error> {
        let (term, budget) = (self.take(term)?, self.budget());
        let mut inquiry = Inquiry::new(&mut self.loader.module, &mut self.config);
        let reduction = budget.enforce(|| inquiry.reduce(term, self.session.assertions(), &budget))??;
        Ok(self.give(reduction.term))
    }

    /// The states on a shortest path of `step`s from `start` to `goal`, or `None` if there is no such path.
    /// The assertions are what is known of the constants in the two.
    pub fn search(&mut self, start: Term, goal: Term) -> Result<Option<Vec<Term>>, Error> {
        let (start, goal, budget) = (self.take(start)?, self.take(goal)?, self.budget());
        let assumptions = self.session.assertions().to_vec();
        let mut inquiry = Inquiry::new(&mut self.loader.module, &mut self.config);
        let search = Search {
            start,
            arrow: Arrow::Any,
            pattern: goal,
            variables: Vec::new(),
            assumptions,
            conditions: Vec::new(),
            max_depth: None,
            max_states: None,
        };
        let witness = budget.enforce(|| inquiry.search(&search, &budget))?.outcome?;
        Ok(witness.map(|witness| witness.path.iter().map(|&(_, state)| self.give(state)).collect()))
    }
}
