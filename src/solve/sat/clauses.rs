//! Clauses, side by side in one arena.

use crate::kernel::{Lit, ROOM};

/// The offset of a clause in the arena, and in the lowest bit whether it has two literals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClauseRef(u32);

impl ClauseRef {
    fn new(start: usize, length: usize) -> ClauseRef {
        ClauseRef((start as u32) << 1 | u32::from(length == 2))
    }

    #[inline]
    fn start(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub fn is_binary(self) -> bool {
        self.0 & 1 == 1
    }
}

/// A clause starts with its length, its glue and the number of the last cleaning that it was used before.
const HEADER: usize = 3;

/// The glue of a clause that is never forgotten.
pub const PERMANENT: usize = 0;

#[derive(Debug)]
pub struct Clauses {
    arena: Vec<Lit>,
}

impl Default for Clauses {
    fn default() -> Clauses {
        Clauses { arena: Vec::with_capacity(2 * HEADER * ROOM) }
    }
}

impl Clauses {
    pub fn add(&mut self, lits: &[Lit], glue: usize, used: usize) -> ClauseRef {
        let clause = ClauseRef::new(self.arena.len(), lits.len());
        self.arena.extend([lits.len(), glue, used].map(Lit::from_index));
        self.arena.extend_from_slice(lits);
        clause
    }

    #[inline]
    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        let start = clause.start();
        &self.arena[start + HEADER..][..self.arena[start].index()]
    }

    #[inline]
    pub fn lits_mut(&mut self, clause: ClauseRef) -> &mut [Lit] {
        let start = clause.start();
        let length = self.arena[start].index();
        &mut self.arena[start + HEADER..][..length]
    }

    /// On how many levels its literals were when it was learnt.
    pub fn glue(&self, clause: ClauseRef) -> usize {
        self.arena[clause.start() + 1].index()
    }

    pub fn set_glue(&mut self, clause: ClauseRef, glue: usize) {
        self.arena[clause.start() + 1] = Lit::from_index(glue);
    }

    pub fn used(&self, clause: ClauseRef) -> usize {
        self.arena[clause.start() + 2].index()
    }

    pub fn set_used(&mut self, clause: ClauseRef, epoch: usize) {
        self.arena[clause.start() + 2] = Lit::from_index(epoch);
    }

    pub fn all(&self) -> impl Iterator<Item = ClauseRef> {
        let at = |start: usize| Some(ClauseRef::new(start, self.arena.get(start)?.index()));
        std::iter::successors(at(0), move |&clause| at(clause.start() + HEADER + self.lits(clause).len()))
    }
}
