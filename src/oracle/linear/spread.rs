//! Random moves of the model that part values which coincide by chance.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Linear;
use super::variables::Shape;
use crate::kernel::Budget;
use crate::oracle::simplex::Variable;
use crate::term::{SortId, TermId, Terms};

const ROUNDS: u32 = 12;
/// How many rounds may bring no gain.
const PATIENCE: u32 = 3;

/// How many values each variable chooses from. Few at first, so that small problems get small numbers.
fn choices(rivals: usize, round: u32) -> i64 {
    (rivals as i64 + 1) << (round + u32::from(rivals > 16) * 4)
}

impl Linear {
    /// The positions of the false equalities that the values make true.
    pub(super) fn violated_disequalities(&mut self) -> Vec<usize> {
        self.simplex.refresh();
        let is_violated = |&index: &usize| self.atoms.get(self.disequalities[index]).is_satisfied(&self.simplex);
        (0..self.disequalities.len()).filter(is_violated).collect()
    }

    fn disequality_influences(&self, positions: &[usize]) -> Vec<Variable> {
        self.simplex.influences(positions.iter().map(|&index| self.atoms.get(self.disequalities[index]).variable))
    }

    /// Moves the model so that it violates fewer disequalities, and returns those that it still does.
    pub(super) fn mend_disequalities(&mut self) -> Vec<usize> {
        let mut violated = self.violated_disequalities();
        for round in 0..PATIENCE {
            let movable = if violated.is_empty() { break } else { self.disequality_influences(&violated) };
            let start = self.simplex.point();
            for variable in movable {
                self.simplex.jiggle(variable, choices(self.disequalities.len(), 2 * round));
            }
            let after = self.violated_disequalities();
            if after.len() >= violated.len() {
                self.simplex.move_to(&start);
                break;
            }
            violated = after;
        }
        violated
    }

    /// Moves to a model in which fewer of these terms are equal.
    pub(super) fn spread_terms(&mut self, shared: &[TermId], terms: &Terms, budget: &Budget) {
        let mut crowded = self.crowded(shared, terms);
        let (mut frozen, mut failures) = (FxHashSet::default(), 0);
        for round in 0..ROUNDS {
            if crowded.surplus == 0 || failures == PATIENCE || budget.check().is_err() {
                break;
            }
            // One term of each group can stay, unless it turns out to be the only one that can move.
            let moving = if failures == 0 && round % 2 == 0 { crowded.surplus } else { crowded.terms.len() };
            let leaves = self.leaves(&crowded.terms[..moving], terms);
            let start = self.simplex.point();
            for variable in self.simplex.influences(leaves).into_iter().filter(|variable| !frozen.contains(variable)) {
                self.simplex.jiggle(variable, choices(shared.len(), round));
            }
            self.valuation.forget();
            let violated = self.mend_disequalities();
            frozen.extend(self.disequality_influences(&violated));
            match violated.is_empty().then(|| self.crowded(shared, terms)) {
                Some(after) if after.surplus < crowded.surplus => crowded = after,
                _ => {
                    self.simplex.move_to(&start);
                    self.valuation.forget();
                    failures += 1;
                }
            }
        }
    }

    fn crowded(&mut self, shared: &[TermId], terms: &Terms) -> Crowd {
        self.evaluate(shared, terms);
        let mut first = FxHashMap::with_capacity_and_hasher(shared.len(), Default::default());
        let (mut later, mut firsts) = (Vec::new(), Vec::new());
        for &term in shared {
            let key = (self.valuation.get(term), terms.sort(term) == SortId::REAL);
            let slot = first.entry(key).or_insert(Some(term));
            if *slot != Some(term) {
                later.push(term);
                firsts.extend(slot.take());
            }
        }
        let surplus = later.len();
        later.append(&mut firsts);
        Crowd { terms: later, surplus }
    }

    /// The variables in these terms.
    fn leaves(&mut self, roots: &[TermId], terms: &Terms) -> Vec<Variable> {
        let (mut open, mut seen, mut leaves) = (roots.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(term) = open.pop() {
            match Shape::of(term, terms) {
                Shape::Combination(parts) if seen.insert(term) => open.extend(parts.iter().map(|part| part.0)),
                Shape::Variable => leaves.push(self.variables.get(term, terms, &mut self.simplex)),
                _ => {}
            }
        }
        leaves
    }
}

/// The terms that share their value with another. The first of each value comes after all the `surplus` others.
struct Crowd {
    terms: Vec<TermId>,
    surplus: usize,
}
