//! A sliding garbage collector. Nodes point only to older nodes, so one pass down the heap marks,
//! one pass up compacts, and the young nodes can be collected alone.

use std::hash::BuildHasher;
use std::time::Duration;

use rustc_hash::FxBuildHasher;

use super::{HEADER, Heap, Node, SEQUENCE, is_literal, words_of};
use crate::limits::announce;

/// Words allocated between two collections, at least. They fit in a second-level cache.
const NURSERY: usize = 1 << 17;

const NANOS_A_WORD: u64 = 5;

/// Past this size the heap takes address space in bulk, because moving it would double its memory for a moment.
const LARGE: usize = 1 << 21;
const RESERVE: usize = 1 << 28;

#[derive(Default)]
pub struct Generations {
    /// Nodes below this never move.
    fixed: usize,
    /// Nodes below this have survived a collection.
    old: usize,
    next_collection: usize,
    next_full_collection: usize,
    count: usize,
}

impl Generations {
    pub fn above(fixed: usize) -> Generations {
        let (next_collection, next_full_collection) = (fixed + NURSERY, fixed + 4 * NURSERY);
        Generations { fixed, old: fixed, next_collection, next_full_collection, count: 0 }
    }
}

/// A bit for each word of `floor..top`, set where a live node starts.
struct Marks {
    floor: usize,
    top: usize,
    bits: Vec<u64>,
    /// For each word of `bits`, how many nodes are marked below it.
    ranks: Vec<u32>,
    /// Where the marked nodes went, in order.
    addresses: Vec<Node>,
}

impl Marks {
    fn new(floor: usize, top: usize) -> Marks {
        Marks { floor, top, bits: vec![0; (top - floor).div_ceil(64)], ranks: Vec::new(), addresses: Vec::new() }
    }

    #[inline]
    fn offset(&self, node: Node) -> Option<usize> {
        (self.floor..self.top).contains(&(node as usize)).then(|| node as usize - self.floor)
    }

    #[inline]
    fn mark(&mut self, node: Node) {
        if let Some(offset) = self.offset(node) {
            self.bits[offset / 64] |= 1 << (offset % 64);
        }
    }

    #[inline]
    fn forward(&self, node: &mut Node) {
        if let Some(offset) = self.offset(*node) {
            let below = self.bits[offset / 64] & ((1 << (offset % 64)) - 1);
            *node = self.addresses[(self.ranks[offset / 64] + below.count_ones()) as usize];
        }
    }
}

impl Heap {
    /// How many collections there have been. Addresses change only when this does.
    pub fn collections(&self) -> usize {
        self.generations.count
    }

    pub fn wants_collection(&self) -> bool {
        self.size() >= self.generations.next_collection
    }

    fn is_due_in_full(&self) -> bool {
        self.shared.is_some() || self.generations.old >= self.generations.next_full_collection
    }

    /// About how long the next collection takes, with this many roots.
    pub fn collection_time(&self, roots: usize) -> Duration {
        let words = self.size() - if self.is_due_in_full() { 0 } else { self.generations.old };
        Duration::from_nanos((words + roots) as u64 * NANOS_A_WORD)
    }

    /// Frees what `roots` do not reach, and updates them. A root that is no address is left alone.
    pub fn collect(&mut self, roots: &mut [&mut [Node]]) {
        let full = self.is_due_in_full();
        let mut marks = Marks::new(if full { self.generations.fixed } else { self.generations.old }, self.size());
        roots.iter().flat_map(|roots| roots.iter()).for_each(|&root| marks.mark(root));
        self.mark_arguments(&mut marks);
        self.slide(&mut marks);
        roots.iter_mut().flat_map(|roots| roots.iter_mut()).for_each(|root| marks.forward(root));
        self.share_again();
        self.plan_next(full, roots.iter().map(|roots| roots.len()).sum());
    }

    fn mark_arguments(&self, marks: &mut Marks) {
        for index in (0..marks.bits.len()).rev() {
            let mut unvisited = u64::MAX;
            while let Some(bit) = (marks.bits[index] & unvisited).checked_ilog2() {
                unvisited = (1 << bit) - 1;
                let node = marks.floor + index * 64 + bit as usize;
                self.args(node as Node).iter().for_each(|&arg| marks.mark(arg));
            }
        }
    }

    fn slide(&mut self, marks: &mut Marks) {
        let live: usize = marks.bits.iter().map(|bits| bits.count_ones() as usize).sum();
        announce(0, (live + marks.bits.len()) * size_of::<Node>());
        marks.addresses.reserve_exact(live);
        let mut free = marks.floor;
        for index in 0..marks.bits.len() {
            marks.ranks.push(marks.addresses.len() as u32);
            let mut bits = marks.bits[index];
            while bits != 0 {
                let node = marks.floor + index * 64 + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                let size = words_of(&self.words, node as Node).len();
                // Until the first gap, neither a node nor its arguments move.
                if free != node {
                    self.words.copy_within(node..node + size, free);
                    if !is_literal(self.op(free as Node)) {
                        self.words[free + HEADER..free + size].iter_mut().for_each(|arg| marks.forward(arg));
                    }
                }
                marks.addresses.push(free as Node);
                free += size;
            }
        }
        self.words.truncate(free);
    }

    fn share_again(&mut self) {
        let Some(table) = &mut self.shared else { return };
        table.clear();
        let hash = |&node: &Node| FxBuildHasher.hash_one(words_of(&self.words, node));
        let mut node = 0;
        while (node as usize) < self.words.len() {
            let words = words_of(&self.words, node);
            if words[0] as usize != SEQUENCE.index() {
                table.insert_unique(hash(&node), node, hash);
            }
            node += words.len() as Node;
        }
    }

    /// Leaves room in proportion to the work of a collection, so that collecting takes linear time in all.
    fn plan_next(&mut self, full: bool, roots: usize) {
        let live = self.size();
        let generations = &mut self.generations;
        generations.count += 1;
        generations.old = live;
        generations.next_collection = live + NURSERY.max(roots) + if self.shared.is_some() { 2 * live } else { 0 };
        if full {
            generations.next_full_collection = 2 * live + 4 * NURSERY;
        }
        if live > LARGE && self.words.capacity() < RESERVE {
            // Without the address space, the heap grows in the ordinary way.
            let _ = self.words.try_reserve_exact(RESERVE);
        }
    }
}
