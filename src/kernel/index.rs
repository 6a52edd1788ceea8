//! Which patterns a new or changed node can wake.

use rustc_hash::FxHashMap;

use super::Pattern;
use super::pattern::Head;
use crate::term::{OpId, SortId, TermId, Terms};

/// A relation of a numbered pattern, to be matched with a node as its seed.
pub type Entry = (usize, usize);

/// What a node can be the seed of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Key {
    Op(OpId),
    Leaf(TermId),
    Component(SortId),
}

/// How a node came to the attention of the rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    New,
    /// Its own class was merged into another.
    Class,
    /// The class of an argument was.
    Argument,
}

#[derive(Debug, Default)]
struct Symbol {
    present: bool,
    sleepers: Vec<usize>,
    /// By kind of change.
    entries: [Vec<Entry>; 3],
}

/// Patterns by the symbols in them. A pattern sleeps, at no cost, until the graph has all its symbols.
#[derive(Debug, Default)]
pub struct Index {
    symbols: FxHashMap<Key, Symbol>,
    /// For each pattern, how many of its relations still wait for their symbol.
    missing: Vec<usize>,
    patterns: Vec<Pattern>,
}

fn key_of(head: Head) -> Option<Key> {
    match head {
        Head::App { op, .. } => Some(Key::Op(op)),
        Head::Leaf(term) => Some(Key::Leaf(term)),
        Head::Any(component) => Some(Key::Component(component)),
        Head::Pair(_) => None,
    }
}

fn keys_of(terms: &Terms, term: TermId) -> [Key; 2] {
    let own = if terms.args(term).is_empty() { Key::Leaf(term) } else { Key::Op(terms.op(term)) };
    [own, Key::Component(terms.signature.component(terms.sort(term)))]
}

impl Index {
    /// Adds a pattern, before any node has been noticed, and gives its number.
    pub fn add(&mut self, pattern: Pattern) -> usize {
        let number = self.patterns.len();
        let keys = pattern.relations().iter().filter_map(|relation| key_of(relation.head));
        self.missing.push(keys.map(|key| self.symbols.entry(key).or_default().sleepers.push(number)).count());
        self.patterns.push(pattern);
        number
    }

    pub fn pattern(&self, number: usize) -> &Pattern {
        &self.patterns[number]
    }

    /// Notes that the graph has a node for `term`, and says whether any pattern can use it.
    pub fn notice(&mut self, terms: &Terms, term: TermId) -> bool {
        let mut used = false;
        for key in keys_of(terms, term) {
            let Some(symbol) = self.symbols.get_mut(&key) else { continue };
            used = true;
            if !std::mem::replace(&mut symbol.present, true) {
                for number in std::mem::take(&mut symbol.sleepers) {
                    self.missing[number] -= 1;
                    if self.missing[number] == 0 {
                        self.wake(number);
                    }
                }
            }
        }
        used
    }

    fn wake(&mut self, number: usize) {
        let pattern = &self.patterns[number];
        for (position, relation) in pattern.relations().iter().enumerate() {
            let Some(symbol) = key_of(relation.head).and_then(|key| self.symbols.get_mut(&key)) else { continue };
            let is_truth = matches!(relation.head, Head::Leaf(term) if term.as_bool().is_some());
            let joins_args = relation.args.iter().any(|&arg| pattern.uses(arg) > 1);
            let wanted = [!is_truth, !is_truth && pattern.uses(relation.result) > 1, joins_args];
            for (entries, _) in symbol.entries.iter_mut().zip(wanted).filter(|(_, wanted)| *wanted) {
                entries.push((number, position));
            }
        }
    }

    /// The searches that find every match that this change to the node of `term` makes possible.
    pub fn woken_by(&self, terms: &Terms, term: TermId, change: Change) -> impl Iterator<Item = Entry> {
        let symbols = keys_of(terms, term).into_iter().filter_map(|key| self.symbols.get(&key));
        symbols.flat_map(move |symbol| symbol.entries[change as usize].iter().copied())
    }
}
