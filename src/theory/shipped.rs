//! The rule files that are built into the program.

use std::sync::Arc;

use crate::syntax::Source;

/// One file of `theories/` or `rules/`.
pub struct Shipped {
    pub stem: &'static str,
    pub path: &'static str,
    pub text: &'static str,
}

include!(concat!(env!("OUT_DIR"), "/shipped.rs"));

impl Shipped {
    /// The text without its comments, which would take much of the time to parse. Lines and columns stay.
    pub fn source(&self) -> Arc<Source> {
        let code = self.text.lines().flat_map(|line| [line.split_once('#').map_or(line, |(code, _)| code), "\n"]);
        Source::new(self.path, code.collect::<String>())
    }

    /// The names that follow one of these keywords at the start of a line: an index that needs no parse.
    pub fn names_after(&self, keywords: &'static [&'static str]) -> impl Iterator<Item = &'static str> + use<> {
        self.text.lines().filter_map(|line| {
            let (keyword, rest) = line.trim_start().split_once(' ')?;
            keywords.contains(&keyword).then(|| rest.trim_start().split([' ', '[', '{', ':', '(', ',']).next())?
        })
    }

    pub fn theories(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.names_after(&["theory"])
    }
}

/// The file that defines the standard theory of this name.
pub fn theory_file(name: &str) -> Option<&'static Shipped> {
    let likely = THEORIES.iter().filter(|file| file.stem.eq_ignore_ascii_case(name));
    likely.chain(THEORIES).find(|file| file.theories().any(|theory| theory == name))
}
