//! Normal forms, matching and unification modulo axioms, narrowing and state search.

mod matches;
mod rewriter;

pub use matches::{Match, Matches};
pub use rewriter::Rewriter;
