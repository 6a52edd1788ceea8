//! Grammars, source positions and printing.

mod source;

pub use source::{Source, Span};
