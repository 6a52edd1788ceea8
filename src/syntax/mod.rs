//! Grammars, source positions and printing.

mod diagnostic;
mod encoding;
mod precedence;
mod print;
pub mod sexp;
pub mod smtlib_print;
mod source;

pub use diagnostic::Diagnostic;
pub use print::{show, show_name, show_sort};
pub use source::{Source, Span};
