//! Questions to the solver about what the graph knows.

use std::time::Duration;

use egg::Id;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Step;
use super::graph::{Link, TermGraph};
use super::language::Symbol;
use crate::kernel::{Budget, Unknown};
use crate::solve::{Config, Event, Outcome, Report, Session};
use crate::term::{Name, OpId, SortId, TermId, Terms};
use crate::theory::{Completeness, Module, RuleId, Theories};

/// The steps end a question at the same place on every machine. The time is for an oracle that counts none.
const STEPS_PER_QUESTION: u64 = 2_000_000;
const TIME_PER_QUESTION: Duration = Duration::from_secs(5);
/// A guess is worth far fewer.
const STEPS_PER_GUESS: u64 = 20_000;
/// A solver that has given up this often is asked no more.
const MOST_FAILURES: usize = 3;

/// What the graph knows of the terms that oracles see: formulas, each with the equality that it states.
pub type Facts = IndexMap<TermId, Link, FxBuildHasher>;

/// The limits on one question. It must not use up the whole query, since saturation can go on without its answer.
pub fn for_one_question(budget: &Budget) -> Budget {
    budget.at_most(TIME_PER_QUESTION).with_steps(STEPS_PER_QUESTION)
}

/// A session over one set of theories.
pub struct Solver {
    /// It has terms only during a call.
    module: Module,
    session: Session,
    failures: usize,
    /// The constants that stand for foreign terms, by their number in a formula and their sort.
    stand_ins: FxHashMap<(usize, SortId), TermId>,
    pub questions: u64,
    /// Why it left a question open, if it hit a limit.
    pub gave_up: Option<Unknown>,
}

impl Solver {
    fn new(theories: Theories, config: Config) -> Solver {
        let module = Module { terms: Terms::default(), theories };
        Solver {
            module,
            session: Session::new(config),
            failures: 0,
            stand_ins: FxHashMap::default(),
            questions: 0,
            gave_up: None,
        }
    }

    /// Whether the formula holds whatever its applications of other than built-in operators are.
    /// That takes a time that depends neither on the facts nor on the size of those applications.
    pub fn proves_outright(&mut self, terms: &mut Terms, formula: TermId, budget: &Budget) -> bool {
        let mut count = 0;
        let pure = terms.replace(formula, |terms, part| {
            (terms.builtin(part).is_none() && !terms.args(part).is_empty()).then(|| {
                count += 1;
                let sort = terms.sort(part);
                *self.stand_ins.entry((count, sort)).or_insert_with(|| terms.fresh_constant("foreign", sort))
            })
        });
        matches!(self.check(terms, &Facts::default(), Some(pure), budget), Outcome::Unsat(_))
    }

    /// Decides the facts, together with the denial of `goal` if there is one.
    pub fn check(&mut self, terms: &mut Terms, facts: &Facts, goal: Option<TermId>, budget: &Budget) -> Outcome {
        if let Some(reason) = self.gave_up.clone().filter(|_| self.failures >= MOST_FAILURES) {
            return Outcome::Unknown(reason);
        }
        let outcome = self.ask(terms, facts, goal, &for_one_question(budget));
        if let Outcome::Unknown(reason @ (Unknown::Timeout | Unknown::Memory | Unknown::Limit(_))) = &outcome {
            self.failures += 1;
            self.gave_up = Some(Unknown::Limit(format!("the solver left a question open: {reason}")));
        }
        outcome
    }

    fn ask(&mut self, terms: &mut Terms, facts: &Facts, goal: Option<TermId>, budget: &Budget) -> Outcome {
        let formulas: Vec<TermId> = facts.keys().copied().chain(goal.map(|goal| terms.not(goal))).collect();
        std::mem::swap(terms, &mut self.module.terms);
        self.session.forget();
        let report = budget.enforce(|| self.session.check(&mut self.module, &formulas, budget));
        let outcome = report.map_or_else(Outcome::Unknown, |report| report.outcome);
        std::mem::swap(terms, &mut self.module.terms);
        self.questions += 1;
        outcome
    }
}

/// Whether an oracle or the solver itself gives the operator its meaning.
pub fn is_interpreted(module: &Module, op: OpId) -> bool {
    let op = module.terms.signature.op(op);
    op.builtin.is_some() || op.theory.is_some_and(|theory| module.theories.theory(theory).oracle.is_some())
}

/// The theories with only those rules that belong to an oracle. The others run on the graph, under their names.
fn without_rules(theories: &Theories) -> Theories {
    let mut bare = theories.clone();
    for id in theories.theory_ids().filter(|&id| theories.theory(id).oracle.is_none()) {
        bare.theory_mut(id).rules.clear();
        bare.theory_mut(id).completeness = Completeness::Claimed;
    }
    bare
}

pub struct Prover {
    pub config: Config,
    /// The oracles under Boolean search, and the same with every rule.
    pub bare: Solver,
    pub full: Solver,
    /// The guards that rules wait for, each with the truth value that is wanted.
    pub open_guards: IndexSet<(Id, bool), FxBuildHasher>,
    /// The rules that `--why-not` asks about, and those of their guards that did not hold when they matched.
    pub watched: Vec<RuleId>,
    pub refusals: IndexSet<(Id, bool), FxBuildHasher>,
    /// The sides of the assumptions and of the formulas that rules concluded.
    pub asserted: IndexSet<Id, FxBuildHasher>,
    /// Equalities that the oracles proved from nothing, and so need not be told.
    pub tautologies: FxHashSet<TermId>,
    /// For each guard and solver, how many facts there were when it last failed.
    failed: FxHashMap<(TermId, bool), usize>,
}

impl Prover {
    pub fn new(theories: &Theories, config: &Config) -> Prover {
        let config = Config { trace: false, timing: false, ..config.clone() };
        Prover {
            bare: Solver::new(without_rules(theories), config.clone()),
            full: Solver::new(theories.clone(), config.clone()),
            config,
            open_guards: IndexSet::default(),
            watched: Vec::new(),
            refusals: IndexSet::default(),
            asserted: IndexSet::default(),
            tautologies: FxHashSet::default(),
            failed: FxHashMap::default(),
        }
    }

    /// Adds the sides of an equality that the solver is to hear of, once they are merged.
    pub fn add_fact(&mut self, graph: &mut TermGraph, terms: &mut Terms, (left, right): (TermId, TermId)) -> Link {
        let link = (graph.add_term(terms, left), graph.add_term(terms, right));
        self.asserted.extend([link.0, link.1]);
        link
    }

    /// The nodes that the solver sees, oldest first: those that it interprets, their arguments, and what was asserted.
    pub fn seen(&self, graph: &TermGraph, module: &Module) -> Vec<Id> {
        let mut seen: Vec<Id> =
            self.asserted.iter().copied().chain(self.open_guards.iter().map(|guard| guard.0)).collect();
        for id in graph.ids() {
            if matches!(graph.node(id).symbol(), Symbol::Op(op) if is_interpreted(module, op)) {
                seen.extend(graph.node(id).args().iter().chain([&id]));
            }
        }
        seen.sort_unstable();
        seen.dedup();
        seen
    }

    /// That each seen node equals the value of its class, or else the oldest seen node in it.
    pub fn facts(&self, graph: &mut TermGraph, terms: &mut Terms, seen: &[Id]) -> Facts {
        let (mut facts, mut anchors) = (Facts::default(), FxHashMap::default());
        for &node in seen {
            let anchor = *anchors.entry(graph.find(node)).or_insert_with(|| graph.value(node).unwrap_or(node));
            let (a, b) = (graph.term(terms, node), graph.term(terms, anchor));
            let formula = terms.equal(a, b);
            if formula != TermId::TRUE
                && !self.tautologies.contains(&formula)
                && !self.tautologies.contains(&terms.equal(b, a))
            {
                facts.entry(formula).or_insert((node, anchor));
            }
        }
        facts
    }

    /// Makes each open guard true that follows from the facts, by the oracles alone or `with_rules`.
    pub fn prove_guards(
        &mut self,
        graph: &mut TermGraph,
        module: &mut Module,
        with_rules: bool,
        budget: &Budget,
    ) -> Result<(), Unknown> {
        let mut classes = FxHashSet::default();
        let is_open =
            |&(guard, holds): &(Id, bool)| graph.value(guard).is_none() && classes.insert((graph.find(guard), holds));
        let guards: Vec<(Id, bool)> = self.open_guards.iter().copied().filter(is_open).collect();
        if guards.is_empty() {
            return Ok(());
        }
        let (seen, terms) = (self.seen(graph, module), &mut module.terms);
        let facts = self.facts(graph, terms, &seen);
        for (guard, holds) in guards {
            budget.check()?;
            let (atom, truth) = (graph.term(terms, guard), TermId::from_bool(holds));
            let goal = terms.equal(atom, truth);
            if self.failed.insert((goal, with_rules), facts.len()) == Some(facts.len()) {
                continue;
            }
            let solver = if with_rules { &mut self.full } else { &mut self.bare };
            if let Outcome::Unsat(core) = solver.check(terms, &facts, Some(goal), budget) {
                let using = if with_rules { self.rules_used(terms, &core, budget) } else { Vec::new() };
                conclude(graph, terms, &facts, proof((atom, truth), &core, &facts, using));
            }
        }
        Ok(())
    }

    /// Whether a rule waits for a guard that is neither true nor false, so that only a case split can use it.
    pub fn has_undecided_guard(&self, graph: &TermGraph) -> bool {
        self.open_guards.iter().any(|&(guard, _)| graph.value(guard).is_none())
    }

    /// Merges the first of these pairs that the solver proves equal, with all the rules and with little work.
    pub fn prove_a_guess(
        &mut self,
        graph: &mut TermGraph,
        module: &mut Module,
        guesses: &[(TermId, TermId)],
        budget: &Budget,
    ) -> Result<(), Unknown> {
        let (seen, terms) = (self.seen(graph, module), &mut module.terms);
        let facts = self.facts(graph, terms, &seen);
        for &(from, to) in guesses {
            let goal = terms.equal(from, to);
            if self.failed.insert((goal, true), facts.len()).is_some() {
                continue;
            }
            match self.full.ask(terms, &facts, Some(goal), &for_one_question(budget).with_steps(STEPS_PER_GUESS)) {
                Outcome::Unsat(core) => {
                    let using = self.rules_used(terms, &core, budget);
                    conclude(graph, terms, &facts, proof((from, to), &core, &facts, using));
                    break;
                }
                Outcome::Sat(_) | Outcome::Unknown(Unknown::Incomplete(_)) => {}
                Outcome::Unknown(_) => break,
            }
        }
        budget.check()
    }

    /// Rules that the solver needs to refute these formulas: those that fire, less each that it can do without.
    fn rules_used(&self, terms: &mut Terms, formulas: &[TermId], budget: &Budget) -> Vec<Name> {
        let budget = for_one_question(budget);
        let mut check = |theories: &Theories, trace| {
            let mut module = Module { terms: std::mem::take(terms), theories: theories.clone() };
            let mut session = Session::new(Config { trace, ..self.config.clone() });
            let report = budget.enforce(|| session.check(&mut module, formulas, &budget));
            *terms = module.terms;
            report.unwrap_or_else(Report::from)
        };
        let mut theories = self.full.module.theories.clone();
        let name = |event| if let Event::Instance { rule, .. } = event { Some(rule) } else { None };
        let mut fired: IndexSet<Name, FxBuildHasher> =
            check(&theories, true).trace.into_iter().filter_map(name).collect();
        let idle: Vec<Name> = theories.rule_ids().map(|id| theories.rule(id).name.clone()).collect();
        idle.iter().filter(|name| !fired.contains(*name)).for_each(|name| _ = theories.leave_out(name));
        fired.retain(|name| {
            let mut fewer = theories.clone();
            fewer.leave_out(name);
            let is_needed = !matches!(check(&fewer, false).outcome, Outcome::Unsat(_));
            if !is_needed {
                theories = fewer;
            }
            is_needed
        });
        fired.into_iter().collect()
    }
}

fn proof((from, to): (TermId, TermId), core: &[TermId], facts: &Facts, using: Vec<Name>) -> Step {
    let conditions = core.iter().copied().filter(|formula| facts.contains_key(formula)).collect();
    Step { conditions, using, ..Step::new("proof", from, to) }
}

/// Merges the sides of a step whose conditions are facts.
pub fn conclude(graph: &mut TermGraph, terms: &mut Terms, facts: &Facts, step: Step) {
    graph.relied.clear();
    graph.relied.extend(step.conditions.iter().map(|condition| facts[condition]));
    let (from, to) = (graph.add_term(terms, step.from), graph.add_term(terms, step.to));
    graph.merge(from, to, step.into());
}
