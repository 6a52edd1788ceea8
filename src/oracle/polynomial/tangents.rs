//! Tangent planes, which cut off a point at which a product has the wrong value.

use super::search::Mismatch;
use crate::kernel::Host;
use crate::oracle::linear::{Form, Linear};
use crate::term::{Number, TermId};

/// Planes at points with longer coordinates would slow the simplex, and are a sign that refinement does not end.
const MAX_POINT_BITS: u64 = 72;

/// Sends the lemmas that give `(a - a0) * (b - b0)` the sign of its factors. Says whether it did.
pub fn refine(mismatch: &Mismatch, linear: &mut Linear, host: &mut Host<'_>) -> bool {
    let [(a, a0), (b, b0)] = &mismatch.factors;
    if a0.bits().max(b0.bits()) > MAX_POINT_BITS {
        return false;
    }
    let mut signs = |summands: &[(TermId, Number)], constant: Number| {
        let form = Form { summands: summands.to_vec(), constant };
        [Number::ONE, Number::MINUS_ONE].map(|sign| linear.at_most_zero(&form, &sign, host))
    };
    let [a_below, a_above] = signs(&[(*a, Number::ONE)], -a0);
    let [b_below, b_above] = signs(&[(*b, Number::ONE)], -b0);
    let [below, above] = signs(&[(mismatch.product, Number::ONE), (*a, -b0), (*b, -a0)], a0 * b0);
    let quadrants =
        [(a_below, b_below, above), (a_above, b_above, above), (a_below, b_above, below), (a_above, b_below, below)];
    for (first, second, plane) in quadrants {
        host.lemma(&[!first, !second, plane]);
    }
    true
}
