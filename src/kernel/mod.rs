//! Compiling and matching rules, and the traits through which they reach e-graphs and oracles.

mod combine;
mod graph;
mod host;
mod index;
mod literal;
mod matcher;
mod oracle;
mod party;
mod pattern;
mod play;
mod premise;
mod program;
mod room;
mod solution;

pub use combine::{Binding, Firing, combine};
pub use graph::Graph;
pub use host::{Claim, Host, Lemma, Outbox};
pub use index::{Change, Index};
pub use literal::{Atoms, Lit, Var};
pub use matcher::Matcher;
pub use oracle::{Assumption, Attachment, Conflict, Oracle, OracleSource, Probe, Verdict};
pub use party::{Answer, Party, Shared};
pub use pattern::{Head, Pattern, is_commutative};
pub use play::{Play, axioms_of};
pub use premise::Premise;
pub use program::{Instruction, Program};
pub use room::{ROOM, roomy};
pub use solution::{Equation, SolutionSet, Solvable};

pub use crate::limits::{Budget, SHORT_NUMBER_BITS, Unknown};
