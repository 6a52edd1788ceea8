//! The GCD test: a row has no integer solution if its unbounded part cannot make up the rest.

use super::{Gap, Split};
use crate::oracle::simplex::{Delta, Row, Side, Simplex, Variable, collect_sum, scaled};
use crate::term::Number;

/// Tests the rows of these variables.
pub fn gcd_test(simplex: &Simplex, fractional: &[Variable]) -> Result<(), Gap> {
    fractional.iter().filter_map(|&variable| simplex.row(variable)).try_for_each(|row| test_row(simplex, row))
}

fn test_row(simplex: &Simplex, row: &Row) -> Result<(), Gap> {
    let minus_one = Number::MINUS_ONE;
    let entries = row.entries.iter().map(|entry| (entry.variable, &entry.coefficient));
    let summands: Vec<_> = entries.chain([(row.basic, &minus_one)]).collect();
    let bounds = simplex.bounds();
    let is_fixed = |variable| bounds.fixed(variable).is_some();
    let is_boxed = |variable| bounds.reasons(variable).count() == 2;
    test_split(simplex, &summands, &row.constant, |variable, _| is_fixed(variable))?;
    let open = summands.iter().filter(|summand| !is_fixed(summand.0));
    let least = open.map(|summand| summand.1.abs()).min();
    test_split(simplex, &summands, &row.constant, |variable, coefficient| {
        is_fixed(variable)
            || (is_boxed(variable) && (!simplex.is_integer(variable) || Some(coefficient.abs()) == least))
    })
}

/// In `summands + constant = 0`, the summands that are not `ranged` add up to a multiple of their gcd.
/// The range of the others must hold such a multiple.
fn test_split(
    simplex: &Simplex,
    summands: &[(Variable, &Number)],
    constant: &Number,
    ranged: impl Fn(Variable, &Number) -> bool,
) -> Result<(), Gap> {
    let mut common = Number::ZERO;
    let mut range = [constant.clone().into(), constant.clone().into()];
    let mut reasons = Vec::new();
    for &(variable, coefficient) in summands {
        if ranged(variable, coefficient) {
            for (side, end) in Side::BOTH.into_iter().zip(&mut range) {
                let bound = simplex.bounds().get(variable, side.times(coefficient)).expect("a variable with a range");
                Delta::add_product(end, coefficient, &bound.value);
                reasons.push(bound.reason);
            }
        } else if simplex.is_integer(variable) {
            common = common.gcd(coefficient);
        } else {
            return Ok(());
        }
    }
    let [low, high] = &range;
    if common.is_zero() || (low / &common).ceil() <= (high / &common).floor() {
        return Ok(());
    }
    let mut multiples = Vec::new();
    for &(variable, coefficient) in summands.iter().filter(|(variable, coefficient)| !ranged(*variable, coefficient)) {
        multiples.extend(scaled(&simplex.unfold(variable), &-&(coefficient / &common)));
    }
    Err(Gap { reasons, split: Split { sum: collect_sum(multiples), floor: (high / &common).floor() } })
}
