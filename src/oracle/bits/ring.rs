//! Words as polynomials modulo a power of two. Search is hopeless at showing that two adders or
//! multipliers agree, so sums and products with one polynomial get one circuit.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use indexmap::IndexSet;
use num_bigint::BigInt;
use num_traits::{One, Zero};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::ceilings::Ceilings;
use super::circuit::{Circuit, Wire};
use super::word::{self, Word};
use crate::kernel::{Budget, Unknown};
use crate::term::wrap;

/// A word whose polynomial would be larger is a variable of those above it.
const MAX_MONOMIALS: usize = 64;
const MAX_DEGREE: usize = 8;

/// The positions of its factors among the ring's variables, in order.
type Monomial = SmallVec<[u32; 4]>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Polynomial {
    width: u32,
    /// Unsigned, and not zero.
    coefficients: BTreeMap<Monomial, BigInt>,
}

impl Polynomial {
    fn constant(value: BigInt, width: usize) -> Polynomial {
        let mut polynomial = Polynomial { width: width as u32, coefficients: BTreeMap::new() };
        polynomial.add(Monomial::new(), value);
        polynomial
    }

    fn add(&mut self, monomial: Monomial, amount: BigInt) {
        let mut entry = match self.coefficients.entry(monomial) {
            Entry::Occupied(entry) => entry,
            vacant => vacant.insert_entry(BigInt::ZERO),
        };
        *entry.get_mut() = wrap(&(entry.get() + amount), self.width);
        if entry.get().is_zero() {
            entry.remove();
        }
    }

    fn sum(mut self, other: Polynomial, subtract: bool) -> Polynomial {
        for (monomial, coefficient) in other.coefficients {
            self.add(monomial, if subtract { -coefficient } else { coefficient });
        }
        self
    }

    fn product(&self, other: &Polynomial) -> Polynomial {
        let mut product = Polynomial::constant(BigInt::ZERO, self.width as usize);
        for (left, a) in &self.coefficients {
            for (right, b) in &other.coefficients {
                let mut monomial: Monomial = left.iter().chain(right).copied().collect();
                monomial.sort_unstable();
                product.add(monomial, a * b);
            }
        }
        product
    }

    /// How many monomials are not constant.
    fn open_monomials(&self) -> usize {
        self.coefficients.keys().filter(|monomial| !monomial.is_empty()).count()
    }

    fn is_small(&self) -> bool {
        self.coefficients.len() <= MAX_MONOMIALS && self.coefficients.keys().all(|factors| factors.len() <= MAX_DEGREE)
    }
}

/// A circuit, with the polynomials of the words that arithmetic made.
#[derive(Default)]
pub struct Ring {
    pub circuit: Circuit,
    ceilings: Ceilings,
    variables: IndexSet<Word, FxBuildHasher>,
    polynomials: FxHashMap<Word, Polynomial>,
    words: FxHashMap<Polynomial, Word>,
}

impl Ring {
    fn polynomial(&mut self, word: &[Wire]) -> Polynomial {
        let width = word.len();
        let Some(first_open) = word.iter().find(|bit| bit.as_constant().is_none()) else {
            return Polynomial::constant(word::as_constant(word).unwrap_or_default(), width);
        };
        if let Some(known) = self.polynomials.get(word) {
            return known.clone();
        }
        let complement = word::complement(word);
        if self.polynomials.contains_key(&complement) || first_open.is_negated() {
            return Polynomial::constant(-BigInt::one(), width).sum(self.polynomial(&complement), true);
        }
        let variable = self.variables.insert_full(word.to_vec()).0 as u32;
        let polynomial =
            Polynomial { width: width as u32, coefficients: [(smallvec![variable], BigInt::one())].into() };
        self.remember(word, polynomial.clone());
        polynomial
    }

    fn remember(&mut self, word: &[Wire], polynomial: Polynomial) {
        self.polynomials.entry(word.to_vec()).or_insert_with(|| polynomial.clone());
        self.words.insert(polynomial, word.to_vec());
    }

    /// The word that has this polynomial, which `build` makes if there is none yet.
    fn word_of(
        &mut self,
        polynomial: Polynomial,
        build: impl FnOnce(&mut Ring) -> Result<Word, Unknown>,
    ) -> Result<Word, Unknown> {
        if polynomial.open_monomials() == 0 {
            let value = polynomial.coefficients.values().next().unwrap_or(&BigInt::ZERO);
            return Ok(word::constant(value, polynomial.width as usize));
        }
        if let Some(known) = self.words.get(&polynomial) {
            return Ok(known.clone());
        }
        let word = build(self)?;
        if polynomial.is_small() {
            self.remember(&word, polynomial);
        }
        Ok(word)
    }

    pub fn sum(&mut self, a: &[Wire], b: &[Wire], subtract: bool) -> Result<Word, Unknown> {
        let polynomial = self.polynomial(a).sum(self.polynomial(b), subtract);
        let ceilings = self.ceilings.of(a).zip(self.ceilings.of(b)).filter(|_| !subtract);
        let ceiling = ceilings.and_then(|(a, b)| a.checked_add(b));
        self.word_of(polynomial, |ring| Ok(ring.ceilings.limit(ring.circuit.sum(a, b, subtract), ceiling)))
    }

    pub fn select(&mut self, condition: Wire, then: &[Wire], otherwise: &[Wire]) -> Word {
        let ceiling = self.ceilings.of(then).zip(self.ceilings.of(otherwise)).map(|(a, b)| a.max(b));
        self.ceilings.limit(self.circuit.select(condition, then, otherwise), ceiling)
    }

    pub fn product(&mut self, a: &[Wire], b: &[Wire], budget: &Budget) -> Result<Word, Unknown> {
        let polynomial = self.polynomial(a).product(&self.polynomial(b));
        self.word_of(polynomial, |ring| ring.circuit.product(a, b, budget))
    }

    /// Notes that `shifted` is `word` times a power of two. Its own wires stay, as no circuit is simpler.
    pub fn note_shift(&mut self, shifted: &[Wire], word: &[Wire], places: usize) {
        let polynomial = self.polynomial(word).product(&Polynomial::constant(BigInt::one() << places, word.len()));
        self.remember(shifted, polynomial);
    }

    /// Whether two words are equal, after what they have in common is cancelled.
    pub fn equal(&mut self, a: &[Wire], b: &[Wire], budget: &Budget) -> Result<Wire, Unknown> {
        if !self.polynomials.contains_key(a) && !self.polynomials.contains_key(b) {
            return Ok(self.circuit.equal(a, b));
        }
        let (left, right) = (self.polynomial(a), self.polynomial(b));
        let before = left.open_monomials() + right.open_monomials();
        let difference = left.sum(right, true);
        if difference.open_monomials() >= before.max(2) || difference.open_monomials() > 4 {
            return Ok(self.circuit.equal(a, b));
        }
        let mut sides = [vec![Wire::FALSE; a.len()], vec![Wire::FALSE; a.len()]];
        // The constant comes last, so that it can go to a side that has nothing else.
        for (monomial, coefficient) in difference.coefficients.iter().rev() {
            let moves = match monomial[..] {
                [] => word::as_constant(&sides[0]).is_none(),
                _ => coefficient.bit(a.len() as u64 - 1),
            };
            let mut term = word::constant(&if moves { -coefficient } else { coefficient.clone() }, a.len());
            for &variable in monomial {
                term = self.product(&term, &self.variables[variable as usize].clone(), budget)?;
            }
            sides[usize::from(moves)] = self.sum(&sides[usize::from(moves)], &term, false)?;
        }
        Ok(self.circuit.equal(&sides[0], &sides[1]))
    }
}
