//! Tables that start with room for a small query, which would otherwise spend a fifth of its time on growing them.

/// About how many terms, atoms or clauses a small query has.
pub const ROOM: usize = 32;

pub fn roomy<T>() -> Vec<T> {
    Vec::with_capacity(ROOM)
}
