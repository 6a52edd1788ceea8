//! The public API: it wires oracles to engines, and turns what they find into text and handles.

mod batch;
mod build;
mod bundle;
mod canonical;
mod context;
mod custom;
mod decide;
mod dot;
mod error;
mod handle;
mod input;
mod limits;
mod module;
mod proof;
mod query;
mod report;
mod script;
mod trace;
mod unsat_core;
mod view;

pub use batch::Options;
pub use context::Context;
pub use custom::{Literal, Oracle};
pub use error::{Error, InputError};
pub use handle::{Function, Sort, Term};
pub use input::{Format, Input};
pub use limits::{Canceller, Limits};
pub use module::Module;
pub use proof::Verification;
pub use report::{Answer, Report, Work};
pub use script::Script;
pub use unsat_core::Core;
pub use view::View;
