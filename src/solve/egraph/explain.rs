//! The asserted literals that make two nodes equal, read from a forest with one edge for each merge.

use super::{EGraph, NodeId, Why};
use crate::kernel::{Conflict, Lit, ROOM, roomy};
use crate::term::{OpId, SortId};

#[derive(Clone, Copy, Debug, Default)]
struct Vertex {
    edge: Option<(NodeId, Why)>,
    /// The last explanation that used its edge.
    explained: u64,
    /// The last search for an ancestor that passed it.
    passed: u64,
}

#[derive(Debug, Default)]
pub struct Forest {
    vertices: Vec<Vertex>,
    explanation: u64,
    search: u64,
    goals: Vec<(NodeId, NodeId)>,
}

impl Forest {
    /// Makes room for this many nodes.
    pub fn grow(&mut self, count: usize) {
        self.vertices.resize(count.next_multiple_of(ROOM), Vertex::default());
    }

    /// Hangs the tree of `a`, turned to have `a` at its top, under `b`.
    pub(super) fn connect(&mut self, a: NodeId, b: NodeId, why: Why) {
        let (mut node, mut edge) = (a, (b, why));
        while let Some((above, why)) = self.vertices[node.index()].edge.replace(edge) {
            (node, edge) = (above, (node, why));
        }
    }

    /// Removes an edge, which may have been turned since it was made.
    pub fn cut(&mut self, (a, b): (NodeId, NodeId)) {
        let lower = if self.above(a) == Some(b) { a } else { b };
        self.vertices[lower.index()].edge = None;
    }

    fn above(&self, node: NodeId) -> Option<NodeId> {
        self.vertices[node.index()].edge.map(|(above, _)| above)
    }

    /// Climbs from both in turn, so that the cost is that of the path between them.
    fn common_ancestor(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.search += 1;
        let (mut this, mut other) = (Some(a), Some(b));
        while let Some(node) = this.or_else(|| other.take()) {
            if std::mem::replace(&mut self.vertices[node.index()].passed, self.search) == self.search {
                return node;
            }
            (this, other) = (other, self.above(node));
        }
        a
    }
}

/// Whether a literal is true, and was so early enough to be a reason.
pub type IsReason<'a> = &'a dyn Fn(Lit) -> bool;

impl EGraph {
    /// Appends the true literals that make two nodes of one class equal.
    pub fn explain(&mut self, a: NodeId, b: NodeId, is_reason: IsReason<'_>, out: &mut Vec<Lit>) {
        self.forest.goals.push((a, b));
        self.explain_goals(is_reason, out);
    }

    /// The true literals that would merge the classes of `a` and `b`, which hold different values.
    pub(super) fn explain_clash(&mut self, a: NodeId, b: NodeId, why: Why, is_reason: IsReason<'_>) -> Conflict {
        let mut conflict = roomy();
        self.forest.goals.extend([(a, self.roots[a.index()]), (b, self.roots[b.index()])]);
        self.explain_edge(a, b, why, is_reason, &mut conflict);
        self.explain_goals(is_reason, &mut conflict);
        conflict
    }

    fn explain_goals(&mut self, is_reason: IsReason<'_>, out: &mut Vec<Lit>) {
        self.forest.explanation += 1;
        while let Some((a, b)) = self.forest.goals.pop() {
            let ancestor = self.forest.common_ancestor(a, b);
            for mut node in [a, b] {
                while let Some((above, why)) = self.forest.vertices[node.index()].edge.filter(|_| node != ancestor) {
                    let explained = &mut self.forest.vertices[node.index()].explained;
                    if std::mem::replace(explained, self.forest.explanation) != self.forest.explanation {
                        self.explain_edge(node, above, why, is_reason, out);
                    }
                    node = above;
                }
            }
        }
    }

    fn explain_edge(&mut self, a: NodeId, b: NodeId, why: Why, is_reason: IsReason<'_>, out: &mut Vec<Lit>) {
        match why {
            Why::Lit(lit) => out.push(lit),
            Why::Congruence { swapped } => {
                for position in 0..self.children(a).len() {
                    let (left, right) = (self.children(a)[position], self.children(b)[position ^ usize::from(swapped)]);
                    if left == right {
                        continue;
                    }
                    // Those between the sides of two equalities are many, and slow search down.
                    let counts = self.shape(left).component != SortId::BOOL && self.shape(a).op != OpId::EQ;
                    match counts.then(|| self.landmarks.pass(left, right)).flatten().filter(|&lit| is_reason(lit)) {
                        Some(lit) => out.push(lit),
                        None => self.forest.goals.push((left, right)),
                    }
                }
            }
            Why::Sides(equality) => {
                let (left, right) = (self.children(equality)[0], self.children(equality)[1]);
                if self.root(left) == self.root(right) {
                    self.forest.goals.push((left, right));
                } else {
                    self.forest.goals.extend([(left, self.roots[left.index()]), (right, self.roots[right.index()])]);
                }
            }
        }
    }
}
