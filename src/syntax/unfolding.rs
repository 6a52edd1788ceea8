//! How much larger a term gets when its shared subterms are written out.

use rustc_hash::FxHashMap;

use crate::limits::announce_entry;
use crate::term::{TermId, Terms};

/// How many times larger a term may get by being written as a tree.
const MAX_FACTOR: usize = 1000;

pub struct Unfolding {
    /// How many symbols the tree has, or `usize::MAX`.
    pub symbols: usize,
    subterms: usize,
}

impl Unfolding {
    pub fn of(terms: &Terms, root: TermId) -> Unfolding {
        let mut sizes: FxHashMap<TermId, usize> = FxHashMap::default();
        for term in terms.subterms(&[root]) {
            announce_entry::<(TermId, usize)>(sizes.len(), sizes.capacity());
            let size = terms.args(term).iter().fold(1, |size: usize, arg| size.saturating_add(sizes[arg]));
            sizes.insert(term, size);
        }
        Unfolding { symbols: sizes[&root], subterms: sizes.len() }
    }

    pub fn needs_sharing(&self) -> bool {
        self.symbols / MAX_FACTOR > self.subterms
    }
}
