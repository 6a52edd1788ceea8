//! Write a theory as a rule file and get a decision procedure that combines with every other theory.
//!
//! Load theories into a [`Module`]. Then answer the queries of its files with [`Module::answers`], or
//! build terms and ask about them in a [`Context`]. [`Script`] runs SMT-LIB, [`Bridge`] lends the rules
//! to your own egg language, and [`Oracle`] adds a decision procedure of yours.
//!
//! ```
//! use eqloom::{Answer, Context, Module};
//!
//! let module = Module::from_text(
//!     "theory Positive {
//!        use Real
//!        op exp : Real -> Real
//!        var p : Real
//!        rule positive: on exp(p) then exp(p) > 0
//!      }
//!      use Real  use Positive  const x, y : Real",
//! )?;
//! let mut context = Context::new(&module);
//! let claim = context.parse("x + exp(y) > x")?;
//! assert_eq!(context.entails(claim)?, Answer::Valid);
//! # Ok::<(), eqloom::Error>(())
//! ```
#![warn(missing_docs, missing_debug_implementations)]

mod api;
mod kernel;
mod limits;
mod lint;
mod oracle;
mod proof;
mod rewrite;
mod saturate;
mod smtlib;
mod solve;
mod syntax;
mod term;
mod theory;

pub use api::{
    Allowance, Answer, Canceller, Context, Core, Error, Format, Function, Input, InputError, Limits, Literal, Module,
    Options, Oracle, Rec, Report, Script, Sort, Term, Verification, View, Work,
};
pub use api::{Bridge, Guard, Saturation, Simplified, Step};
/// The version of egg that [`Bridge`] works with.
pub use egg;
pub use kernel::Unknown;
pub use lint::{Finding, Severity};
pub use oracle::ExternalSolver;
pub use smtlib::Summary;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;
