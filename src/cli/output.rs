//! Where reports go: text or JSON, a drawing, and a progress bar on a terminal.

use std::io::{self, IsTerminal, Write};

use eqloom::Report;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::arguments::Detail;
use crate::setup::STDIN;
use crate::whole_file::WholeFile;
use crate::{Status, json};

pub struct Output {
    pub json: bool,
    /// The input that the next reports are about.
    pub file: String,
    dot: Option<WholeFile>,
    proof: Option<WholeFile>,
    status: Status,
}

impl Output {
    pub fn new(detail: &Detail) -> io::Result<Output> {
        let dot = detail.dot.as_deref().map(WholeFile::create).transpose()?;
        let proof = detail.proof.as_deref().map(WholeFile::create).transpose()?;
        Ok(Output { proof, json: detail.json, file: STDIN.into(), dot, status: Status::Done })
    }

    pub fn note(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    /// Takes in a report, and gives the lines to print for it.
    pub fn record(&mut self, report: &Report) -> io::Result<String> {
        if !report.passed() {
            self.note(Status::Failed);
        }
        for (file, text) in [(&mut self.dot, &report.dot), (&mut self.proof, &report.proof)] {
            if let (Some(file), Some(text)) = (file, text) {
                file.write_all(text.as_bytes())?;
            }
        }
        Ok(if self.json { json::line(&self.file, report)? } else { report.to_string() } + "\n")
    }

    pub fn finish(self) -> io::Result<Status> {
        self.dot.into_iter().chain(self.proof).try_for_each(WholeFile::finish)?;
        Ok(self.status)
    }
}

/// How far a batch has come, shown only on a terminal.
pub struct Progress(Option<ProgressBar>);

impl Progress {
    pub fn new(queries: usize) -> Progress {
        Progress((queries > 1 && io::stderr().is_terminal()).then(|| {
            let style = ProgressStyle::with_template("{bar:30} {pos}/{len} queries").expect("a valid template");
            let bar = ProgressBar::new(queries as u64).with_style(style).with_finish(ProgressFinish::AndClear);
            bar.tick();
            bar
        }))
    }

    /// Prints the lines of one answered query.
    pub fn print(&self, lines: &str) -> io::Result<()> {
        let print = || io::stdout().write_all(lines.as_bytes());
        let Some(bar) = &self.0 else { return print() };
        bar.inc(1);
        if io::stdout().is_terminal() { bar.suspend(print) } else { print() }
    }
}
