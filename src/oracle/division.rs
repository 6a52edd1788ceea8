//! Lemmas about division by a non-constant.

use crate::kernel::{Host, Lit};
use crate::term::{Builtin, Number, OpId, SortId, TermId, Terms};

/// If `term` divides by a non-constant, sends the lemma that gives it its value for a divisor of zero.
/// Returns the literal of that case.
pub fn define_by_zero(term: TermId, host: &mut Host<'_>) -> Option<Lit> {
    let terms = &mut *host.terms;
    let (OpId::RATIO | OpId::NONLINEAR_DIV | OpId::NONLINEAR_MOD, &[dividend, divisor], Some(meaning)) =
        (terms.op(term), terms.args(term), terms.builtin(term))
    else {
        return None;
    };
    let zero = terms.numeral(Number::ZERO, terms.sort(term));
    let unspecified = terms.divide(meaning, dividend, zero);
    let formulas = [terms.equal(divisor, zero), terms.equal(term, unspecified)];
    let [is_zero, by_zero] = formulas.map(|formula| host.literal(formula));
    host.lemma(&[!is_zero, by_zero]);
    Some(is_zero)
}

/// Likewise, and the lemma that reduces the other case to a product.
pub fn define(term: TermId, host: &mut Host<'_>) {
    let Some(is_zero) = define_by_zero(term, host) else { return };
    let terms = &mut *host.terms;
    let (dividend, divisor) = (terms.args(term)[0], terms.args(term)[1]);
    let otherwise = if terms.op(term) == OpId::RATIO {
        let product = terms.multiply(divisor, term);
        terms.equal(product, dividend)
    } else {
        euclidean(dividend, divisor, terms)
    };
    let otherwise = host.literal(otherwise);
    host.lemma(&[is_zero, otherwise]);
}

/// `dividend = divisor * quotient + remainder` and `0 <= remainder < abs(divisor)`.
fn euclidean(dividend: TermId, divisor: TermId, terms: &mut Terms) -> TermId {
    let [quotient, remainder] = [Builtin::Div, Builtin::Mod].map(|meaning| terms.divide(meaning, dividend, divisor));
    let product = terms.multiply(divisor, quotient);
    let total = terms.make(OpId::INT_ADD, &[product, remainder]);
    let zero = terms.numeral(Number::ZERO, SortId::INT);
    let size = terms.make(OpId::INT_ABS, &[divisor]);
    let parts = [
        terms.equal(total, dividend),
        terms.make(OpId::INT_LE, &[zero, remainder]),
        terms.make(OpId::INT_LT, &[remainder, size]),
    ];
    terms.and(&parts)
}
