//! Numbers that arithmetic need not hear of.
//!
//! An application that is only compared with its like, as most array reads are, concerns the
//! e-graph alone. Keeping it from the oracle saves an equality atom for each of its merges. It is
//! shown as soon as an atom or operator of the oracle has it; until then its class, if the oracle
//! sees no other member, takes a number that nothing else has.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::egraph::NodeId;
use super::solver::Solver;
use crate::kernel::{Lit, Var};
use crate::term::TermId;

pub struct Passive {
    /// Off where rules ask about the values of terms, or sorts are nested.
    enabled: bool,
    /// The nodes that were kept from the oracle of their sort, each with its equality atoms that the oracle has not met.
    nodes: FxHashMap<NodeId, SmallVec<[Var; 2]>>,
}

impl Passive {
    pub fn new(enabled: bool) -> Passive {
        Passive { enabled, nodes: FxHashMap::default() }
    }
}

impl Solver {
    pub fn is_passive(&self, term: TermId) -> bool {
        let terms = &self.terms;
        self.passive.enabled
            && terms.sort(term).is_numeric()
            && terms.builtin(term).is_none()
            && !terms.args(term).is_empty()
    }

    pub fn withhold(&mut self, node: NodeId) {
        self.passive.nodes.insert(node, SmallVec::new());
    }

    /// Notes an equality atom, if a side of it is withheld.
    pub fn withhold_equality(&mut self, atom: TermId, var: Var) {
        for side in self.terms.args(atom).iter().filter_map(|&side| self.graph.node_of(side)) {
            self.passive.nodes.get_mut(&side).into_iter().for_each(|waiting| waiting.push(var));
        }
    }

    /// Announces the atoms that waited for the oracle to see this node.
    pub fn release(&mut self, node: NodeId) {
        for var in self.passive.nodes.remove(&node).unwrap_or_default() {
            self.introduce_atom(var);
        }
    }

    /// The classes whose values matter on account of a withheld node: it is an argument, or must differ from something.
    pub fn classes_bound_by_passive(&self) -> FxHashSet<NodeId> {
        let mut classes = FxHashSet::default();
        for (&node, waiting) in &self.passive.nodes {
            if self.facts[node.index()].foreign {
                classes.insert(self.graph.root(node));
            }
            let denied = waiting.iter().filter(|&&var| self.sat.value(Lit::new(var, true)) == Some(false));
            let sides = denied.filter_map(|&var| self.atoms.formula(var)).flat_map(|atom| self.terms.args(atom));
            classes.extend(sides.filter_map(|&side| self.graph.node_of(side)).map(|side| self.graph.root(side)));
        }
        classes
    }
}
