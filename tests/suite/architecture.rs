//! The source tree keeps to the table of folders in `docs/architecture.md`.

use std::fs;
use std::path::{Path, PathBuf};

const PAGE: &str = include_str!("../../docs/architecture.md");

/// The folders of `src`, from the top of the table down.
fn layers() -> Vec<&'static str> {
    let cells = PAGE.lines().filter_map(|line| line.strip_prefix("| ")?.split('|').next());
    cells.flat_map(|cell| cell.split('`')).filter_map(|name| name.strip_prefix("src/")).collect()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn files_below(path: PathBuf) -> Vec<PathBuf> {
    if path.is_dir() { entries(&path).into_iter().flat_map(files_below).collect() } else { vec![path] }
}

/// The first name of each path from the crate's root, outside comments.
fn imports(code: &str) -> impl Iterator<Item = &str> {
    let paths =
        code.lines().filter(|line| !line.trim_start().starts_with("//")).flat_map(|line| line.split("crate::").skip(1));
    paths.filter_map(|path| path.split(|c: char| !c.is_alphanumeric() && c != '_').next())
}

#[test]
fn a_folder_uses_only_those_above_it() {
    let (layers, mut faults) = (layers(), Vec::new());
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for folder in entries(&source).into_iter().filter(|path| path.is_dir()) {
        let level = layers.iter().position(|layer| folder.ends_with(layer));
        let allowed = &layers[..=level.unwrap_or_else(|| panic!("the table lacks {}", folder.display()))];
        // A unit test may drive its part through an engine.
        let is_product = |file: &PathBuf| file.extension().is_some_and(|it| it == "rs") && !file.ends_with("tests.rs");
        for file in files_below(folder).into_iter().filter(is_product) {
            let code = fs::read_to_string(&file).unwrap();
            // The command line is a crate of its own, which can reach only the public API.
            let is_forbidden = |name: &&str| !allowed.contains(name) && !allowed.contains(&"cli");
            faults.extend(imports(&code).filter(is_forbidden).map(|name| format!("{}: crate::{name}", file.display())));
        }
    }
    assert_eq!(faults, [""; 0]);
}
