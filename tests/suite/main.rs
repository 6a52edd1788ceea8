//! Tests of the library and the command line that take more than an input file.

mod bridge;
mod canonical;
mod process;
mod simplify;
mod smtlib;
