//! Tests of the library and the command line that take more than an input file.

mod architecture;
mod arithmetic;
mod binary;
mod bridge;
mod canonical;
mod command_line;
mod effort;
mod language;
mod library;
mod limits;
mod lint;
mod process;
mod proofs;
mod random;
mod rewriting;
mod simplify;
mod smtlib;
mod theories;
mod variants;

use std::io::Write;
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The names of the combination methods of `rules/`.
fn methods() -> Vec<String> {
    let paths = root().join("rules").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut names: Vec<String> = paths.map(|path| path.file_stem().unwrap().to_str().unwrap().into()).collect();
    names.sort();
    names
}

/// Says that a test does without something. Under `EQLOOM_TEST_ALL` that is a failure.
fn skip(missing: &str) {
    assert!(std::env::var_os("EQLOOM_TEST_ALL").is_none(), "{missing} is missing");
    // Not `eprintln!`, which the test runner hides.
    let _ = writeln!(std::io::stderr(), "skipped: what needs {missing}");
}

/// An external program, if it is on `PATH`.
fn tool(name: &str) -> Option<PathBuf> {
    which::which(name).inspect_err(|_| skip(name)).ok()
}
