//! Case splits on the values of datatypes that a trigger takes apart.
//!
//! `length(cons(x, l))` matches `length(k)` only once `k` is equal to a `cons`. The rules of a datatype split a
//! term that is tested, so it is enough to make a test an atom. A recursion leads to ever new splits, so they
//! wait until there is nothing else to do, and are limited.

use rustc_hash::FxHashSet;

use super::egraph::NodeId;
use super::modulo::MOST_INSTANCES;
use super::solver::Solver;
use crate::kernel::{Graph, Head};
use crate::term::{OpId, Role, SortId, SortKind, TermId, Terms};

fn is_constructor(terms: &Terms, op: OpId) -> bool {
    matches!(terms.signature.op(op).role, Role::DatatypeConstructor { .. })
}

/// The tester of a constructor that leads to the fewest further splits.
fn simplest_tester(terms: &Terms, sort: SortId) -> Option<OpId> {
    let signature = &terms.signature;
    let SortKind::Datatype(constructors) = &signature.sort(sort).kind else { return None };
    let is_datatype = |&&field: &&SortId| matches!(signature.sort(field).kind, SortKind::Datatype(_));
    let declared = constructors.iter().map(|&constructor| signature.op(constructor));
    match declared.min_by_key(|op| op.ranks[0].args.iter().filter(is_datatype).count())?.role {
        Role::DatatypeConstructor { tester, .. } => Some(tester),
        _ => None,
    }
}

/// How much of the limit a split uses. A deeper field takes more, since a tree has ever more of them.
fn price(terms: &Terms, term: TermId) -> usize {
    let owner = |&field: &TermId| matches!(terms.head(field).role, Role::Selector { .. }).then(|| terms.args(field)[0]);
    2 * std::iter::successors(Some(term), owner).take(MOST_INSTANCES).count() - 1
}

impl Solver {
    /// Says whether there was any term to split.
    pub fn split_matched_values(&mut self) -> bool {
        let places = self.places_of_constructors();
        if places.is_empty() {
            return false;
        }
        let mut open: Vec<NodeId> = Vec::new();
        let is_built = |node: &NodeId| is_constructor(&self.terms, self.graph.op(*node));
        let mut settled: FxHashSet<NodeId> = self.graph.ids().filter(is_built).map(|it| self.graph.root(it)).collect();
        for node in self.graph.ids() {
            for (position, &child) in self.graph.children(node).iter().enumerate() {
                if places.contains(&(self.graph.op(node), position)) && settled.insert(self.graph.root(child)) {
                    open.push(child);
                }
            }
        }
        let room = self.instances.room_modulo_axioms;
        open.into_iter().for_each(|node| self.split(self.graph.term(node)));
        let has_split = self.instances.room_modulo_axioms < room;
        if has_split && self.doubt.is_some() {
            self.limit_last_attempts();
        }
        has_split
    }

    /// Each operator and position at which a trigger has a constructor.
    fn places_of_constructors(&self) -> FxHashSet<(OpId, usize)> {
        let builds = |head: Head| match head {
            Head::App { op, .. } => is_constructor(&self.terms, op),
            Head::Leaf(term) => is_constructor(&self.terms, self.terms.op(term)),
            Head::Any(_) | Head::Pair(_) => false,
        };
        let mut places = FxHashSet::default();
        for relations in self.instances.axioms.iter().map(|axiom| axiom.pattern.relations()) {
            let constructors = relations.iter().filter(|relation| builds(relation.head));
            for (built, outer) in constructors.flat_map(|it| relations.iter().map(move |o| (it, o))) {
                if let Head::App { op, commutative } = outer.head
                    && outer.args.contains(&built.result)
                {
                    let positions = (0..outer.args.len()).filter(|&at| commutative || outer.args[at] == built.result);
                    places.extend(positions.map(|position| (op, position)));
                }
            }
        }
        places
    }

    fn split(&mut self, term: TermId) {
        let Some(tester) = simplest_tester(&self.terms, self.terms.sort(term)) else { return };
        let test = self.terms.app(tester, &[term]);
        let room = self.instances.room_modulo_axioms.checked_sub(price(&self.terms, term));
        if let Some(room) = room.filter(|_| self.atoms.find(test).is_none()) {
            self.instances.room_modulo_axioms = room;
            let lit = self.literal(test);
            self.hint(lit);
            self.links[lit.var().index()].keeps_phase = true;
        }
    }
}
