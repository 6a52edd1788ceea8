//! Sorts, signatures, shared terms and exact numbers.

mod bits;
mod build;
mod cardinality;
mod fraction;
mod id;
mod meta;
mod number;
mod op;
mod signature;
mod sort;
mod store;
mod walk;

pub use bits::{BitOp, WidthError, wrap};
pub use build::Law;
pub use cardinality::Cardinality;
pub(crate) use id::define_id;
pub use id::{OpId, SortId, TermId, TheoryId};
pub use meta::Meta;
pub use number::Number;
pub use op::{Axioms, Builtin, Op, Rank, Role};
pub use signature::Signature;
pub use sort::{Sort, SortKind, Table};
pub use store::{Mark, Terms};

/// The name of a sort, operator, rule or theory.
pub type Name = std::sync::Arc<str>;

/// The arguments of one term, copied out of the store so that the store can grow meanwhile.
pub type Args = smallvec::SmallVec<[TermId; 4]>;
