//! The factors that make linear constraints add up to a contradiction, by Gaussian elimination.

use std::collections::{BTreeMap, BTreeSet};

use crate::proof::{Constraint, Relation};
use crate::term::{Number, TermId};

/// Finds factors if the constraints are a minimal infeasible set, whose factors are unique up to scale; otherwise it may.
pub fn factors(constraints: &[&Constraint]) -> Option<Vec<Number>> {
    let mut rows: Vec<BTreeMap<TermId, Number>> = constraints.iter().map(|constraint| constraint.sum.clone()).collect();
    let mut columns: BTreeMap<TermId, BTreeSet<usize>> = BTreeMap::new();
    for (index, row) in rows.iter().enumerate() {
        row.keys().for_each(|&variable| _ = columns.entry(variable).or_default().insert(index));
    }
    // Each entry: this multiple of the pivot row was added to the target row.
    let mut additions: Vec<(usize, usize, Number)> = Vec::new();
    // Equations go first, as their factors may have either sign; and short rows, which cause little fill-in.
    let rank = |index: usize, length: usize| (constraints[index].relation != Relation::Equal, length, index);
    let mut waiting: BTreeSet<(bool, usize, usize)> =
        rows.iter().enumerate().map(|(index, row)| rank(index, row.len())).collect();
    while let Some((_, _, pivot)) = waiting.pop_first() {
        let row = std::mem::take(&mut rows[pivot]);
        row.keys().for_each(|variable| _ = columns.get_mut(variable).map(|column| column.remove(&pivot)));
        let Some((variable, coefficient)) = row.iter().min_by_key(|(variable, _)| columns[variable].len()) else {
            match contradiction_in(pivot, &additions, constraints) {
                Some(factors) => return Some(factors),
                None => continue,
            }
        };
        for target in columns[variable].clone() {
            let multiple = -&(&rows[target][variable] / coefficient);
            waiting.remove(&rank(target, rows[target].len()));
            for (&other, coefficient) in &row {
                let (entry, column) = (rows[target].entry(other).or_default(), columns.entry(other).or_default());
                entry.add_product(&multiple, coefficient);
                if entry.is_zero() {
                    rows[target].remove(&other);
                    column.remove(&target);
                } else {
                    column.insert(target);
                }
            }
            waiting.insert(rank(target, rows[target].len()));
            additions.push((target, pivot, multiple));
        }
    }
    None
}

/// The factors that made this row vanish, if they or their negations give a contradiction.
fn contradiction_in(
    row: usize,
    additions: &[(usize, usize, Number)],
    constraints: &[&Constraint],
) -> Option<Vec<Number>> {
    let mut factors = vec![Number::ZERO; constraints.len()];
    factors[row] = Number::ONE;
    for (target, pivot, multiple) in additions.iter().rev() {
        let weight = factors[*target].clone();
        factors[*pivot].add_product(&weight, multiple);
    }
    let negated = factors.iter().map(|factor| -factor).collect();
    [factors, negated].into_iter().find(|factors| {
        let used = constraints.iter().copied().zip(factors).filter(|(_, factor)| !factor.is_zero());
        Constraint::combine(used).is_some_and(|total| total.is_absurd())
    })
}
