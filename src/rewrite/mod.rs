//! Normal forms, matching and unification modulo axioms, narrowing and state search.

mod batch;
mod code;
mod compile;
mod completion;
mod derivation;
mod heap;
mod inquiry;
mod instance;
mod liveness;
mod machine;
mod matches;
mod narrow;
mod reflect;
mod rewriter;
mod search;
mod selection;
pub mod sorted;
mod unify;

pub use batch::Batch;
pub use compile::Moment;
pub use completion::{Completion, Identities, PathOrder, critical_pairs};
pub use derivation::{Derivation, Firing};
pub use inquiry::{Inquiry, Prover};
pub use instance::{may_match, subsumes};
pub use matches::{Match, Matches};
pub use narrow::{EquationalUnifiers, Narrower, Solutions, Variants};
pub use rewriter::Rewriter;
pub use search::Witness;
pub use selection::equations_on;
pub use unify::{Fresh, Unifiers, carriers, may_be_identity};
