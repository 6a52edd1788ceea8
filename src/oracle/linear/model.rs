//! The values of terms.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Linear;
use super::variables::Shape;
use crate::kernel::{ROOM, roomy};
use crate::oracle::simplex::Delta;
use crate::term::{Number, SortId, TermId, Terms};

/// The terms that the oracle sees, each after its arguments, and their values in the current model.
#[derive(Debug)]
pub struct Valuation {
    terms: IndexSet<TermId, FxBuildHasher>,
    /// For the first terms. Empty when the model has changed.
    values: Vec<Delta>,
    delta: Option<Number>,
}

impl Valuation {
    pub fn new() -> Valuation {
        Valuation { terms: IndexSet::with_capacity_and_hasher(ROOM / 2, FxBuildHasher), values: roomy(), delta: None }
    }

    #[inline]
    pub fn forget(&mut self) {
        self.values.clear();
        self.delta = None;
    }

    /// The value of a term, after [`Linear::evaluate`].
    pub fn get(&self, term: TermId) -> &Delta {
        &self.values[self.terms.get_index_of(&term).expect("an evaluated term")]
    }
}

impl Linear {
    /// Takes note of a term and of its linear subterms.
    pub(super) fn see(&mut self, root: TermId, terms: &Terms) {
        let mut open: smallvec::SmallVec<[TermId; 8]> = smallvec::smallvec![root];
        while let Some(&term) = open.last() {
            let (seen, waiting) = (&mut self.valuation.terms, open.len());
            Shape::of(term, terms).each_part(|arg, _| open.extend((!seen.contains(&arg)).then_some(arg)));
            if open.len() == waiting {
                seen.insert(term);
                open.pop();
            }
        }
    }

    /// Finds the values of all the terms that it sees, and of these.
    pub(super) fn evaluate(&mut self, wanted: &[TermId], terms: &Terms) {
        for &term in wanted {
            if !self.valuation.terms.contains(&term) {
                self.see(term, terms);
            }
        }
        self.simplex.refresh();
        while let Some(&term) = self.valuation.terms.get_index(self.valuation.values.len()) {
            let value = match Shape::of(term, terms) {
                Shape::Numeral(value) => value.clone().into(),
                Shape::Variable => self.variables.find(term).map_or(Delta::ZERO, |known| self.simplex.evaluate(known)),
                combination => {
                    let mut total = Delta::ZERO;
                    combination.each_part(|arg, factor| total.add_product(factor, self.valuation.get(arg)));
                    total
                }
            };
            self.valuation.values.push(value);
        }
    }

    /// A δ so small that it keeps every bound, and the order of the values of all terms.
    fn choose_delta(&self) -> Number {
        let values = &self.valuation.values;
        if values.iter().all(|value| value.tiny.is_zero()) {
            return Number::ONE;
        }
        let mut sorted: Vec<&Delta> = values.iter().collect();
        sorted.sort_unstable();
        let meetings = sorted.windows(2).filter_map(|pair| pair[0].meets(pair[1]));
        match meetings.chain(self.simplex.delta_limit()).min() {
            Some(limit) => (&limit.inverse().floor() + &Number::ONE).inverse(),
            None => Number::ONE,
        }
    }

    /// The values of terms in the current model.
    pub fn numbers(&mut self, wanted: &[TermId], terms: &Terms) -> Vec<Number> {
        self.evaluate(wanted, terms);
        let delta = self.valuation.delta.take().unwrap_or_else(|| self.choose_delta());
        let numbers = wanted.iter().map(|&term| self.valuation.get(term).at(&delta)).collect();
        self.valuation.delta = Some(delta);
        numbers
    }

    /// What the value of a term tends to as δ vanishes, after [`Linear::numbers`].
    pub fn limit(&self, term: TermId) -> Number {
        self.valuation.get(term).real.clone()
    }

    /// `Int` or `Real`, also for a term of a subsort or supersort.
    pub fn numeric_sort(&mut self, term: TermId, terms: &Terms) -> SortId {
        match terms.sort(term) {
            sort if sort.is_numeric() => sort,
            _ => {
                let variable = self.variables.get(term, terms, &mut self.simplex);
                if self.simplex.is_integer(variable) { SortId::INT } else { SortId::REAL }
            }
        }
    }
}
