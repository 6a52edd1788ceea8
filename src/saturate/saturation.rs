//! The rounds of saturation, and what they end with.

use egg::Id;

use super::axiom::{Axiom, Matches, equalities_of};
use super::chain::{explain, step_of};
use super::changes::Changes;
use super::conjectures::{Conjectures, guesses};
use super::equalities::Exchange;
use super::extraction::{Extraction, cost_of};
use super::graph::{TermGraph, is_plain};
use super::language::{Ids, Node, Symbol};
use super::modulo;
use super::prover::Prover;
use super::snapshot::{Row, Snapshot, View};
use super::sums::is_linear;
use super::{Cost, Step};
use crate::kernel::{Budget, Play, Unknown, axioms_of};
use crate::rewrite;
use crate::solve::{Config, RuleStats};
use crate::term::{Args, TermId};
use crate::theory::{Body, Module, Rule, RuleId};

/// How many matches of one rule a round may hold, for each node that may be added.
const MATCHES_PER_NODE: usize = 20;
/// One part in this many of the time is kept back for extraction and the steps.
const RESERVE: u32 = 6;
const LONGEST_TRACE: usize = 10_000;

/// How far saturation goes, since most sets of rules never saturate.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// How many nodes may be added to those of the input.
    pub nodes: usize,
    pub rounds: usize,
}

impl Default for Bounds {
    fn default() -> Bounds {
        Bounds { nodes: 100_000, rounds: 1_000 }
    }
}

pub struct Problem<'a> {
    pub term: TermId,
    pub assumptions: &'a [TermId],
    pub cost: &'a Cost<'a>,
    pub bounds: Bounds,
    /// Whether the result is to be explained. A clash always is.
    pub explains: bool,
}

/// Why saturation ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    Saturated,
    Stopped(Unknown),
    /// These two different values were merged.
    Clash(TermId, TermId),
}

pub struct Simplified {
    /// The cheapest term that was found; after a clash, the input.
    pub term: TermId,
    pub cost: u64,
    pub ending: Ending,
    /// The steps that make the input equal to the result, or else one value of the clash to the other.
    pub steps: Vec<Step>,
    /// Every step that merged two classes, if the configuration asks for a trace.
    pub trace: Vec<Step>,
    pub counts: Vec<(&'static str, u64)>,
    pub rules: Vec<RuleStats>,
    /// The conditions on which the rule that the configuration asks about is still waiting.
    pub unmet: Vec<TermId>,
}

/// Finds the cheapest term that the rules and the oracles make equal to the problem's.
pub fn simplify(module: &mut Module, config: &Config, problem: &Problem<'_>, budget: &Budget) -> Simplified {
    let for_rounds = budget.less(budget.time_left().unwrap_or_default() / RESERVE);
    let mut saturation = Saturation::new(module, config, problem, &for_rounds);
    let stopped = saturation.run().err();
    saturation.finish(stopped, config.trace, &budget.without_canceller())
}

struct Saturation<'a> {
    module: &'a mut Module,
    problem: &'a Problem<'a>,
    budget: &'a Budget,
    graph: TermGraph,
    prover: Prover,
    root: Id,
    most_nodes: usize,
    rounds: usize,
    /// What the rules were last matched on, with the version of the graph then.
    matched: Option<(Snapshot, usize)>,
    stats: Vec<RuleStats>,
}

impl<'a> Saturation<'a> {
    fn new(module: &'a mut Module, config: &Config, problem: &'a Problem<'a>, budget: &'a Budget) -> Saturation<'a> {
        let (mut graph, mut prover) = (TermGraph::default(), Prover::new(&module.theories, config));
        let terms = &mut module.terms;
        let root = graph.add_term(terms, problem.term);
        let assumed: Vec<_> = problem.assumptions.iter().flat_map(|&formula| equalities_of(terms, formula)).collect();
        for (from, to) in assumed {
            let (left, right) = prover.add_fact(&mut graph, terms, (from, to));
            graph.merge(left, right, Step::new("assumption", from, to).into());
        }
        let most_nodes = graph.size().saturating_add(problem.bounds.nodes);
        Saturation {
            module,
            problem,
            budget,
            graph,
            prover,
            root,
            most_nodes,
            rounds: 0,
            matched: None,
            stats: Vec::new(),
        }
    }

    /// The rules of the theories that the problem brings into play.
    fn compile(&mut self) -> Vec<Axiom> {
        let Module { terms, theories } = &mut *self.module;
        let mut play = Play::new(theories, terms);
        play.extend(&[self.graph.known_terms(), terms.subterms(self.problem.assumptions)].concat(), theories, terms);
        let rules = play.theories().into_iter().flat_map(|theory| axioms_of(theories, theory));
        // The solver has the lemmas of an oracle's theory at hand, and takes only those that it needs.
        let is_lemma =
            |rule: &Rule| matches!(rule.body, Body::Axiom(_)) && theories.theory(rule.theory).oracle.is_some();
        let rules = rules.filter(|&id| !is_lemma(theories.rule(id)));
        let axioms: Vec<Axiom> = rules.filter_map(|id| Axiom::new(terms, id, theories.rule(id))).collect();
        let is_watched = |&id: &RuleId| self.prover.config.why_not.as_ref() == Some(&theories.rule(id).name);
        self.prover.watched = axioms.iter().map(|axiom| axiom.id).filter(is_watched).collect();
        let stats = |axiom: &Axiom| RuleStats { name: theories.rule(axiom.id).name.clone(), ..RuleStats::default() };
        self.stats = axioms.iter().map(stats).collect();
        axioms
    }

    /// Goes on until nothing is left to add, two values clash, or a limit is reached.
    fn run(&mut self) -> Result<(), Unknown> {
        let axioms = self.compile();
        let Module { terms, theories } = &*self.module;
        let conjectures = Conjectures::new(axioms.iter().map(|axiom| theories.rule(axiom.id)), terms);
        self.graph.rebuild();
        while self.graph.clash().is_none() {
            if self.rounds >= self.problem.bounds.rounds {
                return Err(Unknown::Limit(format!("the limit of {} rounds was reached", self.rounds)));
            }
            self.rounds += 1;
            // The solver costs far more than a round of rules, but must not wait for rules that never end.
            let by_rules = self.learns(|this| this.fire(&axioms))?;
            if by_rules && !self.rounds.is_power_of_two() {
                continue;
            }
            let by_guards = self.learns(|this| this.prove_guards(false))?;
            let by_oracles = self.learns(Self::exchange)?;
            let goes_on = by_rules
                || by_guards
                || by_oracles
                || self.learns(|this| this.prove_guards(true))?
                || !conjectures.are_needless(&self.graph) && self.learns(|this| this.conjecture(&conjectures))?
                || self.prover.has_undecided_guard(&self.graph) && self.learns(Self::split_guards)?;
            if !goes_on {
                self.budget.check()?;
                return self.prover.bare.gave_up.take().or(self.prover.full.gave_up.take()).map_or(Ok(()), Err);
            }
        }
        Ok(())
    }

    /// Runs one phase of a round, unless there is a clash, and says whether the graph changed.
    fn learns(&mut self, phase: impl FnOnce(&mut Self) -> Result<(), Unknown>) -> Result<bool, Unknown> {
        if self.graph.clash().is_some() {
            return Ok(true);
        }
        let before = self.graph.version();
        self.check_size()?;
        phase(self)?;
        self.graph.rebuild();
        Ok(self.graph.version() > before)
    }

    fn check_size(&self) -> Result<(), Unknown> {
        if self.graph.size() > self.most_nodes {
            return Err(Unknown::Limit(format!("the limit of {} new nodes was reached", self.problem.bounds.nodes)));
        }
        self.budget.tick()
    }

    fn extract<'s>(&self, snapshot: &'s Snapshot) -> Extraction<'s> {
        Extraction::new(snapshot, &self.graph, &self.module.terms, self.problem.cost)
    }

    fn prove_guards(&mut self, with_rules: bool) -> Result<(), Unknown> {
        self.prover.prove_guards(&mut self.graph, self.module, with_rules, self.budget)
    }

    fn cheapest_term(&mut self) -> TermId {
        let snapshot = Snapshot::new(&self.graph);
        self.extract(&snapshot).term(&self.graph, &mut self.module.terms, snapshot.class_of(self.root))
    }

    fn split_guards(&mut self) -> Result<(), Unknown> {
        let guesses = guesses(self.cheapest_term(), self.problem.assumptions, &mut self.module.terms);
        self.prover.prove_a_guess(&mut self.graph, self.module, &guesses, self.budget)
    }

    fn conjecture(&mut self, conjectures: &Conjectures) -> Result<(), Unknown> {
        let (cheapest, graph, terms) = (self.cheapest_term(), &mut self.graph, &mut self.module.terms);
        Conjectures::add_prunings(cheapest, graph, terms);
        conjectures.add_questions(cheapest, graph, terms, &mut self.prover);
        conjectures.add_regroupings(cheapest, graph, terms, self.budget)
    }

    fn exchange(&mut self) -> Result<(), Unknown> {
        let mut seen = self.prover.seen(&self.graph, self.module);
        if seen.is_empty() {
            return Ok(());
        }
        let snapshot = Snapshot::new(&self.graph);
        let extraction = &self.extract(&snapshot);
        // Normal forms put the cheapest node for a sum, so the solver must hear that the two are equal.
        let sums = snapshot.rows().map(|row| snapshot.entry(row)).filter(|it| is_linear(&self.module.terms, it.op));
        seen.extend(sums.map(|sum| extraction.node(sum.class)));
        seen.sort_unstable();
        seen.dedup();
        let (graph, prover) = (&mut self.graph, &mut self.prover);
        Exchange { graph, extraction, prover, root: self.root, budget: self.budget }.run(&mut self.module.terms, &seen)
    }

    fn fire(&mut self, axioms: &[Axiom]) -> Result<(), Unknown> {
        let (snapshot, version) = (Snapshot::new(&self.graph), self.graph.version());
        self.fire_on(&snapshot, axioms)?;
        self.matched = Some((snapshot, version));
        Ok(())
    }

    /// Finds the matches of all the rules, and then adds their instances.
    fn fire_on(&mut self, snapshot: &Snapshot, axioms: &[Axiom]) -> Result<(), Unknown> {
        let is_evaluated = |&row: &_| snapshot.entry(row).op.is_some_and(|op| !is_plain(&self.module.terms, op));
        let evaluated: Vec<_> = snapshot.rows().filter(is_evaluated).collect();
        let needs_terms = !evaluated.is_empty() || axioms.iter().any(Axiom::needs_terms);
        let extraction = needs_terms.then(|| self.extract(snapshot));

        let (view, mut cut) = (View { snapshot, graph: &self.graph }, Ok(()));
        let changes = self.matched.as_ref().and_then(|(before, _)| Changes::since(before, &view));
        let limit =
            self.problem.bounds.nodes.saturating_mul(MATCHES_PER_NODE).max(snapshot.id_bound() * MATCHES_PER_NODE);
        let mut found: Vec<Matches> = axioms.iter().map(|_| Matches::default()).collect();
        for (axiom, matches) in axioms.iter().zip(&mut found).filter(|(axiom, _)| axiom.modulo.is_none()) {
            cut = cut.and(axiom.search(&view, changes.as_ref(), limit, self.budget, matches));
        }
        self.budget.check()?;

        if let Some(extraction) = &extraction {
            evaluated.into_iter().try_for_each(|row| self.evaluate(extraction, row))?;
        }
        for (number, (axiom, matches)) in axioms.iter().zip(&found).enumerate() {
            match (axiom.modulo, &extraction) {
                (Some(trigger), Some(extraction)) => self.fire_modulo(number, axiom, trigger, extraction)?,
                _ => matches.iter().try_for_each(|(&whole, classes)| {
                    self.fire_once(number, axiom, classes, (snapshot, whole), extraction.as_ref())
                })?,
            }
        }
        cut
    }

    fn fire_once(
        &mut self,
        number: usize,
        axiom: &Axiom,
        classes: &[Id],
        matched: (&Snapshot, Id),
        extraction: Option<&Extraction<'_>>,
    ) -> Result<(), Unknown> {
        if self.graph.clash().is_some() {
            return Ok(());
        }
        self.check_size()?;
        for &class in classes.iter().filter(|_| axiom.needs_terms()) {
            if let Some(&Node::Leaf(Symbol::Value(value))) = self.graph.value(class).map(|value| self.graph.node(value))
            {
                self.budget.afford_numerals(&self.module.terms, &[value])?;
            }
        }
        let mut bindings = Ids::from_slice(classes);
        let (graph, terms) = (&mut self.graph, &mut self.module.terms);
        graph.relied.clear();
        if let Some(extraction) = extraction {
            bindings.iter_mut().for_each(|id| *id = extraction.node(extraction.snapshot.class_of(*id)));
            for &(variable, sort) in &axiom.sorted {
                let lowest = extraction.lowest_term(graph, terms, classes[variable]);
                if !terms.signature.is_subsort(terms.sort(lowest), sort) {
                    return Ok(());
                }
                bindings[variable] = graph.add_term(terms, lowest);
            }
        }
        let news = axiom.admits(graph, terms, &mut self.prover, &mut bindings)
            && axiom.conclude(graph, self.module, &mut self.prover, &bindings, matched);
        self.count(number, news);
        Ok(())
    }

    fn count(&mut self, rule: usize, news: bool) {
        self.stats[rule].matches += 1;
        self.stats[rule].instances += u64::from(news);
    }

    fn fire_modulo(
        &mut self,
        number: usize,
        axiom: &Axiom,
        trigger: TermId,
        extraction: &Extraction<'_>,
    ) -> Result<(), Unknown> {
        for subject in modulo::subjects(&self.graph, &mut self.module.terms, extraction, trigger) {
            let mut matches = rewrite::Matches::with_extension(&self.module.terms, trigger, subject.term);
            while self.graph.clash().is_none()
                && let Some(found) = matches.next(&mut self.module.terms, self.budget)?
            {
                self.check_size()?;
                let site = modulo::Site { subject: &subject, found, extraction };
                let news = site.fire(axiom, &mut self.graph, self.module, &mut self.prover);
                self.count(number, news == Some(true));
                if news.is_some() && subject.is_wide(&self.module.terms) {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Makes a node anew from the cheapest nodes of its arguments, which folds values and flattens.
    fn evaluate(&mut self, extraction: &Extraction<'_>, row: Row) -> Result<(), Unknown> {
        let (entry, graph, terms) = (extraction.snapshot.entry(row), &mut self.graph, &mut self.module.terms);
        let Some(op) = entry.op.filter(|_| graph.clash().is_none()) else { return Ok(()) };
        let identity = terms.signature.op(op).axioms.identity.map(|identity| graph.add_term(terms, identity));
        let cheapest = |&class: &Id| {
            let identity = identity.filter(|&identity| graph.find(identity) == graph.find(class));
            identity.or(graph.value(class)).unwrap_or_else(|| extraction.node(class))
        };
        let args: Ids = extraction.snapshot.args(row).iter().map(cheapest).collect();
        graph.relied = graph.node(entry.id).args().iter().copied().zip(args.iter().copied()).collect();
        graph.adding_dormant = graph.is_dormant(entry.id);
        let parts: Args = args.iter().map(|&arg| graph.term(terms, arg)).collect();
        let to = terms.make(op, &parts);
        let made = graph.add_term(terms, to);
        graph.adding_dormant = false;
        if graph.find(made) != graph.find(entry.id) {
            graph.merge(entry.id, made, Step::new("evaluation", terms.app(op, &parts), to).into());
        }
        self.check_size()
    }

    fn finish(mut self, stopped: Option<Unknown>, tracing: bool, budget: &Budget) -> Simplified {
        self.graph.rebuild();
        let current = self.matched.take().filter(|&(_, version)| version == self.graph.version());
        let snapshot = current.map_or_else(|| Snapshot::new(&self.graph), |(snapshot, _)| snapshot);
        let (extraction, class) = (self.extract(&snapshot), snapshot.class_of(self.root));
        let (graph, terms) = (&mut self.graph, &mut self.module.terms);
        let (term, mut ending, links) = match graph.clash() {
            Some((a, b)) => {
                (self.problem.term, Ending::Clash(graph.term(terms, a), graph.term(terms, b)), vec![(a, b)])
            }
            None => {
                let ending = stopped.map_or(Ending::Saturated, Ending::Stopped);
                let links = if self.problem.explains { extraction.links(graph, &[self.root]) } else { Vec::new() };
                (extraction.term(graph, terms, class), ending, links)
            }
        };
        // Building a term can fold, flatten or reorder it, unless its operators are all free.
        let is_free = |op| terms.signature.op(op).builtin.is_none() && terms.signature.op(op).axioms.is_empty();
        let is_as_chosen =
            graph.clash().is_none() && snapshot.rows().all(|row| snapshot.entry(row).op.is_none_or(is_free));
        let cost = if is_as_chosen { extraction.choice(class).cost } else { cost_of(terms, term, self.problem.cost) };
        let traced = if tracing { 0..graph.merges.len() } else { 0..0 };
        let counts = [
            ("rounds", self.rounds as u64),
            ("nodes", snapshot.rows().len() as u64),
            ("classes", graph.egraph.number_of_classes() as u64),
            ("questions", self.prover.bare.questions + self.prover.full.questions),
        ];
        let is_unmet = |&(guard, holds): &(Id, bool)| {
            let truth = TermId::from_bool(holds);
            let (value, atom) = (graph.value(guard).map(|it| graph.term(terms, it)), graph.term(terms, guard));
            (value != Some(truth)).then(|| terms.equal(atom, truth))
        };
        let unmet = self.prover.refusals.iter().filter_map(is_unmet).collect();
        let explained = budget.enforce(|| {
            let steps = explain(graph, self.module, &links);
            (steps, traced.filter_map(|merge| step_of(graph, self.module, merge)).take(LONGEST_TRACE).collect())
        });
        // The term stands without its steps.
        let (steps, trace) = explained.inspect_err(|limit| ending = Ending::Stopped(limit.clone())).unwrap_or_default();
        Simplified { unmet, term, cost, ending, steps, trace, counts: counts.into(), rules: self.stats }
    }
}
