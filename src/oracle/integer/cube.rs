//! The unit cube test of Bromberger and Weidenbach: the centre of a cube that fits within the bounds can be rounded.

use super::lattice::Lattice;
use crate::kernel::Budget;
use crate::oracle::simplex::{Delta, Side, Simplex, Variable};
use crate::term::Number;

/// Moves to an integer solution if a cube of the lattice fits, and otherwise stays. Says which.
pub fn round(simplex: &mut Simplex, lattice: &mut Lattice, budget: &Budget) -> bool {
    let start = simplex.point();
    simplex.push();
    let fits = shrink_bounds(simplex, lattice).is_some() && simplex.solve(budget).is_ok();
    simplex.pop(1);
    if !fits {
        simplex.move_to(&start);
        return false;
    }
    simplex.refresh();
    let half = Delta::from(Number::from(2).inverse());
    let rounded = lattice.point(simplex, |parameter| {
        let value = lattice.value(simplex, parameter);
        if lattice.is_integer(simplex, parameter) { (&value + &half).floor().into() } else { value }
    });
    simplex.move_to(&rounded);
    true
}

/// Moves each bound inwards by as much as rounding can change its variable.
fn shrink_bounds(simplex: &mut Simplex, lattice: &mut Lattice) -> Option<()> {
    let in_force = simplex.bounds().in_force();
    let bounds: Vec<_> =
        in_force.map(|bound| (bound.variable, bound.side, bound.value.clone(), bound.reason)).collect();
    for (variable, side, value, reason) in bounds {
        let margin = margin(simplex, lattice, variable)?;
        let shrunk = if side == Side::Lower { &value + &margin } else { &value - &margin };
        simplex.tighten(variable, side, shrunk, reason).ok()?;
    }
    Some(())
}

fn margin(simplex: &Simplex, lattice: &mut Lattice, variable: Variable) -> Option<Delta> {
    let sum = lattice.express(simplex, variable)?.sum;
    let rounded = sum.iter().filter(|(parameter, _)| lattice.is_integer(simplex, *parameter));
    let width = rounded.fold(Number::ZERO, |width, (_, coefficient)| &width + &coefficient.abs());
    let margin = Delta::from(&width / &Number::from(2));
    // An integer that ends less than one beyond its bound is within it.
    let allowance = Delta { real: Number::ONE, tiny: Number::MINUS_ONE };
    Some(if simplex.is_integer(variable) { (&margin - &allowance).max(Delta::ZERO) } else { margin })
}
