//! A page of the manual as a test: its input blocks load, and its console blocks print what they show.

use std::fs;
use std::path::{Path, PathBuf};

use libtest_mimic::{Completion, Failed, Trial};

use crate::run::{Needs, Run};

/// A fenced block, with the words after its opening fence.
struct Block<'a> {
    line: usize,
    words: Vec<&'a str>,
    body: String,
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let mut lines = page.lines().enumerate();
    let mut blocks = Vec::new();
    while let Some((index, info)) = lines.find_map(|(index, line)| Some((index, line.strip_prefix("```")?))) {
        let body = lines.by_ref().map(|(_, line)| line).take_while(|line| *line != "```");
        let body = body.flat_map(|line| [line, "\n"]).collect();
        blocks.push(Block { line: index + 1, words: info.split_whitespace().collect(), body });
    }
    blocks
}

pub fn trial(path: PathBuf) -> Trial {
    Trial::ignorable_test(crate::test_name(&path), move || {
        let folder = scratch_checkout()?;
        let page = fs::read_to_string(&path)?;
        let (mut last_input, mut skipped) = (String::new(), None);
        for block in blocks(&page) {
            let needs = Needs::new(block.values("needs"));
            match needs.reason_to_skip()? {
                Some(reason) => skipped = Some(reason),
                None => block
                    .test(folder.path(), &mut last_input, &needs)
                    .map_err(|fault| format!("the block at line {}: {}", block.line, fault.message().unwrap_or("")))?,
            }
        }
        Ok(skipped.map_or(Completion::Completed, Completion::ignored_with))
    })
}

/// A folder with the project's input files, in which a page may write its own.
fn scratch_checkout() -> Result<tempfile::TempDir, Failed> {
    let folder = tempfile::tempdir()?;
    for source in ["examples", "rules", "theories"].iter().flat_map(|it| crate::files(it, &crate::INPUT_EXTENSIONS)) {
        let copy = folder.path().join(crate::test_name(&source));
        fs::create_dir_all(copy.parent().ok_or("a file in a folder")?)?;
        fs::copy(source, copy)?;
    }
    Ok(folder)
}

impl Block<'_> {
    fn values<'a>(&'a self, key: &'a str) -> impl Iterator<Item = &'a str> {
        self.words.iter().filter_map(move |word| word.strip_prefix(key)?.strip_prefix('='))
    }

    fn test(&self, folder: &Path, last_input: &mut String, needs: &Needs) -> Result<(), Failed> {
        match self.words[..] {
            _ if self.words.contains(&"fragment") => Ok(()),
            ["console", ..] => test_console(&self.body, folder, needs),
            [extension, ..] if crate::INPUT_EXTENSIONS.contains(&extension) => {
                if !self.words.contains(&"continue") {
                    last_input.clear();
                }
                last_input.push_str(&self.body);
                let name = self.values("file").next().map_or(format!("example.{extension}"), String::from);
                fs::write(folder.join(&name), &last_input)?;
                let args: Vec<String> = crate::input::RUN.split(' ').map(String::from).chain([name]).collect();
                if self.words.contains(&"faulty") { Ok(()) } else { Run::new(folder, &args, needs)?.succeeded() }
            }
            _ => Ok(()),
        }
    }
}

fn test_console(body: &str, folder: &Path, needs: &Needs) -> Result<(), Failed> {
    for session in format!("\n{body}").split("\n$ ").skip(1) {
        let mut lines = session.trim_end().lines();
        let command = lines.next().unwrap_or("");
        let args = command.strip_prefix("eqloom ").and_then(shlex::split);
        let run = Run::new(folder, &args.ok_or("a console block runs only `eqloom`; use `sh` for the rest")?, needs)?;
        if !shows(&lines.collect::<Vec<_>>(), &run.printed.trim_end().lines().collect::<Vec<_>>()) {
            return Err(format!("`{command}` printed:\n{}", run.printed).into());
        }
    }
    Ok(())
}

/// Whether the lines of the page are those printed; a line `...` stands for any lines.
fn shows(page: &[&str], printed: &[&str]) -> bool {
    match page.split_first() {
        None => printed.is_empty(),
        Some((line, rest)) if line.trim() == "..." => (0..=printed.len()).any(|skip| shows(rest, &printed[skip..])),
        Some((line, rest)) => printed.first() == Some(line) && shows(rest, &printed[1..]),
    }
}
