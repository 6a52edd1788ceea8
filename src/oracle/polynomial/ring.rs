//! Polynomials with rational coefficients, in the graded reverse lexicographic order.

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::oracle::simplex::add_like_summands;
use crate::term::{Number, TermId};

/// A product of terms, in ascending order with repetitions.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Monomial(SmallVec<[TermId; 4]>);

impl Ord for Monomial {
    fn cmp(&self, other: &Monomial) -> Ordering {
        self.degree().cmp(&other.degree()).then_with(|| self.0.cmp(&other.0))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Monomial) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl FromIterator<TermId> for Monomial {
    fn from_iter<I: IntoIterator<Item = TermId>>(factors: I) -> Monomial {
        let mut factors: SmallVec<[TermId; 4]> = factors.into_iter().collect();
        factors.sort_unstable();
        Monomial(factors)
    }
}

impl Monomial {
    pub fn factors(&self) -> &[TermId] {
        &self.0
    }

    pub fn degree(&self) -> usize {
        self.0.len()
    }

    pub fn times(&self, other: &Monomial) -> Monomial {
        self.0.iter().chain(&other.0).copied().collect()
    }

    /// What is left after cancelling the factors that it has in common with `other`.
    pub fn without(&self, other: &Monomial) -> Monomial {
        let mut others = other.0.iter().peekable();
        let is_left = |factor: &&TermId| {
            while others.next_if(|other| other < factor).is_some() {}
            others.next_if_eq(factor).is_none()
        };
        Monomial(self.0.iter().filter(is_left).copied().collect())
    }

    pub fn divides(&self, other: &Monomial) -> bool {
        let mut others = other.0.iter();
        self.degree() <= other.degree() && self.0.iter().all(|factor| others.any(|other| other == factor))
    }
}

/// Monomials in ascending order, each with a coefficient that is not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polynomial(Vec<(Monomial, Number)>);

impl FromIterator<(Monomial, Number)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, Number)>>(summands: I) -> Polynomial {
        let mut summands: Vec<(Monomial, Number)> = summands.into_iter().collect();
        // The stable sort merges runs, and the summands mostly come as a few of those.
        summands.sort_by(|a, b| a.0.cmp(&b.0));
        Polynomial(add_like_summands(summands))
    }
}

impl Polynomial {
    pub fn summands(&self) -> &[(Monomial, Number)] {
        &self.0
    }

    pub fn leading(&self) -> Option<&(Monomial, Number)> {
        self.0.last()
    }

    pub fn pop_leading(&mut self) -> Option<(Monomial, Number)> {
        self.0.pop()
    }

    pub fn degree(&self) -> usize {
        self.leading().map_or(0, |leading| leading.0.degree())
    }

    pub fn as_constant(&self) -> Option<Number> {
        (self.degree() == 0).then(|| self.leading().map_or(Number::ZERO, |leading| leading.1.clone()))
    }

    /// The summands of its product with `coefficient * monomial`.
    pub fn multiple<'a>(
        &'a self,
        monomial: &'a Monomial,
        coefficient: &'a Number,
    ) -> impl Iterator<Item = (Monomial, Number)> + 'a {
        self.0.iter().map(move |(own, factor)| (own.times(monomial), factor * coefficient))
    }

    pub fn times(&self, other: &Polynomial) -> Polynomial {
        other.0.iter().flat_map(|(monomial, coefficient)| self.multiple(monomial, coefficient)).collect()
    }

    pub fn plus(self, summands: impl IntoIterator<Item = (Monomial, Number)>) -> Polynomial {
        self.0.into_iter().chain(summands).collect()
    }
}
