//! `check` and `prove`: Boolean search over an undoable e-graph, with models.

mod axiom;
mod candidate;
mod canonical;
mod dilemma;
mod egraph;
mod encode;
mod exchange;
mod instances;
mod log;
mod membership;
mod model;
mod modulo;
mod pairs;
mod passive;
mod prepare;
mod relevance;
mod report;
mod sat;
mod search;
mod session;
mod settle;
mod shostak;
mod sizes;
mod snapshot;
mod solver;
mod trace;
mod values;
mod violations;
mod why_not;

pub use axiom::obstacle;
pub use log::Refutation;
pub use model::Model;
pub use report::{Event, OracleStats, Outcome, Report, RuleStats, Stats};
pub use session::{Config, Session};
pub use values::Values;
