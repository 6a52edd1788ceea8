//! Gomory's mixed-integer cuts.

use super::{Cut, Split};
use crate::oracle::simplex::{Row, Side, Simplex, Variable, collect_sum, content, scaled};
use crate::term::Number;

/// Constraints with longer coefficients slow the simplex more than they help.
pub const MAX_BITS: u64 = 24;
const ROWS_TRIED: usize = 8;
const CUTS_KEPT: usize = 2;

/// A few small cuts from the rows of these variables.
pub fn cuts(simplex: &Simplex, fractional: &[Variable]) -> Vec<Cut> {
    let mut rows: Vec<&Row> = fractional.iter().filter_map(|&variable| simplex.row(variable)).collect();
    rows.sort_by_key(|row| row.entries.len());
    let size = |cut: &Cut| cut.sum.iter().map(|(_, coefficient)| coefficient.bits()).max();
    let all = rows.into_iter().filter_map(|row| cut(simplex, row)).take(ROWS_TRIED);
    let mut cuts: Vec<Cut> = all.filter(|cut| size(cut) <= Some(MAX_BITS)).collect();
    cuts.sort_by_key(|cut| (size(cut), cut.sum.len()));
    cuts.truncate(CUTS_KEPT);
    cuts
}

fn fraction(number: &Number) -> Number {
    number - &number.floor()
}

/// The cut says that a weighted sum of the distances of the row's variables from their bounds is at least one.
/// Its split is on the basic variable less the row's integers, each with its coefficient rounded.
fn cut(simplex: &Simplex, row: &Row) -> Option<Cut> {
    let below = Some(fraction(&simplex.value(row.basic).real)).filter(|part| !part.is_zero())?;
    let above = &Number::ONE - &below;
    let (mut reasons, mut summands, mut limit) = (Vec::new(), Vec::new(), Number::MINUS_ONE);
    let mut whole = simplex.unfold(row.basic);
    for entry in &row.entries {
        let (variable, integer) = (entry.variable, simplex.is_integer(entry.variable));
        let value = simplex.value(variable);
        if integer && entry.coefficient.is_integer() && value.is_integer() {
            whole.extend(scaled(&simplex.unfold(variable), &-&entry.coefficient));
            continue;
        }
        if simplex.bounds().fixed(variable).is_some() {
            reasons.extend(simplex.bounds().reasons(variable));
            continue;
        }
        let mut bounds = Side::BOTH.into_iter().filter_map(|side| simplex.bounds().get(variable, side));
        let bound = bounds.find(|bound| bound.value == *value)?;
        let outwards = |number: &Number| if bound.side == Side::Upper { number.clone() } else { -number };
        // How fast the basic variable falls as this one leaves its bound.
        let fall = outwards(&entry.coefficient);
        let weight = if integer {
            let part = fraction(&fall);
            let rounded = if part <= below { fall.floor() } else { fall.ceil() };
            whole.extend(scaled(&simplex.unfold(variable), &-&outwards(&rounded)));
            (&part / &below).min(&(&Number::ONE - &part) / &above)
        } else {
            (&fall / &below).max(&-&fall / &above)
        };
        let coefficient = outwards(&weight);
        limit.add_product(&coefficient, &value.real);
        summands.extend(scaled(&simplex.unfold(variable), &coefficient));
        reasons.push(bound.reason);
    }
    let sum = collect_sum(summands);
    let scale = if sum.is_empty() { Number::ONE } else { content(&sum).inverse() };
    let split = Split::around(collect_sum(whole), simplex);
    Some(Cut { reasons, sum: scaled(&sum, &scale).collect(), limit: &limit * &scale, split })
}
