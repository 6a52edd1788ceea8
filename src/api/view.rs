//! Looking inside a term.

use std::fmt;
use std::hash::{Hash, Hasher};

use crate::syntax::{show, show_sort};
use crate::term::{TermId, Terms};

/// A borrowed term, to inspect or print. Views of one context are equal exactly if they are of the same term.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub(super) terms: &'a Terms,
    pub(super) id: TermId,
}

impl<'a> View<'a> {
    /// The name of its operator or constant; `None` for a numeral or an abstract value of a model.
    pub fn operator(&self) -> Option<&'a str> {
        (!self.terms.is_value(self.id) || self.as_bool().is_some()).then(|| &*self.terms.head(self.id).name)
    }

    /// The arguments of its operator.
    pub fn arguments(&self) -> impl ExactSizeIterator<Item = View<'a>> + use<'a> {
        let terms = self.terms;
        terms.args(self.id).iter().map(move |&id| View { terms, id })
    }

    /// The name of its least sort.
    pub fn sort(&self) -> String {
        show_sort(&self.terms.signature, self.terms.sort(self.id)).into_owned()
    }

    /// Its value, if it is `true` or `false`.
    pub fn as_bool(&self) -> Option<bool> {
        self.id.as_bool()
    }

    /// Its value, if it is a whole numeral that fits. Larger ones can be displayed.
    pub fn as_integer(&self) -> Option<i64> {
        self.terms.as_number(self.id)?.to_i64()
    }

    /// Its numerator and positive denominator, if it is a numeral and they fit.
    pub fn as_ratio(&self) -> Option<(i64, i64)> {
        let number = self.terms.as_number(self.id)?;
        number.numerator().to_i64().zip(number.denominator().to_i64())
    }
}

impl PartialEq for View<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && std::ptr::eq(self.terms, other.terms)
    }
}

impl Eq for View<'_> {}

impl Hash for View<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl fmt::Display for View<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(self.terms, self.id).fmt(f)
    }
}

impl fmt::Debug for View<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
