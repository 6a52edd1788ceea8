//! Merging two classes, and taking that back.

use super::explain::IsReason;
use super::{EGraph, NodeId, OracleSet, Pending, Place, Undo, Why, oracles_in};
use crate::kernel::{Change, Conflict};
use crate::term::OpId;

impl EGraph {
    pub fn has_pending(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Does the pending merges and all that follow by congruence. Fails if two values meet.
    pub fn close(&mut self, is_reason: IsReason<'_>) -> Result<(), Conflict> {
        while let Some(pending) = self.pending.pop_front() {
            self.merge(pending, is_reason)?;
        }
        Ok(())
    }

    fn merge(
        &mut self,
        Pending { mut a, mut b, why, known_to }: Pending,
        is_reason: IsReason<'_>,
    ) -> Result<(), Conflict> {
        if self.root(a) == self.root(b) {
            return Ok(());
        }
        let weight = |node: NodeId| {
            let root = self.root(node).index();
            (self.nodes[root].shape.is_value, self.nodes[root].size as usize + self.parents[root].len())
        };
        if weight(a) > weight(b) {
            std::mem::swap(&mut a, &mut b);
        }
        if let (Why::Congruence { .. }, Some(log)) = (why, &mut self.news.congruences) {
            log.push((a.min(b), a.max(b)));
        }
        let (absorbed, root) = (self.root(a), self.root(b));
        if self.shape(absorbed).is_value {
            return Err(self.explain_clash(a, b, why, is_reason));
        }
        let (parents, displaced) = (self.parents[root.index()].len() as u32, self.displaced.len() as u32);
        self.record(Undo::Merge {
            absorbed,
            edge: (a, b),
            parents,
            displaced,
            class_seen: self.nodes[root.index()].class_seen,
        });
        self.forest.connect(a, b, why);
        self.tell_oracles(a, b, known_to);

        let moved = std::mem::take(&mut self.parents[absorbed.index()]);
        self.lift(&moved);
        self.relabel(absorbed, root);
        for &parent in &moved {
            if self.nodes[parent.index()].place != Place::Lifted {
                continue;
            }
            if self.enter(parent) {
                self.parents[root.index()].push(parent);
                if self.shape(parent).watched {
                    self.news.changed.push((parent, Change::Argument));
                }
            } else if !self.levels.is_empty() {
                self.displaced.push(parent);
            }
        }
        if !self.levels.is_empty() {
            self.parents[absorbed.index()] = moved;
        }
        Ok(())
    }

    fn lift(&mut self, parents: &[NodeId]) {
        for &parent in parents {
            if self.nodes[parent.index()].place == Place::Listed {
                self.withdraw(parent, Place::Lifted);
            }
        }
    }

    /// Gives the members of the absorbed class their new root, and joins the two rings.
    fn relabel(&mut self, absorbed: NodeId, root: NodeId) {
        let mut member = absorbed;
        loop {
            self.roots[member.index()] = root;
            let node = &self.nodes[member.index()];
            if root <= NodeId::FALSE {
                self.news.decided.push(member);
            }
            if node.shape.watched {
                self.news.changed.push((member, Change::Class));
            }
            member = node.next;
            if member == absorbed {
                break;
            }
        }
        self.swap_rings(absorbed, root);
        self.nodes[root.index()].size += self.nodes[absorbed.index()].size;
    }

    fn swap_rings(&mut self, a: NodeId, b: NodeId) {
        let after_a = self.nodes[a.index()].next;
        self.nodes[a.index()].next = std::mem::replace(&mut self.nodes[b.index()].next, after_a);
    }

    /// `a`'s class is about to be absorbed by `b`'s.
    fn tell_oracles(&mut self, a: NodeId, b: NodeId, known_to: OracleSet) {
        let (absorbed, root) = (self.root(a), self.root(b));
        let (theirs, ours) = (self.nodes[absorbed.index()].class_seen, self.nodes[root.index()].class_seen);
        for oracle in oracles_in(theirs & ours & !known_to) {
            // The merged nodes themselves make an atom that is likelier to come up again.
            let speaker = |node: NodeId| {
                if self.seen_by(node) & 1 << oracle == 0 {
                    self.spokesmen[oracle][self.root(node).index()]
                } else {
                    node
                }
            };
            self.news.for_oracles.push((oracle, speaker(a), speaker(b)));
        }
        for oracle in oracles_in(theirs & !ours) {
            self.set_spokesman(oracle, root, self.spokesmen[oracle][absorbed.index()]);
        }
        self.nodes[root.index()].class_seen |= theirs;
    }

    /// Lists an application under its signature, unless a congruent one is there to merge it with.
    pub(super) fn enter(&mut self, node: NodeId) -> bool {
        let (shape, args) = (self.shape(node), self.children(node));
        let hash = self.signature_hash(shape.op, shape.commutative, args);
        if let Some(other) = self.congruent(hash, shape.op, args) {
            if self.root(node) != self.root(other) {
                let why =
                    Why::Congruence { swapped: shape.commutative && !self.same_classes(args, self.children(other)) };
                self.pending.push_back(Pending { a: node, b: other, why, known_to: 0 });
            }
            self.nodes[node.index()].place = Place::Absent;
            return false;
        }
        if let (OpId::EQ, &[left, right]) = (shape.op, args) {
            let (left, right) = (self.root(left), self.root(right));
            if left == right || (self.shape(left).is_value && self.shape(right).is_value) {
                let truth = NodeId::from_bool(left == right);
                self.pending.push_back(Pending { a: node, b: truth, why: Why::Sides(node), known_to: 0 });
            }
        }
        self.list(node, hash);
        true
    }

    pub(super) fn unmerge(&mut self, absorbed: NodeId, parents: usize, displaced: usize, class_seen: OracleSet) {
        let root = self.root(absorbed);
        while self.parents[root.index()].len() > parents {
            let Some(parent) = self.parents[root.index()].pop() else { break };
            self.withdraw(parent, Place::Lifted);
            self.displaced.push(parent);
        }
        self.swap_rings(absorbed, root);
        self.nodes[root.index()].size -= self.nodes[absorbed.index()].size;
        self.nodes[root.index()].class_seen = class_seen;
        let mut member = absorbed;
        while std::mem::replace(&mut self.roots[member.index()], absorbed) != absorbed {
            member = self.nodes[member.index()].next;
        }
        while self.displaced.len() > displaced {
            let Some(parent) = self.displaced.pop() else { break };
            let shape = self.shape(parent);
            self.list(parent, self.signature_hash(shape.op, shape.commutative, self.children(parent)));
        }
    }
}
