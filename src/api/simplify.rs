//! `simplify`: running saturation, and putting what it found into words or handles.

use std::fmt;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::query::Worker;
use super::spelling::whole_text;
use super::{Answer, Context, Error, Report, Term, Work};
use crate::kernel::{Budget, Unknown};
use crate::saturate::{self, Bounds, Ending, Problem, cost_of, declared_cost};
use crate::solve::{Config, Outcome, Session};
use crate::syntax::show;
use crate::term::{OpId, TermId, Terms};
use crate::theory::{Expectation, Query};

/// How many steps are shown without `--trace`.
const STEPS_SHOWN: usize = 20;
const LONGEST_TERM: usize = 200;

type CostFunction<'a> = dyn Fn(&str, &[u64]) -> u64 + 'a;

/// How [`Context::simplify_with`] prices terms, and how far it goes.
#[derive(Default)]
pub struct Saturation<'a> {
    cost: Option<Box<CostFunction<'a>>>,
    bounds: Bounds,
    skips_steps: bool,
}

impl fmt::Debug for Saturation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Saturation").field("bounds", &self.bounds).finish_non_exhaustive()
    }
}

impl<'a> Saturation<'a> {
    /// Prices a term from the name of its operator or constant, or the text of its numeral, and the
    /// costs of its arguments. The result is the cheapest only if no term costs less than an argument.
    pub fn with_cost(self, cost: impl Fn(&str, &[u64]) -> u64 + 'a) -> Saturation<'a> {
        Saturation { cost: Some(Box::new(cost)), ..self }
    }

    /// Stops when this many nodes have been added to those of the input.
    pub fn with_nodes(self, nodes: usize) -> Saturation<'a> {
        Saturation { bounds: Bounds { nodes, ..self.bounds }, ..self }
    }

    /// Stops when each rule has been matched this many times over.
    pub fn with_rounds(self, rounds: usize) -> Saturation<'a> {
        Saturation { bounds: Bounds { rounds, ..self.bounds }, ..self }
    }

    /// Leaves [`Simplified::steps`] empty, which saves time where most of the term is rewritten.
    pub fn without_steps(self) -> Saturation<'a> {
        Saturation { skips_steps: true, ..self }
    }

    fn price(&self, terms: &Terms, op: OpId, leaf: Option<TermId>, args: &[u64]) -> u64 {
        match (&self.cost, leaf.filter(|&leaf| terms.is_value(leaf))) {
            (None, _) => declared_cost(terms, op, leaf, args),
            (Some(cost), Some(value)) => cost(&show(terms, value).to_string(), args),
            (Some(cost), None) => cost(&terms.signature.op(op).name, args),
        }
    }
}

/// The cheapest term that saturation found, and why it equals the input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simplified {
    /// The term.
    pub term: Term,
    /// Its cost.
    pub cost: u64,
    /// The limit that ended saturation. With `None`, no rule had anything left to add.
    pub limit: Option<Unknown>,
    /// The steps from which congruence makes the input equal to the result, each after those that it rests on.
    /// There are none if the limit left no room for them.
    pub steps: Vec<Step>,
}

/// One use of a rule: `from` equals `to`, since the conditions hold. For a formula that holds, `to` is `true`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The name of a rule of a theory or of the combination, or else `assumption`, `evaluation` or `proof`.
    pub rule: String,
    /// One side.
    pub from: Term,
    /// The other side.
    pub to: Term,
    /// The formulas that it relied on.
    pub conditions: Vec<Term>,
}

/// # Simplification
impl Context {
    /// The cheapest term that is equal to this one by the rules, the oracles and the assertions.
    /// If they make two different values equal, the error is [`Error::Inconsistent`].
    ///
    /// ```
    /// use eqloom::{Context, Module};
    ///
    /// let mut context = Context::new(&Module::from_text("use Real  const x, y : Real")?);
    /// let term = context.parse("x + (y - x)")?;
    /// let simplified = context.simplify(term)?;
    /// assert_eq!(simplified.term, context.parse("y")?);
    /// assert_eq!(simplified.steps[0].rule, "equality-propagation");
    /// # Ok::<(), eqloom::Error>(())
    /// ```
    pub fn simplify(&mut self, term: Term) -> Result<Simplified, Error> {
        self.simplify_with(term, &Saturation::default())
    }

    /// Like [`Context::simplify`], with other costs or bounds.
    pub fn simplify_with(&mut self, term: Term, saturation: &Saturation<'_>) -> Result<Simplified, Error> {
        let cost = &|terms: &Terms, op, leaf, args: &[u64]| saturation.price(terms, op, leaf, args);
        let (term, budget) = (self.take(term)?, self.budget());
        let (bounds, explains) = (saturation.bounds, !saturation.skips_steps);
        let problem = Problem { term, assumptions: self.session.assertions(), cost, bounds, explains };
        let found = budget.enforce(|| saturate::simplify(&mut self.loader.module, &self.config, &problem, &budget))?;
        let steps = found.steps.iter().map(|step| self.give_step(step)).collect();
        let limit = match found.ending {
            Ending::Saturated => None,
            Ending::Stopped(limit) => Some(limit),
            Ending::Clash(a, b) => {
                let message = clash_text(&self.loader.module.terms, (a, b), &found.steps);
                return Err(Error::Inconsistent { message, steps });
            }
        };
        Ok(Simplified { term: self.give(found.term), cost: found.cost, limit, steps })
    }

    fn give_step(&mut self, step: &saturate::Step) -> Step {
        Step {
            rule: step.rule.to_string(),
            from: self.give(step.from),
            to: self.give(step.to),
            conditions: step.conditions.iter().map(|&condition| self.give(condition)).collect(),
        }
    }
}

impl Worker<'_> {
    pub fn simplify(&mut self, term: TermId, assumptions: &[TermId], query: &Query, budget: &Budget) -> Report {
        let problem = Problem { term, assumptions, cost: &declared_cost, bounds: Bounds::default(), explains: true };
        let mut found = saturate::simplify(self.module, &self.config, &problem, budget);
        if let Some(Expectation::Term(expected)) = query.expected
            && expected != found.term
            && self.ties(expected, &found, assumptions, budget)
        {
            found.term = expected;
        }
        let why_not = self.why_not(|worker, rule| worker.obstacles_in_saturation(rule, &found));
        let terms = &mut self.module.terms;
        let (mut report, ending) = match &found.ending {
            &Ending::Clash(a, b) => {
                (Report::new(Answer::Unknown(Unknown::Inconsistent(clash_text(terms, (a, b), &found.steps)))), None)
            }
            ending => {
                let ending = if let Ending::Stopped(limit) = ending {
                    format!("not saturated: {limit}")
                } else {
                    "saturated".into()
                };
                (
                    Report::new(whole_text(terms, found.term, budget).map_or_else(Answer::Unknown, Answer::Term)),
                    Some(ending),
                )
            }
        };
        let shown = if self.options.trace { usize::MAX } else { STEPS_SHOWN };
        let mut write = |steps: &[saturate::Step], with_bindings| {
            budget
                .without_canceller()
                .enforce(|| steps.iter().map(|step| step_text(terms, step, with_bindings)).collect())
        };
        let steps = write(&found.steps[..shown.min(found.steps.len())], false);
        report.details = report.part("list of steps", steps).unwrap_or(report.details);
        if found.steps.len() > shown {
            report.details.push(format!("and {} more steps, which --trace shows", found.steps.len() - shown));
        }
        report.details.extend(ending.into_iter().chain(why_not));
        report.trace = report.part("derivation", write(&found.trace, true)).unwrap_or_default();
        if self.options.stats {
            report.stats = work(&found);
        }
        report
    }

    /// Whether the expected term is as good an answer as the one found, as `y + x` is beside `x + y`.
    fn ties(
        &mut self,
        expected: TermId,
        found: &saturate::Simplified,
        assumptions: &[TermId],
        budget: &Budget,
    ) -> bool {
        let terms = &mut self.module.terms;
        let component = |term| terms.signature.component(terms.sort(term));
        if component(expected) != component(found.term) || cost_of(terms, expected, &declared_cost) != found.cost {
            return false;
        }
        let differ = terms.distinct(&[expected, found.term]);
        let mut session = Session::new(Config { trace: false, ..self.config.clone() });
        let budget = saturate::for_one_question(budget);
        matches!(session.check(self.module, &[assumptions, &[differ]].concat(), &budget).outcome, Outcome::Unsat(_))
    }
}

fn step_text(terms: &mut Terms, step: &saturate::Step, with_bindings: bool) -> String {
    let claim = match step.to {
        TermId::TRUE if step.from != TermId::FALSE || step.conditions.is_empty() => step.from,
        TermId::FALSE => terms.app(OpId::NOT, &[step.from]),
        _ => terms.app(OpId::EQ, &[step.from, step.to]),
    };
    let text = |&term: &TermId| show(terms, term).at_most(LONGEST_TERM).to_string();
    let list = |before: &str, items: Vec<String>, after: &str| {
        if items.is_empty() { String::new() } else { format!("{before}{}{after}", items.join(", ")) }
    };
    let bindings =
        step.bindings.iter().filter(|_| with_bindings).map(|(name, term)| format!("{name} := {}", text(term)));
    format!(
        "{}{}: {}{}{}",
        step.rule,
        list(" [", bindings.collect(), "]"),
        text(&claim),
        list(" when ", step.conditions.iter().map(text).collect(), ""),
        list(" using ", step.using.iter().map(ToString::to_string).collect(), "")
    )
}

fn clash_text(terms: &Terms, (a, b): (TermId, TermId), steps: &[saturate::Step]) -> String {
    let names = steps.iter().flat_map(|step| std::iter::once(&step.rule).chain(&step.using)).map(|name| &**name);
    let names: Vec<&str> = names.collect::<IndexSet<&str, FxBuildHasher>>().into_iter().collect();
    format!("the different values {} and {} became equal, by {}", show(terms, a), show(terms, b), names.join(", "))
}

fn work(found: &saturate::Simplified) -> Vec<Work> {
    let rules = found.rules.iter().map(|rule| Work {
        name: format!("rule {}", rule.name),
        counts: vec![("matches", rule.matches), ("instances", rule.instances)],
        time: None,
    });
    std::iter::once(Work { name: "saturation".into(), counts: found.counts.clone(), time: None }).chain(rules).collect()
}
