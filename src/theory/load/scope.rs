//! What names stand for.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::construct::MacroId;
use super::template::TemplateId;
use super::view::ViewId;
use crate::limits::checkpoint;
use crate::term::{Name, OpId, SortId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Sort(SortId),
    Op(OpId),
    Macro(MacroId),
    Variable(SortId),
    /// A numeric parameter.
    Number(u32),
    Theory(TemplateId),
    View(ViewId),
    /// A sort of whichever instance of this theory is named.
    GenericSort(TemplateId),
    /// An operator or macro of whichever instance of this theory fits.
    GenericOp(TemplateId),
}

impl Meaning {
    pub fn as_sort(self) -> Option<SortId> {
        if let Meaning::Sort(sort) = self { Some(sort) } else { None }
    }

    pub fn as_op(self) -> Option<OpId> {
        if let Meaning::Op(op) = self { Some(op) } else { None }
    }

    pub fn as_theory(self) -> Option<TemplateId> {
        if let Meaning::Theory(template) = self { Some(template) } else { None }
    }

    pub fn as_view(self) -> Option<ViewId> {
        if let Meaning::View(view) = self { Some(view) } else { None }
    }

    pub fn is_sort(self) -> bool {
        matches!(self, Meaning::Sort(_) | Meaning::GenericSort(_))
    }

    /// Whether it can stand in a term.
    pub fn is_symbol(self) -> bool {
        use Meaning::*;
        matches!(self, Op(_) | Macro(_) | Variable(_) | Number(_) | GenericOp(_))
    }
}

/// How a name came into a scope. Where two meanings fit equally well, the first of these wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Declared,
    Parameter,
    Imported,
}

/// How far a meaning is from where its name is used: the scopes in between, then its origin.
pub type Distance = (usize, Origin);

type Bindings = SmallVec<[(Meaning, Origin); 2]>;

/// The names of a file or theory, inside those of what encloses it.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    parent: Option<Arc<Scope>>,
    names: IndexMap<Name, Bindings, FxBuildHasher>,
}

impl Scope {
    pub fn inside(parent: &Arc<Scope>) -> Scope {
        Scope::default().within(parent)
    }

    pub fn within(self, parent: &Arc<Scope>) -> Scope {
        Scope { parent: Some(parent.clone()), ..self }
    }

    /// A variable takes the place of an earlier one of its name.
    pub fn bind(&mut self, name: &Name, meaning: Meaning, origin: Origin) {
        checkpoint();
        let bindings = self.names.entry(name.clone()).or_default();
        if matches!(meaning, Meaning::Variable(_)) {
            bindings.retain(|(known, _)| !matches!(known, Meaning::Variable(_)));
        }
        match bindings.iter_mut().find(|(known, _)| *known == meaning) {
            Some((_, known)) => *known = origin.min(*known),
            None => bindings.push((meaning, origin)),
        }
    }

    /// This scope's own bindings.
    pub fn bindings(&self) -> impl Iterator<Item = (&Name, Meaning, Origin)> {
        self.names.iter().flat_map(|(name, all)| all.iter().map(move |&(meaning, origin)| (name, meaning, origin)))
    }

    /// What others get from it: not its variables, its parameters or the scopes around it.
    pub fn exports(&self) -> Scope {
        let mut exports = Scope::default();
        for (name, meaning, origin) in self.bindings() {
            if origin != Origin::Parameter && !matches!(meaning, Meaning::Variable(_)) {
                exports.bind(name, meaning, origin);
            }
        }
        exports
    }

    pub fn remove(&mut self, is_unwanted: impl Fn(Meaning) -> bool) {
        self.names.values_mut().for_each(|bindings| bindings.retain(|(meaning, _)| !is_unwanted(*meaning)));
    }

    pub fn import(&mut self, exports: &Scope, origin: Origin) {
        exports.bindings().for_each(|(name, meaning, _)| self.bind(name, meaning, origin));
    }

    fn layers(&self) -> impl Iterator<Item = &Scope> {
        std::iter::successors(Some(self), |scope| scope.parent.as_deref())
    }

    pub fn lookup<'a>(&'a self, name: &'a str) -> impl Iterator<Item = (Meaning, Distance)> + 'a {
        self.layers().enumerate().flat_map(move |(depth, scope)| {
            scope.names.get(name).into_iter().flatten().map(move |&(meaning, origin)| (meaning, (depth, origin)))
        })
    }

    pub fn has(&self, name: &str, is_wanted: impl Fn(Meaning) -> bool) -> bool {
        self.lookup(name).any(|(meaning, _)| is_wanted(meaning))
    }

    /// The meanings that this very scope declares for the name.
    pub fn declared<'a>(&'a self, name: &'a str) -> impl Iterator<Item = Meaning> + 'a {
        self.lookup(name).filter(|&(_, distance)| distance == (0, Origin::Declared)).map(|(meaning, _)| meaning)
    }

    /// Those meanings of one kind that no other of that kind hides.
    pub fn nearest<T: PartialEq>(&self, name: &str, kind: impl Fn(Meaning) -> Option<T>) -> Vec<T> {
        let found = || self.lookup(name).filter_map(|(meaning, distance)| Some((kind(meaning)?, distance)));
        let least = found().map(|(_, distance)| distance).min();
        let mut nearest: Vec<T> = found().filter(|found| Some(found.1) == least).map(|found| found.0).collect();
        nearest.dedup();
        nearest
    }

    /// Every name with a meaning of this kind.
    pub fn names(&self, is_wanted: impl Fn(Meaning) -> bool) -> impl Iterator<Item = &Name> {
        self.layers().flat_map(Scope::bindings).filter(move |binding| is_wanted(binding.1)).map(|binding| binding.0)
    }
}
