//! The terms that rewriting works on: immutable nodes in one array, with their garbage reclaimed.

mod collect;
mod compare;
mod convert;

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::limits::announce;
use crate::term::{OpId, Signature, SortId, SortKind, Terms};

pub use convert::Imported;

/// The address of a node. A node lies after its arguments, and a collection keeps nodes in order.
pub type Node = u32;

/// A few nodes, copied out of the heap so that it can grow meanwhile.
pub type Nodes = SmallVec<[Node; 8]>;

/// The operator of a bare run of arguments, which [`Heap::make`] splices in. Such nodes are never shared.
pub const SEQUENCE: OpId = OpId::new(u32::MAX as usize);

/// A node starts with its operator, its least sort and the count of words that follow.
const HEADER: usize = 3;

pub const EMPTY: Node = 0;
pub const TRUE: Node = HEADER as Node;
pub const FALSE: Node = 2 * HEADER as Node;

pub fn truth(value: bool) -> Node {
    if value { TRUE } else { FALSE }
}

/// Whether the words of such a node are data, and not nodes.
fn is_literal(op: OpId) -> bool {
    matches!(op, OpId::NUMERAL | OpId::VARIABLE | OpId::ELEMENT)
}

/// About how long it takes to copy, sort and hash an argument of an `assoc` operator.
const NANOS_AN_ELEMENT: u64 = 10;

fn words_of(words: &[u32], node: Node) -> &[u32] {
    let start = node as usize;
    &words[start..start + HEADER + words[start + 2] as usize]
}

/// Nodes, kept modulo the axioms of their operators.
pub struct Heap {
    words: Vec<u32>,
    /// If present, it holds the one copy of each term. Axioms and state search need that; plain rewriting is faster without.
    shared: Option<HashTable<Node>>,
    identities: FxHashMap<OpId, Node>,
    /// The operators that have equations.
    defined: FxHashSet<OpId>,
    /// Whether an unknown value was ever built. Until then, terms that differ are unequal.
    symbolic: bool,
    generations: collect::Generations,
}

impl Heap {
    pub fn new(terms: &Terms, shared: bool, defined: FxHashSet<OpId>) -> Heap {
        let mut heap = Heap {
            words: Vec::with_capacity(256),
            shared: shared.then(HashTable::new),
            identities: FxHashMap::default(),
            defined,
            symbolic: false,
            generations: collect::Generations::default(),
        };
        heap.sequence(&[]);
        heap.build(OpId::TRUE, SortId::BOOL, &[]);
        heap.build(OpId::FALSE, SortId::BOOL, &[]);
        for op in terms.signature.op_ids() {
            if let Some(identity) = terms.signature.op(op).axioms.identity {
                let node = heap.import(terms, identity, &mut Imported::default());
                heap.identities.insert(op, node);
            }
        }
        heap.generations = collect::Generations::above(heap.size());
        heap
    }

    pub fn is_shared(&self) -> bool {
        self.shared.is_some()
    }

    /// The words in use.
    pub fn size(&self) -> usize {
        self.words.len()
    }

    #[inline(always)]
    pub fn op(&self, node: Node) -> OpId {
        OpId::new(self.words[node as usize] as usize)
    }

    #[inline(always)]
    pub fn sort(&self, node: Node) -> SortId {
        SortId::new(self.words[node as usize + 1] as usize)
    }

    /// The words after the header: the arguments, unless the node is a literal.
    #[inline(always)]
    pub fn body(&self, node: Node) -> &[u32] {
        &words_of(&self.words, node)[HEADER..]
    }

    /// The two words after the header, if the body is no longer and the heap no shorter.
    #[inline(always)]
    pub fn short_body(&self, node: Node) -> Option<[u32; 2]> {
        match self.words.get(node as usize..node as usize + HEADER + 2) {
            Some(&[_, _, 0..=2, a, b]) => Some([a, b]),
            _ => None,
        }
    }

    pub fn args(&self, node: Node) -> &[Node] {
        if is_literal(self.op(node)) { &[] } else { self.body(node) }
    }

    pub fn identity(&self, op: OpId) -> Option<Node> {
        self.identities.get(&op).copied()
    }

    pub fn is_defined(&self, op: OpId) -> bool {
        self.defined.contains(&op)
    }

    /// Whether applications of `op` stand for values that are not known: its sort has values of its own, and
    /// nothing defines it, or it reads a table, of which equations say only a part.
    pub fn is_unknown(&self, signature: &Signature, op: OpId) -> bool {
        let declared = signature.op(op);
        let has_values = |sort| signature.sort(sort).kind != SortKind::Free || signature.holds_literals(sort);
        let is_read = |&sort: &SortId| signature.sort(sort).table.is_some_and(|table| table.read == op);
        op == OpId::VARIABLE
            || declared.builtin.is_none()
                && !declared.is_constructor()
                && declared.ranks.iter().any(|rank| has_values(rank.result))
                && (!self.is_defined(op) || declared.ranks[0].args.iter().any(is_read))
    }

    /// The node exactly as given.
    #[inline(always)]
    pub fn build(&mut self, op: OpId, sort: SortId, body: &[u32]) -> Node {
        let node = self.words.len() as Node;
        let header = (op.index() as u32, sort.index() as u32);
        match *body {
            [a] => self.words.extend_from_slice(&[header.0, header.1, 1, a]),
            [a, b] => self.words.extend_from_slice(&[header.0, header.1, 2, a, b]),
            _ => return self.build_from(op, sort, body.iter().copied()),
        }
        if self.shared.is_some() { self.share(node) } else { node }
    }

    #[inline]
    pub fn build_from(&mut self, op: OpId, sort: SortId, body: impl ExactSizeIterator<Item = u32>) -> Node {
        let node = self.words.len() as Node;
        self.words.extend_from_slice(&[op.index() as u32, sort.index() as u32, body.len() as u32]);
        self.words.extend(body);
        self.share(node)
    }

    /// Swaps the last node for its older copy, if it has one.
    fn share(&mut self, node: Node) -> Node {
        let Some(table) = &mut self.shared else { return node };
        let words = &self.words;
        let own = &words[node as usize..];
        let same = |&other: &Node| words[other as usize..][..own.len()] == *own;
        let rehash = |&other: &Node| FxBuildHasher.hash_one(words_of(words, other));
        let found = *table.entry(FxBuildHasher.hash_one(own), same, rehash).or_insert(node).get();
        if found != node {
            self.words.truncate(node as usize);
        }
        found
    }

    /// Starts a sequence, to which the `append` methods add.
    pub fn open_sequence(&mut self) -> Node {
        let node = self.words.len() as Node;
        self.words.extend_from_slice(&[SEQUENCE.index() as u32, 0, 0]);
        node
    }

    /// Adds these arguments of `source` to the last node.
    pub fn append_range(&mut self, last: Node, source: Node, range: std::ops::Range<usize>) {
        announce(NANOS_AN_ELEMENT * range.len() as u64, range.len() * size_of::<Node>());
        let start = source as usize + HEADER;
        self.words[last as usize + 2] += range.len() as u32;
        self.words.extend_from_within(start + range.start..start + range.end);
    }

    fn append(&mut self, last: Node, elements: &[Node]) {
        self.words[last as usize + 2] += elements.len() as u32;
        self.words.extend_from_slice(elements);
    }

    pub fn sequence(&mut self, elements: &[Node]) -> Node {
        let node = self.open_sequence();
        self.append(node, elements);
        node
    }

    /// The application modulo the operator's axioms, with its least sort. Nothing is evaluated.
    pub fn make(&mut self, signature: &Signature, op: OpId, args: &[Node]) -> Node {
        let axioms = signature.op(op).axioms;
        if axioms.is_empty() {
            self.symbolic = self.symbolic || self.is_unknown(signature, op);
            return self.build(op, self.least_sort(signature, op, args), args);
        }
        let identity = axioms.identity.and_then(|_| self.identity(op));
        let node = self.open_sequence();
        for &arg in args {
            let head = self.op(arg);
            if head == SEQUENCE || axioms.assoc && head == op {
                self.append_range(node, arg, 0..self.body(arg).len());
            } else if Some(arg) != identity {
                self.append(node, &[arg]);
            }
        }
        let start = node as usize;
        if let [] | [_] = self.body(node) {
            let collapsed = self.body(node).first().copied().or(identity).unwrap_or(EMPTY);
            self.words.truncate(start);
            return collapsed;
        }
        if axioms.comm {
            // The stable sort merges the runs that are in order already.
            self.words[start + HEADER..].sort();
        }
        self.symbolic = self.symbolic || self.is_unknown(signature, op);
        self.words[start] = op.index() as u32;
        self.words[start + 1] = self.least_sort(signature, op, self.body(node)).index() as u32;
        self.share(node)
    }

    fn least_sort(&self, signature: &Signature, op: OpId, args: &[Node]) -> SortId {
        if let [only] = &signature.op(op).ranks[..] {
            return only.result;
        }
        let sorts: SmallVec<[SortId; 8]> = args.iter().map(|&arg| self.sort(arg)).collect();
        signature.result_sort(op, &sorts)
    }
}
