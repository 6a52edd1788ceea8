//! From a solution over the reals towards one whose integers are whole.

mod basis;
mod cube;
mod divisibility;
mod gomory;
mod lattice;
mod patch;
mod shape;
mod strip;

pub use divisibility::gcd_test;
pub use lattice::{Lattice, Obstacle};
pub use patch::patch;

use super::simplex::{Explanation, Failure, Side, Simplex, Sum, Variable};
use crate::kernel::Budget;
use crate::term::Number;

/// A sum of structural integers is at most `floor`, or else at least one more.
#[derive(Debug)]
pub struct Split {
    pub sum: Sum,
    pub floor: Number,
}

impl Split {
    /// The split on a sum that leaves the current point between its two sides.
    fn around(sum: Sum, simplex: &Simplex) -> Split {
        Split { floor: simplex.evaluate_sum(&sum).floor(), sum }
    }
}

/// Reasons that have no integer solution: over the reals, they contradict each side of the split.
#[derive(Debug)]
pub struct Gap {
    pub reasons: Explanation,
    pub split: Split,
}

/// The reasons imply `sum <= limit`, which the current values break. The sum is over structural variables.
#[derive(Debug)]
pub struct Cut {
    pub reasons: Explanation,
    pub sum: Sum,
    pub limit: Number,
    /// On each of its sides, the cut follows over the reals.
    pub split: Split,
}

/// What search has to do next.
#[derive(Debug)]
pub enum Step {
    /// Nothing: every integer is whole.
    Done,
    /// Try each side.
    Branch(Split),
    Cuts(Vec<Cut>),
    Conflict(Gap),
}

/// Spaces out the tries of a method that keeps failing.
#[derive(Debug)]
struct Backoff {
    wait: u32,
    period: u32,
}

impl Backoff {
    const LONGEST: u32 = 256;

    fn is_due(&mut self) -> bool {
        if self.wait > 0 {
            self.wait -= 1;
            return false;
        }
        self.wait = self.period;
        self.period = (self.period * 2 + 1).min(Backoff::LONGEST);
        true
    }

    fn reward(&mut self) {
        (self.wait, self.period) = (0, 0);
    }
}

/// Chooses among branching, cuts and the dearer tests.
#[derive(Debug)]
pub struct Strategy {
    steps: u32,
    equations: Backoff,
    cube: Backoff,
    /// Sums to branch on, from the last reduced basis.
    directions: Vec<Sum>,
}

/// One step in this many tries cuts, and another a branch across the current face.
const CUT_PERIOD: u32 = 4;
/// Most problems are settled sooner, and splitting their strips would only add cases.
const STEPS_BEFORE_STRIPS: u32 = 32;

impl Strategy {
    pub fn new() -> Strategy {
        let (equations, cube) = (Backoff { wait: 0, period: 0 }, Backoff { wait: 0, period: 3 });
        Strategy { steps: 0, equations, cube, directions: Vec::new() }
    }

    /// The values are within all bounds, before and after.
    pub fn step(&mut self, simplex: &mut Simplex, budget: &Budget) -> Result<Step, Failure> {
        let fractional = patch(simplex, budget)?;
        if fractional.is_empty() {
            return Ok(Step::Done);
        }
        if let Err(gap) = gcd_test(simplex, &fractional) {
            return Ok(Step::Conflict(gap));
        }
        self.steps += 1;
        if let Some(step) = self.use_equations(simplex, budget) {
            return Ok(step);
        }
        if let Some(split) = self.split_direction(simplex) {
            return Ok(Step::Branch(split));
        }
        if self.steps.is_multiple_of(CUT_PERIOD) {
            let cuts = gomory::cuts(simplex, &fractional);
            if !cuts.is_empty() {
                return Ok(Step::Cuts(cuts));
            }
        }
        if self.steps.is_multiple_of(CUT_PERIOD)
            && let Err(Obstacle::NoSolution(Gap { split: Split { sum, .. }, .. })) =
                Lattice::of_tight_bounds(simplex, budget)
            && sum.iter().all(|(_, coefficient)| coefficient.bits() <= gomory::MAX_BITS)
        {
            return Ok(Step::Branch(Split::around(sum, simplex)));
        }
        Ok(Step::Branch(Split::around(vec![(choose_branch(simplex, &fractional), Number::ONE)], simplex)))
    }

    fn split_direction(&self, simplex: &Simplex) -> Option<Split> {
        let sum = self.directions.iter().find(|sum| !simplex.evaluate_sum(sum).is_integer())?;
        Some(Split::around(sum.clone(), simplex))
    }

    fn use_equations(&mut self, simplex: &mut Simplex, budget: &Budget) -> Option<Step> {
        let (solve, cube) = (self.equations.is_due(), self.cube.is_due());
        if !solve && !cube {
            return None;
        }
        let mut lattice = match Lattice::of_equations(simplex, budget) {
            Ok(lattice) => lattice,
            Err(Obstacle::TooLarge) => return None,
            Err(Obstacle::NoSolution(gap)) => {
                self.equations.reward();
                return Some(Step::Conflict(gap));
            }
        };
        let cuts = lattice.tighten_bounds(simplex);
        if !cuts.is_empty() {
            // No reward: two bounds can push each other along a wide range, one small step at a time.
            return Some(Step::Cuts(cuts));
        }
        if cube {
            self.directions = shape::fit(simplex, &mut lattice).unwrap_or_default();
        }
        if cube && cube::round(simplex, &mut lattice, budget) {
            self.cube.reward();
            return Some(Step::Done);
        }
        if let Some(split) = self.split_direction(simplex) {
            return Some(Step::Branch(split));
        }
        if self.steps > STEPS_BEFORE_STRIPS
            && let Some(split) = strip::thinnest(simplex, &mut lattice)
        {
            self.equations.reward();
            self.cube.reward();
            return Some(Step::Branch(split));
        }
        lattice.fractional_parameter(simplex).map(|sum| Step::Branch(Split::around(sum, simplex)))
    }
}

/// The variable with the narrowest range, or else any.
pub fn choose_branch(simplex: &mut Simplex, fractional: &[Variable]) -> Variable {
    let start = simplex.rng().usize(..fractional.len());
    let bounds = simplex.bounds();
    let width =
        |variable| Some(&bounds.value(variable, Side::Upper)?.real - &bounds.value(variable, Side::Lower)?.real);
    let rotated = fractional[start..].iter().chain(&fractional[..start]);
    let narrowest = rotated.filter_map(|&variable| Some((width(variable)?, variable))).min_by(|a, b| a.0.cmp(&b.0));
    narrowest.filter(|(width, _)| width.bits() <= 10).map_or(fractional[start], |(_, variable)| variable)
}
