//! An input file as a test.

use std::fs;
use std::path::{Path, PathBuf};

use libtest_mimic::{Completion, Failed, Trial};

use crate::run::{Needs, Run};

/// Keeps a query that no longer ends from holding up the suite.
pub const RUN: &str = "run --timeout 60";

/// The tests of one file: one for each combination method if its answers must not depend on that.
pub fn trials(path: &Path, methods: &[&str]) -> Vec<Trial> {
    let text = String::from_utf8_lossy(&fs::read(path).expect("a readable file")).into_owned();
    let trial = |suffix: String, commands: Vec<String>| {
        let (path, needs) = (path.to_owned(), Needs::new(directives(&text, "needs")));
        Trial::ignorable_test(crate::test_name(&path) + &suffix, move || test(&path, &commands, &needs))
    };
    let commands: Vec<String> = directives(&text, "test").map(String::from).collect();
    if commands == ["none"] {
        Vec::new()
    } else if !commands.is_empty() {
        vec![trial(String::new(), commands)]
    } else if only_decides(path, &text) {
        methods.iter().map(|method| trial(format!("::{method}"), vec![format!("{RUN} --combine {method}")])).collect()
    } else {
        vec![trial(String::new(), vec![RUN.into()])]
    }
}

/// The values of the comments `key: value` that stand on lines of their own.
fn directives<'a>(text: &'a str, key: &'a str) -> impl Iterator<Item = &'a str> {
    text.lines().filter_map(move |line| {
        let comment = ["#", ";", "//"].iter().find_map(|mark| line.strip_prefix(mark))?;
        Some(comment.trim().strip_prefix(key)?.strip_prefix(':')?.trim())
    })
}

fn only_decides(path: &Path, text: &str) -> bool {
    match fs::read_to_string(snapshot_path(path)) {
        Ok(expected) => !expected.is_empty() && expected.lines().all(|line| matches!(line, "sat" | "unsat")),
        Err(_) => text.lines().any(|line| line.starts_with("check ") || line.starts_with("prove ")),
    }
}

fn snapshot_path(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".out");
    name.into()
}

fn test(path: &Path, commands: &[String], needs: &Needs) -> Result<Completion, Failed> {
    if let Some(reason) = needs.reason_to_skip()? {
        return Ok(Completion::ignored_with(reason));
    }
    let (folder, name) = path.parent().zip(path.file_name()).ok_or("a file in a folder")?;
    let snapshot = snapshot_path(path);
    let states_answers = path.extension().is_some_and(|it| it == "rules" || it == "ron");
    let has_snapshot = snapshot.exists() || !states_answers;
    let mut transcript = String::new();
    for command in commands {
        let mut args = shlex::split(command).ok_or("unbalanced quotes in a `test:` comment")?;
        args.push(name.to_string_lossy().into_owned());
        let run = Run::new(folder, &args, needs)?;
        if !has_snapshot {
            run.succeeded()?;
        }
        if commands.len() > 1 {
            transcript += &format!("$ {command}\n");
        }
        transcript += &run.transcript();
    }
    if has_snapshot {
        compare(&snapshot, &transcript)?;
    }
    Ok(Completion::Completed)
}

fn compare(snapshot: &Path, actual: &str) -> Result<(), Failed> {
    if std::env::var_os("EQLOOM_BLESS").is_some() {
        return Ok(fs::write(snapshot, actual)?);
    }
    let expected = fs::read_to_string(snapshot).map_err(|error| format!("{}: {error}", snapshot.display()))?;
    if expected == actual { Ok(()) } else { Err(format!("expected:\n{expected}\nprinted:\n{actual}").into()) }
}
