//! Decision procedures that rules ask, one to a module.

mod bits;
mod process;
mod registry;

pub use process::ExternalSolver;
pub use registry::Registry;
