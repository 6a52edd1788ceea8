//! Handles, and the scopes that they live in.

use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering};

use super::Error;
use crate::term::{OpId, SortId, TermId};

/// A term of a [`Context`](crate::Context). It lives as long as the scope in which the context gave it out.
/// Two live terms of one context are equal exactly if they are the same term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term(pub(super) Handle<TermId>);

/// A sort of a [`Context`](crate::Context). It lives as long as the context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sort(pub(super) Handle<SortId>);

/// A free function of a [`Context`](crate::Context). It lives as long as the scope that declared it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Function(pub(super) Handle<OpId>);

#[derive(Clone, Copy, Debug)]
pub(super) struct Handle<Id> {
    id: Id,
    /// The stamps of the context's outermost scope, and of the scope that gave it out.
    context: u64,
    scope: u64,
}

impl<Id: PartialEq> PartialEq for Handle<Id> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && self.context == other.context
    }
}

impl<Id: Eq> Eq for Handle<Id> {}

impl<Id: Hash> Hash for Handle<Id> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

/// The stamps of a context's open scopes, outermost first. No two scopes of a process have the same.
pub(super) struct Stamps(Vec<u64>);

impl Stamps {
    pub fn new() -> Stamps {
        let mut stamps = Stamps(Vec::new());
        stamps.push();
        stamps
    }

    pub fn push(&mut self) {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        self.0.push(NEXT.fetch_add(1, Ordering::Relaxed));
    }

    pub fn pop(&mut self) {
        self.0.pop();
    }

    /// A handle that lives as long as the innermost scope.
    pub fn scoped<Id>(&self, id: Id) -> Handle<Id> {
        Handle { id, context: self.0[0], scope: self.0[self.0.len() - 1] }
    }

    /// A handle that lives as long as the context.
    pub fn lasting<Id>(&self, id: Id) -> Handle<Id> {
        Handle { id, context: self.0[0], scope: self.0[0] }
    }

    pub fn open<Id>(&self, handle: Handle<Id>) -> Result<Id, Error> {
        self.0.binary_search(&handle.scope).map(|_| handle.id).map_err(|_| Error::StaleHandle)
    }
}
