//! Write a theory as a rule file and get a decision procedure that combines with every other theory.
#![allow(dead_code, unused_imports)]

mod kernel;
mod oracle;
mod rewrite;
mod solve;
mod syntax;
mod term;
mod theory;
