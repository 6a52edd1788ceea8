//! Source texts and places in them.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::Diagnostic;
use super::encoding::decode;
use crate::limits::announce;

/// The largest text of any kind. Positions in one are 32 bits wide.
pub const MAX_TEXT_BYTES: u64 = u32::MAX as u64;

/// How many bytes are read between two checkpoints.
const PIECE: usize = 1 << 20;

/// The bytes of a file, unless they are too many.
pub fn read_file(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let read = |file: File| read_at_most(file.metadata()?.len(), file);
    File::open(path).and_then(read).map_err(|error| unreadable(path.display(), &error))
}

/// Likewise for a stream, which may have no end.
pub fn read_bytes(name: &str, reader: impl Read) -> Result<Vec<u8>, Diagnostic> {
    read_at_most(0, reader).map_err(|error| unreadable(name, &error))
}

fn read_at_most(expected: u64, reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if expected <= MAX_TEXT_BYTES {
        bytes.try_reserve_exact(expected as usize)?;
        let mut reader = reader.take(MAX_TEXT_BYTES + 1);
        while reader.by_ref().take(PIECE as u64).read_to_end(&mut bytes)? == PIECE {
            announce(0, PIECE);
        }
        if bytes.len() as u64 <= MAX_TEXT_BYTES {
            return Ok(bytes);
        }
    }
    Err(io::Error::other("it is larger than the limit of 4 GiB"))
}

fn unreadable(name: impl fmt::Display, error: &io::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot read `{name}`: {error}"))
}

/// The decoded text of one input, with the name that messages call it by.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// Where each line starts, once a message has asked.
    lines: OnceLock<Vec<usize>>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Source> {
        let mut text = text.into();
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Arc::new(Source { name: name.into(), text, lines: OnceLock::new() })
    }

    /// Reads UTF-8 or UTF-16. After `comment` on a line, other bytes are taken as Latin-1.
    pub fn decode(name: impl Into<String>, bytes: Vec<u8>, comment: char) -> Result<Arc<Source>, Diagnostic> {
        match decode(bytes, comment) {
            Ok(text) => Ok(Source::new(name, text)),
            Err(fault) => {
                let source = Source::new(name, fault.text_before);
                let end = source.text.len();
                Err(Diagnostic::at(Span::new(&source, end, end), fault.cause).with_help("save the file as UTF-8"))
            }
        }
    }

    /// Reads a rule file, as [`Source::decode`] reads bytes.
    pub fn read(path: &Path) -> Result<Arc<Source>, Diagnostic> {
        Source::decode(path.display().to_string(), read_file(path)?, '#')
    }

    /// Reads a file that another names. A device or a pipe could keep the reader waiting for ever.
    pub fn read_import(path: &Path) -> Result<Arc<Source>, Diagnostic> {
        if path.exists() && !path.is_file() {
            return Err(Diagnostic::new(format!("`{}` is not a regular file", path.display())));
        }
        Source::read(path)
    }
}

/// A range of bytes in a source.
#[derive(Clone)]
pub struct Span {
    pub source: Arc<Source>,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(source: &Arc<Source>, start: usize, end: usize) -> Span {
        Span { source: source.clone(), start, end }
    }

    pub fn text(&self) -> &str {
        self.source.text.get(self.start..self.end).unwrap_or_default()
    }

    /// The line and the column where it starts, counting characters from 1.
    pub fn position(&self) -> (usize, usize) {
        let before = self.split().0;
        let starts = || std::iter::once(0).chain(self.source.text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        let lines = self.source.lines.get_or_init(starts);
        let line = lines.partition_point(|&start| start <= before.len());
        (line, before[lines[line - 1]..].chars().count() + 1)
    }

    /// The source before its start, and from there on.
    pub(super) fn split(&self) -> (&str, &str) {
        let text = &self.source.text;
        let start = (0..=self.start.min(text.len())).rev().find(|&at| text.is_char_boundary(at));
        text.split_at(start.unwrap_or(0))
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, column) = self.position();
        write!(f, "{}:{line}:{column}", self.source.name)
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
