//! Decision procedures that rules ask, one to a module.

mod registry;

pub use registry::Registry;
