//! Giving each kind of query to its engine.

use std::time::Instant;

use super::completion::complete;
use super::decide::Goal;
use super::narrowing::Listing;
use super::spelling::whole_text;
use super::{Answer, Limits, Options, Report, Work};
use crate::kernel::{Budget, Unknown};
use crate::solve::Config;
use crate::syntax::show;
use crate::theory::{Expectation, Module, Query, QueryKind};

/// Answers queries one after another, each as if it were the first.
pub struct Worker<'a> {
    pub module: &'a mut Module,
    pub config: Config,
    pub limits: Limits,
    pub options: &'a Options,
}

impl Worker<'_> {
    pub fn answer(&mut self, query: &Query) -> Report {
        let (mark, start) = (self.module.terms.mark(), Instant::now());
        let earlier = self.module.theories.as_of(query.horizon);
        let all = earlier.map(|earlier| std::mem::replace(&mut self.module.theories, earlier));
        let budget = self.limits.start(&self.options.canceller);
        let found = budget.enforce(|| self.dispatch(query, &budget)).flatten();
        let mut report = found.unwrap_or_else(|reason| Report::new(Answer::Unknown(reason)));
        if let Some(all) = all {
            self.module.theories = all;
        }
        self.module.terms.truncate(mark);
        report.name = query.name.to_string();
        report.expected = query.expected.as_ref().map(|expected| self.expected_text(expected, &budget));
        if self.options.stats {
            report.stats.push(Work { name: "total".into(), counts: Vec::new(), time: Some(start.elapsed()) });
        }
        report
    }

    fn dispatch(&mut self, query: &Query, budget: &Budget) -> Result<Report, Unknown> {
        match &query.kind {
            QueryKind::Check(formula) => Ok(self.decide(Goal::Check, *formula, query, budget)),
            QueryKind::Reduce(term) => Ok(self.reduce(*term, budget)),
            QueryKind::Search(search) => Ok(self.search(search, budget)),
            QueryKind::Prove(formula) => Ok(self.decide(Goal::Prove, *formula, query, budget)),
            QueryKind::Simplify { term, assumptions } => Ok(self.simplify(*term, assumptions, query, budget)),
            QueryKind::Variants { term, variables, first } => {
                Listing { variables, wanted: *first, budget }.variants(*term, self.module)
            }
            QueryKind::Unify { equations, variables, first } => {
                Listing { variables, wanted: *first, budget }.unifiers(equations, self.module)
            }
            QueryKind::Completion { theory, precedence } => complete(*theory, precedence, self.module, budget),
        }
    }

    fn expected_text(&self, expected: &Expectation, budget: &Budget) -> String {
        match *expected {
            Expectation::Word(word) => word.into(),
            Expectation::Term(term) => whole_text(&self.module.terms, term, budget)
                .unwrap_or_else(|_| show(&self.module.terms, term).brief().to_string()),
            Expectation::Count(count) => count.to_string(),
        }
    }
}
