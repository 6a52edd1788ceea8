//! The terms of the e-graph modulo the equalities of a candidate model, as the matcher sees them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::egraph::{EGraph, NodeId};
use crate::kernel::Graph;
use crate::term::{OpId, SortId, TermId};

/// Nodes by operator and class, sorted.
type Listing = Vec<((OpId, NodeId), NodeId)>;

pub struct Snapshot<'a> {
    graph: &'a EGraph,
    /// By node: the first node with its value.
    first: Vec<NodeId>,
    by_value: FxHashMap<TermId, NodeId>,
    table: FxHashMap<(OpId, SmallVec<[NodeId; 4]>), NodeId>,
    members: Listing,
    parents: Listing,
    /// Pairs of nodes that may have to differ, and nodes that may have to differ from all their like.
    pairs: Vec<(NodeId, NodeId)>,
    exposed: Vec<NodeId>,
    /// Whether each pair is listed in both orders.
    pub both_ways: bool,
}

fn append(listing: &Listing, from: (OpId, NodeId), wanted: impl Fn((OpId, NodeId)) -> bool, out: &mut Vec<NodeId>) {
    let start = listing.partition_point(|entry| entry.0 < from);
    out.extend(listing[start..].iter().take_while(|entry| wanted(entry.0)).map(|entry| entry.1));
}

impl<'a> Snapshot<'a> {
    pub fn new(
        graph: &'a EGraph,
        values: &[Option<TermId>],
        pairs: Vec<(NodeId, NodeId)>,
        exposed: Vec<NodeId>,
    ) -> Snapshot<'a> {
        let mut by_value: FxHashMap<TermId, NodeId> = FxHashMap::default();
        let first = graph
            .ids()
            .map(|node| values[node.index()].map_or(node, |value| *by_value.entry(value).or_insert(node)))
            .collect();
        let (members, parents) = (Listing::new(), Listing::new());
        let mut snapshot = Snapshot {
            graph,
            first,
            by_value,
            table: FxHashMap::default(),
            members,
            parents,
            pairs,
            exposed,
            both_ways: true,
        };
        for node in graph.ids().filter(|&node| graph.shape(node).watched && !graph.children(node).is_empty()) {
            let key = snapshot.key(graph.op(node), graph.children(node), graph.shape(node).commutative);
            if values[node.index()].is_some() && !snapshot.table.contains_key(&key) {
                snapshot.members.push(((key.0, snapshot.find(node)), node));
                snapshot.parents.extend(key.1.iter().map(|&arg| ((key.0, arg), node)));
                snapshot.table.insert(key, node);
            }
        }
        snapshot.members.sort_unstable();
        snapshot.parents.sort_unstable();
        snapshot.parents.dedup();
        snapshot
    }

    fn key(&self, op: OpId, args: &[NodeId], commutative: bool) -> (OpId, SmallVec<[NodeId; 4]>) {
        let mut classes: SmallVec<[NodeId; 4]> = args.iter().map(|&arg| self.find(arg)).collect();
        if commutative {
            classes.sort_unstable();
        }
        (op, classes)
    }
}

impl Graph for Snapshot<'_> {
    type Node = NodeId;
    type Class = NodeId;

    #[inline]
    fn find(&self, class: NodeId) -> NodeId {
        self.first[class.index()]
    }

    #[inline]
    fn op(&self, node: NodeId) -> OpId {
        self.graph.op(node)
    }

    #[inline]
    fn args(&self, node: NodeId) -> &[NodeId] {
        self.graph.children(node)
    }

    fn class(&self, node: NodeId) -> NodeId {
        node
    }

    fn component(&self, class: NodeId) -> SortId {
        self.graph.component(class)
    }

    fn leaf(&self, term: TermId) -> Option<NodeId> {
        // A term can equal a numeral that the e-graph does not have.
        self.graph.node_of(term).or_else(|| self.by_value.get(&term).copied())
    }

    fn lookup(&self, op: OpId, args: &[NodeId]) -> Option<NodeId> {
        let commutative = self.graph.watched_with(op).first().is_some_and(|&node| self.graph.shape(node).commutative);
        self.table.get(&self.key(op, args, commutative)).copied()
    }

    fn with_op(&self, op: OpId, out: &mut Vec<NodeId>) {
        append(&self.members, (op, NodeId::TRUE), |key| key.0 == op, out);
    }

    fn members(&self, class: NodeId, op: OpId, out: &mut Vec<NodeId>) {
        let wanted = (op, self.find(class));
        append(&self.members, wanted, |key| key == wanted, out);
    }

    fn parents(&self, class: NodeId, op: OpId, out: &mut Vec<NodeId>) {
        let wanted = (op, self.find(class));
        append(&self.parents, wanted, |key| key == wanted, out);
    }

    fn in_component(&self, component: SortId, out: &mut Vec<NodeId>) {
        out.extend(self.graph.ids().filter(|&node| self.find(node) == node && self.component(node) == component));
    }

    fn pairs(&self, component: SortId, out: &mut Vec<NodeId>) {
        let exposed: Vec<NodeId> =
            self.exposed.iter().copied().filter(|&node| self.component(node) == component).collect();
        let among = exposed.iter().enumerate().flat_map(|(index, &b)| exposed[..index].iter().map(move |&a| (a, b)));
        for (a, b) in self.pairs.iter().copied().filter(|pair| self.component(pair.0) == component).chain(among) {
            out.extend(&[a, b, b, a][..if self.both_ways { 4 } else { 2 }]);
        }
    }
}
