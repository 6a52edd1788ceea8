//! An interpreter for SMT-LIB 2.6.

mod answers;
mod arithmetic;
mod bits;
mod builder;
mod context;
mod datatypes;
mod declarations;
mod extensions;
mod input;
mod interpreter;
mod library;
mod operators;
mod options;
mod quantifiers;
mod reading;
mod scope;
mod sorts;
mod stack;
mod string_operators;
mod strings;
mod triggers;

pub use interpreter::{Check, Client, Interpreter, Summary};
pub use reading::Reading;
