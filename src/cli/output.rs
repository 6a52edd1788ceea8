//! Where reports go: text or JSON, a drawing, and a progress bar on a terminal.

use std::io::{self, BufWriter, IsTerminal, Write};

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

    /// Takes in a report, and writes its lines there.
    pub fn record(&mut self, report: &Report, out: impl Write) -> io::Result<()> {
        if !report.passed() {
            self.note(Status::Failed);
        }
        for (file, text) in [(&mut self.dot, &report.dot), (&mut self.proof, &report.proof)] {
            if let (Some(file), Some(text)) = (file, text) {
                file.write_all(text.as_bytes())?;
            }
        }
        let mut out = BufWriter::new(out);
        if self.json {
            json::write(&mut out, &self.file, report)?
        } else {
            write!(out, "{report}")?
        }
        writeln!(out)?;
        out.flush()
    }

    pub fn finish(self) -> io::Result<Status> {
        self.dot.into_iter().chain(self.proof).try_for_each(WholeFile::finish)?;
        Ok(self.status)
    }
}

/// Writes the lines of a report below its first as comments of SMT-LIB.
pub struct Comments<W> {
    out: W,
    is_below_first: bool,
    at_line_start: bool,
}

impl<W> Comments<W> {
    pub fn new(out: W) -> Comments<W> {
        Comments { out, is_below_first: false, at_line_start: true }
    }
}

impl<W: Write> Write for Comments<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            if self.is_below_first {
                self.out.write_all(if self.at_line_start { b";" } else { b"" })?;
                self.out.write_all(piece)?;
            }
            self.at_line_start = piece.ends_with(b"\n");
            self.is_below_first |= self.at_line_start;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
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

    /// Counts one answered query, and makes room for printing it.
    pub fn advance(&self, print: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
        let Some(bar) = &self.0 else { return print() };
        bar.inc(1);
        if io::stdout().is_terminal() { bar.suspend(print) } else { print() }
    }
}
