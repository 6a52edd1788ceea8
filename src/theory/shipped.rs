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
    pub fn source(&self) -> Arc<Source> {
        Source::new(self.path, self.text)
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
    THEORIES.iter().find(|file| file.theories().any(|theory| theory == name))
}
