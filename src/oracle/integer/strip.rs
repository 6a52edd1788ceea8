//! Sums whose range is far narrower than a step of the lattice, such as `0 <= 1009x - 997y <= 2`.
//!
//! No cube fits into such a strip, and branching on its variables crawls along it. Once the sum is fixed, it is
//! one more equation to solve.

use super::{Lattice, Split};
use crate::oracle::simplex::{Side, Simplex};
use crate::term::Number;

/// A split that halves the range of the thinnest strip.
pub fn thinnest(simplex: &Simplex, lattice: &mut Lattice) -> Option<Split> {
    let (bounds, two) = (simplex.bounds(), Number::from(2));
    let lower_bounds =
        bounds.in_force().filter(|bound| bound.side == Side::Lower && simplex.is_integer(bound.variable));
    let strips = lower_bounds.filter_map(|lower| {
        let upper = bounds.value(lower.variable, Side::Upper).filter(|&upper| *upper > lower.value)?;
        let width = &upper.real - &lower.value.real;
        let steps = lattice.express(simplex, lower.variable)?.sum;
        let longest = steps.iter().map(|(_, step)| step.abs()).max()?;
        (longest > &two * &(&width + &Number::ONE)).then_some((width, lower))
    });
    let (width, lower) = strips.min_by(|a, b| a.0.cmp(&b.0))?;
    Some(Split { sum: simplex.unfold(lower.variable), floor: &lower.value.real + &(&width / &two).floor() })
}
