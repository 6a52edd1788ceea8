//! Normal forms, matching and unification modulo axioms, narrowing and state search.

mod code;
mod compile;
mod completion;
mod extension;
mod heap;
mod machine;
mod matches;
mod narrow;
mod rewriter;
pub mod sorted;
mod unify;

pub use completion::{Completion, Equation, PathOrder, critical_pairs};
pub use matches::{Match, Matches};
pub use narrow::{EquationalUnifiers, Narrower, Solutions, Variants};
pub use rewriter::Rewriter;
pub use unify::{Fresh, Unifiers, carriers};
