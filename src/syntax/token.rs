//! Names, numerals and references, read from the grammar's pairs.

use std::sync::Arc;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::ast::{Image, Reference, Word};
use super::grammar::{Pair, Rule};
use super::tree::{Literal, Notation};
use super::{Diagnostic, Result, Source, Span};
use crate::limits::checkpoint;
use crate::term::{Name, Number, TermId, Terms};

/// The longest numeral, in digits.
pub const MAX_DIGITS: usize = 100_000;

/// Whether constants have folded to a number of about twice as many digits. A bit-vector is bounded by its width.
pub fn is_too_long(terms: &Terms, term: TermId) -> bool {
    terms.as_number(term).is_some_and(|number| number.bits() > 7 * MAX_DIGITS as u64 && terms.width(term).is_none())
}

/// The children of a pair that the rule made.
pub fn parts<'a>(pair: &Pair<'a>, rule: Rule) -> impl Iterator<Item = Pair<'a>> + use<'a> {
    pair.clone().into_inner().filter(move |part| part.as_rule() == rule)
}

pub fn optional<'a>(pair: &Pair<'a>, rule: Rule) -> Option<Pair<'a>> {
    parts(pair, rule).next()
}

pub fn part<'a>(pair: &Pair<'a>, rule: Rule) -> Pair<'a> {
    optional(pair, rule).expect("a part that the grammar requires")
}

/// Reads the pairs of one source.
pub struct Reader<'a> {
    pub source: &'a Arc<Source>,
    names: FxHashMap<&'a str, Name>,
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a Arc<Source>) -> Reader<'a> {
        Reader { source, names: FxHashMap::default() }
    }

    pub fn span(&self, pair: &Pair<'a>) -> Span {
        let span = pair.as_span();
        Span::new(self.source, span.start(), span.start() + span.as_str().trim_end().len())
    }

    /// The text of a token, without the quotes of a name or a path.
    pub fn name(&mut self, token: &'a str) -> Name {
        checkpoint();
        let unquoted = || match token.as_bytes() {
            [b'`', ..] => token[1..token.len() - 1].replace("``", "`").into(),
            [b'"' | b'(', _, ..] => token[1..token.len() - 1].trim().into(),
            _ => token.into(),
        };
        self.names.entry(token).or_insert_with(unquoted).clone()
    }

    pub fn word(&mut self, pair: &Pair<'a>) -> Word {
        Word { text: self.name(pair.as_str()), span: self.span(pair) }
    }

    /// The names and `(+)` operators among the children.
    pub fn words(&mut self, pair: &Pair<'a>) -> Vec<Word> {
        let names = pair.clone().into_inner().filter(|part| matches!(part.as_rule(), Rule::name | Rule::operator));
        names.map(|name| self.word(&name)).collect()
    }

    pub fn first_word(&mut self, pair: &Pair<'a>) -> Word {
        self.words(pair).swap_remove(0)
    }

    pub fn reference(&mut self, pair: &Pair<'a>) -> Reference {
        match pair.as_rule() {
            Rule::reference => {
                let name = self.first_word(pair);
                self.qualified(name, optional(pair, Rule::qualifier))
            }
            _ => self.word(pair).into(),
        }
    }

    pub fn references(&mut self, pair: &Pair<'a>) -> Vec<Reference> {
        parts(pair, Rule::reference).map(|reference| self.reference(&reference)).collect()
    }

    pub fn qualified(&mut self, name: Word, qualifier: Option<Pair<'a>>) -> Reference {
        let mut reference = Reference::from(name);
        if let Some(qualifier) = qualifier {
            let arguments = parts(&qualifier, Rule::arguments).flat_map(Pair::into_inner);
            let arguments = arguments.filter(|part| matches!(part.as_rule(), Rule::reference | Rule::number));
            reference.arguments = arguments.map(|argument| self.reference(&argument)).collect();
            reference.member = self.words(&qualifier).pop();
            reference.span.end = qualifier.as_span().end();
        }
        reference
    }

    pub fn literal(&self, pair: &Pair<'a>) -> Result<Literal> {
        let text = pair.as_str();
        if text.len() > MAX_DIGITS {
            let message = format!("this numeral is longer than the limit of {MAX_DIGITS} digits");
            return Err(Diagnostic::at(self.span(pair), message));
        }
        let bits = |digits: &str, bits_a_digit: u32| {
            let value = BigInt::parse_bytes(digits.as_bytes(), 1 << bits_a_digit).map(Number::from);
            (value, Notation::Bits(digits.len() as u32 * bits_a_digit))
        };
        let (value, notation) = match text.split_at_checked(2) {
            Some(("0x", digits)) => bits(digits, 4),
            Some(("0b", digits)) => bits(digits, 1),
            _ => (Number::parse_decimal(text), if text.contains('.') { Notation::Fraction } else { Notation::Integer }),
        };
        Ok(Literal { value: value.expect("digits, by the grammar"), notation })
    }

    pub fn count(&self, pair: &Pair<'a>) -> Result<usize> {
        pair.as_str().parse().map_err(|_| Diagnostic::at(self.span(pair), "expected a whole number below 2^64"))
    }

    /// The last child, as what a view or an attribute gives.
    pub fn image(&mut self, pair: &Pair<'a>) -> Result<Image> {
        let image = pair.clone().into_inner().next_back().expect("an image, by the grammar");
        if image.as_rule() != Rule::signed {
            return Ok(Image::Name(self.reference(&image)));
        }
        let mut literal = self.literal(&part(&image, Rule::number))?;
        if let Some(divisor) = parts(&image, Rule::number).nth(1) {
            let by = self.literal(&divisor)?.value;
            if by.is_zero() {
                return Err(Diagnostic::at(self.span(&divisor), "this fraction divides by zero"));
            }
            literal = Literal { value: &literal.value / &by, notation: Notation::Fraction };
        }
        if optional(&image, Rule::minus).is_some() {
            literal.value = -&literal.value;
        }
        Ok(Image::Literal(literal, self.span(&image)))
    }
}
