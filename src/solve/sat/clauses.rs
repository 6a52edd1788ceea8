//! Clauses, side by side in one arena.

use crate::kernel::Lit;

/// The offset of a clause in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClauseRef(u32);

/// A clause starts with its length, its glue and the number of the last cleaning that it was used before.
const HEADER: usize = 3;

/// The glue of a clause that is never forgotten.
pub const PERMANENT: usize = 0;

#[derive(Debug, Default)]
pub struct Clauses {
    arena: Vec<Lit>,
}

impl Clauses {
    pub fn add(&mut self, lits: &[Lit], glue: usize, used: usize) -> ClauseRef {
        let clause = ClauseRef(self.arena.len() as u32);
        self.arena.extend([lits.len(), glue, used].map(Lit::from_index));
        self.arena.extend_from_slice(lits);
        clause
    }

    #[inline]
    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        let start = clause.0 as usize;
        &self.arena[start + HEADER..][..self.arena[start].index()]
    }

    #[inline]
    pub fn lits_mut(&mut self, clause: ClauseRef) -> &mut [Lit] {
        let start = clause.0 as usize;
        let length = self.arena[start].index();
        &mut self.arena[start + HEADER..][..length]
    }

    /// On how many levels its literals were when it was learnt.
    pub fn glue(&self, clause: ClauseRef) -> usize {
        self.arena[clause.0 as usize + 1].index()
    }

    pub fn set_glue(&mut self, clause: ClauseRef, glue: usize) {
        self.arena[clause.0 as usize + 1] = Lit::from_index(glue);
    }

    pub fn used(&self, clause: ClauseRef) -> usize {
        self.arena[clause.0 as usize + 2].index()
    }

    pub fn set_used(&mut self, clause: ClauseRef, epoch: usize) {
        self.arena[clause.0 as usize + 2] = Lit::from_index(epoch);
    }

    pub fn all(&self) -> impl Iterator<Item = ClauseRef> {
        let next = |clause: &ClauseRef| {
            Some(ClauseRef(clause.0 + (HEADER + self.arena.get(clause.0 as usize)?.index()) as u32))
        };
        std::iter::successors(Some(ClauseRef(0)), next).take_while(|clause| (clause.0 as usize) < self.arena.len())
    }
}
