//! The syntax of the Rewrite Engines Competition. It is read by hand, because terms may be of any depth.

use std::sync::Arc;

use super::{Diagnostic, Source, Span};
use crate::limits::checkpoint;

type Result<T> = std::result::Result<T, Diagnostic>;

const KEYWORDS: [&str; 9] = ["REC-SPEC", "SORTS", "CONS", "OPNS", "VARS", "RULES", "EVAL", "META", "END-SPEC"];

/// A name or a sign, as a range of the source. It is empty at the end.
#[derive(Clone, Copy, Default)]
pub struct Word {
    start: usize,
    end: usize,
    pub line: usize,
}

/// The names of a term, each after its arguments and with their count.
pub type Term = Vec<(Word, usize)>;

pub struct Declaration {
    pub name: Word,
    pub args: Vec<Word>,
    pub result: Word,
    pub is_constructor: bool,
}

/// `left = right`, or `left <> right`.
pub struct Condition {
    pub left: Term,
    pub equal: bool,
    pub right: Term,
}

pub struct Rule {
    pub left: Term,
    pub right: Term,
    pub conditions: Vec<Condition>,
}

/// One file.
pub struct Specification {
    source: Arc<Source>,
    pub includes: Vec<Word>,
    pub sorts: Vec<Word>,
    pub operators: Vec<Declaration>,
    /// Each name with its sort.
    pub variables: Vec<(Word, Word)>,
    pub rules: Vec<Rule>,
    pub evaluations: Vec<Term>,
}

impl Specification {
    pub fn parse(source: &Arc<Source>) -> Result<Specification> {
        let mut parser = Parser::new(source);
        parser.expect("REC-SPEC")?;
        parser.name("the name of the specification")?;
        let mut specification = Specification {
            source: source.clone(),
            includes: if parser.accept(":") { parser.names() } else { Vec::new() },
            sorts: Vec::new(),
            operators: Vec::new(),
            variables: Vec::new(),
            rules: Vec::new(),
            evaluations: Vec::new(),
        };
        while !parser.accept("END-SPEC") {
            parser.section(&mut specification)?;
        }
        if parser.text().is_empty() { Ok(specification) } else { Err(parser.unexpected("the end of the file")) }
    }

    pub fn text(&self, word: Word) -> &str {
        &self.source.text[word.start..word.end]
    }

    pub fn span(&self, word: Word) -> Span {
        Span::new(&self.source, word.start, word.end)
    }
}

fn is_letter(letter: char) -> bool {
    letter.is_alphanumeric() || matches!(letter, '_' | '\'' | '"')
}

/// The word after this one.
fn following(text: &str, word: Word) -> Word {
    let (mut rest, mut line) = (&text[word.end..], word.line);
    while let Some(first) = rest.chars().next().filter(|&first| first == '#' || first.is_whitespace()) {
        line += usize::from(first == '\n');
        rest = &rest[if first == '#' { rest.find('\n').unwrap_or(rest.len()) } else { first.len_utf8() }..];
    }
    let joins = |at: usize| at > 0 && rest[at..].strip_prefix('-').is_some_and(|after| after.starts_with(is_letter));
    let length = match rest.char_indices().find(|&(at, letter)| !is_letter(letter) && !joins(at)) {
        Some((0, _)) if rest.starts_with("->") || rest.starts_with("<>") => 2,
        Some((0, sign)) => sign.len_utf8(),
        Some((length, _)) => length,
        None => rest.len(),
    };
    let start = text.len() - rest.len();
    Word { start, end: start + length, line }
}

struct Parser<'a> {
    source: &'a Arc<Source>,
    word: Word,
}

impl<'a> Parser<'a> {
    fn new(source: &'a Arc<Source>) -> Parser<'a> {
        Parser { source, word: following(&source.text, Word { line: 1, ..Word::default() }) }
    }

    fn text(&self) -> &'a str {
        &self.source.text[self.word.start..self.word.end]
    }

    fn advance(&mut self) -> Word {
        checkpoint();
        let next = following(&self.source.text, self.word);
        std::mem::replace(&mut self.word, next)
    }

    /// Whether the word is used as an operator, as even a keyword may be.
    fn is_applied(&self) -> bool {
        self.source.text[following(&self.source.text, self.word).start..].starts_with(['(', ':'])
    }

    fn at_name(&self) -> bool {
        self.text().starts_with(is_letter) && (!KEYWORDS.contains(&self.text()) || self.is_applied())
    }

    fn fault(&self, message: String) -> Diagnostic {
        Diagnostic::at(Span::new(self.source, self.word.start, self.word.end), message)
    }

    fn unexpected(&self, due: &str) -> Diagnostic {
        self.fault(match self.text() {
            "" => format!("expected {due}, but the file ends"),
            found => format!("expected {due}, found `{}`", found.escape_debug()),
        })
    }

    fn accept(&mut self, text: &str) -> bool {
        (self.text() == text).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    fn name(&mut self, what: &str) -> Result<Word> {
        if self.at_name() { Ok(self.advance()) } else { Err(self.unexpected(what)) }
    }

    fn names(&mut self) -> Vec<Word> {
        std::iter::from_fn(|| self.at_name().then(|| self.advance())).collect()
    }

    fn section(&mut self, specification: &mut Specification) -> Result<()> {
        let keyword = self.text();
        if keyword == "META" {
            let refusal =
                self.fault("a `META` block is a program that writes terms, and eqloom does not run it".into());
            return Err(refusal.with_help("run it with awk, and put the terms that it prints in its place"));
        }
        if !KEYWORDS[1..].contains(&keyword) {
            return Err(self.unexpected("a name, a section or `END-SPEC`"));
        }
        self.advance();
        while self.at_name() {
            match keyword {
                "SORTS" => specification.sorts.push(self.advance()),
                "CONS" | "OPNS" => specification.operators.push(self.declaration(keyword == "CONS")?),
                "VARS" => {
                    let names = self.names();
                    self.expect(":")?;
                    let sort = self.name("a sort")?;
                    specification.variables.extend(names.into_iter().map(|name| (name, sort)));
                }
                "RULES" => specification.rules.push(self.rule()?),
                _ => specification.evaluations.push(self.term()?),
            }
        }
        Ok(())
    }

    fn declaration(&mut self, is_constructor: bool) -> Result<Declaration> {
        let name = self.advance();
        self.expect(":")?;
        let args = self.names();
        self.expect("->")?;
        Ok(Declaration { name, args, result: self.name("a sort")?, is_constructor })
    }

    fn rule(&mut self) -> Result<Rule> {
        let left = self.term()?;
        self.expect("->")?;
        let (right, mut conditions) = (self.term()?, Vec::new());
        while self.text() == if conditions.is_empty() { "if" } else { "and-if" } && !self.is_applied() {
            self.advance();
            let left = self.term()?;
            let equal = self.accept("=");
            if !equal && !self.accept("<>") {
                return Err(self.unexpected("`=` or `<>`"));
            }
            conditions.push(Condition { left, equal, right: self.term()? });
        }
        Ok(Rule { left, right, conditions })
    }

    fn term(&mut self) -> Result<Term> {
        let (mut term, mut open) = (Term::new(), Term::new());
        loop {
            let name = self.name("a term")?;
            if self.accept("(") && !self.accept(")") {
                open.push((name, 1));
                continue;
            }
            term.push((name, 0));
            while !open.is_empty() && self.accept(")") {
                term.extend(open.pop());
            }
            let Some((_, count)) = open.last_mut() else { return Ok(term) };
            if !self.accept(",") && !self.accept(";") {
                return Err(self.unexpected("`,` or `)`"));
            }
            *count += 1;
        }
    }
}
