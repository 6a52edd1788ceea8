//! Runs the grammar of rule files, and words its errors.

use std::sync::Arc;
use std::time::Instant;

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

use super::advice::advice;
use super::{Diagnostic, Source, Span};
use crate::limits::{announce, checkpoint};

/// The largest rule file, in bytes. Positions in terms are 32 bits wide.
const MAX_SIZE: usize = 1 << 30;
/// How deep `[` may nest: only there does the grammar recurse.
const MAX_BRACKETS: usize = 64;

/// How many bytes are surveyed between two checkpoints.
const SURVEYED_AT_ONCE: usize = 1 << 12;
/// A text of fewer tokens is parsed in a moment.
const MANY_TOKENS: usize = 20_000;
/// The most memory that the grammar takes for a token.
const TOKEN_BYTES: usize = 160;
/// Passing over this many bytes, as of a comment, takes as long as a token.
const BYTES_LIKE_A_TOKEN: usize = 48;

/// The words that start a query.
pub const VERBS: [&str; 8] = ["check", "prove", "reduce", "simplify", "search", "variants", "unify", "completion"];

#[rustfmt::skip]
const DECLARATIONS: [&str; 17] = [
    "use", "theory", "view", "combination", "sort", "subsort", "op", "const", "var", "define", "datatype", "cost",
    "rule", "eq", "step", "complete", "oracle",
];

#[derive(pest_derive::Parser)]
#[grammar = "syntax/rules.pest"]
struct Grammar;

pub type Pair<'a> = pest::iterators::Pair<'a, Rule>;

pub fn parse(rule: Rule, source: &Arc<Source>) -> Result<Pair<'_>, Diagnostic> {
    if source.text.len() > MAX_SIZE {
        return Err(Diagnostic::new(format!("`{}` is larger than the limit of 1 GiB", source.name)));
    }
    announce_parse(survey(source)?, source.text.len());
    let error = match Grammar::parse(rule, &source.text) {
        Ok(mut pairs) => return Ok(pairs.next().expect("the rule that was asked for")),
        Err(error) => error,
    };
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    Err(match error.variant {
        ErrorVariant::ParsingError { positives, .. } => unexpected(source, at, &positives),
        ErrorVariant::CustomError { message } => Diagnostic::at(Span::new(source, at, at), message),
    })
}

/// The grammar has no checkpoints, so a long text is begun only if there is room for it at this machine's pace.
/// The estimates are high, but below what loading takes in all.
fn announce_parse(tokens: usize, bytes: usize) {
    let length = tokens + bytes / BYTES_LIKE_A_TOKEN;
    if length < MANY_TOKENS {
        return;
    }
    let sample = "f(x1, 2) + ".repeat(20) + "x";
    // Its 120 tokens count as 80, for a margin.
    let time = |_| {
        let start = Instant::now();
        drop(Grammar::parse(Rule::lone_term, &sample));
        start.elapsed().as_nanos() as u64
    };
    let nanos_a_token = (0..3).map(time).min().unwrap_or(0) / 80;
    announce(nanos_a_token * length as u64, tokens.saturating_mul(TOKEN_BYTES));
}

/// Checks the depth of the brackets, and counts about how many tokens there are.
fn survey(source: &Arc<Source>) -> Result<usize, Diagnostic> {
    let (mut depth, mut skipping_to, mut tokens, mut in_word) = (0, None, 0, false);
    for (at, byte) in source.text.bytes().enumerate() {
        if at % SURVEYED_AT_ONCE == 0 {
            checkpoint();
        }
        let is_letter = byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii();
        let goes_on = std::mem::replace(&mut in_word, is_letter) && is_letter;
        tokens += usize::from(skipping_to.is_none() && !goes_on && byte > b' ' && !matches!(byte, b')' | b'#'));
        match (skipping_to, byte) {
            (Some(end), _) if byte == end || byte == b'\n' => skipping_to = None,
            (None, b'#') => skipping_to = Some(b'\n'),
            (None, b'"' | b'`') => skipping_to = Some(byte),
            (None, b']') => depth -= usize::from(depth > 0),
            (None, b'[') if depth == MAX_BRACKETS => {
                let message = format!("sorts are nested deeper than the limit of {MAX_BRACKETS}");
                return Err(Diagnostic::at(Span::new(source, at, at + 1), message));
            }
            (None, b'[') => depth += 1,
            _ => {}
        }
    }
    Ok(tokens)
}

fn unexpected(source: &Arc<Source>, at: usize, positives: &[Rule]) -> Diagnostic {
    let rest = &source.text[at..];
    let word = rest.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap_or_default();
    let token = if word.is_empty() { &rest[..rest.chars().next().map_or(0, char::len_utf8)] } else { word };
    let mut wanted: Vec<String> = Vec::new();
    let starts_a_term = |rule: &&Rule| positives.contains(&Rule::prefix) && matches!(rule, Rule::name | Rule::number);
    for description in positives.iter().filter(|rule| !starts_a_term(rule)).filter_map(|&rule| describe(rule)) {
        if !wanted.contains(&description) {
            wanted.push(description);
        }
    }
    let wanted = match wanted.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
        None => "something else".into(),
    };
    if token.is_empty() {
        let end = source.text.trim_end().len();
        return Diagnostic::at(Span::new(source, end, end), format!("expected {wanted}, but the text ends here"));
    }
    let shown: String = token.chars().take(40).collect();
    let shown = if shown.contains(char::is_control) { shown.escape_debug().to_string() } else { shown };
    let error = Diagnostic::at(Span::new(source, at, at + token.len()), format!("expected {wanted}, found `{shown}`"));
    let (at_top, in_block) =
        (positives.contains(&Rule::statement) || positives == [Rule::file], positives.contains(&Rule::member));
    let statements = || DECLARATIONS.into_iter().chain(VERBS);
    if in_block && statements().any(|word| word == token) {
        error.with_help(format!("`{token}` belongs at the top level; is a `}}` missing?"))
    } else if let Some(help) = advice(&source.text[..at], token, rest, positives) {
        error.with_help(help)
    } else if at_top || in_block {
        error.suggesting(token, statements().chain(["expect", "when", "then", "otherwise", "assuming"]))
    } else {
        error
    }
}

/// What a message calls the rule; nothing, for one that is never what was forgotten.
fn describe(rule: Rule) -> Option<String> {
    use Rule::*;
    let description = match rule {
        statement | file => "a statement",
        member => "a declaration",
        expression | lone_term | prefix => "a term",
        infix => "an operator",
        reference | references | field | lone_sort => "a sort or theory",
        name | label | parameter | constructor | mapping => "a name",
        number | bound => "a number",
        attribute => "an attribute",
        path => "a path",
        infinite => "`infinite(…)`",
        triggers => "`on`",
        conditions => "`when`",
        conclusion => "`then`",
        expectation => "`expect`",
        colon => "`:`",
        comma => "`,`",
        equals => "`=`",
        below => "`<`",
        arrow => "`->`",
        steps_to => "`~>`",
        reaches => "`~>*`",
        open_brace | block => "`{`",
        close_brace => "`}`",
        close_round => "`)`",
        close_square => "`]`",
        kw_as | kw_guess | kw_assuming | kw_convex => return None,
        _ => return format!("{rule:?}").strip_prefix("kw_").map(|word| format!("`{word}`")),
    };
    Some(description.into())
}
