//! Runs the `eqloom` binary on each input file of `tests/` and `examples/`, and on each example of
//! the manual. `docs/testing.md` has the conventions.

mod input;
mod page;
mod run;

use std::path::{Path, PathBuf};

use libtest_mimic::Arguments;

const INPUT_EXTENSIONS: [&str; 4] = ["rules", "ron", "smt2", "rec"];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files under a folder of the project that have one of these extensions, in order.
fn files(folder: &str, extensions: &[&str]) -> Vec<PathBuf> {
    let (mut found, mut pending) = (Vec::new(), vec![root().join(folder)]);
    while let Some(path) = pending.pop() {
        if let Ok(entries) = path.read_dir() {
            pending.extend(entries.map(|entry| entry.expect("a readable folder").path()));
        } else if extensions.iter().any(|due| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(due))) {
            found.push(path);
        }
    }
    found.sort();
    found
}

fn test_name(path: &Path) -> String {
    path.strip_prefix(root()).expect("a file of the project").display().to_string()
}

fn main() {
    let methods = files("rules", &["rules"]);
    let methods: Vec<&str> = methods.iter().filter_map(|path| path.file_stem()?.to_str()).collect();
    let inputs = [files("tests", &INPUT_EXTENSIONS), files("examples", &INPUT_EXTENSIONS)].concat();
    let pages = [files("README.md", &["md"]), files("docs", &["md"])].concat();
    let input_trials = inputs.iter().flat_map(|path| input::trials(path, &methods));
    let trials = input_trials.chain(pages.into_iter().map(page::trial)).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
