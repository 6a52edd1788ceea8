//! The table of signatures, in which congruent applications meet.

use std::hash::Hasher;

use rustc_hash::FxHasher;

use super::{EGraph, NodeId, Place};
use crate::term::OpId;

/// Spreads a stored hash over the bits that the table reads.
#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl EGraph {
    #[inline]
    pub(super) fn signature_hash(&self, op: OpId, commutative: bool, args: &[NodeId]) -> u32 {
        let mut hasher = FxHasher::default();
        hasher.write_usize(op.index());
        if let (true, &[a, b]) = (commutative, args) {
            let (a, b) = (self.root(a), self.root(b));
            hasher.write_usize(a.min(b).index());
            hasher.write_usize(a.max(b).index());
        } else {
            args.iter().for_each(|&arg| hasher.write_usize(self.root(arg).index()));
        }
        hasher.finish() as u32
    }

    #[inline]
    pub(super) fn same_classes(&self, left: &[NodeId], right: &[NodeId]) -> bool {
        left.len() == right.len() && left.iter().zip(right).all(|(&a, &b)| self.root(a) == self.root(b))
    }

    /// The listed node that is congruent to this application.
    #[inline]
    pub(super) fn congruent(&self, hash: u32, op: OpId, args: &[NodeId]) -> Option<NodeId> {
        let is_congruent = |&other: &NodeId| {
            let (node, theirs) = (&self.nodes[other.index()], self.children(other));
            node.hash == hash
                && node.shape.op == op
                && (self.same_classes(args, theirs)
                    || (node.shape.commutative && self.same_classes(args, &[theirs[1], theirs[0]])))
        };
        self.table.find(widen(hash), is_congruent).copied()
    }

    #[inline]
    pub(super) fn list(&mut self, node: NodeId, hash: u32) {
        let entry = &mut self.nodes[node.index()];
        (entry.place, entry.hash) = (Place::Listed, hash);
        let nodes = &self.nodes;
        self.table.insert_unique(widen(hash), node, |other| widen(nodes[other.index()].hash));
    }

    #[inline]
    pub(super) fn withdraw(&mut self, node: NodeId, place: Place) {
        self.nodes[node.index()].place = place;
        if let Ok(slot) = self.table.find_entry(widen(self.nodes[node.index()].hash), |&other| other == node) {
            slot.remove();
        }
    }
}
