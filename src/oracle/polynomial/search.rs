//! Looks for a model of the products by fixing one factor after another, which makes each product linear.

use super::Nonlinear;
use super::products::factors;
use crate::kernel::{Assumption, Host, Oracle, Probe};
use crate::term::{Number, OpId, SortId, TermId};

const ATTEMPTS: usize = 6;
/// How many probes one search may take, beyond two for each product.
const SPARE_PROBES: usize = 150;
/// Values grow from one fixed factor to the next, and long ones make every later probe slow.
const SIMPLE_BITS: u64 = 16;
const MAX_VALUE_BITS: u64 = 1 << 10;

/// A product whose value in the linear model is not that of its factors multiplied.
pub struct Mismatch {
    pub product: TermId,
    pub value: Number,
    pub factors: [(TermId, Number); 2],
    /// The values of the factors if strict bounds were weak.
    pub limits: [Number; 2],
}

/// The rational square root of a number, or one near it.
fn square_root(number: &Number) -> Number {
    let fraction = number.abs().to_big();
    &Number::from(fraction.numer().sqrt()) / &fraction.denom().sqrt().into()
}

impl Nonlinear {
    /// The products that the linear model gets wrong, inner ones first.
    pub(super) fn mismatches(&mut self, host: &Host<'_>) -> Vec<Mismatch> {
        let with_factors = |(product, _)| {
            let [a, b] = factors(product, host.terms);
            [product, a, b]
        };
        let triples: Vec<[TermId; 3]> = self.products.all().map(with_factors).collect();
        let values = self.linear.numbers(triples.as_flattened(), host.terms);
        let wrong = triples.iter().zip(values.chunks(3)).filter(|(_, values)| values[0] != &values[1] * &values[2]);
        let mismatch = |(&[product, a, b], values): (&[TermId; 3], &[Number])| Mismatch {
            product,
            value: values[0].clone(),
            factors: [(a, values[1].clone()), (b, values[2].clone())],
            limits: [a, b].map(|factor| self.linear.limit(factor)),
        };
        wrong.map(mismatch).collect()
    }

    /// Moves the linear model, which satisfies the assumptions, to one that also gets every product right.
    pub(super) fn find_model(&mut self, assumptions: &[Assumption], host: &mut Host<'_>) -> bool {
        let mut probes = SPARE_PROBES + 2 * self.products.all().count();
        (0..ATTEMPTS).any(|attempt| self.fix_factors(assumptions.to_vec(), attempt > 0, &mut probes, host))
    }

    fn fix_factors(
        &mut self,
        mut fixed: Vec<Assumption>,
        random: bool,
        probes: &mut usize,
        host: &mut Host<'_>,
    ) -> bool {
        'products: loop {
            let mut mismatches = self.mismatches(host);
            if mismatches.is_empty() {
                return true;
            }
            let longest = mismatches.iter().map(|mismatch| mismatch.value.bits()).max().unwrap_or(0);
            let cost = 1 + (longest / u64::from(u64::BITS)).pow(2) as usize;
            let mismatch = mismatches.swap_remove(if random { self.rng.usize(..mismatches.len()) } else { 0 });
            for (side, value) in self.candidates(&mismatch, random, host) {
                let Some(left) = probes.checked_sub(cost).filter(|_| host.budget.check().is_ok()) else { return false };
                *probes = left;
                let count = fixed.len();
                self.fix(mismatch.factors[side].0, value, &mut fixed, host);
                if matches!(self.linear.probe(&fixed, false, host), Probe::Model) {
                    continue 'products;
                }
                fixed.truncate(count);
            }
            return false;
        }
    }

    /// Values worth trying for either factor: its own, the one that would give the product its value, and small ones.
    fn candidates(&mut self, mismatch: &Mismatch, random: bool, host: &Host<'_>) -> Vec<(usize, Number)> {
        let [(a, first), (b, second)] = &mismatch.factors;
        let mut candidates = Vec::new();
        if a == b {
            let root = square_root(&mismatch.value);
            candidates
                .extend([root.clone(), -&root, root.ceil(), &root.floor() + &Number::ONE].map(|value| (0, value)));
        }
        candidates.extend([(0, first.clone()), (1, second.clone())]);
        for (side, other) in [(0, second), (1, first)].into_iter().filter(|(_, other)| !other.is_zero()) {
            candidates.push((side, &mismatch.value / other));
        }
        for step in [1, -1, 2, 0].map(Number::from) {
            candidates.extend([
                (0, &first.floor() + &step),
                (1, &second.floor() + &step),
                (0, step.clone()),
                (1, step),
            ]);
        }
        let is_real = host.terms.sort(mismatch.product) == SortId::REAL;
        let mut seen = rustc_hash::FxHashSet::default();
        candidates.retain(|(side, value)| {
            (is_real || value.is_integer())
                && value.bits() <= MAX_VALUE_BITS
                && seen.insert((mismatch.factors[*side].0, value.clone()))
        });
        if random {
            self.rng.shuffle(&mut candidates);
        }
        candidates.sort_by_key(|(_, value)| value.bits() > SIMPLE_BITS);
        candidates
    }

    /// Assumes that a factor has a value, and that each of its products is that multiple of the other factor.
    fn fix(&self, factor: TermId, value: Number, fixed: &mut Vec<Assumption>, host: &mut Host<'_>) {
        let terms = &mut *host.terms;
        for (product, _) in self.products.all() {
            let [a, b] = factors(product, terms);
            if a == factor || b == factor {
                let numeral = terms.numeral(value.clone(), terms.sort(product));
                let multiple = terms.multiply(numeral, if a == factor { b } else { a });
                fixed.extend([[factor, numeral], [product, multiple]].map(|sides| (terms.app(OpId::EQ, &sides), true)));
            }
        }
    }
}
