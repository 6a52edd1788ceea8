//! Completion of equations between words, whose letters may commute.
//!
//! Rules go from the longer word to the shorter, and between words of one length from the later to
//! the earlier. If letters commute, words are kept sorted, and completion ends by Dickson's lemma.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::kernel::{Budget, Unknown};
use crate::rewrite::sorted::{difference, includes};
use crate::term::TermId;

pub type Word = Vec<TermId>;

/// Two equal words, and the positions of the literals that make them so.
struct Equation {
    left: Word,
    right: Word,
    support: FixedBitSet,
}

/// Two rules whose left sides overlap in a word of this length.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Overlap {
    length: usize,
    first: usize,
    second: usize,
}

/// A rewriting system on its way to confluence.
#[derive(Default)]
pub struct Words {
    commutative: bool,
    /// `None` once a later rule has rewritten its left side.
    rules: Vec<Option<Equation>>,
    by_first_letter: FxHashMap<TermId, Vec<usize>>,
    by_letter: FxHashMap<TermId, Vec<usize>>,
    pending: Vec<Equation>,
    overlaps: BinaryHeap<Reverse<Overlap>>,
}

impl Words {
    pub fn new(commutative: bool) -> Words {
        Words { commutative, ..Words::default() }
    }

    pub fn assert(&mut self, left: Word, right: Word, support: FixedBitSet) {
        self.pending.push(Equation { left, right, support });
    }

    /// How many rules it has made.
    pub fn effort(&self) -> usize {
        self.rules.len()
    }

    /// The length of the shortest word that may still have two normal forms by one overlap.
    pub fn shortest_overlap(&self) -> Option<usize> {
        self.overlaps.peek().map(|overlap| overlap.0.length)
    }

    /// Resolves the overlaps of up to `length` letters, until it has made `effort` rules.
    pub fn complete(&mut self, length: usize, effort: usize, budget: &Budget) -> Result<(), Unknown> {
        loop {
            while let Some(equation) = self.pending.pop() {
                self.orient(equation, budget)?;
            }
            if self.effort() >= effort || self.shortest_overlap().is_none_or(|shortest| shortest > length) {
                return Ok(());
            }
            budget.tick()?;
            if let Some(Reverse(overlap)) = self.overlaps.pop() {
                self.pending.extend(self.critical_pair(overlap));
            }
        }
    }

    /// The rules that it uses add their literals to `support`.
    pub fn normalize(&self, mut word: Word, support: &mut FixedBitSet, budget: &Budget) -> Result<Word, Unknown> {
        while let Some((rule, at)) = self.redex(&word, budget)? {
            support.union_with(&rule.support);
            word = self.rewrite(&word, rule, at);
        }
        Ok(word)
    }

    fn redex(&self, word: &[TermId], budget: &Budget) -> Result<Option<(&Equation, usize)>, Unknown> {
        for (at, letter) in word.iter().enumerate() {
            for rule in self.by_first_letter.get(letter).into_iter().flatten().flat_map(|&index| &self.rules[index]) {
                budget.tick()?;
                if self.occurs_at(&rule.left, &word[at..]) {
                    return Ok(Some((rule, at)));
                }
            }
        }
        Ok(None)
    }

    fn occurs_at(&self, part: &[TermId], rest: &[TermId]) -> bool {
        if self.commutative { includes(rest, part) } else { rest.starts_with(part) }
    }

    fn rewrite(&self, word: &[TermId], rule: &Equation, at: usize) -> Word {
        if !self.commutative {
            return [&word[..at], &rule.right, &word[at + rule.left.len()..]].concat();
        }
        let mut result = difference(word, &rule.left);
        result.extend(&rule.right);
        result.sort();
        result
    }

    fn orient(&mut self, Equation { left, right, mut support }: Equation, budget: &Budget) -> Result<(), Unknown> {
        budget.tick()?;
        let mut sides = [self.normalize(left, &mut support, budget)?, self.normalize(right, &mut support, budget)?];
        sides.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        let [right, left] = sides;
        if left == right {
            return Ok(());
        }
        let (index, mut letters) = (self.rules.len(), left.clone());
        letters.sort_unstable();
        letters.dedup();
        let mut neighbours: Vec<usize> =
            letters.iter().filter_map(|letter| self.by_letter.get(letter)).flatten().copied().collect();
        neighbours.sort_unstable();
        neighbours.dedup();
        for letter in letters {
            self.by_letter.entry(letter).or_default().push(index);
        }
        self.by_first_letter.entry(left[0]).or_default().push(index);
        self.rules.push(Some(Equation { left, right, support }));
        self.meet(index, index);
        for neighbour in neighbours {
            budget.tick()?;
            self.meet(index, neighbour);
        }
        Ok(())
    }

    /// Takes back the old rule if the new one rewrites its left side, and notes their overlaps otherwise.
    fn meet(&mut self, new: usize, old: usize) {
        let (Some(Equation { left: a, .. }), Some(Equation { left: b, .. })) = (&self.rules[new], &self.rules[old])
        else {
            return;
        };
        if new != old && (0..b.len()).any(|at| self.occurs_at(a, &b[at..])) {
            self.pending.extend(self.rules[old].take());
        } else if self.commutative {
            let length = a.len() + difference(b, a).len();
            self.overlaps.extend((new != old).then_some(Reverse(Overlap { length, first: new, second: old })));
        } else {
            for (first, second, front, back) in [(new, old, a, b), (old, new, b, a)] {
                let shared = (1..a.len().min(b.len())).filter(|&count| front.ends_with(&back[..count]));
                self.overlaps
                    .extend(shared.map(|count| Reverse(Overlap { length: a.len() + b.len() - count, first, second })));
            }
        }
    }

    fn critical_pair(&self, overlap: Overlap) -> Option<Equation> {
        let (first, second) = (self.rules[overlap.first].as_ref()?, self.rules[overlap.second].as_ref()?);
        let mut word = first.left.clone();
        if self.commutative {
            word.extend(difference(&second.left, &first.left));
            word.sort();
        } else {
            word.extend(&second.left[first.left.len() + second.left.len() - overlap.length..]);
        }
        let (left, right) =
            (self.rewrite(&word, first, 0), self.rewrite(&word, second, word.len() - second.left.len()));
        Some(Equation { left, right, support: &first.support | &second.support })
    }
}
