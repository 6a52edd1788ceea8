//! Equalities between arguments that explanations keep passing, though the input has no atom for them.
//!
//! A learnt clause can only mention atoms. Without one for each stage of two pipelines that compute the same,
//! search would refute every way of reaching the last stage on its own.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::NodeId;
use crate::kernel::Lit;

/// How often explanations pass an equality before it is worth an atom.
const PASSES: u32 = 10;

#[derive(Clone, Copy, Debug)]
enum Mark {
    Passed(u32),
    Atom(Lit),
}

#[derive(Debug, Default)]
pub struct Landmarks {
    /// Off until search has had so many conflicts that counting may pay.
    pub counting: bool,
    marks: FxHashMap<(NodeId, NodeId), Mark>,
    /// The equalities that are worth an atom, and have none yet.
    pub due: VecDeque<(NodeId, NodeId)>,
}

impl Landmarks {
    /// Counts one explanation of the equality, and gives its literal if it has one.
    #[inline]
    pub(super) fn pass(&mut self, a: NodeId, b: NodeId) -> Option<Lit> {
        if !self.counting {
            return None;
        }
        let pair = (a.min(b), a.max(b));
        match self.marks.entry(pair).or_insert(Mark::Passed(0)) {
            Mark::Atom(lit) => return Some(*lit),
            Mark::Passed(count) => {
                *count = count.saturating_add(1);
                self.due.extend((*count == PASSES).then_some(pair));
            }
        }
        None
    }

    pub fn name(&mut self, pair: (NodeId, NodeId), lit: Lit) {
        self.marks.insert(pair, Mark::Atom(lit));
    }
}
