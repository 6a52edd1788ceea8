//! The sorts, literals and operators of the theory of bit-vectors.

use super::context::{Attempt, Context, refuse};
use crate::term::{SortId, TermId};

impl Context {
    /// `(_ BitVec width)`.
    pub fn bits_sort(&mut self, _width: u32) -> Attempt<SortId> {
        refuse("bit-vectors are not supported")
    }

    /// A word that starts with `#`.
    pub fn bits_literal(&mut self, _text: &str) -> Attempt<TermId> {
        refuse("bit-vectors are not supported")
    }

    /// `name` or `(_ name indices...)` on these arguments; `None` if it is no symbol of bit-vectors.
    pub fn apply_bits(&mut self, _name: &str, _indices: &[u32], _args: &[TermId]) -> Attempt<Option<TermId>> {
        Ok(None)
    }
}
