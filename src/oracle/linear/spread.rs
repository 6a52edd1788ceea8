//! Random moves of the model that part values which coincide by chance.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Linear;
use super::variables::Shape;
use crate::kernel::Budget;
use crate::oracle::simplex::{Holes, Variable};
use crate::term::{SortId, TermId, Terms};

const ROUNDS: u32 = 12;
/// How many rounds of spreading may bring no gain.
const FAILURES: u32 = 3;
/// How much work mending may do without gain, until that has once been in vain. The unit is a look at one disequality.
pub const PATIENCE: usize = 2_000_000;
const WORK_PER_MOVE: usize = 100;
/// One move in this many ignores the disequalities, to get out of a local minimum.
const NOISE: u32 = 400;

/// How many values each variable chooses from. Few at first, so that small problems get small numbers.
fn choices(rivals: usize, round: u32) -> i64 {
    (rivals as i64 + 1) << (round + u32::from(rivals > 16) * 4)
}

/// The terms that share their value with another. The first of each value comes after all the `surplus` others.
struct Crowd {
    terms: Vec<TermId>,
    surplus: usize,
}

impl Linear {
    /// The false equalities that the values make true.
    fn violated_disequalities(&mut self) -> Vec<u32> {
        self.simplex.refresh();
        self.disequalities.iter().copied().filter(|&atom| self.atoms.get(atom).is_satisfied(&self.simplex)).collect()
    }

    /// The values that the disequalities forbid. A move sees those of the variables that have a row.
    fn holes(&mut self) -> Holes {
        let mut holes = Holes::default();
        for atom in self.disequalities.iter().map(|&atom| self.atoms.get(atom)) {
            self.simplex.wake_if_cheap(atom.variable);
            holes.entry(atom.variable).or_default().push(atom.value.clone());
        }
        holes
    }

    /// A local search for a model that violates no disequality. Returns those that it still violates.
    pub(super) fn mend_disequalities(&mut self, patience: usize, budget: &Budget) -> Vec<u32> {
        let mut violated = self.violated_disequalities();
        if violated.is_empty() {
            return violated;
        }
        let roots = |oracle: &Linear, atoms: &[u32]| -> Vec<Variable> {
            atoms.iter().map(|&atom| oracle.atoms.get(atom).variable).collect()
        };
        self.simplex.loosen(&roots(self, &violated), budget);
        let (holes, no_holes, rivals) = (self.holes(), Holes::default(), self.disequalities.len());
        let (mut fewest, mut idle) = (violated.len(), 0);
        while !violated.is_empty()
            && idle <= patience.min(rivals.saturating_pow(2).saturating_mul(WORK_PER_MOVE))
            && budget.check().is_ok()
        {
            let mut movable = self.simplex.influences(&roots(self, &violated));
            self.simplex.rng().shuffle(&mut movable);
            let (work, mut moved) = (rivals + WORK_PER_MOVE * movable.len(), false);
            for variable in movable {
                let is_blind = idle > 0 && self.simplex.rng().u32(..NOISE) == 0;
                moved |= self.simplex.jiggle(variable, choices(rivals, 0), if is_blind { &no_holes } else { &holes });
            }
            if !moved {
                break;
            }
            violated = self.violated_disequalities();
            (fewest, idle) = if violated.len() < fewest { (violated.len(), 0) } else { (fewest, idle + work) };
        }
        violated
    }

    /// Moves to a model in which fewer of these terms are equal.
    pub(super) fn spread_terms(&mut self, shared: &[TermId], terms: &Terms, budget: &Budget) {
        let mut crowd = self.crowd(shared, terms);
        let leaves = self.leaves(&crowd.terms, terms);
        self.simplex.loosen(&leaves, budget);
        self.simplex.fix_pinched_rows(budget);
        let (holes, mut failures) = (self.holes(), 0);
        for round in 0..ROUNDS {
            if crowd.surplus == 0 || failures == FAILURES || budget.check().is_err() {
                break;
            }
            // One term of each group can stay, unless it turns out to be the only one that can move.
            let moving = if failures == 0 && round % 2 == 0 { crowd.surplus } else { crowd.terms.len() };
            let leaves = self.leaves(&crowd.terms[..moving], terms);
            let start = self.simplex.point();
            let mut moved = false;
            for variable in self.simplex.influences(&leaves) {
                moved |= self.simplex.jiggle(variable, choices(shared.len(), round), &holes);
            }
            if !moved {
                failures += 1;
                continue;
            }
            self.valuation.forget();
            match self.mend_disequalities(0, budget).is_empty().then(|| self.crowd(shared, terms)) {
                Some(after) if after.surplus < crowd.surplus => crowd = after,
                _ => {
                    self.simplex.move_to(&start);
                    self.valuation.forget();
                    failures += 1;
                }
            }
        }
    }

    fn crowd(&mut self, shared: &[TermId], terms: &Terms) -> Crowd {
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
                Shape::Variable => leaves.push(self.variables.get(term, terms, &mut self.simplex)),
                Shape::Numeral(_) => {}
                combination if seen.insert(term) => combination.each_part(|arg, _| open.push(arg)),
                _ => {}
            }
        }
        leaves
    }
}
