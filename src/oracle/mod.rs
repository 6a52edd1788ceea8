//! Decision procedures that rules ask, one to a module.

mod bits;
mod black_box;
mod integer;
mod linear;
mod polynomial;
mod process;
mod registry;
mod shostak;
mod simplex;

pub use process::ExternalSolver;
pub use registry::Registry;
