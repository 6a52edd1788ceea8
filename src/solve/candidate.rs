//! A candidate model, glued from the classes of the e-graph and the models of the oracles.

use rustc_hash::FxHashMap;

use super::Model;
use super::egraph::NodeId;
use super::encode::is_transparent;
use super::exchange::has_numerals;
use super::model::is_final;
use super::solver::Solver;
use crate::kernel::{Lit, Shared, Unknown, Var};
use crate::term::{Args, Builtin, Number, OpId, SortId, TermId};

/// A model that has yet to be checked.
pub struct Candidate {
    pub model: Model,
    /// By node; none for an equality that search left open.
    pub values: Vec<Option<TermId>>,
    /// How the parts fail to fit, if they do.
    pub clash: Option<String>,
}

/// The values of the classes, as they are found.
struct Valuation {
    /// By root.
    values: Vec<Option<TermId>>,
    /// By component of sorts: how many elements it has so far.
    elements: FxHashMap<SortId, usize>,
    /// The last number that was made up, above all others.
    made_up: Option<Number>,
}

impl Solver {
    pub fn build_candidate(&mut self, shared: &[Vec<Shared>]) -> Result<Candidate, Unknown> {
        let graph = &self.graph;
        let values = graph.ids().map(|node| graph.shape(node).is_value.then(|| graph.term(node))).collect();
        let mut valuation = Valuation { values, elements: FxHashMap::default(), made_up: None };
        // New elements are numbered after those that the input or the rules name.
        for (node, index) in graph.ids().filter_map(|node| Some((node, self.terms.as_element(graph.term(node))?))) {
            let count = valuation.elements.entry(graph.shape(node).component).or_default();
            *count = (index + 1).max(*count);
        }
        for oracle in 0..self.oracles.count() {
            self.take_numerals(oracle, &mut valuation);
        }
        for oracle in 0..self.oracles.count() {
            self.take_elements(oracle, &mut valuation);
        }
        for node in self.graph.ids() {
            self.budget.tick()?;
            let root = self.graph.root(node);
            if valuation.values[root.index()].is_none() && self.graph.shape(node).lit.is_none() {
                valuation.values[root.index()] = Some(self.new_value(node, &mut valuation));
            }
        }
        let values = self.graph.ids().map(|node| valuation.values[self.graph.root(node).index()]).collect();
        let mut candidate = Candidate { model: Model::default(), values, clash: None };
        self.fill_tables(&mut candidate)?;
        for (oracle, shared) in shared.iter().enumerate() {
            self.check_agreement(oracle, shared, &mut candidate);
        }
        self.check_sorts(&mut candidate);
        Ok(candidate)
    }

    fn new_value(&mut self, node: NodeId, valuation: &mut Valuation) -> TermId {
        let sort = self.terms.sort(self.graph.term(node));
        if sort.is_numeric() {
            let greatest = || valuation.values.iter().flatten().filter_map(|&value| self.terms.as_number(value)).max();
            let last = valuation.made_up.take().unwrap_or_else(|| greatest().map_or(Number::MINUS_ONE, Number::floor));
            return self.terms.numeral(valuation.made_up.insert(&last + &Number::ONE).clone(), sort);
        }
        let count = valuation.elements.entry(self.graph.shape(node).component).or_default();
        *count += 1;
        self.terms.element(*count - 1, sort)
    }

    pub(super) fn values_from(&mut self, oracle: usize, nodes: &[NodeId]) -> Vec<TermId> {
        let terms: Vec<TermId> = nodes.iter().map(|&node| self.graph.term(node)).collect();
        if terms.is_empty() { terms } else { self.ask(oracle, |oracle, host| oracle.values(&terms, host)) }
    }

    /// The nodes that the oracle sees, whose class has no value yet and whose sort is related to one that it owns.
    fn unvalued(&self, oracle: usize, numerals: bool, valuation: &Valuation) -> Vec<NodeId> {
        let signature = &self.terms.signature;
        let is_owned = |&sort: &SortId| {
            self.oracles.of_sort(&self.terms, sort) == Some(oracle) && has_numerals(&self.terms, sort) == numerals
        };
        let components: Vec<SortId> =
            signature.sort_ids().filter(is_owned).map(|sort| signature.component(sort)).collect();
        let is_due = |&node: &NodeId| {
            valuation.values[self.graph.root(node).index()].is_none()
                && components.contains(&self.graph.shape(node).component)
        };
        self.oracles.seats[oracle].nodes.iter().copied().filter(is_due).collect()
    }

    /// Asks for the numbers of the oracle's variables, and works out those of sums from them.
    fn take_numerals(&mut self, oracle: usize, valuation: &mut Valuation) {
        let (sums, variables): (Vec<NodeId>, Vec<NodeId>) = self
            .unvalued(oracle, true, valuation)
            .into_iter()
            .partition(|&node| is_transparent(&self.terms, self.graph.term(node)));
        self.take_numerals_of(oracle, &variables, valuation);
        let mut unknown = Vec::new();
        for node in sums {
            let term = self.graph.term(node);
            let value_of = |&arg: &TermId| valuation.values[self.graph.root(self.graph.node_of(arg)?).index()];
            let args: Option<Args> = self.terms.args(term).iter().map(value_of).collect();
            match args
                .map(|args| self.terms.make(self.terms.op(term), &args))
                .filter(|&value| self.terms.is_value(value))
            {
                Some(value) => _ = valuation.values[self.graph.root(node).index()].get_or_insert(value),
                None => unknown.push(node),
            }
        }
        self.take_numerals_of(oracle, &unknown, valuation);
    }

    fn take_numerals_of(&mut self, oracle: usize, nodes: &[NodeId], valuation: &mut Valuation) {
        for (value, &node) in self.values_from(oracle, nodes).into_iter().zip(nodes) {
            if is_final(&self.terms, value) {
                valuation.values[self.graph.root(node).index()] = Some(value);
            }
        }
    }

    /// Gives one element to all the classes that have one value in the oracle's model.
    fn take_elements(&mut self, oracle: usize, valuation: &mut Valuation) {
        let nodes = self.unvalued(oracle, false, valuation);
        if nodes.is_empty() {
            return;
        }
        let seen = self.oracles.seats[oracle].nodes.clone();
        let keys: FxHashMap<NodeId, TermId> = seen.iter().copied().zip(self.values_from(oracle, &seen)).collect();
        let key_of = |solver: &Solver, node: NodeId| (keys[&node], solver.graph.shape(node).component);
        let valued = seen
            .iter()
            .filter_map(|&node| Some((key_of(self, node), valuation.values[self.graph.root(node).index()]?)));
        let mut elements: FxHashMap<(TermId, SortId), TermId> = valued.collect();
        for node in nodes {
            let element = *elements.entry(key_of(self, node)).or_insert_with(|| self.new_value(node, valuation));
            valuation.values[self.graph.root(node).index()] = Some(element);
        }
    }

    fn fill_tables(&mut self, candidate: &mut Candidate) -> Result<(), Unknown> {
        let (terms, graph) = (&self.terms, &self.graph);
        let is_opaque = candidate.values.iter().flatten().any(|&value| terms.builtin(value) == Some(Builtin::Opaque));
        for node in graph.ids() {
            self.budget.tick()?;
            let (term, Some(value)) = (graph.term(node), candidate.values[node.index()]) else { continue };
            if terms.builtin(term).is_some() {
                if is_opaque {
                    candidate.model.vouch(term, value);
                }
            } else if !graph.is_duplicate(node)
                && let Some(args) =
                    graph.children(node).iter().map(|arg| candidate.values[arg.index()]).collect::<Option<Args>>()
                && candidate.model.insert(terms, terms.op(term), &args, value) != value
            {
                let name = &terms.head(term).name;
                candidate.clash = Some(format!(
                    "`{name}` would have two values at one point; no rule of the combination settles its arguments"
                ));
            }
        }
        for var in (0..self.atoms.count()).map(Var::new) {
            let (Some(atom), Some(holds)) = (self.atoms.formula(var), self.sat.value(Lit::new(var, true))) else {
                continue;
            };
            if terms.builtin(atom).is_none() && terms.args(atom).is_empty() {
                candidate.model.insert(terms, terms.op(atom), &[], TermId::from_bool(holds));
            }
        }
        if is_opaque {
            self.vouch_for_atoms(&mut candidate.model);
        }
        Ok(())
    }

    /// Gives each way of writing an oracle's atom the value that search gave it.
    fn vouch_for_atoms(&mut self, model: &mut Model) {
        for term in (0..self.terms.count()).map(TermId::new) {
            let is_vouched =
                |lit: &Lit| self.links[lit.var().index()].oracles != 0 || self.terms.op(term) == OpId::DISTINCT;
            if let Some(lit) = self.atoms.find(term).filter(is_vouched)
                && let Some(holds) = self.sat.value(lit)
            {
                model.vouch(term, TermId::from_bool(holds));
            }
        }
    }

    /// The oracle's model is part of the candidate only if the two agree on which shared terms are equal.
    fn check_agreement(&mut self, oracle: usize, shared: &[Shared], candidate: &mut Candidate) {
        let nodes: Vec<NodeId> = shared.iter().filter_map(|shared| self.graph.node_of(shared.term)).collect();
        let (mut ours, mut theirs) = (FxHashMap::default(), FxHashMap::default());
        for (key, node) in self.values_from(oracle, &nodes).into_iter().zip(nodes) {
            let (key, value) = ((key, self.graph.shape(node).component), candidate.values[node.index()]);
            if *ours.entry(key).or_insert(value) != value || *theirs.entry(value).or_insert(key) != key {
                let name = &self.oracles.seats[oracle].stats.name;
                candidate.clash = Some(format!(
                    "{name} and the rest disagree on which terms are equal; no rule of the combination settles it"
                ));
            }
        }
    }
}
