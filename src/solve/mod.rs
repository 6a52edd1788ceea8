//! `check` and `prove`: Boolean search over an undoable e-graph, with models.

mod model;
mod report;
mod session;

pub use model::Model;
pub use report::{Event, OracleStats, Outcome, Report, RuleStats, Stats};
pub use session::{Config, Session};
