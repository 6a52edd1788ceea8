//! The sort `String` and its literals, with no operator but equality.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::context::{Attempt, Context, refuse};
use crate::syntax::smtlib_print::string;
use crate::term::{Cardinality, Sort, SortId, TermId};

/// A literal is the element whose index is its position here.
#[derive(Default)]
pub struct Strings {
    sort: Option<SortId>,
    literals: IndexSet<String, FxBuildHasher>,
}

impl Strings {
    /// The literal for an element, if it is a string. One that the script does not name is made up.
    pub fn spell(&self, sort: SortId, index: usize) -> Option<String> {
        self.sort.filter(|&strings| strings == sort)?;
        let made_up =
            || (1..).map(|marks| format!("{}{index}", "#".repeat(marks))).find(|new| !self.literals.contains(new));
        self.literals.get_index(index).cloned().or_else(made_up).map(|text| string(&text))
    }
}

impl Context {
    pub fn string_sort(&mut self) -> SortId {
        let signature = &mut self.loader.module.terms.signature;
        let declare = || signature.add_sort(Sort { cardinality: Cardinality::Infinite, ..Sort::free("String") });
        *self.library.strings.sort.get_or_insert_with(declare)
    }

    pub fn string_literal(&mut self, text: String) -> Attempt<TermId> {
        // Only without escapes are different literals different strings.
        if text.contains("\\u") {
            return refuse("escapes in strings are not supported");
        }
        let (sort, index) = (self.string_sort(), self.library.strings.literals.insert_full(text).0);
        Ok(self.terms_mut().element(index, sort))
    }
}
