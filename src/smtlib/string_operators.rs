//! What the literals and operators of the theory of strings mean.

/// The last code point of the standard's alphabet.
const LAST_LETTER: u32 = 0x2FFFF;
/// A longer string is not worked out, as a few definitions can double one without end.
const MAX_LENGTH: usize = 10_000;

#[derive(Debug, PartialEq)]
pub enum Constant {
    Text(Vec<u32>),
    Integer(i64),
    Truth(bool),
}

use Constant::{Integer, Text, Truth};

/// The sorts of an operator's arguments and result, by their initials.
pub fn rank(name: &str) -> Option<&'static str> {
    Some(match name.strip_prefix("str.")? {
        "++" => "SSS",
        "len" | "to_int" | "to_code" => "SI",
        "from_int" | "from_code" => "IS",
        "at" => "SIS",
        "substr" => "SIIS",
        "<" | "<=" | "prefixof" | "suffixof" | "contains" => "SSB",
        "is_digit" => "SB",
        "indexof" => "SSII",
        "replace" => "SSSS",
        _ => return None,
    })
}

/// The result, unless it is too large.
pub fn evaluate(name: &str, args: &[Constant]) -> Option<Constant> {
    let result = match (name.strip_prefix("str.")?, args) {
        ("++", [Text(a), Text(b)]) => Text([&a[..], b].concat()),
        ("len", [Text(text)]) => Integer(text.len() as i64),
        ("to_code", [Text(text)]) => Integer(if let [only] = text[..] { only.into() } else { -1 }),
        ("from_code", &[Integer(code)]) => Text(code.try_into().into_iter().filter(|&it| it <= LAST_LETTER).collect()),
        ("to_int", [Text(text)]) if is_numeral(text) => Integer(escape(text).parse().ok()?),
        ("to_int", _) => Integer(-1),
        ("from_int", &[Integer(number)]) => Text(if number < 0 { Vec::new() } else { unescape(&number.to_string()) }),
        ("at", [Text(text), Integer(start)]) => Text(part(text, *start, 1)),
        ("substr", [Text(text), Integer(start), Integer(length)]) => Text(part(text, *start, *length)),
        ("<", [Text(a), Text(b)]) => Truth(a < b),
        ("<=", [Text(a), Text(b)]) => Truth(a <= b),
        ("prefixof", [Text(start), Text(text)]) => Truth(text.starts_with(start)),
        ("suffixof", [Text(end), Text(text)]) => Truth(text.ends_with(end)),
        ("contains", [Text(text), Text(sought)]) => Truth(find(text, sought, 0).is_some()),
        ("is_digit", [Text(text)]) => Truth(text.len() == 1 && is_numeral(text)),
        ("indexof", [Text(text), Text(sought), Integer(from)]) => {
            Integer(usize::try_from(*from).ok().and_then(|from| find(text, sought, from)).map_or(-1, |at| at as i64))
        }
        ("replace", [Text(text), Text(old), Text(new)]) => Text(
            find(text, old, 0).map_or_else(|| text.clone(), |at| [&text[..at], new, &text[at + old.len()..]].concat()),
        ),
        _ => return None,
    };
    Some(result).filter(|result| !matches!(result, Text(text) if text.len() > MAX_LENGTH))
}

fn is_numeral(text: &[u32]) -> bool {
    !text.is_empty() && text.iter().all(|&letter| char::from_u32(letter).is_some_and(|it| it.is_ascii_digit()))
}

fn part(text: &[u32], start: i64, length: i64) -> Vec<u32> {
    let (start, length) = (start.try_into().unwrap_or(usize::MAX), length.try_into().unwrap_or(0));
    text.iter().skip(start).take(length).copied().collect()
}

fn find(text: &[u32], sought: &[u32], from: usize) -> Option<usize> {
    (from..=text.len()).find(|&at| text[at..].starts_with(sought))
}

/// The code points of a literal. A backslash that starts no escape stands for itself.
pub fn unescape(mut rest: &str) -> Vec<u32> {
    let mut letters = Vec::new();
    while let Some(first) = rest.chars().next() {
        let (letter, length) = leading_escape(rest).unwrap_or((first.into(), first.len_utf8()));
        letters.push(letter);
        rest = &rest[length..];
    }
    letters
}

/// The code point of `\uXXXX` or `\u{X…}`, and its length in bytes.
fn leading_escape(text: &str) -> Option<(u32, usize)> {
    let rest = text.strip_prefix("\\u")?;
    let (digits, marks) = match rest.strip_prefix('{') {
        Some(rest) => (&rest[..rest.bytes().take(6).position(|byte| byte == b'}')?], 4),
        None => (rest.get(..4)?, 2),
    };
    let letter = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
    (letter <= LAST_LETTER).then_some((letter, digits.len() + marks))
}

pub fn escape(letters: &[u32]) -> String {
    let written = |&letter: &u32| match char::from_u32(letter) {
        Some(plain @ ' '..='~') if plain != '\\' => plain.to_string(),
        _ => format!("\\u{{{letter:x}}}"),
    };
    letters.iter().map(written).collect()
}
