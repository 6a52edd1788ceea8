//! `check` and `prove`: running the solver, and putting what it found into words.

use super::query::Worker;
use super::unsat_core::{self, conjuncts};
use super::{Answer, Options, Report, Work, dot, trace};
use crate::kernel::{Budget, Unknown};
use crate::solve::{self, Config, Model, Outcome, RuleStats, Session, Stats, Values};
use crate::syntax::show;
use crate::term::TermId;
use crate::theory::{Expectation, Module, Query};

/// Whether a formula is to be satisfied, or its negation refuted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Check,
    Prove,
}

impl Goal {
    pub fn answer(self, outcome: &Outcome) -> Answer {
        match (self, outcome) {
            (Goal::Check, Outcome::Sat(_)) => Answer::Sat,
            (Goal::Check, Outcome::Unsat(_)) => Answer::Unsat,
            (Goal::Prove, Outcome::Sat(_)) => Answer::Invalid,
            (Goal::Prove, Outcome::Unsat(_)) => Answer::Valid,
            (_, Outcome::Unknown(reason)) => Answer::Unknown(reason.clone()),
        }
    }
}

impl Worker<'_> {
    pub fn decide(&mut self, goal: Goal, formula: TermId, query: &Query, budget: &Budget) -> Report {
        let formula = if goal == Goal::Prove { self.module.terms.not(formula) } else { formula };
        let found = Session::check_once(&self.config, self.module, &[formula], budget);
        let surprising = matches!(query.expected, Some(Expectation::Word("valid" | "unsat")));
        let options = Options { model: self.options.model || surprising, ..self.options.clone() };
        let run = Run { goal, formulas: &[formula], found: &found, config: &self.config };
        run.describe(&query.name, self.module, &options, budget)
    }
}

/// One finished run of the solver.
pub struct Run<'a> {
    pub goal: Goal,
    pub formulas: &'a [TermId],
    pub found: &'a solve::Report,
    pub config: &'a Config,
}

impl Run<'_> {
    pub fn describe(&self, name: &str, module: &mut Module, options: &Options, budget: &Budget) -> Report {
        let mut report = Report { name: name.into(), ..Report::new(self.goal.answer(&self.found.outcome)) };
        let writing = budget.without_canceller();
        match &self.found.outcome {
            Outcome::Sat(model) if options.model => {
                report.model = report.part("model", writing.enforce(|| model_text(model, module)));
            }
            Outcome::Unsat(_) if options.core => {
                let core = writing.enforce(|| {
                    let formulas = conjuncts(&mut module.terms, self.formulas);
                    let core = unsat_core::find(module, self.config, formulas, budget);
                    core.map(|formula| show(&module.terms, formula).to_string())
                });
                report.core = report.part("core", core);
            }
            Outcome::Unknown(Unknown::Timeout | Unknown::Memory | Unknown::Cancelled) => {
                report.details.extend(busiest_rules(&self.found.stats));
            }
            _ => {}
        }
        if let Some(rule) = &self.config.why_not {
            report.details.extend(self.found.why_not.iter().map(|finding| format!("why not {rule}: {finding}")));
        }
        if let Some(found) = &self.found.refutation {
            let text = writing.enforce(|| super::proof::text(name, self.formulas, found, module, budget));
            report.proof = report.part("proof", text);
        }
        if options.dot {
            report.dot = report.part("drawing", writing.enforce(|| dot::render(name, self.found, &module.terms)));
        }
        if options.trace {
            report.trace = trace::render(self.found, module, &writing);
        }
        if options.stats {
            report.stats = work(&self.found.stats);
        }
        report
    }
}

/// Each row of the model's tables, as an application and its value.
pub fn model_rows(model: &Model, module: &mut Module) -> Vec<(TermId, TermId)> {
    let (values, terms) = (&Values::new(module, model), &mut module.terms);
    let rows = values.ops(terms).into_iter().flat_map(|op| values.rows(op).map(move |(args, value)| (op, args, value)));
    rows.map(|(op, args, value)| (terms.app(op, args), value)).collect()
}

fn model_text(model: &Model, module: &mut Module) -> Vec<(String, String)> {
    let rows = model_rows(model, module);
    let text = |term| show(&module.terms, term).to_string();
    rows.into_iter().map(|(term, value)| (text(term), text(value))).collect()
}

fn busiest_rules(stats: &Stats) -> Option<String> {
    let names = RuleStats::busiest(stats.rules.iter().filter(|rule| rule.matches > 0));
    (!names.is_empty()).then(|| format!("the busiest rules: {}", names.join(", ")))
}

fn work(stats: &Stats) -> Vec<Work> {
    let counts = vec![
        ("decisions", stats.decisions),
        ("conflicts", stats.conflicts),
        ("propagations", stats.propagations),
        ("final checks", stats.final_checks),
        ("nodes", stats.nodes as u64),
    ];
    let rules = stats.rules.iter().map(|rule| Work {
        name: format!("rule {}", rule.name),
        counts: vec![("matches", rule.matches), ("instances", rule.instances)],
        time: Some(rule.time),
    });
    let oracles = stats.oracles.iter().map(|oracle| Work {
        name: format!("oracle {}", oracle.name),
        counts: vec![("checks", oracle.checks), ("conflicts", oracle.conflicts)],
        time: Some(oracle.time),
    });
    std::iter::once(Work { name: "search".into(), counts, time: None }).chain(rules).chain(oracles).collect()
}
