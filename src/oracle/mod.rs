//! Decision procedures that rules ask, one to a module.

mod ac;
mod acyclic;
mod bits;
mod black_box;
mod certificate;
mod completion;
mod conjunction;
mod division;
mod equalities;
mod equational;
mod finite;
mod integer;
mod linear;
mod polynomial;
mod process;
mod registry;
mod shostak;
mod simplex;
mod variants;

pub use black_box::BlackBox;
pub use certificate::Certifier;
pub use process::ExternalSolver;
pub use registry::Registry;
