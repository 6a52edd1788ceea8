//! Messages about bad input.

use std::fmt;

use super::Span;

/// How many characters of a long line are shown on each side of the fault.
const CONTEXT: usize = 70;

pub type Result<T> = std::result::Result<T, Diagnostic>;

/// What is wrong with an input, where, and what to do about it.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// Absent for input that did not come from text.
    pub span: Option<Span>,
    pub message: String,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Diagnostic {
        Diagnostic { span: None, message: message.into(), help: None }
    }

    pub fn at(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span: Some(span), ..Diagnostic::new(message) }
    }

    /// Gives it a place, if it has none yet.
    pub fn or_at(mut self, span: &Span) -> Diagnostic {
        self.span.get_or_insert_with(|| span.clone());
        self
    }

    pub fn with_help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// Offers the known name that `name` is most likely a misspelling of, if there is one.
    pub fn suggesting<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
        let (folded, length) = (name.to_lowercase(), name.chars().count());
        let tolerance = ((length + 1) / 3).min(3);
        let closest = known
            .into_iter()
            .filter(|&other| other != name && length <= 100 && other.chars().count().abs_diff(length) <= tolerance)
            .map(|other| (strsim::osa_distance(&folded, &other.to_lowercase()), other))
            .min();
        match closest {
            Some((distance, other)) if distance <= tolerance => self.with_help(format!("did you mean `{other}`?")),
            _ => self,
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.span {
            Some(span) => {
                let number = span.position().0.to_string();
                let (line, caret) = excerpt(span);
                write!(
                    f,
                    "{span}: {}\n {number} | {line}\n {:width$} | {caret}",
                    self.message,
                    "",
                    width = number.len()
                )?;
            }
            None => f.write_str(&self.message)?,
        }
        self.help.iter().try_for_each(|help| write!(f, "\n help: {help}"))
    }
}

impl std::error::Error for Diagnostic {}

/// The line where the span starts, cut to fit a screen, and the carets to put under it.
fn excerpt(span: &Span) -> (String, String) {
    let (before, after) = span.split();
    let clip = |letters: &mut dyn Iterator<Item = char>| {
        let mut kept: Vec<char> = letters.take_while(|&letter| letter != '\n').take(CONTEXT + 1).collect();
        if kept.len() > CONTEXT {
            kept[CONTEXT] = '…';
        }
        kept
    };
    let (mut left, right) = (clip(&mut before.chars().rev()), clip(&mut after.chars()));
    left.reverse();
    let marked = span.text().chars().take(right.len()).count();
    let width = |letters: &[char]| unicode_width::UnicodeWidthStr::width(visible(letters).as_str());
    let caret = " ".repeat(width(&left)) + &"^".repeat(width(&right[..marked]).max(1));
    (visible(&left) + &visible(&right), caret)
}

fn visible(letters: &[char]) -> String {
    let printable = |&letter: &char| if letter.is_control() && letter != '\t' { '\u{fffd}' } else { letter };
    letters.iter().map(printable).collect::<String>().replace('\t', "    ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::Source;

    fn shown(text: &str, fault: &str) -> String {
        let start = text.find(fault).unwrap();
        Diagnostic::at(Span::new(&Source::new("f", text), start, start + fault.len()), "bad").to_string()
    }

    #[test]
    fn the_caret_allows_for_tabs_and_wide_letters() {
        assert_eq!(shown("a\n\t型 oops b\nc", "oops"), "f:2:4: bad\n 2 |     型 oops b\n   |        ^^^^");
    }

    #[test]
    fn a_long_line_is_cut_around_the_fault() {
        let shown = shown(&format!("{0}oops{0}", "x".repeat(100_000)), "oops");
        assert!(shown.starts_with("f:1:100001: bad") && shown.contains("xoopsx") && shown.len() < 300);
    }
}
