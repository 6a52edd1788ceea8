//! Steps before search that spare it work which clause learning does badly.

mod choices;
mod common;
mod symmetry;

pub use choices::Choices;
pub use common::common_equalities;
pub use symmetry::{Restriction, break_symmetry};
