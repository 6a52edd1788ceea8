//! Literals that follow from bounds.

use super::constraint::Relation;
use super::{Linear, literals};
use crate::kernel::{Conflict, Host, Lit};
use crate::oracle::simplex::{Bound, Delta, Reason, Row, Side, Variable};
use crate::term::Number;

/// Longer rows seldom imply a bound, and longer columns cost too much to visit.
const SHORT_ROW: usize = 4;
const SHORT_COLUMN: usize = 32;

/// The summands of a row as an equation with zero.
fn summands(row: &Row) -> impl Iterator<Item = (Variable, &Number)> + Clone {
    static MINUS_ONE: Number = Number::MINUS_ONE;
    row.entries.iter().map(|entry| (entry.variable, &entry.coefficient)).chain([(row.basic, &MINUS_ONE)])
}

impl Linear {
    /// Propagates the other atoms of `variable`, after `cause` added the bounds from position `first` on.
    pub(super) fn propagate_ladder(&self, first: usize, cause: Lit, host: &mut Host<'_>) -> Result<(), Conflict> {
        let bounds = self.simplex.bounds();
        let added = &bounds.all()[first..];
        let Some(variable) = added.first().map(|bound| bound.variable) else { return Ok(()) };
        if self.atoms.ladder(variable).len() == 1 {
            return Ok(());
        }
        for bound in added {
            let old = bounds.before(bound).map(|old| &old.value);
            for lit in self.atoms.implied(variable, bound.side, old, &bound.value) {
                if host.value(lit).is_none() {
                    host.propagate(lit, [cause]);
                }
            }
        }
        if bounds.fixed(variable).is_some() {
            let value = Some(&added[0].value);
            for atom in self.atoms.between(variable, value, value).filter(|atom| atom.relation == Relation::Equal) {
                match host.value(atom.lit) {
                    None => host.propagate(atom.lit, literals(bounds.reasons(variable))),
                    Some(false) => return Err(literals(bounds.reasons(variable).chain([Reason::Asserted(!atom.lit)]))),
                    Some(true) => {}
                }
            }
        }
        Ok(())
    }

    /// Propagates the atoms that came after the bounds that settle them.
    pub(super) fn propagate_new_atoms(&mut self, host: &mut Host<'_>) {
        let bounds = self.simplex.bounds();
        for position in std::mem::replace(&mut self.atoms_propagated, self.atoms.count())..self.atoms.count() {
            let atom = self.atoms.get(position as u32);
            let [lower, upper] = Side::BOTH.map(|side| bounds.get(atom.variable, side));
            let settles = |lower: Option<_>, upper: Option<_>| {
                let [low, high] = [lower, upper].map(|bound: Option<&Bound>| bound.map(|bound| &bound.value));
                let reasons = [lower, upper].into_iter().flatten().map(|bound| bound.reason);
                Some((atom.relation.within(&atom.value, low, high)?, literals(reasons)))
            };
            if host.value(atom.lit).is_none()
                && let Some((holds, reasons)) =
                    settles(lower, None).or_else(|| settles(None, upper)).or_else(|| settles(lower, upper))
            {
                host.propagate(atom.lit.signed(holds), reasons);
            }
        }
    }

    /// Propagates the atoms that short rows settle, for the rows of the bounds that are new.
    pub(super) fn propagate_rows(&mut self, host: &mut Host<'_>) {
        let bounds = self.simplex.bounds().all();
        let mut touched = std::mem::take(&mut self.touched_rows);
        for bound in &bounds[std::mem::replace(&mut self.bounds_propagated, bounds.len())..] {
            let column = self.simplex.column(bound.variable);
            if column.len() <= SHORT_COLUMN {
                let rows = column.map(|(row, _)| row).chain(self.simplex.row(bound.variable));
                touched.extend(rows.filter(|row| row.entries.len() <= SHORT_ROW).map(|row| row.basic));
            }
        }
        touched.sort_unstable();
        touched.dedup();
        for row in touched.drain(..).filter_map(|basic| self.simplex.row(basic)) {
            Side::BOTH.into_iter().for_each(|side| self.propagate_row(row, side, host));
        }
        self.touched_rows = touched;
    }

    /// If all summands but one are bounded on `side`, that one is bounded on the other.
    fn propagate_row(&self, row: &Row, side: Side, host: &mut Host<'_>) {
        let bounds = self.simplex.bounds();
        let limit = |variable, coefficient| bounds.get(variable, side.times(coefficient));
        let mut open = summands(row).filter(|&(variable, coefficient)| limit(variable, coefficient).is_none());
        let unbounded = open.next().map(|summand| summand.0);
        if unbounded.is_some_and(|variable| self.atoms.ladder(variable).is_empty()) || open.next().is_some() {
            return;
        }
        let mut total = Delta::from(row.constant.clone());
        for (variable, coefficient) in summands(row) {
            limit(variable, coefficient).inspect(|bound| total.add_product(coefficient, &bound.value));
        }
        for (variable, coefficient) in summands(row).filter(|summand| unbounded.is_none_or(|only| only == summand.0)) {
            if bounds.fixed(variable).is_some() || self.atoms.ladder(variable).is_empty() {
                continue;
            }
            let mut implied = &-&total / coefficient;
            if let Some(own) = limit(variable, coefficient) {
                implied = &implied + &own.value;
            }
            let others = summands(row).filter(|summand| summand.0 != variable);
            let reasons = others.filter_map(|(other, coefficient)| limit(other, coefficient)?.reason.literal());
            if let Some(lit) = self.strongest_implied(variable, !side.times(coefficient), implied, host) {
                host.propagate(lit, reasons);
            }
        }
    }

    /// The unassigned literal nearest to a derived bound. Asserting it brings the weaker ones.
    fn strongest_implied(&self, variable: Variable, side: Side, mut bound: Delta, host: &Host<'_>) -> Option<Lit> {
        if self.simplex.is_integer(variable) {
            bound = side.round(&bound).into();
        } else if !bound.tiny.is_zero() {
            bound = side.excluding(&bound.real.into(), false);
        }
        let old = self.simplex.bounds().value(variable, side);
        if old.is_some_and(|old| !side.exceeds(old, &bound)) {
            return None;
        }
        let mut open = self.atoms.implied(variable, side, old, &bound).filter(|&lit| host.value(lit).is_none());
        if side == Side::Upper { open.next() } else { open.last() }
    }
}
