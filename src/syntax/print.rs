//! Terms and sorts as rule files write them.

use std::borrow::Cow;
use std::fmt;

use super::precedence::{self, Level};
use super::unfolding::Unfolding;
use crate::limits::checkpoint;
use crate::term::{Builtin, Name, Number, OpId, Signature, SortId, SortKind, TermId, Terms};

/// How many bytes of a term a message shows.
const BRIEF: usize = 200;
/// A term of more symbols than this, nearly all repeats of shared subterms, is cut short after `ABRIDGED` bytes.
const MOST_REPEATS: usize = 1 << 22;
const ABRIDGED: usize = 1 << 16;

/// The name, in backquotes if it could not be read back without them.
pub fn show_name(name: &str) -> Cow<'_, str> {
    let mut letters = name.chars();
    let plain = letters.next().is_some_and(|first| first == '_' || pest::unicode::XID_START(first))
        && letters.all(|letter| letter == '\'' || pest::unicode::XID_CONTINUE(letter))
        && !matches!(name, "if" | "then" | "else" | "not" | "and" | "or");
    if plain { name.into() } else { format!("`{}`", name.replace('`', "``")).into() }
}

pub fn show_sort(signature: &Signature, sort: SortId) -> Cow<'_, str> {
    let sort = signature.sort(sort);
    match (&sort.written, &sort.kind) {
        (Some(written), _) => Cow::from(&**written),
        (None, SortKind::Bits(width)) => format!("{}[{width}]", sort.name).into(),
        (None, _) => show_name(&sort.name),
    }
}

/// A view of the term that prints it, at any depth. Only one that sharing makes vast is cut short.
pub fn show(terms: &Terms, term: TermId) -> Shown<'_> {
    Shown { terms, term, variables: Vec::new(), limit: None }
}

/// A term to be printed.
pub struct Shown<'a> {
    terms: &'a Terms,
    term: TermId,
    variables: Vec<Name>,
    limit: Option<usize>,
}

/// What is left to print.
enum Piece<'a> {
    Text(Cow<'a, str>),
    /// A term, to be put in parentheses if it binds more loosely than this.
    Term(TermId, Level),
}

fn text<'a>(text: impl Into<Cow<'a, str>>) -> Piece<'a> {
    Piece::Text(text.into())
}

/// The pieces of one term, and how tightly it binds.
type Layout<'a> = (Vec<Piece<'a>>, Level);

impl<'a> Shown<'a> {
    /// Names the variables, by position. Others print as `_0`, `_1`, ….
    pub fn with_variables<'n>(self, names: impl IntoIterator<Item = &'n Name>) -> Self {
        Shown { variables: names.into_iter().cloned().collect(), ..self }
    }

    /// Cuts it short with `…` at a length that suits a message.
    pub fn brief(self) -> Self {
        self.at_most(BRIEF)
    }

    /// Cuts it short with `…` after about this many bytes.
    pub fn at_most(self, limit: usize) -> Self {
        Shown { limit: Some(limit), ..self }
    }

    fn is_vast(&self) -> bool {
        let unfolding = Unfolding::of(self.terms, self.term);
        unfolding.symbols > MOST_REPEATS && unfolding.needs_sharing()
    }

    fn layout(&self, term: TermId) -> Layout<'a> {
        let terms = self.terms;
        if let Some(leaf) = self.leaf(term) {
            return leaf;
        }
        let (op, name) = (terms.op(term), &*terms.head(term).name);
        match (terms.builtin(term), terms.args(term)) {
            (Some(Builtin::Not), &[arg]) if terms.op(arg) == OpId::EQ => infix("!=", Level::Compare, terms.args(arg)),
            (Some(Builtin::Ite), &[condition, then, otherwise]) => {
                let parts = [("if ", condition), (" then ", then), (" else ", otherwise)];
                let pieces = parts.into_iter().flat_map(|(word, part)| [text(word), Piece::Term(part, Level::If)]);
                (pieces.collect(), Level::If)
            }
            (_, &[arg]) => match (op, name) {
                (OpId::RATIO_BY_ZERO, _) => by_zero(arg, " / 0"),
                (OpId::DIV_BY_ZERO, _) => by_zero(arg, " div 0"),
                (OpId::MOD_BY_ZERO, _) => by_zero(arg, " mod 0"),
                (_, "not") => (vec![text("not "), Piece::Term(arg, Level::Not)], Level::Not),
                (_, "-") => (vec![text("-"), Piece::Term(arg, Level::Atom)], Level::Negate),
                _ => call(name, &[arg]),
            },
            (_, args) => match precedence::of_infix(name) {
                Some(level) if args.len() == 2 || (args.len() > 2 && level.groups_left()) => {
                    let (mut pieces, level) = infix(name, level, args);
                    // Without parentheses, the two applications would be read back as one.
                    let merges = matches!(terms.builtin(term), Some(Builtin::Add | Builtin::And | Builtin::Or));
                    if merges && terms.op(args[0]) == op {
                        pieces[0] = Piece::Term(args[0], level.next());
                    }
                    (pieces, level)
                }
                _ => call(name, args),
            },
        }
    }

    fn leaf(&self, term: TermId) -> Option<Layout<'a>> {
        let (terms, sort) = (self.terms, self.terms.sort(term));
        let (written, level) = if let Some(number) = terms.as_number(term) {
            numeral(number, &terms.signature.sort(sort).kind)
        } else if let Some(index) = terms.as_variable(term) {
            (self.variables.get(index).map_or_else(|| format!("_{index}"), |name| show_name(name).into()), Level::Atom)
        } else {
            (format!("{}!{}", terms.signature.sort(sort).name, terms.as_element(term)?), Level::Atom)
        };
        Some((vec![text(written)], level))
    }
}

fn numeral(number: &Number, kind: &SortKind) -> (String, Level) {
    match *kind {
        SortKind::Bits(bits) => {
            let (value, width) = (number.to_big().to_integer(), bits as usize);
            let (prefix, radix, digits) = if width % 4 == 0 { ("0x", 16, width / 4) } else { ("0b", 2, width) };
            let written = value.to_str_radix(radix);
            (format!("{prefix}{}{written}", "0".repeat(digits.saturating_sub(written.len()))), Level::Atom)
        }
        _ if !number.is_integer() => (number.to_string(), Level::Multiply),
        _ if number.is_negative() => (number.to_string(), Level::Negate),
        _ => (number.to_string(), Level::Atom),
    }
}

fn by_zero<'a>(dividend: TermId, rest: &'a str) -> Layout<'a> {
    (vec![Piece::Term(dividend, Level::Multiply), text(rest)], Level::Multiply)
}

fn infix<'a>(symbol: &'a str, level: Level, args: &[TermId]) -> Layout<'a> {
    let mut pieces = vec![Piece::Term(args[0], if level.groups_left() { level } else { level.next() })];
    for &arg in &args[1..] {
        pieces.extend([text(" "), text(symbol), text(" "), Piece::Term(arg, level.next())]);
    }
    (pieces, level)
}

fn call<'a>(name: &'a str, args: &[TermId]) -> Layout<'a> {
    let mut pieces = vec![text(show_name(name))];
    for (position, &arg) in args.iter().enumerate() {
        pieces.extend([text(if position == 0 { "(" } else { ", " }), Piece::Term(arg, Level::If)]);
    }
    pieces.extend((!args.is_empty()).then(|| text(")")));
    (pieces, Level::Atom)
}

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut pending = vec![Piece::Term(self.term, Level::If)];
        let (mut room, mut is_final) = (self.limit.unwrap_or(ABRIDGED), self.limit.is_some());
        while let Some(piece) = pending.pop() {
            checkpoint();
            if !is_final && matches!(&piece, Piece::Text(text) if text.len() > room) {
                (room, is_final) = (if self.is_vast() { room } else { usize::MAX }, true);
            }
            match piece {
                Piece::Text(text) if text.len() > room => {
                    return write!(f, "{}…", text.chars().take(room).collect::<String>());
                }
                Piece::Text(text) => {
                    room -= text.len();
                    f.write_str(&text)?;
                }
                Piece::Term(term, due) => {
                    let (pieces, level) = self.layout(term);
                    pending.extend((level < due).then(|| text(")")));
                    pending.extend(pieces.into_iter().rev());
                    pending.extend((level < due).then(|| text("(")));
                }
            }
        }
        Ok(())
    }
}
