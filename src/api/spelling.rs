//! Writing out a result in full, within the limits.

use std::fmt::{self, Write};

use crate::kernel::{Budget, Unknown};
use crate::syntax::{Unfolding, show};
use crate::term::{TermId, Terms};

/// A text up to this long is written even when the limits have been reached.
const SHORT_BYTES: usize = 1 << 20;
const MAX_SYMBOLS: usize = 1 << 28;

struct Page<'a> {
    text: String,
    /// Asked for each piece of a long text.
    may_go_on: &'a mut dyn FnMut() -> bool,
}

impl Write for Page<'_> {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        self.text.push_str(piece);
        if self.text.len() <= SHORT_BYTES || (self.may_go_on)() { Ok(()) } else { Err(fmt::Error) }
    }
}

pub fn whole_text(terms: &Terms, term: TermId, budget: &Budget) -> Result<String, Unknown> {
    let (mut verdict, mut is_measured) = (Ok(()), false);
    let mut may_go_on = || {
        verdict = budget.tick();
        if !std::mem::replace(&mut is_measured, true) && Unfolding::of(terms, term).symbols > MAX_SYMBOLS {
            let start = show(terms, term).brief();
            verdict = Err(Unknown::Limit(format!("the result has more than {MAX_SYMBOLS} symbols: {start}")));
        }
        verdict.is_ok()
    };
    let mut page = Page { text: String::new(), may_go_on: &mut may_go_on };
    let _ = write!(page, "{}", show(terms, term).at_most(usize::MAX));
    let text = page.text;
    verdict.map(|()| text)
}
