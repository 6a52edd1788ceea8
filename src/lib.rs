//! Write a theory as a rule file and get a decision procedure that combines with every other theory.
#![allow(dead_code, unused_imports)]

mod api;
mod kernel;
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
    Answer, Canceller, Context, Core, Error, Format, Function, Input, InputError, Limits, Literal, Module, Options,
    Oracle, Rec, Report, Script, Sort, Term, Verification, View, Work,
};
pub use api::{Bridge, Guard, Saturation, Simplified, Step};
/// The version of egg that [`Bridge`] works with.
pub use egg;
pub use kernel::Unknown;
pub use oracle::ExternalSolver;
pub use smtlib::Summary;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;
