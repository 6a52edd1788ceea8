//! Cutting a stream into commands, and places in a script.

use std::fmt;
use std::io::{self, BufRead, Read};

use crate::syntax::MAX_TEXT_BYTES;

/// The line and column of a byte of the current text, which only moves forward.
pub struct Position {
    offset: usize,
    line: usize,
    column: usize,
}

impl Position {
    pub const START: Position = Position { offset: 0, line: 1, column: 1 };

    pub fn advance(&mut self, text: &str, offset: usize) {
        for letter in text.get(self.offset..offset).unwrap_or_default().chars() {
            (self.line, self.column) = if letter == '\n' { (self.line + 1, 1) } else { (self.line, self.column + 1) };
        }
        self.offset = self.offset.max(offset);
    }

    /// Moves to the start of the text that follows this one.
    pub fn leave(&mut self, text: &str) {
        self.advance(text, text.len());
        self.offset = 0;
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// How far into a command the bytes so far are.
#[derive(Default)]
struct Nesting {
    depth: usize,
    /// The byte that ends the comment, string or quoted symbol that is open.
    closing: Option<u8>,
}

impl Nesting {
    /// Takes a byte, and says whether it ends a command.
    fn ends_with(&mut self, byte: u8) -> bool {
        match (self.closing, byte) {
            (Some(b'\n'), b'\r') => self.closing = None,
            (Some(closing), _) => self.closing = (byte != closing).then_some(closing),
            (None, b';') => self.closing = Some(b'\n'),
            (None, b'"' | b'|') => self.closing = Some(byte),
            (None, b'(') => self.depth += 1,
            (None, b')') => {
                self.depth = self.depth.saturating_sub(1);
                return self.depth == 0;
            }
            _ => {}
        }
        false
    }
}

/// The bytes up to the end of the next command, or of the stream. It never waits for a byte beyond them.
pub fn next_command(stream: &mut dyn BufRead) -> io::Result<Vec<u8>> {
    let (mut command, mut nesting) = (Vec::new(), Nesting::default());
    loop {
        let available = match stream.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            result => result?,
        };
        let end = available.iter().position(|&byte| nesting.ends_with(byte));
        let taken = end.map_or(available.len(), |end| end + 1);
        command.extend_from_slice(&available[..taken]);
        stream.consume(taken);
        if is_utf16(&command) {
            // Its commands do not end at a byte, and it can only be a saved file.
            return stream.take(MAX_TEXT_BYTES).read_to_end(&mut command).map(|_| command);
        }
        if end.is_some() || taken == 0 || command.len() as u64 > MAX_TEXT_BYTES {
            return Ok(command);
        }
    }
}

fn is_utf16(start: &[u8]) -> bool {
    matches!(start, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, _, ..] | [_, 0, ..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_ends_at_its_parenthesis_however_the_bytes_arrive() {
        let mut stream = io::BufReader::with_capacity(1, &b"; )\n(echo \")\"\")\") (a |)| (b))"[..]);
        assert_eq!(next_command(&mut stream).unwrap(), b"; )\n(echo \")\"\")\")");
        assert_eq!(next_command(&mut stream).unwrap(), b" (a |)| (b))");
        assert_eq!(next_command(&mut stream).unwrap(), b"");
    }
}
