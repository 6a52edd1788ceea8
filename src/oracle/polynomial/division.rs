//! Lemmas that reduce division by a non-constant to products.

use crate::kernel::Host;
use crate::term::{Builtin, Number, OpId, TermId, Terms};

/// Sends the lemmas that fix the value of `term`, if it divides by a non-constant.
pub fn define(term: TermId, host: &mut Host<'_>) {
    let terms = &mut *host.terms;
    let (OpId::RATIO | OpId::NONLINEAR_DIV | OpId::NONLINEAR_MOD, &[dividend, divisor], Some(meaning)) =
        (terms.op(term), terms.args(term), terms.builtin(term))
    else {
        return;
    };
    let zero = terms.numeral(Number::ZERO, terms.sort(term));
    let unspecified = terms.divide(meaning, dividend, zero);
    let by_zero = terms.equal(term, unspecified);
    let otherwise = match meaning {
        Builtin::Ratio => {
            let product = terms.multiply(divisor, term);
            terms.equal(product, dividend)
        }
        _ => euclidean(dividend, divisor, zero, terms),
    };
    let is_zero = terms.equal(divisor, zero);
    let [is_zero, by_zero, otherwise] = [is_zero, by_zero, otherwise].map(|formula| host.literal(formula));
    host.lemma(&[!is_zero, by_zero]);
    host.lemma(&[is_zero, otherwise]);
}

/// `dividend = divisor * quotient + remainder` and `0 <= remainder < abs(divisor)`.
fn euclidean(dividend: TermId, divisor: TermId, zero: TermId, terms: &mut Terms) -> TermId {
    let [quotient, remainder] = [Builtin::Div, Builtin::Mod].map(|meaning| terms.divide(meaning, dividend, divisor));
    let product = terms.multiply(divisor, quotient);
    let total = terms.make(OpId::INT_ADD, &[product, remainder]);
    let size = terms.make(OpId::INT_ABS, &[divisor]);
    let parts = [
        terms.equal(total, dividend),
        terms.make(OpId::INT_LE, &[zero, remainder]),
        terms.make(OpId::INT_LT, &[remainder, size]),
    ];
    terms.and(&parts)
}
