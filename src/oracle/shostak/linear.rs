//! Linear equations: ordered sums of monomials, solved by isolating a variable or by Euclid's algorithm.

use std::collections::BTreeMap;

use super::Parameters;
use crate::kernel::{Budget, Equation, Solvable, Unknown};
use crate::term::{Builtin, Name, Number, OpId, SortId, TermId, Terms};

/// The linear terms of `Int` or of `Real`.
pub struct Linear {
    pub name: Name,
    pub sort: SortId,
    pub(super) parameters: Parameters,
}

#[derive(Default)]
struct Sum {
    constant: Number,
    coefficients: BTreeMap<TermId, Number>,
}

impl Linear {
    /// The sum of multiples of canonical terms.
    fn sum(&self, terms: &Terms, mut multiples: Vec<(Number, TermId)>) -> Sum {
        let mut sum = Sum::default();
        while let Some((factor, term)) = multiples.pop() {
            match (terms.as_number(term), terms.builtin(term), terms.args(term)) {
                (Some(number), ..) => sum.constant += &(&factor * number),
                _ if !self.interprets(terms, term) => *sum.coefficients.entry(term).or_default() += &factor,
                (_, meaning, args) => multiples.extend(operands(terms, meaning, args, &factor)),
            }
        }
        sum.coefficients.retain(|_, coefficient| !coefficient.is_zero());
        sum
    }

    fn term(&self, terms: &mut Terms, sum: Sum) -> TermId {
        let mut parts = Vec::new();
        for (variable, coefficient) in sum.coefficients.into_iter().filter(|(_, coefficient)| !coefficient.is_zero()) {
            let factor = (!coefficient.is_one()).then(|| terms.numeral(coefficient, self.sort));
            parts.push(factor.map_or(variable, |factor| terms.multiply(factor, variable)));
        }
        if parts.is_empty() || !sum.constant.is_zero() {
            parts.push(terms.numeral(sum.constant, self.sort));
        }
        if let [only] = parts[..] { only } else { terms.arithmetic(Builtin::Add, &parts) }
    }
}

/// The multiples of its arguments that add up to `factor` times an application.
fn operands(terms: &Terms, meaning: Option<Builtin>, args: &[TermId], factor: &Number) -> Vec<(Number, TermId)> {
    match (meaning, args) {
        (Some(Builtin::Sub), &[a, b]) => vec![(factor.clone(), a), (-factor, b)],
        (Some(Builtin::Neg), &[a]) => vec![(-factor, a)],
        (Some(Builtin::Scale), &[a, b]) => {
            let scaled = |(constant, other): Equation| Some((factor * terms.as_number(constant)?, other));
            scaled((a, b)).or_else(|| scaled((b, a))).into_iter().collect()
        }
        _ => args.iter().map(|&arg| (factor.clone(), arg)).collect(),
    }
}

impl Sum {
    fn map(mut self, change: impl Fn(&Number) -> Number) -> Sum {
        for number in self.coefficients.values_mut().chain([&mut self.constant]) {
            *number = change(number);
        }
        self
    }
}

impl Solvable for Linear {
    fn name(&self) -> Name {
        self.name.clone()
    }

    fn sort(&self) -> Option<SortId> {
        Some(self.sort)
    }

    fn interprets(&self, terms: &Terms, term: TermId) -> bool {
        terms.sort(term) == self.sort
            && match terms.builtin(term) {
                Some(Builtin::Scale) => terms.args(term).iter().any(|&arg| terms.as_number(arg).is_some()),
                meaning => matches!(meaning, Some(Builtin::Numeral | Builtin::Add | Builtin::Sub | Builtin::Neg)),
            }
    }

    fn canon(&mut self, terms: &mut Terms, op: OpId, args: &[TermId], _: &Budget) -> Result<TermId, Unknown> {
        let sum = self.sum(terms, operands(terms, terms.signature.op(op).builtin, args, &Number::ONE));
        Ok(self.term(terms, sum))
    }

    fn solve(&mut self, terms: &mut Terms, (a, b): Equation, _: &Budget) -> Result<Option<Vec<Equation>>, Unknown> {
        let mut zero = self.sum(terms, vec![(Number::ONE, a), (Number::MINUS_ONE, b)]);
        let integral = self.sort == SortId::INT;
        let mut latest_first = zero.coefficients.iter().rev();
        let chosen = if integral { latest_first.min_by_key(|(_, factor)| factor.abs()) } else { latest_first.next() };
        let Some((variable, factor)) = chosen.map(|(&variable, factor)| (variable, factor.clone())) else {
            return Ok(None);
        };
        zero.coefficients.remove(&variable);
        let exact = zero.map(|number| -&(number / &factor));
        if !integral || exact.coefficients.values().all(Number::is_integer) {
            let is_solution = !integral || exact.constant.is_integer();
            return Ok(is_solution.then(|| vec![(variable, self.term(terms, exact))]));
        }
        // Euclid: a parameter takes up the fractions, which leaves the equation with smaller coefficients.
        let mut whole = exact.map(Number::floor);
        whole.coefficients.insert(self.parameters.fresh(terms, self.sort), Number::ONE);
        Ok(Some(vec![(variable, self.term(terms, whole)), (a, b)]))
    }
}
