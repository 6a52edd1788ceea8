//! Texts to load or run, and telling their formats apart.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Error;
use crate::syntax::{Source, VERBS, read_bytes, read_file};

/// The languages that eqloom reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Theories and queries in the rule language: `.rules`.
    Rules,
    /// Files, a method, oracles, limits and queries, in RON: `.ron`.
    Bundle,
    /// An SMT-LIB 2.6 script: `.smt2`.
    SmtLib,
    /// A problem of the Rewrite Engines Competition: `.rec`.
    Rec,
}

impl Format {
    pub(super) fn of_extension(path: &Path) -> Option<Format> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "rules" => Some(Format::Rules),
            "ron" => Some(Format::Bundle),
            "smt2" => Some(Format::SmtLib),
            "rec" => Some(Format::Rec),
            _ => None,
        }
    }

    /// Goes by the first line that is not a `#` comment. Only ASCII counts, so the encoding does not matter.
    fn of_content(bytes: &[u8]) -> Format {
        let lines = bytes.split(|&byte| byte == b'\n' || byte == b'\r');
        let mut starts =
            lines.map(|line| line.iter().copied().filter(u8::is_ascii_graphic).take(8).collect::<Vec<_>>());
        match &starts.find(|start| start.first().is_some_and(|&first| first != b'#')).unwrap_or_default()[..] {
            [b'(' | b';', ..] => Format::SmtLib,
            b"REC-SPEC" => Format::Rec,
            start if start.starts_with(b"/") || start.starts_with(b"Bundle") => Format::Bundle,
            _ => Format::Rules,
        }
    }

    fn comment(self) -> char {
        match self {
            Format::Rules | Format::Rec => '#',
            Format::Bundle => '/',
            Format::SmtLib => ';',
        }
    }
}

/// A decoded text, with its name and format. The format goes by the name's extension, else by the content.
#[derive(Clone, Debug)]
pub struct Input {
    pub(super) source: Arc<Source>,
    /// Where the paths in the text start from.
    pub(super) directory: PathBuf,
    /// The file that it was read from, by which a `use` knows that it is loaded already.
    pub(super) path: Option<PathBuf>,
    format: Format,
}

impl Input {
    /// Reads a file in UTF-8 or UTF-16. The paths in it are relative to the file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Input, Error> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let bytes = read_file(path)?;
        Ok(Input {
            directory: path.parent().unwrap_or(path).to_owned(),
            path: Some(path.into()),
            ..Input::from_bytes(&name, bytes)?
        })
    }

    /// Reads to the end of a stream. The paths in it are relative to the working directory.
    pub fn from_reader(name: &str, reader: impl Read) -> Result<Input, Error> {
        Input::from_bytes(name, read_bytes(name, reader)?)
    }

    /// A text that messages call `name`. The paths in it are relative to the working directory.
    pub fn from_text(name: &str, text: &str) -> Input {
        Input {
            source: Source::new(name, text),
            directory: PathBuf::new(),
            path: None,
            format: format(name, text.as_bytes()),
        }
    }

    fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Input, Error> {
        let format = format(name, &bytes);
        Ok(Input {
            source: Source::decode(name, bytes, format.comment())?,
            directory: PathBuf::new(),
            path: None,
            format,
        })
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.source.name
    }

    /// The language that it is taken to be in.
    pub fn format(&self) -> Format {
        self.format
    }

    /// About how many queries it has, by a quick look at its lines.
    pub(super) fn estimated_queries(&self) -> usize {
        let text = &self.source.text;
        match self.format {
            Format::Rules => lines_with_verbs(text),
            Format::SmtLib => text.matches("check-sat").count(),
            Format::Rec => {
                text.rsplit_once("EVAL").map_or(0, |(_, terms)| terms.trim().lines().count().saturating_sub(1))
            }
            Format::Bundle => {
                let files = super::bundle::files(self).into_iter().filter_map(|path| Source::read_import(&path).ok());
                lines_with_verbs(text) + files.map(|file| lines_with_verbs(&file.text)).sum::<usize>()
            }
        }
    }
}

fn format(name: &str, bytes: &[u8]) -> Format {
    Format::of_extension(Path::new(name)).unwrap_or_else(|| Format::of_content(bytes))
}

fn lines_with_verbs(text: &str) -> usize {
    let starts = text.lines().map(|line| line.trim_start().trim_start_matches('"'));
    starts.filter(|start| VERBS.iter().any(|verb| start.starts_with(verb))).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_extension_decides_in_any_case() {
        assert_eq!(format("A B.SMT2", b""), Format::SmtLib);
        assert_eq!(format("a.Rules", b"(oops"), Format::Rules);
    }

    #[test]
    fn without_a_known_extension_the_content_decides() {
        assert_eq!(format("-", b"\xef\xbb\xbf\r\n  (set-logic ALL)"), Format::SmtLib);
        assert_eq!(format("-", b"\xff\xfe#\0 \0(\0\n\0R\0E\0C\0-\0S\0P\0E\0C\0 \0A\0"), Format::Rec);
        assert_eq!(format("a.txt", b"Bundle(version: 1)"), Format::Bundle);
        assert_eq!(format("-", b"# (a comment)\nuse Real"), Format::Rules);
        assert_eq!(format("-", b""), Format::Rules);
    }
}
