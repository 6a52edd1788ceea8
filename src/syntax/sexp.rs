//! The S-expressions of SMT-LIB, read without recursion into a flat array.

use std::fmt;

use crate::limits::checkpoint;

const NODES_PER_QUESTION: usize = 1 << 14;
const UNCLOSED: &str = "this `(` is never closed";

/// What is wrong with an S-expression, and at which byte of its text.
#[derive(Debug)]
pub struct Fault {
    pub at: usize,
    pub message: String,
}

/// The lexical class of an S-expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    List,
    Symbol,
    Keyword,
    /// It starts with a digit.
    Number,
    /// It starts with `#`.
    Bits,
    String,
}

#[derive(Clone, Copy)]
struct Node {
    kind: Kind,
    start: u32,
    end: u32,
    /// The position of the first node after this one's descendants.
    after: u32,
}

/// Reads one S-expression after another from a text.
pub struct Reader<'t> {
    text: &'t str,
    offset: usize,
    /// The last S-expression, each list before its items.
    nodes: Vec<Node>,
    open: Vec<usize>,
}

fn ends_line(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

fn ends_word(byte: u8) -> bool {
    byte <= b' ' || matches!(byte, b'(' | b')' | b';' | b'"' | b'|')
}

impl<'t> Reader<'t> {
    pub fn new(text: &'t str) -> Reader<'t> {
        Reader { text, offset: 0, nodes: Vec::new(), open: Vec::new() }
    }

    /// The next S-expression, or `None` at the end. After a fault, reading can go on.
    pub fn read(&mut self) -> Result<Option<Sexp<'_>>, Fault> {
        self.read_while(|_| true)
    }

    /// Likewise, but now and then `is_wanted` gets the first word of a long list. If it says no, the rest is passed
    /// over, and the list has only that word.
    pub fn read_while(&mut self, mut is_wanted: impl FnMut(&str) -> bool) -> Result<Option<Sexp<'_>>, Fault> {
        checkpoint();
        self.nodes.clear();
        self.open.clear();
        if self.offset == 0 && u32::try_from(self.text.len()).is_err() {
            self.offset = self.text.len();
            return Err(fault(0, "this text is larger than the limit of 4 GiB"));
        }
        let mut next_question = NODES_PER_QUESTION;
        while let Some(&byte) = self.text.as_bytes().get(self.offset) {
            let start = self.offset;
            self.offset += 1;
            match byte {
                ..=b' ' => continue,
                b';' => {
                    self.skip_until(ends_line);
                    continue;
                }
                b'(' => {
                    self.open.push(self.nodes.len());
                    self.add(Kind::List, start);
                }
                b')' => {
                    let list = self.open.pop().ok_or_else(|| fault(start, "this `)` closes nothing"))?;
                    (self.nodes[list].end, self.nodes[list].after) = (self.offset as u32, self.nodes.len() as u32);
                }
                _ => {
                    let kind = self.finish_atom(byte, start)?;
                    self.add(kind, start);
                }
            }
            if self.nodes.len() >= next_question {
                next_question += NODES_PER_QUESTION;
                checkpoint();
                if !self.open.is_empty()
                    && self.nodes[1].kind != Kind::List
                    && !is_wanted(Sexp { reader: self, index: 1 }.text())
                {
                    self.pass_over()?;
                }
            }
            if self.open.is_empty() {
                return Ok(Some(Sexp { reader: self, index: 0 }));
            }
        }
        self.nodes.first().map_or(Ok(None), |list| Err(fault(list.start as usize, UNCLOSED)))
    }

    fn pass_over(&mut self) -> Result<(), Fault> {
        let mut depth = std::mem::take(&mut self.open).len();
        while depth > 0 {
            self.skip_until(|byte| matches!(byte, b'(' | b')' | b';' | b'"' | b'|'));
            let unclosed = || fault(self.nodes[0].start as usize, UNCLOSED);
            let (start, byte) = (self.offset, *self.text.as_bytes().get(self.offset).ok_or_else(unclosed)?);
            self.offset += 1;
            match byte {
                b'(' => depth += 1,
                b')' => depth -= 1,
                b';' => self.skip_until(ends_line),
                _ => drop(self.finish_atom(byte, start)?),
            }
        }
        self.nodes = vec![Node { end: self.offset as u32, after: 2, ..self.nodes[0] }, self.nodes[1]];
        Ok(())
    }

    fn add(&mut self, kind: Kind, start: usize) {
        let [start, end, after] = [start, self.offset, self.nodes.len() + 1].map(|position| position as u32);
        self.nodes.push(Node { kind, start, end, after });
    }

    fn finish_atom(&mut self, first: u8, start: usize) -> Result<Kind, Fault> {
        match first {
            b'|' => self.skip_past(b'|').map(|()| Kind::Symbol).ok_or_else(|| fault(start, "this `|` is never closed")),
            b'"' => loop {
                self.skip_past(b'"').ok_or_else(|| fault(start, "this string never ends"))?;
                if self.text.as_bytes().get(self.offset) != Some(&b'"') {
                    return Ok(Kind::String);
                }
                self.offset += 1;
            },
            _ => {
                self.skip_until(ends_word);
                Ok(match first {
                    b'0'..=b'9' => Kind::Number,
                    b'#' => Kind::Bits,
                    b':' => Kind::Keyword,
                    _ => Kind::Symbol,
                })
            }
        }
    }

    fn skip_until(&mut self, stop: impl Fn(u8) -> bool) {
        let rest = &self.text.as_bytes()[self.offset..];
        self.offset += rest.iter().position(|&byte| stop(byte)).unwrap_or(rest.len());
    }

    fn skip_past(&mut self, closing: u8) -> Option<()> {
        self.skip_until(|byte| byte == closing);
        (self.offset < self.text.len()).then(|| self.offset += 1)
    }
}

fn fault(at: usize, message: &str) -> Fault {
    Fault { at, message: message.into() }
}

/// An atom or a list, inside the reader that holds it.
#[derive(Clone, Copy)]
pub struct Sexp<'a> {
    reader: &'a Reader<'a>,
    index: usize,
}

impl<'a> Sexp<'a> {
    fn node(self) -> &'a Node {
        &self.reader.nodes[self.index]
    }

    pub fn kind(self) -> Kind {
        self.node().kind
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.node().start as usize..self.node().end as usize
    }

    /// The text as written. A reserved word between bars therefore differs from the word itself.
    pub fn text(self) -> &'a str {
        &self.reader.text[self.range()]
    }

    pub fn fault(self, message: impl Into<String>) -> Fault {
        Fault { at: self.range().start, message: message.into() }
    }

    /// The fault of being something else.
    pub fn expected(self, what: &str) -> Fault {
        self.fault(format!("expected {what}, found `{self}`"))
    }

    /// The name of a symbol, without its bars.
    pub fn symbol(self) -> Result<&'a str, Fault> {
        match (self.kind(), self.text()) {
            (Kind::Symbol, text) if text.starts_with('|') => Ok(&text[1..text.len() - 1]),
            (Kind::Symbol, text) => Ok(text),
            _ => Err(self.expected("a symbol")),
        }
    }

    /// The content of a string literal.
    pub fn string(self) -> Result<String, Fault> {
        match (self.kind(), self.text()) {
            (Kind::String, text) => Ok(text[1..text.len() - 1].replace("\"\"", "\"")),
            _ => Err(self.expected("a string")),
        }
    }

    /// The value of a numeral that is a count or an index.
    pub fn count(self) -> Result<u32, Fault> {
        let value = self.text().parse().ok().filter(|_| self.kind() == Kind::Number);
        value.ok_or_else(|| self.expected("a numeral below 2^32"))
    }

    /// The items of a list; an atom has none.
    pub fn items(self) -> Items<'a> {
        Items { parent: self, next: self.index + 1 }
    }

    pub fn list(self) -> Result<Items<'a>, Fault> {
        if self.kind() == Kind::List { Ok(self.items()) } else { Err(self.expected("a list")) }
    }

    /// The items after the first, if this is a list that starts with `word`.
    pub fn after_word(self, word: &str) -> Option<Items<'a>> {
        let mut items = self.items();
        (items.next()?.text() == word).then_some(items)
    }
}

/// The start of the text, for messages.
impl fmt::Display for Sexp<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.text();
        match text.char_indices().enumerate().find(|&(count, (_, letter))| count == 60 || letter.is_control()) {
            Some((_, (end, _))) => write!(f, "{}...", &text[..end]),
            None => f.write_str(text),
        }
    }
}

/// The remaining items of a list.
#[derive(Clone)]
pub struct Items<'a> {
    parent: Sexp<'a>,
    next: usize,
}

impl<'a> Items<'a> {
    /// All the remaining items, which must be `N`; `form` shows how the list should look.
    pub fn exactly<const N: usize>(mut self, form: &str) -> Result<[Sexp<'a>; N], Fault> {
        let parent = self.parent;
        let mut found = [parent; N];
        let complete = found.iter_mut().all(|slot| self.next().map(|item| *slot = item).is_some());
        if complete && self.next().is_none() && parent.kind() == Kind::List {
            Ok(found)
        } else {
            Err(parent.expected(&format!("`{form}`")))
        }
    }

    /// The next item, which must be there.
    pub fn require(&mut self, what: &str) -> Result<Sexp<'a>, Fault> {
        self.next().ok_or_else(|| self.parent.fault(format!("`{}` lacks {what}", self.parent)))
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = Sexp<'a>;

    fn next(&mut self) -> Option<Sexp<'a>> {
        let item = Sexp { index: self.next, ..self.parent };
        (self.next < self.parent.node().after as usize).then(|| {
            self.next = item.node().after as usize;
            item
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parentheses_in_symbols_strings_and_comments_are_text() {
        let mut reader = Reader::new("(a |b )| ; )\n \"c \"\" )\" (1.5 #b0) :d) e");
        let items: Vec<Sexp> = reader.read().unwrap().unwrap().items().collect();
        let kinds: Vec<Kind> = items.iter().map(|item| item.kind()).collect();
        assert_eq!(kinds, [Kind::Symbol, Kind::Symbol, Kind::String, Kind::List, Kind::Keyword]);
        assert_eq!((items[1].symbol().unwrap(), &*items[2].string().unwrap()), ("b )", "c \" )"));
        assert_eq!(reader.read().unwrap().unwrap().text(), "e");
        assert!(reader.read().unwrap().is_none());
    }

    #[test]
    fn an_unwanted_list_is_passed_over() {
        let text = format!("(long ({} |)| \")\" ; )\n (a))) next", "a ".repeat(NODES_PER_QUESTION));
        let mut reader = Reader::new(&text);
        let list = reader.read_while(|word| word != "long").unwrap().unwrap();
        assert_eq!(list.items().map(Sexp::text).collect::<Vec<_>>(), ["long"]);
        assert_eq!(reader.read().unwrap().unwrap().text(), "next");
    }

    #[test]
    fn reading_goes_on_after_a_fault() {
        let mut reader = Reader::new(") (a) (b");
        assert_eq!(reader.read().err().unwrap().at, 0);
        assert_eq!(reader.read().unwrap().unwrap().text(), "(a)");
        assert_eq!(reader.read().err().unwrap().at, 6);
        assert!(reader.read().unwrap().is_none());
    }
}
