//! The normal forms of products, and the terms that stand for monomials.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::ring::{Monomial, Polynomial};
use crate::kernel::{Host, Lit};
use crate::oracle::linear::{Form, Linear};
use crate::term::{Number, OpId, SortId, TermId, Terms};

/// A product whose normal form would be larger stays a variable.
const MAX_DEGREE: usize = 32;
const MAX_SUMMANDS: usize = 400;

/// The announced products of two non-constants.
#[derive(Debug, Default)]
pub struct Products {
    /// Each comes after the products in its factors.
    normal_forms: IndexMap<TermId, Polynomial, FxBuildHasher>,
    /// The one product that stands for a monomial in linear constraints.
    representatives: FxHashMap<Monomial, TermId>,
}

fn variable(term: TermId) -> Polynomial {
    [(Monomial::from_iter([term]), Number::ONE)].into_iter().collect()
}

impl Products {
    pub fn is_empty(&self) -> bool {
        self.normal_forms.is_empty()
    }

    pub fn all(&self) -> impl Iterator<Item = (TermId, &Polynomial)> {
        self.normal_forms.iter().map(|(&product, polynomial)| (product, polynomial))
    }

    /// The polynomial of a linear form whose variables may be products.
    pub fn expand(&self, form: &Form) -> Polynomial {
        let one = Monomial::default();
        let mut summands = vec![(one.clone(), form.constant.clone())];
        for (term, coefficient) in &form.summands {
            match self.normal_forms.get(term) {
                Some(polynomial) => summands.extend(polynomial.multiple(&one, coefficient)),
                None => summands.push((Monomial::from_iter([*term]), coefficient.clone())),
            }
        }
        summands.into_iter().collect()
    }

    /// The linear form of a polynomial, if all its monomials have terms.
    pub fn flatten(&self, polynomial: &Polynomial) -> Option<Form> {
        let mut form = Form::default();
        for (monomial, coefficient) in polynomial.summands() {
            match monomial.factors() {
                [] => form.constant = coefficient.clone(),
                &[only] => form.summands.push((only, coefficient.clone())),
                _ => form.summands.push((*self.representatives.get(monomial)?, coefficient.clone())),
            }
        }
        Some(form)
    }

    /// Finds the normal form of a product, and sends the lemmas that make the two equal.
    pub fn add(&mut self, product: TermId, linear: &mut Linear, host: &mut Host<'_>) {
        let [a, b] = factors(product, host.terms);
        let zero = host.terms.numeral(Number::ZERO, host.terms.sort(product));
        let [left, right] = [a, b].map(|factor| self.expand(&linear.form([factor, zero], host.terms)));
        if left.degree() + right.degree() > MAX_DEGREE || left.summands().len() * right.summands().len() > MAX_SUMMANDS
        {
            self.normal_forms.insert(product, variable(product));
            return;
        }
        let polynomial = left.times(&right);
        if left == variable(a) && right == variable(b) {
            self.representatives.entry(Monomial::from_iter([a, b])).or_insert(product);
        }
        for (monomial, _) in polynomial.summands().iter().filter(|summand| summand.0.degree() > 1) {
            self.represent(monomial, linear, host.terms);
        }
        let mut form = self.flatten(&polynomial).expect("each monomial has a term");
        self.normal_forms.insert(product, polynomial);
        if form.summands != [(product, Number::ONE)] {
            form.summands.push((product, Number::MINUS_ONE));
            require_zero(&form, &[], linear, host);
        }
    }

    /// Writes a monomial as a square times the rest, so that the rules on signs can see the square.
    fn represent(&mut self, monomial: &Monomial, linear: &mut Linear, terms: &mut Terms) -> TermId {
        let (&last, others) = monomial.factors().split_last().expect("a monomial with a factor");
        if others.is_empty() {
            return last;
        }
        if let Some(&known) = self.representatives.get(monomial) {
            return known;
        }
        let powers = monomial.factors().chunk_by(TermId::eq);
        let root: Monomial = powers.flat_map(|power| &power[..power.len() / 2]).copied().collect();
        let square = root.times(&root);
        let parts = match square.degree() {
            0 => [others.iter().copied().collect(), Monomial::from_iter([last])],
            degree if degree == monomial.degree() => [root.clone(), root],
            _ => [monomial.without(&square), square],
        };
        let parts = parts.map(|part| self.represent(&part, linear, terms));
        let whole = parts.map(|part| linear.numeric_sort(part, terms) == SortId::INT);
        let product = if whole == [true; 2] {
            terms.app(OpId::INT_PRODUCT, &parts)
        } else {
            let reals =
                [0, 1].map(|side| if whole[side] { terms.app(OpId::TO_REAL, &[parts[side]]) } else { parts[side] });
            terms.app(OpId::REAL_PRODUCT, &reals)
        };
        self.representatives.insert(monomial.clone(), product);
        product
    }
}

pub fn factors(product: TermId, terms: &Terms) -> [TermId; 2] {
    [terms.args(product)[0], terms.args(product)[1]]
}

/// Sends the lemmas that the reasons make a linear form zero.
pub fn require_zero(form: &Form, reasons: &[Lit], linear: &mut Linear, host: &mut Host<'_>) {
    for sign in [Number::ONE, Number::MINUS_ONE] {
        let lit = linear.at_most_zero(form, &sign, host);
        host.lemma(&reasons.iter().map(|&reason| !reason).chain([lit]).collect::<Vec<Lit>>());
    }
}
