//! What the names of a script stand for.

use std::fmt::Display;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::datatypes::Datatypes;
use super::library::Library;
use super::quantifiers::Quantifier;
use super::reading::Reading;
use super::scope::Scope;
use super::sorts::{Former, SortMeaning};
use crate::syntax::sexp::{Fault, Sexp};
use crate::syntax::smtlib_print::Printer;
use crate::syntax::{Diagnostic, is_too_long};
use crate::term::{Mark, Name, OpId, SortId, TermId, Terms};
use crate::theory::Loader;

/// A result whose error has no place in the text yet.
pub type Attempt<T> = Result<T, Diagnostic>;

pub fn refuse<T>(message: impl Display) -> Attempt<T> {
    Err(Diagnostic::new(message.to_string()))
}

/// Gives an error its place.
pub trait At<T> {
    fn at(self, place: Sexp<'_>) -> Result<T, Fault>;
}

impl<T> At<T> for Attempt<T> {
    fn at(self, place: Sexp<'_>) -> Result<T, Fault> {
        self.map_err(|error| match error.help {
            Some(help) => place.fault(format!("{}; {help}", error.message)),
            None => place.fault(error.message),
        })
    }
}

/// One meaning of a function symbol.
#[derive(Clone)]
pub enum Function {
    /// Bound inside a term. It hides every other meaning.
    Local(TermId),
    Declared(OpId),
    /// Its parameters are the variables of its body, in order.
    Defined(Rc<[SortId]>, TermId),
    /// By `:named`.
    Named(TermId),
    /// By position: the declaration of a datatype, and its constructor.
    Constructor(usize, usize),
    /// Likewise, and then the field.
    Selector(usize, usize, usize),
}

/// The loader, and the script's own names over it.
#[derive(Default)]
pub struct Context {
    pub loader: Loader,
    pub library: Library,
    pub sorts: Scope<SortMeaning>,
    pub functions: Scope<Function>,
    /// What the current command has `:named`. These are bound once it has succeeded.
    pub named: IndexMap<Name, TermId, FxBuildHasher>,
    /// The parameters and quantified variables that are bound at this point of the current command.
    pub open_variables: Vec<TermId>,
    /// The instances of each sort symbol that have been made.
    pub instances: FxHashMap<(Former, Vec<SortId>), SortId>,
    pub free_sorts: Vec<Name>,
    /// How many terms the current command has made by expanding definitions.
    pub expanded: usize,
    pub reading: Reading,
    /// The loader's revision when it was last seen to change, and the terms that there were then.
    loaded: Option<(usize, Mark)>,
    pub datatypes: Datatypes,
    pub quantifiers: FxHashMap<OpId, Quantifier>,
    /// Whether the logic has reals and no integers.
    pub numerals_are_real: bool,
}

impl Context {
    pub fn new(loader: Loader) -> Context {
        Context { loader, ..Context::default() }
    }

    pub fn terms(&self) -> &Terms {
        &self.loader.module.terms
    }

    pub fn terms_mut(&mut self) -> &mut Terms {
        &mut self.loader.module.terms
    }

    /// Notes, and gives, a mark past all the terms that the loader has kept.
    pub fn note_loaded_terms(&mut self) -> Mark {
        let now = (self.loader.revision(), self.terms().mark());
        self.loaded.take_if(|loaded| loaded.0 != now.0);
        self.loaded.get_or_insert(now).1
    }

    pub fn sort_of(&self, term: TermId) -> SortId {
        self.terms().sort(term)
    }

    /// Folds the arguments from the left. Numerals give numerals on the way, which may grow too long or too slow.
    pub fn fold(
        &mut self,
        first: TermId,
        rest: &[TermId],
        mut combine: impl FnMut(&mut Context, TermId, TermId) -> Attempt<TermId>,
    ) -> Attempt<TermId> {
        rest.iter().try_fold(first, |left, &right| {
            let result = combine(self, left, right)?;
            self.check_length(result).map(|()| result)
        })
    }

    pub fn check_length(&mut self, term: TermId) -> Attempt<()> {
        let terms = &self.loader.module.terms;
        if is_too_long(terms, term) {
            return refuse("this number is too long to compute with");
        }
        self.reading.spend(|budget| budget.afford_numerals(terms, &[term]))
    }

    pub fn printer(&self) -> Printer<'_> {
        Printer { terms: self.terms(), spelling: &self.library }
    }

    /// The sorts of the terms as a list, for messages.
    pub fn show_sorts(&self, terms: &[TermId]) -> String {
        let sorts: Vec<String> = terms.iter().take(20).map(|&term| self.printer().sort(self.sort_of(term))).collect();
        format!("({})", sorts.join(" "))
    }

    pub fn misapplied<T>(&self, name: &str, args: &[TermId]) -> Attempt<T> {
        match args {
            [] => refuse(format_args!("`{name}` is not a constant of a sort that fits here")),
            _ => refuse(format_args!("`{name}` cannot be applied to {}", self.show_sorts(args))),
        }
    }

    /// The term as one of sort `due`, if it is accepted there.
    pub fn coerce(&mut self, term: TermId, due: SortId) -> Option<TermId> {
        match (self.sort_of(term), due) {
            (sort, _) if self.terms().signature.is_subsort(sort, due) => Some(term),
            (SortId::INT, SortId::REAL) => Some(self.terms_mut().make(OpId::TO_REAL, &[term])),
            (SortId::REAL, SortId::INT) if self.numerals_are_real => {
                let number = self.terms().as_number(term).filter(|number| number.is_integer())?.clone();
                Some(self.terms_mut().numeral(number, due))
            }
            _ => None,
        }
    }

    pub fn expect_sort(&mut self, term: TermId, due: SortId) -> Attempt<TermId> {
        self.coerce(term, due).map_or_else(
            || {
                let (due, found) = (self.printer().sort(due), self.printer().sort(self.sort_of(term)));
                refuse(format_args!("expected a term of sort {due}, found one of sort {found}"))
            },
            Ok,
        )
    }
}
