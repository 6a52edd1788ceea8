//! Breadth-first search of the states that `step` rules reach.
//!
//! A state is a normal form, with a constraint on the unknown values in it. An undecided constraint keeps its state,
//! which is safe for `unreachable`; `found` needs a model of the whole constraint.

mod goal;
mod successors;

use rustc_hash::{FxHashMap, FxHashSet};

use super::compile::{faces, span};
use super::heap::Node;
use super::inquiry::Verdict;
use super::{Inquiry, Rewriter};
use crate::kernel::{Budget, Unknown};
use crate::term::{OpId, Role, SortId, SortKind, TermId, Terms};
use crate::theory::{Arrow, Body, Condition, Rule, Search};
pub use goal::Witness;
use successors::{Steps, components_around};

/// Where the query has no limit on time or states, it stops at this many.
const DEFAULT_STATE_LIMIT: usize = 10_000_000;

/// The end of a search: a path, or none because every state was seen, or no answer.
pub struct Exploration {
    pub outcome: Result<Option<Witness>, Unknown>,
    pub states: usize,
    pub transitions: u64,
}

/// The node of each state is in `Machine::kept`, at the same index.
#[derive(Clone, Copy)]
struct State {
    /// The state before it, and the step between them. The start has its own index.
    parent: u32,
    step: u32,
    depth: u32,
    constraint: TermId,
    /// An earlier state with the same term.
    twin: Option<u32>,
}

struct Explorer<'a, 'm> {
    inquiry: &'a mut Inquiry<'m>,
    search: &'a Search,
    budget: &'a Budget,
    rewriter: Rewriter,
    steps: Steps<'a>,
    goal: goal::Goal,
    states: Vec<State>,
    /// The last state of each term, by the addresses of this collection.
    latest: FxHashMap<Node, u32>,
    collection: usize,
    /// Whether a stronger constraint can enable a rule, so that a weaker one does not stand for it.
    asks_oracles: bool,
    transitions: u64,
}

impl Inquiry<'_> {
    pub fn search(&mut self, search: &Search, budget: &Budget) -> Exploration {
        let theories = &self.module.theories;
        let rules: Vec<Rule> = theories.rule_ids().map(|id| theories.rule(id).clone()).collect();
        let lefts =
            rules.iter().filter_map(|rule| if let Body::Step { left, .. } = rule.body { Some(left) } else { None });
        if lefts.clone().any(|left| collapses_into_list(&self.module.terms, left)) {
            self.note_doubt(Unknown::Incomplete(
                "a step that loses its operator to an identity may match a part of a list".into(),
            ));
        }
        let patterns: Vec<TermId> = lefts.chain([search.pattern]).collect();
        if computes(&self.module.terms, &patterns) {
            self.note_doubt(Unknown::Incomplete(
                "a pattern computes with a variable, and is matched only as written".into(),
            ));
        }
        let conditions = || rules.iter().flat_map(|rule| &rule.conditions).chain(&search.conditions);
        let steps = Steps::new(&self.module.terms, &rules);
        let mut roots = steps.terms();
        roots.extend(search.conditions.iter().flat_map(Condition::terms).chain(search.assumptions.iter().copied()));
        roots.extend([search.start, search.pattern]);
        if compares_tables(&self.module.terms, &rules, &patterns, &roots) {
            self.note_doubt(Unknown::Incomplete("arrays, sets and the like are compared only as written".into()));
        }
        let mut explorer = Explorer {
            rewriter: Rewriter::for_terms(self.module, self.module.theories.rule_ids(), &roots, true),
            asks_oracles: conditions().any(|it| matches!(it, Condition::Entails(..) | Condition::Value { .. })),
            goal: goal::Goal::new(&self.module.terms, search),
            inquiry: self,
            search,
            budget,
            steps,
            states: Vec::new(),
            latest: FxHashMap::default(),
            collection: 0,
            transitions: 0,
        };
        Exploration { outcome: explorer.run(), states: explorer.states.len(), transitions: explorer.transitions }
    }
}

/// Whether a built-in operator stands over a variable, so that a value can fit a pattern without matching it.
fn computes(terms: &Terms, patterns: &[TermId]) -> bool {
    let computed = terms.fringe(patterns, |op| terms.signature.op(op).builtin.is_none());
    !terms.variables(&computed.iter().flat_map(|&term| terms.args(term)).copied().collect::<Vec<_>>()).is_empty()
}

/// Whether identities can leave the pattern an application of another `assoc` operator, which is then matched only whole.
fn collapses_into_list(terms: &Terms, pattern: TermId) -> bool {
    let (signature, faces) = (&terms.signature, faces(terms, pattern));
    let mut others = signature.op_ids().filter(|&op| op != terms.op(pattern) && signature.op(op).axioms.assoc);
    others.any(|op| {
        faces[1..]
            .iter()
            .any(|&face| terms.op(face) == op || terms.as_variable(face).is_some() && span(terms, op, face).1 > 1)
    })
}

/// Whether a pattern spells out a table, or two terms with tables in them are compared. One table has many normal forms.
fn compares_tables(terms: &Terms, rules: &[Rule], patterns: &[TermId], formulas: &[TermId]) -> bool {
    let (signature, parts) = (&terms.signature, terms.subterms(patterns));
    let is_table = |sort: SortId| signature.sort(sort).table.is_some();
    let tables = || signature.sort_ids().filter(|&sort| is_table(sort));
    let defined = |rule: &Rule| if let Body::Equation { left, .. } = rule.body { Some(terms.op(left)) } else { None };
    let reads = tables().filter_map(|sort| Some(signature.sort(sort).table?.read));
    let functions: FxHashSet<OpId> = rules.iter().filter_map(defined).chain(reads).collect();
    let is_container = |id: OpId| {
        let op = signature.op(id);
        let is_free = op.ranks.iter().all(|rank| signature.sort(rank.result).kind == SortKind::Free);
        op.is_constructor() || op.role == Role::Plain && is_free && !functions.contains(&id)
    };
    let holders = components_around(signature, tables(), is_container);
    let holds_table = |&term: &TermId| holders.contains(&signature.component(terms.sort(term)));
    let compares =
        |term| matches!(terms.op(term), OpId::EQ | OpId::DISTINCT) && terms.args(term).iter().any(holds_table);
    let repeats_table = |&pattern: &TermId| {
        let mut seen = FxHashSet::default();
        let mut places = terms.subterms(&[pattern]).into_iter().flat_map(|part| terms.args(part));
        places.any(|arg| !seen.insert(arg) && terms.variables(&[*arg]).iter().any(holds_table))
    };
    parts.iter().any(|&term| is_table(terms.sort(term)) && terms.as_variable(term).is_none())
        || patterns.iter().any(repeats_table)
        || terms.subterms(formulas).into_iter().any(compares)
}

impl Explorer<'_, '_> {
    fn run(&mut self) -> Result<Option<Witness>, Unknown> {
        self.add_start()?;
        if self.search.arrow == Arrow::Any
            && let Some(witness) = self.test(0, TermId::TRUE)?
        {
            return Ok(Some(witness));
        }
        let mut next = 0;
        while next < self.states.len() && (next == 0 || self.search.arrow != Arrow::One) {
            if let Some(witness) = self.expand(next)? {
                return Ok(Some(witness));
            }
            next += 1;
        }
        self.inquiry.doubt.take().map_or(Ok(None), Err)
    }

    fn add_start(&mut self) -> Result<(), Unknown> {
        let assumptions = self.inquiry.module.terms.and(&self.search.assumptions);
        let constraint = self.rewriter.normalize_in(self.inquiry, assumptions, self.budget)?;
        self.inquiry.assumed = constraint;
        self.normalize_goal()?;
        let node = self.rewriter.evaluate(self.inquiry, self.search.start, self.budget)?;
        self.states.push(State { parent: 0, step: 0, depth: 0, constraint, twin: None });
        self.rewriter.machine.kept.push(node);
        self.index_states();
        Ok(())
    }

    fn index_states(&mut self) {
        // Where the goal is a step away at least, a return to the start is news.
        let first = usize::from(matches!(self.search.arrow, Arrow::One | Arrow::Some));
        self.collection = self.rewriter.machine.heap.collections();
        self.latest.clear();
        self.latest.extend(self.rewriter.machine.kept.iter().copied().zip(0..).skip(first));
    }

    fn expand(&mut self, index: usize) -> Result<Option<Witness>, Unknown> {
        let (doubts, inputs) = (self.inquiry.doubts, self.inquiry.inputs);
        let successors = self.successors(index)?;
        let is_exact = self.inquiry.doubts == doubts;
        self.transitions += successors.len() as u64;
        let first_new = self.states.len();
        for (position, successor) in successors.iter().enumerate() {
            self.add(index, self.rewriter.machine.results[position], successor.step, successor.guard)?;
        }
        if self.search.arrow != Arrow::Final {
            let mut tests = (first_new..self.states.len()).map(|new| self.test(new, TermId::TRUE));
            return tests.find_map(Result::transpose).transpose();
        }
        let terms = &mut self.inquiry.module.terms;
        let enabled = terms.or(&successors.iter().map(|successor| successor.guard).collect::<Vec<_>>());
        let stuck = terms.not(enabled);
        if stuck != TermId::FALSE && self.inquiry.inputs > inputs {
            self.inquiry.note_doubt(Unknown::Incomplete("whether a state is final depends on every input".into()));
        } else if stuck != TermId::FALSE && is_exact {
            return self.test(index, stuck);
        }
        Ok(None)
    }

    /// Adds a successor, unless it is known, impossible or beyond a bound.
    fn add(&mut self, parent: usize, node: Node, step: u32, guard: TermId) -> Result<(), Unknown> {
        if self.collection != self.rewriter.machine.heap.collections() {
            self.index_states();
        }
        let State { depth, constraint: before, .. } = self.states[parent];
        let (constraint, twin) = (self.conjoin(before, guard), self.latest.get(&node).copied());
        if self.is_covered(twin, constraint)? || constraint != before && self.is_refuted(constraint)? {
            return Ok(());
        }
        let default_limit = self.budget.deadline().is_none().then_some(DEFAULT_STATE_LIMIT);
        let bound = match (self.search.max_depth, self.search.max_states.or(default_limit)) {
            (Some(limit), _) if depth as usize >= limit => Some((limit, "steps")),
            (_, Some(limit)) if self.states.len() >= limit => Some((limit, "states")),
            _ => None,
        };
        if let Some((limit, unit)) = bound {
            if self.inquiry.doubt.is_none() {
                self.inquiry.doubt =
                    Some(Unknown::Limit(format!("not found within {limit} {unit}, and more is reachable")));
            }
            return Ok(());
        }
        self.latest.insert(node, self.states.len() as u32);
        self.states.push(State { parent: parent as u32, step, depth: depth + 1, constraint, twin });
        self.rewriter.machine.kept.push(node);
        Ok(())
    }

    /// The conjunction, in a form that does not depend on order or repeats.
    fn conjoin(&mut self, left: TermId, right: TermId) -> TermId {
        if right == TermId::TRUE {
            return left;
        }
        let terms = &mut self.inquiry.module.terms;
        let (mut pending, mut conjuncts) = (vec![left, right], Vec::new());
        while let Some(formula) = pending.pop() {
            if terms.op(formula) == OpId::AND { pending.extend(terms.args(formula)) } else { conjuncts.push(formula) }
        }
        conjuncts.sort_unstable();
        conjuncts.dedup();
        terms.and(&conjuncts)
    }

    /// Whether earlier states with the same term allow all that this constraint allows.
    fn is_covered(&mut self, twin: Option<u32>, constraint: TermId) -> Result<bool, Unknown> {
        let twins = std::iter::successors(twin, |&twin| self.states[twin as usize].twin);
        let known = twins.map(|twin| self.states[twin as usize].constraint);
        if known.clone().any(|known| known == constraint) {
            return Ok(true);
        }
        if twin.is_none() || self.asks_oracles {
            return Ok(false);
        }
        let terms = &mut self.inquiry.module.terms;
        let covered = terms.or(&known.collect::<Vec<_>>());
        let beyond = terms.not(covered);
        let news = terms.and(&[constraint, beyond]);
        self.is_refuted(news)
    }

    fn is_refuted(&mut self, formula: TermId) -> Result<bool, Unknown> {
        Ok(matches!(self.inquiry.decide(formula, &[], self.budget)?, Verdict::Refuted))
    }

    /// Runs the machine to its next result. That stays in `Machine::results` up to `keep`; what it yields beyond is
    /// returned as one formula.
    fn next_result(&mut self, keep: usize) -> Result<Option<TermId>, Unknown> {
        if !self.rewriter.resume(self.inquiry, self.budget)? {
            return Ok(None);
        }
        let (machine, terms) = (&mut self.rewriter.machine, &mut self.inquiry.module.terms);
        let open = machine.results.drain(keep..).filter(|&formula| formula != super::heap::TRUE);
        let open: Vec<TermId> = open.map(|formula| machine.heap.export(terms, formula)).collect();
        Ok(Some(terms.and(&open)))
    }

    fn note_inexact(&mut self, what: &str) {
        self.inquiry.note_doubt(Unknown::Incomplete(format!("{what} may match for some of the unknown values")));
    }
}
