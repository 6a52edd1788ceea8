//! The store that keeps one copy of each term.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Args, Builtin, Number, Op, OpId, Signature, SortId, TermId};
use crate::limits::{announce, announce_entry, checkpoint};

/// How many terms a truncated store may keep room for, besides a few times what it holds.
const SPARE_TERMS: usize = 1 << 16;

impl TermId {
    pub const TRUE: TermId = TermId::new(0);
    pub const FALSE: TermId = TermId::new(1);

    pub fn from_bool(value: bool) -> TermId {
        if value { TermId::TRUE } else { TermId::FALSE }
    }

    pub fn as_bool(self) -> Option<bool> {
        (self <= TermId::FALSE).then_some(self == TermId::TRUE)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Entry {
    op: OpId,
    sort: SortId,
    /// Where the arguments start; with no arguments, the index of the numeral, variable or element.
    payload: u32,
    arity: u32,
}

/// A point that [`Terms::truncate`] can go back to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark {
    terms: usize,
    args: usize,
    numbers: usize,
    ops: usize,
}

/// Hash-consed terms over a signature. `default()` is an empty placeholder that costs nothing;
/// a store that is to be used comes from `new()`.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    pub signature: Signature,
    entries: Vec<Entry>,
    args: Vec<TermId>,
    numbers: IndexSet<Number, FxBuildHasher>,
    table: HashTable<TermId>,
}

fn args_of<'a>(entry: &Entry, args: &'a [TermId]) -> &'a [TermId] {
    if entry.arity == 0 { &[] } else { &args[entry.payload as usize..][..entry.arity as usize] }
}

fn hash_of(entry: &Entry, args: &[TermId]) -> u64 {
    if args.is_empty() {
        FxBuildHasher.hash_one((entry.op, entry.sort, entry.payload))
    } else {
        hash_app(entry.op, args)
    }
}

fn hash_app(op: OpId, args: &[TermId]) -> u64 {
    FxBuildHasher.hash_one((op, args))
}

impl Terms {
    pub fn new() -> Terms {
        let mut terms = Terms { signature: Signature::new(), ..Terms::default() };
        terms.app(OpId::TRUE, &[]);
        terms.app(OpId::FALSE, &[]);
        terms
    }

    /// How many terms there are; every id's index is below it.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn op(&self, term: TermId) -> OpId {
        self.entries[term.index()].op
    }

    /// The declaration of the term's operator.
    #[inline]
    pub fn head(&self, term: TermId) -> &Op {
        self.signature.op(self.op(term))
    }

    #[inline]
    pub fn builtin(&self, term: TermId) -> Option<Builtin> {
        self.head(term).builtin
    }

    /// The term's least sort.
    #[inline]
    pub fn sort(&self, term: TermId) -> SortId {
        self.entries[term.index()].sort
    }

    #[inline]
    pub fn args(&self, term: TermId) -> &[TermId] {
        args_of(&self.entries[term.index()], &self.args)
    }

    #[inline]
    pub fn copy_args(&self, term: TermId) -> Args {
        // A copy of unknown length is a call, which costs more than these few words.
        match *self.args(term) {
            [] => Args::new(),
            [a] => Args::from_buf_and_len([a; 4], 1),
            [a, b] => Args::from_buf_and_len([a, b, a, a], 2),
            ref args => Args::from_slice(args),
        }
    }

    #[inline]
    pub fn as_number(&self, term: TermId) -> Option<&Number> {
        self.payload(term, OpId::NUMERAL).map(|index| &self.numbers[index])
    }

    /// The index of a variable among those of its rule.
    #[inline]
    pub fn as_variable(&self, term: TermId) -> Option<usize> {
        self.payload(term, OpId::VARIABLE)
    }

    /// The index of an abstract value among those of its sort.
    pub fn as_element(&self, term: TermId) -> Option<usize> {
        self.payload(term, OpId::ELEMENT)
    }

    #[inline]
    fn payload(&self, term: TermId, op: OpId) -> Option<usize> {
        let entry = &self.entries[term.index()];
        (entry.op == op).then_some(entry.payload as usize)
    }

    /// Whether the term is a truth value, numeral or element: two different ones are never equal.
    #[inline]
    pub fn is_value(&self, term: TermId) -> bool {
        matches!(self.op(term), OpId::TRUE | OpId::FALSE | OpId::NUMERAL | OpId::ELEMENT)
    }

    /// The literal of a numeric or bit-vector sort.
    pub fn numeral(&mut self, value: Number, sort: SortId) -> TermId {
        let index = self.numbers.insert_full(value).0;
        self.leaf(OpId::NUMERAL, sort, index)
    }

    pub fn variable(&mut self, index: usize, sort: SortId) -> TermId {
        self.leaf(OpId::VARIABLE, sort, index)
    }

    /// The variable, if it has been made.
    pub fn find_variable(&self, index: usize, sort: SortId) -> Option<TermId> {
        let entry = Entry { op: OpId::VARIABLE, sort, payload: index as u32, arity: 0 };
        self.find_leaf(hash_of(&entry, &[]), &entry)
    }

    pub fn element(&mut self, index: usize, sort: SortId) -> TermId {
        self.leaf(OpId::ELEMENT, sort, index)
    }

    /// Declares a new constant that printed models leave out.
    pub fn fresh_constant(&mut self, prefix: &str, sort: SortId) -> TermId {
        let name = format!("{prefix}!{}", self.signature.op_ids().len());
        let op = self.signature.add_op(Op { role: super::Role::Internal, ..Op::free(name, Vec::new(), sort) });
        self.app(op, &[])
    }

    /// The application exactly as given; [`Terms::make`] simplifies it first. The caller has checked the sorts.
    pub fn app(&mut self, op: OpId, args: &[TermId]) -> TermId {
        if args.is_empty() {
            return self.leaf(op, self.result_sort(op, args), 0);
        }
        announce(args.len() as u64, size_of_val(args));
        let hash = hash_app(op, args);
        if let Some(known) = self.find_app(hash, op, args) {
            return known;
        }
        let entry =
            Entry { op, sort: self.result_sort(op, args), payload: self.args.len() as u32, arity: args.len() as u32 };
        self.args.extend_from_slice(args);
        self.insert(hash, entry)
    }

    /// The application, if it has been made.
    pub fn find(&self, op: OpId, args: &[TermId]) -> Option<TermId> {
        if args.is_empty() {
            let entry = Entry { op, sort: self.result_sort(op, args), payload: 0, arity: 0 };
            return self.find_leaf(hash_of(&entry, &[]), &entry);
        }
        self.find_app(hash_app(op, args), op, args)
    }

    fn find_app(&self, hash: u64, op: OpId, args: &[TermId]) -> Option<TermId> {
        self.table.find(hash, |&term| self.op(term) == op && self.args(term) == args).copied()
    }

    fn find_leaf(&self, hash: u64, entry: &Entry) -> Option<TermId> {
        self.table.find(hash, |term| self.entries[term.index()] == *entry).copied()
    }

    fn leaf(&mut self, op: OpId, sort: SortId, payload: usize) -> TermId {
        checkpoint();
        let entry = Entry { op, sort, payload: payload as u32, arity: 0 };
        let hash = hash_of(&entry, &[]);
        self.find_leaf(hash, &entry).unwrap_or_else(|| self.insert(hash, entry))
    }

    fn insert(&mut self, hash: u64, entry: Entry) -> TermId {
        announce_entry::<TermId>(self.table.len(), self.table.capacity());
        let term = TermId::new(self.entries.len());
        self.entries.push(entry);
        self.list(hash, term);
        term
    }

    fn hash(&self, term: TermId) -> u64 {
        hash_of(&self.entries[term.index()], self.args(term))
    }

    #[inline]
    fn list(&mut self, hash: u64, term: TermId) {
        let (entries, args) = (&self.entries, &self.args);
        self.table.insert_unique(hash, term, |known| {
            let entry = &entries[known.index()];
            hash_of(entry, args_of(entry, args))
        });
    }

    fn result_sort(&self, op: OpId, args: &[TermId]) -> SortId {
        if let [only] = &self.signature.op(op).ranks[..] {
            return only.result;
        }
        let sorts: SmallVec<[SortId; 4]> = args.iter().map(|&arg| self.sort(arg)).collect();
        self.signature.result_sort(op, &sorts)
    }

    pub fn mark(&self) -> Mark {
        let ops = self.signature.op_ids().len();
        Mark { terms: self.entries.len(), args: self.args.len(), numbers: self.numbers.len(), ops }
    }

    /// Forgets the terms and operators made since `mark`. Nothing may still refer to them.
    pub fn truncate(&mut self, mark: Mark) {
        if self.entries.len() > 2 * mark.terms + SPARE_TERMS {
            self.table = HashTable::with_capacity(mark.terms);
            (0..mark.terms).map(TermId::new).for_each(|term| self.list(self.hash(term), term));
        } else {
            (mark.terms..self.entries.len()).for_each(|index| self.unlist(TermId::new(index)));
        }
        self.entries.truncate(mark.terms);
        self.args.truncate(mark.args);
        self.numbers.truncate(mark.numbers);
        self.signature.truncate_ops(mark.ops);
        if self.entries.capacity() > 4 * self.entries.len() + SPARE_TERMS {
            self.free_spare_room();
        }
    }

    /// Likewise, but the operators stay.
    pub fn truncate_terms(&mut self, mark: Mark) {
        self.truncate(Mark { ops: self.mark().ops, ..mark });
    }

    fn unlist(&mut self, term: TermId) {
        if let Ok(slot) = self.table.find_entry(self.hash(term), |&known| known == term) {
            slot.remove();
        }
    }

    /// Keeps the room that one large query took from counting against the memory limit of the next.
    fn free_spare_room(&mut self) {
        self.entries.shrink_to_fit();
        self.args.shrink_to_fit();
        self.numbers.shrink_to_fit();
        let (entries, args) = (&self.entries, &self.args);
        self.table.shrink_to_fit(|known| hash_of(&entries[known.index()], args_of(&entries[known.index()], args)));
    }
}
