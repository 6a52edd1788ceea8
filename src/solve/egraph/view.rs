//! The e-graph as the matcher sees it.

use super::{EGraph, NodeId};
use crate::kernel::Graph;
use crate::term::{OpId, SortId, TermId};

impl EGraph {
    fn select(&self, nodes: impl Iterator<Item = NodeId>, op: OpId, out: &mut Vec<NodeId>) {
        out.extend(nodes.filter(|&node| self.shape(node).op == op && !self.is_duplicate(node)));
    }

    /// The watched nodes with this operator.
    pub fn watched_with(&self, op: OpId) -> &[NodeId] {
        self.by_op.get(op.index()).map_or(&[], Vec::as_slice)
    }
}

impl Graph for EGraph {
    type Node = NodeId;
    type Class = NodeId;

    #[inline]
    fn find(&self, class: NodeId) -> NodeId {
        self.root(class)
    }

    #[inline]
    fn op(&self, node: NodeId) -> OpId {
        self.shape(node).op
    }

    #[inline]
    fn args(&self, node: NodeId) -> &[NodeId] {
        self.children(node)
    }

    fn class(&self, node: NodeId) -> NodeId {
        node
    }

    fn component(&self, class: NodeId) -> SortId {
        self.shape(class).component
    }

    fn leaf(&self, term: TermId) -> Option<NodeId> {
        self.node_of(term)
    }

    #[inline]
    fn lookup(&self, op: OpId, args: &[NodeId]) -> Option<NodeId> {
        let commutative =
            op == OpId::EQ || self.watched_with(op).first().is_some_and(|&node| self.shape(node).commutative);
        self.congruent(self.signature_hash(op, commutative, args), op, args)
    }

    fn with_op(&self, op: OpId, out: &mut Vec<NodeId>) {
        self.select(self.watched_with(op).iter().copied(), op, out);
    }

    fn members(&self, class: NodeId, op: OpId, out: &mut Vec<NodeId>) {
        self.select(self.class_members(class), op, out);
    }

    fn parents(&self, class: NodeId, op: OpId, out: &mut Vec<NodeId>) {
        self.select(self.parents[self.root(class).index()].iter().copied(), op, out);
    }

    fn in_component(&self, component: SortId, out: &mut Vec<NodeId>) {
        out.extend(self.ids().filter(|&node| self.root(node) == node && self.shape(node).component == component));
    }
}
