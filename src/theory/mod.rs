//! From syntax to checked theories: imports, parameters, views, sorts and rules.

mod combination;
mod module;
mod rule;

pub use combination::{Combination, Conclusion, MetaRule, MetaVariable, Premise};
pub use module::{Completeness, Module, OracleUse, Theories, Theory};
pub use rule::{Body, Condition, Rule, RuleId, Trigger, Variable};
