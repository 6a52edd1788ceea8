//! The minimal solutions of one homogeneous linear equation over the natural numbers.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use crate::kernel::{Budget, Unknown};
use crate::rewrite::sorted::includes;

/// The unknowns of a solution in increasing order, each as often as its value.
pub type Solution = SmallVec<[usize; 4]>;

/// The minimal solutions of `Σ coefficients[i] · x[i] = 0` that `allowed` accepts. What it refuses,
/// it must refuse with any unknown added.
///
/// Candidates grow by one unknown a round, always towards a sum of zero (Contejean and Devie).
pub fn minimal_solutions(
    coefficients: &[i64],
    allowed: impl Fn(&[usize]) -> bool,
    budget: &Budget,
) -> Result<Vec<Solution>, Unknown> {
    let unknowns = 0..coefficients.len();
    let sum = |candidate: &Solution| candidate.iter().map(|&unknown| coefficients[unknown]).sum::<i64>();
    let mut frontier: Vec<Solution> = unknowns.clone().filter(|&i| coefficients[i] > 0).map(|i| smallvec![i]).collect();
    let mut solutions: Vec<Solution> = Vec::new();
    while !frontier.is_empty() {
        let mut grown: IndexSet<Solution, FxBuildHasher> = IndexSet::default();
        for candidate in &frontier {
            let excess = sum(candidate);
            for unknown in unknowns.clone().filter(|&i| coefficients[i].signum() != excess.signum()) {
                budget.tick()?;
                let mut larger = candidate.clone();
                larger.insert(candidate.partition_point(|&other| other < unknown), unknown);
                if allowed(&larger) && !solutions.iter().any(|solution| includes(&larger, solution)) {
                    grown.insert(larger);
                }
            }
        }
        let solved: Vec<Solution>;
        (solved, frontier) = grown.into_iter().partition(|candidate| sum(candidate) == 0);
        solutions.extend(solved);
    }
    Ok(solutions)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_basis() {
        let count = |coefficients| minimal_solutions(coefficients, |_| true, &Budget::default()).unwrap().len();
        assert_eq!(count(&[1, 1, -1, -1]), 4);
        assert_eq!(count(&[2, 1, 1, -2, -1]), 7);
        assert_eq!(count(&[3, -5]), 1);
    }
}
