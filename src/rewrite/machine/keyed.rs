//! Finding the elements of a bag that have a given argument, as a look-up in a map or a join of two elements does.

use crate::rewrite::heap::{Heap, Node};

/// A bag is indexed once scans have read it this many times over.
const SCANS_BEFORE_INDEX: usize = 8;

/// The bag that was searched last, by one position among the arguments of its elements.
#[derive(Default)]
pub struct KeyIndex {
    /// The bag, the position, and the collection after which the bag has this address.
    subject: (Node, usize, usize),
    scanned: usize,
    /// Each element's argument and index, in order; or nothing, so far.
    entries: Vec<(Node, usize)>,
}

impl KeyIndex {
    /// The first index, not before `from`, of an element with `key` as its word at `position`.
    pub fn find(&mut self, heap: &Heap, bag: Node, position: usize, key: Node, from: usize) -> Option<usize> {
        let (elements, subject) = (heap.body(bag), (bag, position, heap.collections()));
        let key_of = |element: Node| heap.body(element).get(position).copied();
        if std::mem::replace(&mut self.subject, subject) != subject {
            self.scanned = 0;
            self.entries.clear();
        }
        if self.entries.is_empty() && self.scanned > SCANS_BEFORE_INDEX * elements.len() {
            self.entries
                .extend(elements.iter().zip(0..).filter_map(|(&element, index)| Some((key_of(element)?, index))));
            self.entries.sort_unstable();
        }
        if !self.entries.is_empty() {
            let entry = self.entries.get(self.entries.partition_point(|&entry| entry < (key, from)))?;
            return (entry.0 == key).then_some(entry.1);
        }
        // A node lies after its arguments.
        let from = from + elements[from..].partition_point(|&element| element < key);
        let found = (from..elements.len()).find(|&index| key_of(elements[index]) == Some(key));
        self.scanned += found.unwrap_or(elements.len()) - from;
        found
    }
}
