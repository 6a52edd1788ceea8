//! What a trigger `m = n` matches: every two terms that may have to differ.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::candidate::Candidate;
use super::egraph::NodeId;
use super::instances::{Instances, bindings_of};
use super::relevance::relevant_subterms;
use super::snapshot::Snapshot;
use super::solver::Solver;
use crate::kernel::{Graph, Head, Program, Unknown};
use crate::term::{OpId, SortId, TermId};

/// Each two of the exposed terms make an instance.
const MAX_EXPOSED: usize = 2000;

/// The pairs that are compared, and terms that may have to differ from all their like, one for each value.
pub type MayDiffer = (Vec<(NodeId, NodeId)>, Vec<NodeId>);

impl Solver {
    pub fn terms_that_may_differ(&mut self, candidate: &Candidate, input: TermId) -> Result<MayDiffer, Unknown> {
        let Some(comparisons) = &self.instances.comparisons else { return Ok(MayDiffer::default()) };
        // The sides of a comparison that the input's truth does not rest on are free to be equal after all.
        // Where `sat` is out of reach, their instances may still refute.
        let relevant = self.doubt.is_none().then(|| relevant_subterms(&candidate.model, &mut self.terms, input));
        let is_relevant = |comparison: &TermId| relevant.as_ref().is_none_or(|relevant| relevant.contains(comparison));
        let (mut pairs, mut exposed) = (Vec::new(), self.exposed_terms());
        for (&comparison, _) in
            comparisons.iter().filter(|&(comparison, &in_instance)| in_instance || is_relevant(comparison))
        {
            let sides: Vec<NodeId> =
                self.terms.args(comparison).iter().filter_map(|&side| self.graph.node_of(side)).collect();
            match sides[..] {
                [a, b] => pairs.push((a.min(b), a.max(b))),
                _ => exposed.extend(sides),
            }
        }
        let paired = self.components_of(|head| if let Head::Pair(component) = head { Some(component) } else { None });
        pairs.extend(self.contrasted_by_rules(candidate, &paired)?);
        let mut values = FxHashSet::default();
        exposed.retain(|&node| {
            paired.contains(&self.graph.shape(node).component) && values.insert(candidate.values[node.index()])
        });
        if exposed.len() > MAX_EXPOSED {
            return Err(Unknown::Limit(format!(
                "more than {MAX_EXPOSED} terms may all have to differ for a trigger `m = n`"
            )));
        }
        Ok((pairs, exposed))
    }

    /// The pairs that matches of rules count on to differ. An instance that the model satisfies is never made,
    /// so its comparisons are no atoms.
    fn contrasted_by_rules(
        &mut self,
        candidate: &Candidate,
        paired: &FxHashSet<SortId>,
    ) -> Result<BTreeSet<(NodeId, NodeId)>, Unknown> {
        let Solver { terms, graph, budget, instances: Instances { axioms, matcher, .. }, .. } = self;
        let (mut pairs, mut snapshot) = (BTreeSet::new(), None);
        for axiom in axioms.iter().filter(|axiom| axiom.witness.is_none()) {
            for (_, sides) in axiom.contrasts.iter().filter(|(component, _)| paired.contains(component)) {
                let snapshot =
                    &*snapshot.get_or_insert_with(|| Snapshot::new(graph, &candidate.values, vec![], vec![]));
                matcher.search(snapshot, &axiom.pattern, None, budget, |registers| {
                    let mut values = bindings_of(graph, axiom, registers);
                    axiom
                        .bound
                        .iter()
                        .for_each(|&at| values[at] = candidate.values[registers[at].index()].unwrap_or(values[at]));
                    let node_of = |side: &Program| {
                        let instance = side.instantiate(terms, &values);
                        snapshot.leaf(candidate.model.evaluate(terms, instance, &mut |_, _, _| None)?)
                    };
                    let nodes: Vec<NodeId> = sides.iter().filter_map(node_of).collect();
                    pairs.extend(nodes.iter().flat_map(|&a| nodes.iter().map(move |&b| (a, b))).filter(|(a, b)| a < b));
                    Ok(())
                })?;
            }
        }
        Ok(pairs)
    }

    fn components_of(&self, select: impl Fn(Head) -> Option<SortId>) -> FxHashSet<SortId> {
        let relations = self.instances.axioms.iter().flat_map(|axiom| axiom.pattern.relations());
        relations.filter_map(|relation| select(relation.head)).collect()
    }

    /// The terms that a theory other than their sort's can tell apart: the arguments of its operators, the
    /// results that its rules or its oracle compare, and all terms if it has a rule about every one.
    fn exposed_terms(&self) -> Vec<NodeId> {
        let (terms, graph) = (&self.terms, &self.graph);
        let compared: FxHashSet<OpId> =
            self.instances.axioms.iter().flat_map(|axiom| &axiom.compared).copied().collect();
        let swept = self.components_of(|head| if let Head::Any(component) = head { Some(component) } else { None });
        let mut exposed = Vec::new();
        for node in graph.ids() {
            let (term, shape) = (graph.term(node), graph.shape(node));
            let theory = terms.head(term).theory;
            let is_foreign = |&&node: &&NodeId| {
                theory.is_none() || terms.signature.sort(terms.sort(graph.term(node))).theory != theory
            };
            if terms.builtin(term).is_none() {
                exposed.extend(graph.children(node).iter().filter(is_foreign));
                if compared.contains(&shape.op) || self.oracles.of_theory(theory).is_some() {
                    exposed.extend([&node].into_iter().filter(is_foreign));
                }
            }
            if swept.contains(&shape.component) {
                exposed.push(node);
            }
        }
        exposed
    }
}
