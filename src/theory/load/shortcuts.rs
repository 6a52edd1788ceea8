//! Applying a name without inference, once it has been resolved on arguments of the same sorts.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::Loader;
use super::candidate::Symbol;
use super::construct::Variables;
use super::infer::Inference;
use super::scope::Meaning;
use crate::syntax::Result;
use crate::syntax::tree::{Head, Tree};
use crate::term::{Args, Name, OpId, SortId, TermId};

/// What inference made of a name on arguments of these sorts.
struct Shortcut {
    name: Name,
    sorts: SmallVec<[SortId; 4]>,
    symbol: Symbol,
    /// For each operand: the argument that it is, and whether that is an `Int` where a `Real` is due.
    operands: SmallVec<[(usize, bool); 4]>,
}

/// The names that one loader has resolved. Its scope must stay as it is.
#[derive(Default)]
pub struct Shortcuts {
    /// A new instance of a theory may settle a name another way.
    revision: usize,
    known: HashTable<Shortcut>,
}

fn hash_of(name: &str, sorts: impl Iterator<Item = SortId>) -> u64 {
    sorts.fold(FxBuildHasher.hash_one(name), |hash, sort| FxBuildHasher.hash_one((hash, sort)))
}

impl Shortcuts {
    /// [`Loader::apply`], with no sort due.
    pub fn apply(&mut self, loader: &mut Loader, name: &str, args: &[TermId]) -> Result<TermId> {
        if std::mem::replace(&mut self.revision, loader.revision()) != self.revision {
            self.known.clear();
        }
        let sorts = args.iter().map(|&arg| loader.module.terms.sort(arg));
        let hash = hash_of(name, sorts.clone());
        let fits = |known: &Shortcut| &*known.name == name && known.sorts.iter().copied().eq(sorts.clone());
        if let Some(shortcut) = self.known.find(hash, fits) {
            return loader.follow(shortcut, args);
        }
        let Some(shortcut) = loader.shortcut(name, args)? else { return loader.apply(name, args, None) };
        let entry = self.known.insert_unique(hash, shortcut, |known| hash_of(&known.name, known.sorts.iter().copied()));
        loader.follow(entry.get(), args)
    }
}

impl Loader {
    /// None if the operator depends on more than the sorts, as `extract` does, or may not outlive the current terms.
    fn shortcut(&mut self, name: &str, args: &[TermId]) -> Result<Option<Shortcut>> {
        let (tree, root) = Tree::application(Head::Name(name.into()), args);
        let mut inference = Inference::new(self, &tree, &[root]);
        inference.settle(&[root], |inference| inference.decide(root, None))?;
        let operands = tree.children(root).iter().map(|&child| (child, inference.converts(child, args[child])));
        let (operands, symbol) = (operands.collect(), inference.choice(root).symbol.clone());
        let is_declared = match symbol {
            Symbol::Op(op) => !args.is_empty() || self.context.scope.has(name, |meaning| meaning == Meaning::Op(op)),
            Symbol::Macro(_) => true,
            _ => false,
        };
        let sorts = args.iter().map(|&arg| self.module.terms.sort(arg)).collect();
        Ok(is_declared.then(|| Shortcut { name: name.into(), sorts, symbol, operands }))
    }

    fn follow(&mut self, shortcut: &Shortcut, args: &[TermId]) -> Result<TermId> {
        let (mut operands, variables) = (Args::new(), &mut Variables::default());
        for &(position, is_converted) in &shortcut.operands {
            let arg = args[position];
            operands.push(if is_converted { self.make(OpId::TO_REAL, &[arg], variables)? } else { arg });
        }
        match shortcut.symbol {
            Symbol::Op(op) => self.make(op, &operands, variables),
            Symbol::Macro(id) => self.expand(id, &operands, variables),
            _ => unreachable!("only operators and macros have shortcuts"),
        }
    }
}
