//! The factors that make linear constraints add up to a contradiction, by Gaussian elimination.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::proof::{Constraint, Relation};
use crate::term::{Number, TermId};

/// Columns with their coefficients, none of which is zero.
type Row = Vec<(usize, Number)>;

/// The rows that have not been a pivot yet.
struct Matrix {
    rows: Vec<Option<Row>>,
    /// By column: the rows that have it.
    columns: Vec<SmallVec<[usize; 4]>>,
    /// By column: where it is in the row that is being added to.
    positions: Vec<usize>,
}

impl Matrix {
    fn new(constraints: &[&Constraint]) -> Matrix {
        let mut variables: IndexSet<TermId, FxBuildHasher> =
            IndexSet::with_capacity_and_hasher(constraints.len(), FxBuildHasher);
        let mut entry =
            |(&variable, coefficient): (&TermId, &Number)| (variables.insert_full(variable).0, coefficient.clone());
        let rows: Vec<Row> =
            constraints.iter().map(|constraint| constraint.sum.iter().map(&mut entry).collect()).collect();
        let mut columns = vec![SmallVec::new(); variables.len()];
        for (index, row) in rows.iter().enumerate() {
            row.iter().for_each(|&(column, _)| columns[column].push(index));
        }
        Matrix { rows: rows.into_iter().map(Some).collect(), columns, positions: vec![0; variables.len()] }
    }

    /// Takes a row out, if it has this length.
    fn take(&mut self, index: usize, length: usize) -> Option<Row> {
        let row = self.rows[index].take_if(|row| row.len() == length)?;
        row.iter().for_each(|&(column, _)| self.columns[column].retain(|other| *other != index));
        Some(row)
    }

    /// Adds the multiple of the pivot that clears the column of its entry. Gives that, and the target's new length.
    fn clear(&mut self, target: usize, pivot: &Row, (cleared, divisor): &(usize, Number)) -> (Number, usize) {
        let row = self.rows[target].as_mut().expect("a row of a column");
        row.iter().enumerate().for_each(|(position, &(column, _))| self.positions[column] = position);
        let multiple = -&(&row[self.positions[*cleared]].1 / divisor);
        for (column, coefficient) in pivot {
            if let Some((_, total)) = row.get_mut(self.positions[*column]).filter(|entry| entry.0 == *column) {
                total.add_product(&multiple, coefficient);
                if total.is_zero() && column != cleared {
                    self.columns[*column].retain(|other| *other != target);
                }
            } else {
                row.push((*column, &multiple * coefficient));
                self.columns[*column].push(target);
            }
        }
        row.retain(|(_, coefficient)| !coefficient.is_zero());
        (multiple, row.len())
    }
}

/// This multiple of the pivot row was added to the target row.
struct Addition {
    target: usize,
    pivot: usize,
    multiple: Number,
}

/// Finds factors if the constraints are a minimal infeasible set, whose factors are unique up to scale; otherwise it may.
pub fn factors(constraints: &[&Constraint]) -> Option<Vec<Number>> {
    let (mut matrix, mut additions) = (Matrix::new(constraints), Vec::new());
    // Equations go first, as their factors may have either sign; and short rows, which cause little fill-in.
    let rank = |index: usize, length: usize| Reverse((constraints[index].relation != Relation::Equal, length, index));
    let mut waiting: BinaryHeap<_> =
        constraints.iter().enumerate().map(|(index, it)| rank(index, it.sum.len())).collect();
    while let Some(Reverse((_, length, pivot))) = waiting.pop() {
        let Some(row) = matrix.take(pivot, length) else { continue };
        if let Some(entry) = row.iter().min_by_key(|(column, _)| matrix.columns[*column].len()) {
            for target in std::mem::take(&mut matrix.columns[entry.0]) {
                let (multiple, length) = matrix.clear(target, &row, entry);
                waiting.push(rank(target, length));
                additions.push(Addition { target, pivot, multiple });
            }
        } else if let Some(factors) = contradiction_in(pivot, &additions, constraints) {
            return Some(factors);
        }
    }
    None
}

/// The factors that made this row vanish, if they or their negations give a contradiction.
fn contradiction_in(row: usize, additions: &[Addition], constraints: &[&Constraint]) -> Option<Vec<Number>> {
    let mut factors = vec![Number::ZERO; constraints.len()];
    factors[row] = Number::ONE;
    for Addition { target, pivot, multiple } in additions.iter().rev() {
        let weight = factors[*target].clone();
        factors[*pivot].add_product(&weight, multiple);
    }
    // The variables cancel, so only the rest need be added up.
    let rest =
        |it: &&Constraint| Constraint { sum: Default::default(), constant: it.constant.clone(), relation: it.relation };
    let rests: Vec<Constraint> = constraints.iter().map(rest).collect();
    let negated = factors.iter().map(|factor| -factor).collect();
    [factors, negated].into_iter().find(|factors| {
        let used = rests.iter().zip(factors).filter(|(_, factor)| !factor.is_zero());
        Constraint::combine(used).is_some_and(|total| total.is_absurd())
    })
}
