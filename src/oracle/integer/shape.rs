//! Parameters that follow the shape of the bounds.
//!
//! Branching on variables crawls through a region that is long, thin and skew. In a reduced basis the region is about
//! as round as the lattice allows: a cube fits sooner, and the last coordinates take only a few values in it.

use indexmap::IndexSet;
use num_traits::ToPrimitive;
use rustc_hash::FxBuildHasher;

use super::Lattice;
use super::basis::Basis;
use crate::oracle::simplex::{Side, Simplex, Sum, Variable};
use crate::term::Number;

const MAX_PARAMETERS: usize = 80;
const MAX_ROWS: usize = 600;
/// By how many bits a basis must be shorter to be worth its longer sums.
const LEAST_GAIN: f64 = 0.5;
/// For how many steps a region is taken to go on from a bound that has no opposite.
const OPEN_STEPS: f64 = 2.0;
/// The weight of a step that no bound feels. It keeps the columns independent.
const FAINT: f64 = 1e-9;

fn approximate(number: &Number) -> Option<f64> {
    number.to_big().to_f64().filter(|value| value.abs() < 1e18)
}

/// How far a bounded variable can vary, if a step of the parameters moves it by about `step`.
fn range(simplex: &Simplex, variable: Variable, step: f64) -> Option<f64> {
    let value = simplex.evaluate(variable).real;
    let room = |side| Some((&simplex.bounds().value(variable, side)?.real - &value).abs());
    let least = if simplex.is_integer(variable) { 1.0 } else { step / 1e6 };
    match Side::BOTH.map(room) {
        [Some(below), Some(above)] => Some(approximate(&(&below + &above))? + least),
        [below, above] => Some(approximate(&below.or(above)?)? + OPEN_STEPS * step),
    }
}

/// For each bounded variable, the share of its range that a step of each parameter takes.
fn rows(simplex: &Simplex, lattice: &mut Lattice) -> Option<Vec<Vec<(Variable, f64)>>> {
    let bounds = simplex.bounds();
    let bounded: IndexSet<Variable, FxBuildHasher> =
        bounds.in_force().map(|bound| bound.variable).filter(|&variable| bounds.fixed(variable).is_none()).collect();
    if bounded.len() > MAX_ROWS {
        return None;
    }
    let mut rows = Vec::new();
    for variable in bounded {
        let sum = lattice.express(simplex, variable)?.sum;
        let steps = sum.iter().map(|(parameter, step)| Some((*parameter, approximate(step)?)));
        let steps: Vec<(Variable, f64)> = steps.collect::<Option<_>>()?;
        let length = steps.iter().map(|(_, step)| step * step).sum::<f64>().sqrt();
        if let Some(range) = range(simplex, variable, length) {
            rows.push(steps.into_iter().map(|(parameter, step)| (parameter, step / range)).collect());
        }
    }
    Some(rows)
}

/// Gives the lattice a reduced basis, if that is much better than its own. Returns the new parameters
/// as sums of structural variables, with those first across which the region is thinnest.
pub fn fit(simplex: &Simplex, lattice: &mut Lattice) -> Option<Vec<Sum>> {
    let rows = rows(simplex, lattice)?;
    let mut parameters: IndexSet<Variable, FxBuildHasher> = rows.iter().flatten().map(|entry| entry.0).collect();
    parameters.sort_by_key(|&parameter| lattice.is_integer(simplex, parameter));
    let reals = parameters.partition_point(|&parameter| !lattice.is_integer(simplex, parameter));
    if parameters.len() > MAX_PARAMETERS || parameters.len() < reals + 2 {
        return None;
    }
    let mut columns = vec![vec![0.0; rows.len() + parameters.len()]; parameters.len()];
    for (index, row) in rows.iter().enumerate() {
        for (parameter, share) in row {
            columns[parameters.get_index_of(parameter)?][index] = *share;
        }
    }
    columns.iter_mut().enumerate().for_each(|(index, column)| column[rows.len() + index] = FAINT);
    let basis = Basis::reduce(columns, reals).filter(|basis| basis.gain >= LEAST_GAIN)?;
    let integers: Vec<Variable> = parameters.into_iter().skip(reals).collect();
    Some(lattice.change_basis(&integers, &basis).iter().rev().cloned().collect())
}
