//! Normal forms, matching and unification modulo axioms, narrowing and state search.

mod matches;
mod rewriter;
pub mod sorted;
mod unify;

pub use matches::{Match, Matches};
pub use rewriter::Rewriter;
pub use unify::carriers;
