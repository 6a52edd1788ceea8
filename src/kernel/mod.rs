//! Compiling and matching rules, and the traits through which they reach e-graphs and oracles.

mod budget;
mod host;
mod literal;
mod oracle;

pub use budget::{Budget, Unknown};
pub use host::{Host, Lemma, Outbox};
pub use literal::{Atoms, Lit, Var};
pub use oracle::{Assumption, Attachment, Conflict, Oracle, OracleSource, Probe, Verdict};
