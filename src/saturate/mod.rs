//! `simplify`: equality saturation on egg, modulo the theories that have an oracle.

mod axiom;
mod chain;
mod changes;
mod conjectures;
mod equalities;
mod extraction;
mod graph;
mod language;
mod modulo;
mod prover;
mod saturation;
mod snapshot;
mod sums;
mod valuation;

pub use chain::Step;
pub use extraction::{Cost, cost_of, declared_cost};
pub use prover::for_one_question;
pub use saturation::{Bounds, Ending, Problem, Simplified, simplify};
