//! Tests of the library and the command line that take more than an input file.

mod bridge;
mod simplify;
mod smtlib;
