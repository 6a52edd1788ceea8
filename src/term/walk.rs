//! Traversals that use no recursion, and visit a shared subterm once.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::{Args, OpId, TermId, Terms};
use crate::limits::announce_entry;

impl Terms {
    /// The distinct subterms of `roots`, each after its arguments.
    pub fn subterms(&self, roots: &[TermId]) -> Vec<TermId> {
        self.subterms_except(roots, |_| false)
    }

    /// Likewise, without those that are `known` and what lies only below them.
    pub fn subterms_except(&self, roots: &[TermId], known: impl Fn(TermId) -> bool) -> Vec<TermId> {
        let mut seen = FxHashSet::default();
        let mut order = Vec::new();
        let mut stack: Vec<(TermId, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((term, expanded)) = stack.pop() {
            announce_entry::<TermId>(seen.len(), seen.capacity());
            if expanded {
                order.push(term);
            } else if !known(term) && seen.insert(term) {
                stack.push((term, true));
                stack.extend(self.args(term).iter().rev().map(|&arg| (arg, false)));
            }
        }
        order
    }

    /// The distinct parts of what it says that a formula has this value, each with its value. None is a negation.
    pub fn conjuncts(&self, formula: TermId, holds: bool) -> Vec<(TermId, bool)> {
        let (mut parts, mut seen) = (Vec::new(), FxHashSet::default());
        let mut stack: SmallVec<[(TermId, bool); 8]> = smallvec![(formula, holds)];
        while let Some((part, holds)) = stack.pop() {
            match (self.op(part), holds) {
                (OpId::NOT, _) => stack.push((self.args(part)[0], !holds)),
                _ if seen.is_empty() && !matches!(self.op(part), OpId::AND | OpId::OR) => parts.push((part, holds)),
                _ if !seen.insert((part, holds)) => {}
                (OpId::AND, true) | (OpId::OR, false) => {
                    stack.extend(self.args(part).iter().rev().map(|&arg| (arg, holds)))
                }
                _ => parts.push((part, holds)),
            }
        }
        parts
    }

    /// The outermost subterms of `roots` whose operator is not `own`.
    pub fn fringe(&self, roots: &[TermId], own: impl Fn(OpId) -> bool) -> Vec<TermId> {
        let inner = self.subterms_except(roots, |part| !own(self.op(part)));
        let below = roots.iter().chain(inner.iter().flat_map(|&part| self.args(part)));
        let mut fringe: Vec<TermId> = below.copied().filter(|&part| !own(self.op(part))).collect();
        fringe.sort_unstable();
        fringe.dedup();
        fringe
    }

    /// The distinct variables of `roots`, from left to right.
    pub fn variables(&self, roots: &[TermId]) -> Vec<TermId> {
        self.subterms(roots).into_iter().filter(|&term| self.as_variable(term).is_some()).collect()
    }

    /// Rebuilds `root` with [`Terms::make`], putting `replace`'s answer for each subterm that it has one for.
    pub fn replace(&mut self, root: TermId, mut replace: impl FnMut(&mut Terms, TermId) -> Option<TermId>) -> TermId {
        let mut done: FxHashMap<TermId, TermId> = FxHashMap::default();
        let mut stack = vec![(root, false)];
        while let Some((term, expanded)) = stack.pop() {
            announce_entry::<[TermId; 2]>(done.len(), done.capacity());
            if expanded {
                let args: Args = self.args(term).iter().map(|arg| done[arg]).collect();
                let rebuilt = if args[..] == *self.args(term) { term } else { self.make(self.op(term), &args) };
                done.insert(term, rebuilt);
            } else if let Entry::Vacant(slot) = done.entry(term) {
                if let Some(replacement) = replace(self, term) {
                    slot.insert(replacement);
                } else {
                    stack.push((term, true));
                    stack.extend(self.args(term).iter().rev().map(|&arg| (arg, false)));
                }
            }
        }
        done[&root]
    }

    /// Puts `values[i]` for variable `i`; variables beyond `values` stay.
    pub fn substitute(&mut self, root: TermId, values: &[TermId]) -> TermId {
        self.replace(root, |terms, term| values.get(terms.as_variable(term)?).copied())
    }
}
