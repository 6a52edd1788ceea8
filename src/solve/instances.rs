//! Instances of rules, and the ones that are made as soon as the e-graph shows them to propagate.

use std::collections::VecDeque;
use std::time::Instant;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::RuleStats;
use super::axiom::Axiom;
use super::egraph::{EGraph, NodeId};
use super::solver::Solver;
use crate::kernel::{Change, Graph, Head, Index, Instruction, Lemma, Matcher, Pattern, Premise, Program, Unknown};
use crate::term::{Args, OpId, SortId, TermId, Terms};
use crate::theory::{Rule, RuleId};

/// How much deeper than twice the input's deepest term a matched term may be. Past that, rules are feeding each other.
const EXTRA_DEPTH: u32 = 256;
/// The e-graph may grow to this many times the input, plus `EXTRA_NODES`.
const GROWTH_LIMIT: usize = 50;
const EXTRA_NODES: usize = 500_000;

/// A rule that so many models in turn have violated is spreading step by step, and no longer waits for the next.
const ROUNDS_BEFORE_EAGER: usize = 4;

/// The rules of a search, and what has been done with them.
#[derive(Default)]
pub struct Instances {
    pub axioms: Vec<Axiom>,
    pub stats: Vec<RuleStats>,
    pub matcher: Matcher<NodeId, NodeId>,
    index: Index,
    /// By pattern of the index.
    axiom_of: Vec<usize>,
    /// By operator.
    watched: Vec<bool>,
    agenda: VecDeque<(NodeId, Change)>,
    /// By node and kind of change.
    on_agenda: Vec<[bool; 3]>,
    /// The number of term nodes when a rule with several triggers has just made instances.
    joined_at: Option<usize>,
    made: FxHashSet<(usize, Args)>,
    /// If a rule has a trigger `m = n`: the equality atoms and `distinct`s so far, each with whether an instance has it.
    pub comparisons: Option<IndexMap<TermId, bool, FxBuildHasher>>,
    /// How many nodes are no formulas. Only those can feed a matching loop.
    pub term_nodes: usize,
    /// Up to how many of them instances are made before a model asks for it.
    pub eager_nodes: usize,
    pub node_limit: usize,
    pub depth_limit: u32,
    /// How many more instances may be found by matching modulo axioms.
    pub room_modulo_axioms: usize,
}

impl Instances {
    /// Also gives the reason why some rule cannot be used, if one cannot.
    pub fn new<'a>(rules: impl Iterator<Item = (RuleId, &'a Rule)>, terms: &mut Terms) -> (Instances, Option<String>) {
        let (mut instances, mut unusable) = (Instances::default(), None);
        for (id, rule) in rules {
            match Axiom::new(id, rule, terms) {
                Ok(axiom) => instances.add(axiom, Axiom::eager_pattern(rule, terms), terms),
                Err(reason) => unusable = Some(format!("rule `{}` {reason}", rule.name)),
            }
        }
        instances.notice(terms, TermId::TRUE);
        instances.notice(terms, TermId::FALSE);
        (instances, unusable)
    }

    fn add(&mut self, axiom: Axiom, eager: Option<Pattern>, terms: &Terms) {
        self.watched.resize(terms.signature.op_ids().len(), false);
        for relation in eager.iter().chain([&axiom.pattern]).flat_map(Pattern::relations) {
            match relation.head {
                Head::App { op, .. } => self.watched[op.index()] = true,
                Head::Leaf(term) => self.watched[terms.op(term).index()] |= !terms.is_value(term),
                Head::Pair(_) => _ = self.comparisons.get_or_insert_default(),
                Head::Any(_) => {}
            }
        }
        if let Some(pattern) = eager {
            self.index.add(pattern);
            self.axiom_of.push(self.axioms.len());
        }
        self.stats.push(RuleStats { name: axiom.name.clone(), ..RuleStats::default() });
        self.axioms.push(axiom);
    }

    #[inline]
    pub fn watches(&self, op: OpId) -> bool {
        self.watched.get(op.index()) == Some(&true)
    }

    /// Notes a new node's term, and says whether a rule can match it.
    pub fn notice(&mut self, terms: &Terms, term: TermId) -> bool {
        self.term_nodes += usize::from(terms.sort(term) != SortId::BOOL);
        !self.axioms.is_empty() && (self.index.notice(terms, term) || self.watches(terms.op(term)))
    }

    pub fn note_input(&mut self, subterms: &[TermId], terms: &Terms) {
        subterms.iter().for_each(|&term| self.note_comparison(term, false, terms));
        for axiom in &mut self.axioms {
            axiom.witness.take_if(|witness| subterms.iter().any(|&term| terms.op(term) == *witness));
        }
    }

    #[inline]
    fn note_comparison(&mut self, term: TermId, in_instance: bool, terms: &Terms) {
        if let Some(comparisons) = &mut self.comparisons
            && matches!(terms.op(term), OpId::EQ | OpId::DISTINCT)
        {
            *comparisons.entry(term).or_default() |= in_instance;
        }
    }

    /// Sets the limits for an input with this many nodes, of these depths.
    pub fn fit_limits(&mut self, nodes: usize, depths: impl Iterator<Item = u32>) {
        if !self.axioms.is_empty() {
            self.eager_nodes = 8 * nodes + 2000;
            self.room_modulo_axioms = super::modulo::MOST_INSTANCES;
            self.node_limit = GROWTH_LIMIT * nodes + EXTRA_NODES;
            self.depth_limit = 2 * depths.max().unwrap_or(0) + EXTRA_DEPTH;
        }
    }

    pub fn is_made(&self, axiom: usize, bindings: &Args) -> bool {
        self.made.contains(&(axiom, bindings.clone()))
    }

    /// What a join derives about the same terms is followed up first: a chain then reaches its end without every
    /// shorter one being made. There are only finitely many such atoms, so the rest of the agenda gets its turn.
    fn schedule(&mut self, graph: &mut EGraph) {
        let is_urgent = self.joined_at.take() == Some(self.term_nodes);
        self.on_agenda.resize(graph.count(), [false; 3]);
        for (node, change) in graph.news.changed.drain(..) {
            let waiting = &mut self.on_agenda[node.index()];
            if !waiting[Change::New as usize] && !std::mem::replace(&mut waiting[change as usize], true) {
                if is_urgent { self.agenda.push_front((node, change)) } else { self.agenda.push_back((node, change)) }
            }
        }
    }
}

/// The class that the e-graph knows for each subterm of an instance; for a formula, that may be a truth value.
fn known_classes(graph: &EGraph, program: &Program, registers: &[NodeId]) -> SmallVec<[Option<NodeId>; 16]> {
    program.run(|instruction, known: &[Option<NodeId>]| {
        let (op, args) = match instruction {
            Instruction::Variable(variable) => return Some(graph.root(registers[*variable])),
            Instruction::Leaf(term) => return graph.node_of(*term).map(|node| graph.root(node)),
            Instruction::Apply(op, args) => (*op, args.iter().map(|&arg| known[arg])),
        };
        let absorbing = NodeId::from_bool(op == OpId::OR);
        if matches!(op, OpId::AND | OpId::OR) && args.clone().any(|arg| arg == Some(absorbing)) {
            return Some(absorbing);
        }
        let mut classes: SmallVec<[NodeId; 4]> = SmallVec::new();
        for arg in args {
            classes.push(arg?);
        }
        match (op, &classes[..]) {
            (OpId::NOT | OpId::AND | OpId::OR, _) if classes.iter().any(|&class| class > NodeId::FALSE) => None,
            (OpId::NOT, &[class]) => Some(NodeId::from_bool(class == NodeId::FALSE)),
            (OpId::AND | OpId::OR, _) => Some(NodeId::from_bool(op == OpId::AND)),
            (OpId::EQ, &[a, b]) if a == b || (graph.shape(a).is_value && graph.shape(b).is_value) => {
                Some(NodeId::from_bool(a == b))
            }
            _ => graph.lookup(op, &classes).map(|node| graph.root(node)),
        }
    })
}

/// Whether the trigger is there as written, so that the match needs no equality.
fn is_literal_match(graph: &EGraph, terms: &Terms, axiom: &Axiom, registers: &[NodeId]) -> bool {
    let Some(trigger) = &axiom.trigger else { return false };
    let found = trigger.try_run(|instruction, found: &[TermId]| match instruction {
        Instruction::Variable(variable) => Some(graph.term(registers[*variable])),
        Instruction::Leaf(term) => Some(*term),
        Instruction::Apply(op, args) => terms.find(*op, &args.iter().map(|&arg| found[arg]).collect::<Args>()),
    });
    found.is_some_and(|term| graph.node_of(term).is_some())
}

/// Whether an instance whose conditions hold is worth making before a model violates it. One that would only
/// open a case split is not, unless its match will outlast the current decisions.
fn is_useful(graph: &EGraph, axiom: &Axiom, registers: &[NodeId], is_lasting: impl Fn() -> bool) -> bool {
    let known = known_classes(graph, &axiom.conclusion, registers);
    match axiom.conclusion.root() {
        _ if known.last() == Some(&Some(NodeId::TRUE)) => false,
        Instruction::Apply(OpId::OR, cases)
            if axiom.violated_rounds < ROUNDS_BEFORE_EAGER && (axiom.joins || !is_lasting()) =>
        {
            cases.iter().filter(|&&case| known[case] != Some(NodeId::FALSE)).count() <= 1
        }
        _ => true,
    }
}

/// The terms of a match, by variable. A variable that the pattern does not bind gets a placeholder.
pub fn bindings_of(graph: &EGraph, axiom: &Axiom, registers: &[NodeId]) -> Args {
    let mut bindings = Args::from_elem(TermId::TRUE, axiom.variables.len());
    axiom.bound.iter().for_each(|&variable| bindings[variable] = graph.term(registers[variable]));
    bindings
}

impl Solver {
    /// Matches the rules that changes to the e-graph have woken, until one has instances to make.
    #[inline]
    pub fn match_changes(&mut self) -> Result<bool, Unknown> {
        if !self.graph.news.changed.is_empty() {
            self.instances.schedule(&mut self.graph);
        }
        while self.instances.term_nodes < self.instances.eager_nodes
            && self.graph.count() < self.instances.node_limit
            && let Some((node, change)) = self.instances.agenda.pop_front()
        {
            self.instances.on_agenda[node.index()][change as usize] = false;
            if self.graph.is_duplicate(node) || self.facts[node.index()].depth > self.instances.depth_limit {
                continue;
            }
            let mut any = false;
            for (axiom, bindings) in self.useful_matches(node, change)? {
                self.budget.afford_numerals(&self.terms, &bindings)?;
                if self.instantiate(axiom, bindings)? {
                    any = true;
                    if self.instances.axioms[axiom].joins {
                        self.instances.joined_at = Some(self.instances.term_nodes);
                    }
                }
            }
            if any {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn useful_matches(&mut self, node: NodeId, change: Change) -> Result<Vec<(usize, Args)>, Unknown> {
        let (graph, Instances { index, axioms, axiom_of, matcher, stats, .. }) = (&self.graph, &mut self.instances);
        let mut found = Vec::new();
        for (pattern, relation) in index.woken_by(&self.terms, graph.term(node), change) {
            let (number, started) = (axiom_of[pattern], self.config.timing.then(Instant::now));
            matcher.search(graph, index.pattern(pattern), Some((relation, node)), &self.budget, |registers| {
                stats[number].matches += 1;
                let is_lasting =
                    || self.sat.level() == 0 || is_literal_match(graph, &self.terms, &axioms[number], registers);
                if is_useful(graph, &axioms[number], registers, is_lasting) {
                    found.push((number, bindings_of(graph, &axioms[number], registers)));
                }
                Ok(())
            })?;
            stats[number].time += started.map(|started| started.elapsed()).unwrap_or_default();
        }
        Ok(found)
    }

    /// The conditions of an instance, as formulas, and its conclusion.
    pub fn instance_formulas(&mut self, axiom: usize, bindings: &[TermId]) -> (Args, TermId) {
        let (axiom, terms) = (&self.instances.axioms[axiom], &mut self.terms);
        let condition = |premise: &Premise| match premise {
            Premise::Formula(formula, _) => formula.instantiate(terms, bindings),
            Premise::Value { term, variable, .. } => {
                let term = term.instantiate(terms, bindings);
                terms.equal(term, bindings[*variable])
            }
            Premise::Custom { .. } => TermId::TRUE,
        };
        (axiom.premises.iter().map(condition).collect(), axiom.conclusion.instantiate(terms, bindings))
    }

    /// Whether an instance says nothing, or would be ill-sorted. It is not made, so a model must satisfy it as it is.
    pub fn is_void(&self, conditions: &[TermId], conclusion: TermId) -> bool {
        let never_holds = |&condition| condition == TermId::FALSE || self.membership.is_misfit(condition, &self.terms);
        conclusion == TermId::TRUE || conditions.iter().any(never_holds)
    }

    /// Adds the clauses of an instance, and says whether it is new and says anything.
    pub fn instantiate(&mut self, axiom: usize, bindings: Args) -> Result<bool, Unknown> {
        if !self.instances.made.insert((axiom, bindings.clone())) {
            return Ok(false);
        }
        let (conditions, conclusion) = self.instance_formulas(axiom, &bindings);
        if self.is_void(&conditions, conclusion) {
            return Ok(false);
        }
        self.instances.stats[axiom].instances += 1;
        self.trace_instance(axiom, &bindings, &conditions, conclusion);
        if self.instances.comparisons.is_some() {
            self.note_comparisons(conditions.iter().copied().chain([conclusion]).collect());
        }
        let unless: Lemma = conditions.iter().map(|&condition| !self.literal(condition)).collect();
        if self.is_logging() {
            self.log_instance(axiom, &bindings);
        }
        self.prefer_open_case(conclusion);
        self.assert_unless(&unless, conclusion)?;
        Ok(true)
    }

    /// Makes search try first the case of a disjunction that is about a new term, since nothing contradicts it yet.
    fn prefer_open_case(&mut self, conclusion: TermId) {
        let is_new = |&arg: &TermId| self.terms.sort(arg) != SortId::BOOL && self.graph.node_of(arg).is_none();
        let cases = if self.terms.op(conclusion) == OpId::OR { self.terms.args(conclusion) } else { &[] };
        if let Some(&case) = cases.iter().find(|&&case| self.terms.args(case).iter().any(is_new)) {
            let lit = self.literal(case);
            self.hint(lit);
            self.links[lit.var().index()].keeps_phase = true;
        }
    }

    /// Notes the subterms of an instance, down to the terms that the e-graph already has.
    fn note_comparisons(&mut self, mut stack: Vec<TermId>) {
        let mut seen = FxHashSet::default();
        while let Some(term) = stack.pop() {
            self.instances.note_comparison(term, true, &self.terms);
            if self.graph.node_of(term).is_none() && seen.insert(term) {
                stack.extend_from_slice(self.terms.args(term));
            }
        }
    }
}
