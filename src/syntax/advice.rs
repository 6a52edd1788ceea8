//! Help for the syntax errors that habits from other languages cause.

use super::grammar::Rule;

/// What the author probably meant by `token`, with which `rest` starts, where the grammar wanted one of `wanted`.
pub fn advice(before: &str, token: &str, rest: &str, wanted: &[Rule]) -> Option<&'static str> {
    let line = before.rsplit('\n').next().unwrap_or_default();
    let last_word = line.split(|letter: char| !letter.is_alphanumeric()).rfind(|word| !word.is_empty());
    let is_name = token.starts_with(char::is_alphabetic);
    let (statement, digit) = (line.split_whitespace().next(), |letter: char| letter.is_ascii_digit());
    // The grammar may have taken the first letters of a sign for an operator.
    let signs = |letter: char| "-/*=<>".contains(letter);
    let sign =
        [&before[before.trim_end_matches(signs).len()..], &rest[..rest.len() - rest.trim_start_matches(signs).len()]];
    Some(match (token, &*sign.concat()) {
        (_, "//" | "/*" | "---" | "***") => "a comment starts with `#`",
        (_, "==") => "equality is written `=`",
        (_, "=/=" | "/=" | "<>") => "inequality is written `!=`",
        (_, "=>*" | "=>+" | "->*") => "the arrows of `search` are `~>*`, `~>+`, `~>!` and `~>`",
        (">", "->" | "==>" | "<->") | ("implies" | "iff", _) => "implication is written `=>`, and equivalence `<=>`",
        ("^", _) | (_, "**") => "there is no operator for powers; write a product",
        (".", _) if rest[1..].starts_with(digit) => "a numeral starts with a digit",
        (";" | ".", _) => "statements need no terminator",
        ("-", _) => "only the names of rules and queries may hold a hyphen",
        ("&" | "|" | "!" | "∧" | "∨" | "¬", _) => "the connectives are `and`, `or` and `not`",
        ("“" | "”" | "'", _) => "a path stands between plain double quotes",
        ("%", _) => "the remainder is written `mod`",
        ("?", _) => "a variable is a plain name, which `var` declares",
        (")", _) if before.trim_end().ends_with('(') => "a constant takes no brackets",
        ("=", _) if statement == Some("const") => "`define` gives a name to a term",
        (":", _) if last_word == Some("id") => "write `id e`, with no colon",
        ("if", _) if wanted.contains(&Rule::kw_when) => "conditions follow `when`",
        ("[", _) if wanted.contains(&Rule::kw_otherwise) => "write `otherwise`, with no brackets",
        ("fmod" | "mod" | "fth" | "module", _) if line.trim().is_empty() => "a module is written `theory NAME { … }`",
        ("*" | "×" | "(", _) if statement == Some("op") && line.contains(':') => {
            "the sorts of the arguments have commas between them, and no brackets: `op f : A, B -> C`"
        }
        ("=", _) if statement == Some("sort") => {
            "a sort has no other name; `datatype` declares one by its constructors"
        }
        ("xor", _) => "exclusive or is written `!=`",
        ("assert" | "axiom" | "assume", _) if line.trim().is_empty() => {
            "put a premise in the query, as in `prove premise => claim`, or state it for all queries with `rule then F`"
        }
        _ if last_word == Some("let") => "there is no `let`; `define` gives a name to a term",
        _ if wanted.contains(&Rule::triggers) && wanted.contains(&Rule::conclusion)
            || wanted.contains(&Rule::kw_on) =>
        {
            "a rule says which terms it is used on: `rule name: on f(x) then …`"
        }
        _ if is_name && wanted.contains(&Rule::close_square) => "put commas between the items in square brackets",
        _ if token.starts_with(['e', 'E']) && line.ends_with(digit) && token[1..].starts_with(digit) => {
            "a numeral has no exponent; write out its digits"
        }
        _ if line.ends_with(" _") && statement == Some("op") => "an infix operator is declared as `op (+)`",
        _ if matches!(last_word, Some("forall" | "exists")) => {
            "there are no quantifiers: a `rule` holds for all values of its `var`s"
        }
        _ if is_name && line.ends_with(digit) => "a product needs its `*`",
        _ if is_name && wanted.contains(&Rule::arrow) && statement == Some("op") && !line.contains("->") => {
            "put commas between the sorts"
        }
        _ => return None,
    })
}
