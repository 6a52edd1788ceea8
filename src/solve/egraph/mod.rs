//! Congruence closure that can be undone and can explain itself.

mod explain;
mod landmarks;
mod merge;
mod table;
mod view;

use hashbrown::HashTable;

use crate::kernel::{Change, Lit, ROOM, roomy};
use crate::term::{OpId, SortId, TermId, define_id};

define_id! {
    /// A term that is in the e-graph.
    NodeId
}

impl NodeId {
    pub const TRUE: NodeId = NodeId::new(0);
    pub const FALSE: NodeId = NodeId::new(1);

    pub fn from_bool(value: bool) -> NodeId {
        if value { NodeId::TRUE } else { NodeId::FALSE }
    }
}

/// A set of oracles, one bit for each.
pub type OracleSet = u64;

/// The positions of the oracles of a set.
pub fn oracles_in(set: OracleSet) -> impl Iterator<Item = usize> {
    let without_lowest = |rest: &OracleSet| Some(rest & rest.wrapping_sub(1));
    std::iter::successors(Some(set), without_lowest)
        .take_while(|&rest| rest != 0)
        .map(|rest| rest.trailing_zeros() as usize)
}

/// What a node is, whatever is asserted.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub term: TermId,
    pub op: OpId,
    pub component: SortId,
    /// For a formula, the literal that it agrees with.
    pub lit: Option<Lit>,
    pub commutative: bool,
    /// A value is always the root of its class, and two of them never merge.
    pub is_value: bool,
    /// Whether the rules want to hear of its changes.
    pub watched: bool,
}

/// Why two nodes were merged.
#[derive(Clone, Copy, Debug)]
enum Why {
    Lit(Lit),
    /// Their arguments are equal, in order or swapped.
    Congruence {
        swapped: bool,
    },
    /// One is this equality, whose sides are in one class or have different values; the other is its truth value.
    Sides(NodeId),
}

/// Where an application stands in the table of signatures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    Listed,
    /// Out for the moment, while the class of an argument changes.
    Lifted,
    /// A congruent node stands for it.
    Absent,
}

#[derive(Clone, Debug)]
struct Node {
    shape: Shape,
    first_arg: u32,
    arity: u32,
    /// The next member of its class, in a ring.
    next: NodeId,
    size: u32,
    place: Place,
    hash: u32,
    /// The oracles that see this node, and for a root those that see some member.
    seen: OracleSet,
    class_seen: OracleSet,
}

#[derive(Clone, Copy, Debug)]
struct Pending {
    a: NodeId,
    b: NodeId,
    why: Why,
    /// The oracles that are told this equality anyway.
    known_to: OracleSet,
}

#[derive(Clone, Copy, Debug)]
enum Undo {
    Merge {
        absorbed: NodeId,
        edge: (NodeId, NodeId),
        parents: u32,
        displaced: u32,
        class_seen: OracleSet,
    },
    /// Nodes outlive the level on which they were made: this one is linked in again on the level below.
    Link(NodeId),
    See {
        node: NodeId,
        oracle: usize,
        class_seen: OracleSet,
    },
}

/// What merging has brought about, for the solver to take.
#[derive(Debug, Default)]
pub struct News {
    /// Formulas that are now in the class of a truth value.
    pub decided: Vec<NodeId>,
    /// Equalities between nodes that an oracle sees.
    pub for_oracles: Vec<(usize, NodeId, NodeId)>,
    pub changed: Vec<(NodeId, Change)>,
    /// Kept only if it is `Some`.
    pub congruences: Option<Vec<(NodeId, NodeId)>>,
}

#[derive(Debug, Default)]
pub struct EGraph {
    nodes: Vec<Node>,
    roots: Vec<NodeId>,
    args: Vec<NodeId>,
    /// For a root: the applications with an argument in its class.
    parents: Vec<Vec<NodeId>>,
    /// By term.
    node_of: Vec<Option<NodeId>>,
    /// The watched nodes, by operator.
    by_op: Vec<Vec<NodeId>>,
    table: HashTable<NodeId>,
    /// By oracle and root: a member that the oracle sees, if `class_seen` says that there is one.
    spokesmen: Vec<Vec<NodeId>>,
    forest: explain::Forest,
    pending: std::collections::VecDeque<Pending>,
    trail: Vec<Undo>,
    displaced: Vec<NodeId>,
    levels: Vec<usize>,
    pub news: News,
    pub landmarks: landmarks::Landmarks,
}

impl EGraph {
    pub fn new(oracles: usize) -> EGraph {
        let mut graph = EGraph {
            nodes: roomy(),
            roots: roomy(),
            args: roomy(),
            parents: roomy(),
            node_of: Vec::with_capacity(2 * ROOM),
            table: HashTable::with_capacity(ROOM / 2),
            spokesmen: (0..oracles).map(|_| roomy()).collect(),
            ..EGraph::default()
        };
        for (term, op) in [(TermId::TRUE, OpId::TRUE), (TermId::FALSE, OpId::FALSE)] {
            let shape = Shape {
                term,
                op,
                component: SortId::BOOL,
                lit: None,
                commutative: false,
                is_value: true,
                watched: false,
            };
            graph.add(shape, &[], &[]);
        }
        graph
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// All nodes, each after its arguments.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    #[inline]
    pub fn node_of(&self, term: TermId) -> Option<NodeId> {
        self.node_of.get(term.index()).copied().flatten()
    }

    #[inline]
    pub fn shape(&self, node: NodeId) -> &Shape {
        &self.nodes[node.index()].shape
    }

    #[inline]
    pub fn term(&self, node: NodeId) -> TermId {
        self.shape(node).term
    }

    #[inline]
    pub fn root(&self, node: NodeId) -> NodeId {
        self.roots[node.index()]
    }

    /// Empty for a term that takes no part in congruence.
    #[inline]
    pub fn children(&self, node: NodeId) -> &[NodeId] {
        let node = &self.nodes[node.index()];
        &self.args[node.first_arg as usize..][..node.arity as usize]
    }

    pub fn class_members(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), move |member| {
            Some(self.nodes[member.index()].next).filter(|&next| next != node)
        })
    }

    /// Whether another node stands for this one, being congruent to it.
    pub fn is_duplicate(&self, node: NodeId) -> bool {
        let node = &self.nodes[node.index()];
        node.arity > 0 && node.place == Place::Absent
    }

    pub fn seen_by(&self, node: NodeId) -> OracleSet {
        self.nodes[node.index()].seen
    }

    pub fn class_seen_by(&self, node: NodeId) -> OracleSet {
        self.nodes[self.root(node).index()].class_seen
    }

    /// Adds a node for good. `assignment` gives the value of each literal.
    pub fn add(&mut self, shape: Shape, args: &[NodeId], assignment: &[Option<bool>]) -> NodeId {
        let id = NodeId::new(self.nodes.len());
        let (first_arg, arity) = (self.args.len() as u32, args.len() as u32);
        self.nodes.push(Node {
            shape,
            first_arg,
            arity,
            next: id,
            size: 1,
            place: Place::Absent,
            hash: 0,
            seen: 0,
            class_seen: 0,
        });
        self.args.extend_from_slice(args);
        self.roots.push(id);
        self.parents.push(Vec::new());
        self.forest.grow(self.nodes.len());
        if self.node_of.len() <= shape.term.index() {
            self.node_of.resize((shape.term.index() + 1).next_multiple_of(ROOM), None);
        }
        self.node_of[shape.term.index()] = Some(id);
        if shape.watched {
            if self.by_op.len() <= shape.op.index() {
                self.by_op.resize_with(shape.op.index() + 1, Vec::new);
            }
            self.by_op[shape.op.index()].push(id);
            self.news.changed.push((id, Change::New));
        }
        self.link(id, assignment);
        id
    }

    fn record(&mut self, undo: Undo) {
        if !self.levels.is_empty() {
            self.trail.push(undo);
        }
    }

    fn link(&mut self, node: NodeId, assignment: &[Option<bool>]) {
        let Node { shape, arity, .. } = self.nodes[node.index()];
        if arity == 0 && shape.lit.is_none() {
            return;
        }
        self.record(Undo::Link(node));
        for position in 0..arity as usize {
            let root = self.root(self.children(node)[position]);
            self.parents[root.index()].push(node);
        }
        if arity > 0 {
            self.enter(node);
        }
        if let Some(lit) = shape.lit
            && let Some(&Some(value)) = assignment.get(lit.index())
        {
            self.assign(node, lit.signed(value), 0);
        }
    }

    fn unlink(&mut self, node: NodeId) {
        if self.nodes[node.index()].place == Place::Listed {
            self.withdraw(node, Place::Absent);
        }
        for position in 0..self.children(node).len() {
            let root = self.root(self.children(node)[position]);
            self.parents[root.index()].pop();
        }
    }

    /// From now on the oracle hears of equalities between this node and the others that it sees.
    pub fn see(&mut self, node: NodeId, oracle: usize) {
        let root = self.root(node);
        let class_seen = self.nodes[root.index()].class_seen;
        self.record(Undo::See { node, oracle, class_seen });
        self.nodes[node.index()].seen |= 1 << oracle;
        if class_seen & 1 << oracle == 0 {
            self.nodes[root.index()].class_seen |= 1 << oracle;
            self.set_spokesman(oracle, root, node);
        } else {
            self.news.for_oracles.push((oracle, self.spokesmen[oracle][root.index()], node));
        }
    }

    fn set_spokesman(&mut self, oracle: usize, root: NodeId, member: NodeId) {
        if self.spokesmen[oracle].len() <= root.index() {
            self.spokesmen[oracle].resize(self.nodes.len(), member);
        }
        self.spokesmen[oracle][root.index()] = member;
    }

    /// Takes note that `lit`, of this formula's variable, is true. The oracles `known_to` are told so by the solver.
    pub fn assign(&mut self, node: NodeId, lit: Lit, known_to: OracleSet) {
        let holds = self.shape(node).lit == Some(lit);
        let truth = NodeId::from_bool(holds);
        if self.root(node) != truth {
            self.pending.push_back(Pending { a: node, b: truth, why: Why::Lit(lit), known_to: 0 });
        }
        if let (true, OpId::EQ, &[a, b]) = (holds, self.shape(node).op, self.children(node)) {
            self.pending.push_back(Pending { a, b, why: Why::Lit(lit), known_to });
        }
    }

    pub fn push(&mut self) {
        self.levels.push(self.trail.len());
    }

    /// Takes back every level above this one. `assignment` is the one of that level.
    pub fn backtrack(&mut self, level: usize, assignment: &[Option<bool>]) {
        let Some(&start) = self.levels.get(level) else { return };
        self.levels.truncate(level);
        self.pending.clear();
        self.news.decided.clear();
        self.news.for_oracles.clear();
        let mut again = Vec::new();
        while self.trail.len() > start {
            let Some(undo) = self.trail.pop() else { break };
            match undo {
                Undo::Merge { absorbed, edge, parents, displaced, class_seen } => {
                    self.forest.cut(edge);
                    self.unmerge(absorbed, parents as usize, displaced as usize, class_seen);
                    continue;
                }
                Undo::Link(node) => self.unlink(node),
                Undo::See { node, class_seen, .. } => {
                    self.nodes[self.roots[node.index()].index()].class_seen = class_seen
                }
            }
            again.push(undo);
        }
        for undo in again.into_iter().rev() {
            match undo {
                Undo::Link(node) => self.link(node, assignment),
                Undo::See { node, oracle, .. } => self.see(node, oracle),
                Undo::Merge { .. } => {}
            }
        }
    }
}

#[cfg(test)]
mod tests;
