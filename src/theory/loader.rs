//! The loader: a module, and the names that are in scope for it.
#![allow(unused_variables)]

use std::path::Path;
use std::sync::Arc;

use super::{Combination, Module, Query};
use crate::syntax::{Diagnostic, Source};
use crate::term::{Name, OpId, SortId, TermId, TheoryId};

type Result<T> = std::result::Result<T, Diagnostic>;

/// What stands for a parameter of a theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Argument {
    Sort(SortId),
    Number(u32),
}

/// The constructors of a sort from [`Loader::begin_datatype`].
#[derive(Clone, Debug)]
pub struct Datatype {
    pub sort: SortId,
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    /// The name and the sort of each selector.
    pub fields: Vec<(Name, SortId)>,
}

#[derive(Clone, Default)]
pub struct Loader {
    pub module: Module,
}

#[derive(Clone)]
pub struct ScopeMark;

fn pending<T>() -> Result<T> {
    Err(Diagnostic::new("the rule language is not there yet"))
}

impl Loader {
    /// Loads a file into the top-level scope. After an error, the statements before it stay loaded.
    pub fn load_file(&mut self, path: &Path) -> Result<Vec<Query>> {
        pending()
    }
    /// Likewise for a text, whose `use "path"` is relative to `directory`.
    pub fn load(&mut self, source: &Arc<Source>, directory: &Path) -> Result<Vec<Query>> {
        pending()
    }
    /// `use name`.
    pub fn use_theory(&mut self, name: &str) -> Result<()> {
        pending()
    }
    /// `use`s every theory that the loaded files define (for `--theory FILE`).
    pub fn use_defined_theories(&mut self) -> Result<()> {
        pending()
    }
    /// Reads a ground term; `Some(SortId::BOOL)` asks for a formula.
    pub fn parse_term(&mut self, text: &str, due: Option<SortId>) -> Result<TermId> {
        pending()
    }
    pub fn parse_sort(&mut self, text: &str) -> Result<SortId> {
        pending()
    }
    /// A theory of `theories/` or an instance of one, put in force. Its names do not enter the scope.
    pub fn standard_theory(&mut self, name: &str, arguments: &[Argument]) -> Result<TheoryId> {
        pending()
    }
    /// Likewise for a theory in scope, else a standard one.
    pub fn instance(&mut self, name: &str, arguments: &[Argument]) -> Result<TheoryId> {
        pending()
    }
    pub fn sort_in(&self, theory: TheoryId, name: &str) -> Option<SortId> {
        None
    }
    /// The theory's own operator of this name; the first, if it is overloaded.
    pub fn op_in(&self, theory: TheoryId, name: &str) -> Option<OpId> {
        None
    }
    pub fn declare_sort(&mut self, name: &str) -> Result<SortId> {
        pending()
    }
    pub fn declare_op(&mut self, name: &str, args: &[SortId], result: SortId) -> Result<OpId> {
        pending()
    }
    /// Lets rules use `name(…)` as a `Condition::Custom`.
    pub fn declare_condition(&mut self, name: &str) {}
    /// The sort in scope that is written `name` or `name[arguments]`.
    pub fn find_sort(&mut self, name: &str, arguments: &[Argument]) -> Result<SortId> {
        pending()
    }
    pub fn has_sort(&self, name: &str) -> bool {
        false
    }
    /// Whether an operator or macro of this name is in scope.
    pub fn has_symbol(&self, name: &str) -> bool {
        false
    }
    /// Every name in scope, sorted.
    pub fn names(&self) -> Vec<Name> {
        Vec::new()
    }
    /// Applies a name in scope (`f`, `+`, `>=`, `=`, `and`, `=>`, `if`, …) with overloads and instances inferred.
    pub fn apply(&mut self, name: &str, args: &[TermId], due: Option<SortId>) -> Result<TermId> {
        pending()
    }
    /// A sort that awaits [`Loader::define_datatypes`], so that fields can refer to it.
    pub fn begin_datatype(&mut self, name: &str, parameters: &[SortId]) -> Result<SortId> {
        pending()
    }
    /// Gives mutually recursive datatypes their operators and axioms. No name enters the scope.
    pub fn define_datatypes(&mut self, group: &[Datatype]) -> Result<()> {
        pending()
    }
    /// Brings a defined datatype and its operators into scope.
    pub fn bind_datatype(&mut self, sort: SortId) -> Result<()> {
        pending()
    }
    pub fn mark_scope(&self) -> ScopeMark {
        ScopeMark
    }
    /// Forgets the names that were declared since the mark.
    pub fn restore_scope(&mut self, mark: ScopeMark) {}
    /// Whether a rule of this name is in a theory that is loaded or standard, in force or not.
    pub fn knows_rule(&self, name: &str) -> bool {
        false
    }
    /// Changes whenever the loader keeps a new operator or term. The store may be truncated to a mark
    /// only while this is what it was at the mark.
    pub fn revision(&self) -> usize {
        0
    }
}

impl Combination {
    /// The method of `rules/` with this name, else the file at this path relative to `directory`.
    pub fn load(name: &str, directory: &Path) -> Result<Combination> {
        pending()
    }
    /// The last method that a text defines.
    pub fn from_source(source: &Arc<Source>, directory: &Path) -> Result<Combination> {
        pending()
    }
}
