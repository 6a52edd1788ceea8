//! Grammars, source positions and printing.

mod advice;
pub mod ast;
mod diagnostic;
mod encoding;
mod expression;
mod grammar;
mod precedence;
mod print;
pub mod rec;
pub mod sexp;
pub mod smtlib_names;
pub mod smtlib_print;
mod source;
mod statement;
mod token;
pub mod tree;
mod unfolding;

pub use diagnostic::{Diagnostic, Result};
pub use grammar::VERBS;
pub use print::{show, show_name, show_sort};
pub use source::{MAX_TEXT_BYTES, Source, Span, read_bytes, read_file};
pub use statement::{parse_file, parse_reference, parse_term};
pub use token::{MAX_DIGITS, is_too_long};
pub use unfolding::Unfolding;
