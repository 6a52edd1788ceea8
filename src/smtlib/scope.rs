//! Names bound in nested scopes.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::term::Name;

struct Binding<T> {
    /// The position of its name in `latest`.
    name: usize,
    meaning: T,
    /// The binding of the same name before this one.
    earlier: Option<usize>,
}

/// A stack of bindings, of which those of one name are found at once.
pub struct Scope<T> {
    latest: IndexMap<Name, Option<usize>, FxBuildHasher>,
    bindings: Vec<Binding<T>>,
}

impl<T> Default for Scope<T> {
    fn default() -> Scope<T> {
        Scope { latest: IndexMap::default(), bindings: Vec::new() }
    }
}

impl<T> Scope<T> {
    pub fn bind(&mut self, name: &str, meaning: T) {
        let name = self.latest.get_index_of(name).unwrap_or_else(|| self.latest.insert_full(name.into(), None).0);
        let earlier = self.latest[name].replace(self.bindings.len());
        self.bindings.push(Binding { name, meaning, earlier });
    }

    /// The meanings of a name, the latest first.
    pub fn meanings<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a T> + use<'a, T> {
        let latest = self.latest.get(name).copied().flatten();
        std::iter::successors(latest, |&at| self.bindings[at].earlier).map(|at| &self.bindings[at].meaning)
    }

    pub fn get(&self, name: &str) -> Option<&T> {
        self.meanings(name).next()
    }

    pub fn bound_since(&self, mark: usize, name: &str) -> bool {
        self.latest.get(name).is_some_and(|&latest| latest >= Some(mark))
    }

    /// Every binding, the earliest first.
    pub fn iter(&self) -> impl Iterator<Item = (&Name, &T)> {
        self.bindings.iter().filter_map(|binding| Some((self.latest.get_index(binding.name)?.0, &binding.meaning)))
    }

    pub fn mark(&self) -> usize {
        self.bindings.len()
    }

    /// Undoes the bindings made since `mark`.
    pub fn restore(&mut self, mark: usize) {
        for binding in self.bindings.drain(mark.min(self.bindings.len())..).rev() {
            self.latest[binding.name] = binding.earlier;
        }
    }
}
