//! Tangent planes, which cut off a point at which a product has the wrong value.

use super::search::Mismatch;
use crate::kernel::Host;
use crate::oracle::linear::{Form, Linear};
use crate::term::{Number, TermId};

/// Planes at points with longer coordinates would slow the simplex, and are a sign that refinement does not end.
const MAX_POINT_BITS: u64 = 48;
const SIMPLE_BITS: u64 = 12;

/// Sends the lemmas that give `(a - a0) * (b - b0)` the sign of its factors, for a simple point
/// at which they cut the mismatch off. Says whether there is one.
pub fn refine(mismatch: &Mismatch, linear: &mut Linear, host: &mut Host<'_>) -> bool {
    let is_short = |point: &[Number; 2]| point.iter().all(|coordinate| coordinate.bits() <= MAX_POINT_BITS);
    let Some([a0, b0]) = points(mismatch).find(|point| is_short(point) && cuts(point, mismatch)) else { return false };
    let [(a, _), (b, _)] = mismatch.factors;
    let mut signs = |summands: &[(TermId, Number)], constant: Number| {
        let form = Form { summands: summands.to_vec(), constant };
        [Number::ONE, Number::MINUS_ONE].map(|sign| linear.at_most_zero(&form, &sign, host))
    };
    // Each is a pair: at most zero, and at least zero.
    let first = signs(&[(a, Number::ONE)], -&a0);
    let second = signs(&[(b, Number::ONE)], -&b0);
    let product = signs(&[(mismatch.product, Number::ONE), (a, -&b0), (b, -&a0)], &a0 * &b0);
    for (left, right) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let like = usize::from(left == right);
        host.lemma(&[!first[left], !second[right], product[like]]);
        host.lemma(&[first[left], second[right], !product[1 - like]]);
    }
    true
}

/// The corner that strict bounds keep the factors from, then the corners of ever finer grids, then the factors' values.
fn points(mismatch: &Mismatch) -> impl Iterator<Item = [Number; 2]> {
    let values = mismatch.factors.clone().map(|factor| factor.1);
    let corner = Some(mismatch.limits.clone()).filter(|limits| limits.iter().all(|limit| limit.bits() <= SIMPLE_BITS));
    let grids = [0, 1, 2, 4, 8, 12, 16, 24].into_iter().flat_map(|bits| {
        let scale = Number::from(1 << bits);
        let [a, b] = mismatch.factors.each_ref().map(|(_, value)| value * &scale);
        let corners = [[a.floor(), b.floor()], [a.ceil(), b.ceil()], [a.floor(), b.ceil()], [a.ceil(), b.floor()]];
        corners.map(|corner| corner.map(|coordinate| &coordinate / &scale))
    });
    corner.into_iter().chain(grids).chain([values])
}

fn cuts([a0, b0]: &[Number; 2], Mismatch { value, factors: [(_, a), (_, b)], .. }: &Mismatch) -> bool {
    let exact = &(a - a0) * &(b - b0);
    let modelled = &exact + &(value - &(a * b));
    exact.cmp(&Number::ZERO) != modelled.cmp(&Number::ZERO)
}
