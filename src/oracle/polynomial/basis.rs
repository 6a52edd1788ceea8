//! Buchberger's algorithm, with a limit on its work and a reason for each polynomial.

use std::collections::BTreeMap;

use super::ring::{Monomial, Polynomial};
use crate::kernel::{Budget, Lit};
use crate::term::Number;

/// How many operations on summands one completion or one reduction may take.
const MAX_WORK: usize = 300_000;
const MAX_COEFFICIENT_BITS: u64 = 512;

/// Why a polynomial is zero.
#[derive(Clone, Debug, Default)]
pub struct Support {
    pub literals: Vec<Lit>,
    /// The positions of a probe's assumptions.
    pub assumptions: Vec<usize>,
}

fn unite<T: Copy + Ord>(set: &mut Vec<T>, more: &[T]) {
    if more.iter().any(|member| set.binary_search(member).is_err()) {
        set.extend_from_slice(more);
        set.sort_unstable();
        set.dedup();
    }
}

impl Support {
    pub fn add(&mut self, other: &Support) {
        unite(&mut self.literals, &other.literals);
        unite(&mut self.assumptions, &other.assumptions);
    }
}

/// A polynomial, with the reasons for what is said of it.
#[derive(Clone, Debug)]
pub struct Supported {
    pub polynomial: Polynomial,
    pub support: Support,
}

/// Polynomials that are zero. They are a Gröbner basis if `complete` has not run out of work.
#[derive(Clone, Debug, Default)]
pub struct Basis {
    /// Monic, and no leading monomial divides another.
    members: Vec<Supported>,
    /// By degree, then size, then age.
    waiting: BTreeMap<(usize, usize, usize), Supported>,
    added: usize,
    work: usize,
}

fn leading(member: &Supported) -> &Monomial {
    &member.polynomial.leading().expect("a member is not zero").0
}

impl Basis {
    pub fn members(&self) -> &[Supported] {
        &self.members
    }

    pub fn add(&mut self, zero: Supported) {
        self.added += 1;
        self.waiting.insert((zero.polynomial.degree(), zero.polynomial.summands().len(), self.added), zero);
    }

    /// Fails with the reasons why the polynomials have no common root, not even a complex one.
    pub fn complete(&mut self, budget: &Budget) -> Result<(), Support> {
        self.work = 0;
        while self.work < MAX_WORK
            && budget.check().is_ok()
            && let Some((_, next)) = self.waiting.pop_first()
        {
            let Supported { polynomial, support } = self.remainder(next, budget);
            let Some((monomial, coefficient)) = polynomial.leading() else { continue };
            if monomial.degree() == 0 {
                return Err(support);
            }
            let polynomial: Polynomial = polynomial.multiple(&Monomial::default(), &coefficient.inverse()).collect();
            if polynomial.summands().iter().all(|summand| summand.1.bits() <= MAX_COEFFICIENT_BITS) {
                self.admit(Supported { polynomial, support });
            }
        }
        self.waiting.clear();
        Ok(())
    }

    fn admit(&mut self, new: Supported) {
        for old in std::mem::take(&mut self.members) {
            if leading(&new).divides(leading(&old)) {
                self.add(old);
                continue;
            }
            let new_factor = leading(&old).without(leading(&new));
            // The S-polynomial of coprime leading monomials reduces to zero.
            if new_factor != *leading(&old) {
                let old_factor = leading(&new).without(leading(&old));
                let summands = new.polynomial.multiple(&new_factor, &Number::ONE);
                let polynomial: Polynomial =
                    summands.chain(old.polynomial.multiple(&old_factor, &Number::MINUS_ONE)).collect();
                let mut support = new.support.clone();
                support.add(&old.support);
                self.work += polynomial.summands().len();
                self.add(Supported { polynomial, support });
            }
            self.members.push(old);
        }
        self.work += self.members.len() / 4;
        self.members.push(new);
    }

    /// A polynomial that has the same value, as far reduced as the limits allow.
    pub fn reduce(&mut self, start: Supported, budget: &Budget) -> Supported {
        self.work = 0;
        self.remainder(start, budget)
    }

    fn remainder(&mut self, Supported { mut polynomial, mut support }: Supported, budget: &Budget) -> Supported {
        let mut irreducible = Vec::new();
        while self.work < MAX_WORK
            && let Some((monomial, coefficient)) = polynomial.leading()
        {
            self.work += 1 + self.members.len() / 8;
            let Some(divisor) = self.members.iter().find(|member| leading(member).divides(monomial)) else {
                irreducible.extend(polynomial.pop_leading());
                continue;
            };
            let (quotient, factor) = (monomial.without(leading(divisor)), -coefficient);
            polynomial = polynomial.plus(divisor.polynomial.multiple(&quotient, &factor));
            support.add(&divisor.support);
            self.work += polynomial.summands().len() * (1 + factor.bits() as usize / 32);
            if budget.spend(polynomial.summands().len() as u64).is_err() {
                break;
            }
        }
        Supported { polynomial: polynomial.plus(irreducible.into_iter().rev()), support }
    }
}
