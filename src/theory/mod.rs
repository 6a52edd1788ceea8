//! From syntax to checked theories: imports, parameters, views, sorts and rules.

mod combination;
mod intersection;
mod load;
mod method;
mod module;
mod query;
mod rec;
mod rule;
mod schema;
pub mod shipped;

pub use combination::{Combination, Conclusion, MetaRule, MetaVariable, Premise};
pub use load::{Argument, Constructor, Datatype, Definition, Loader, Shortcuts, ViewDefinition};
pub use module::{Completeness, Horizon, Module, OracleUse, Theories, Theory};
pub use query::{Arrow, Expectation, Query, QueryKind, Search};
pub use rec::RecProblem;
pub use rule::{Body, Condition, Rule, RuleId, Trigger, Variable};
