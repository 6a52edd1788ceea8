//! Moving from one solution to another.

use smallvec::{SmallVec, smallvec};

use super::rows::FEW_FACTS;
use super::tableau::Cell;
use super::{Delta, Explanation, Place, Reason, Side, Simplex, Variable};
use crate::kernel::{Budget, ROOM, roomy};
use crate::term::Number;

/// The values of the structural variables, in their order.
pub type Point = Vec<Delta>;

/// How much can be added to a non-basic variable before it, or the basic variable of a cell's row, reaches a bound.
pub(super) struct Room {
    pub amount: Delta,
    pub blocker: Option<Cell>,
}

impl Simplex {
    pub fn point(&mut self) -> Point {
        self.refresh();
        self.structural.iter().map(|&variable| self.value(variable).clone()).collect()
    }

    /// Moves to a point within all bounds.
    pub fn move_to(&mut self, point: &Point) {
        for (variable, value) in self.structural.iter().zip(point) {
            self.states[variable.index()].value = value.clone();
        }
        for (sum, slack) in &self.slacks {
            if self.state(*slack).place != Place::Asleep {
                self.states[slack.index()].value = self.evaluate_sum(sum);
            }
        }
        self.stale = false;
    }

    #[inline]
    pub(super) fn is_at(&self, variable: Variable, side: Side) -> bool {
        self.bounds.value(variable, side) == Some(self.value(variable))
    }

    /// The room of a non-basic variable towards one side, unless nothing limits it.
    pub(super) fn room(&self, variable: Variable, side: Side) -> Option<Room> {
        let gap = |variable: Variable, side: Side| Some(self.bounds.value(variable, side)? - self.value(variable));
        let mut room = gap(variable, side).map(|amount| Room { amount, blocker: None });
        for &cell in self.tableau.column(variable) {
            if room.as_ref().is_some_and(|room| room.amount == Delta::ZERO) {
                break;
            }
            let coefficient = &self.tableau.entry(cell).coefficient;
            if let Some(amount) =
                gap(self.tableau.row(cell.row).basic, side.times(coefficient)).map(|gap| &gap / coefficient)
                && room.as_ref().is_none_or(|room| side.exceeds(&room.amount, &amount))
            {
                room = Some(Room { amount, blocker: Some(cell) });
            }
        }
        room
    }

    /// Trades the unbounded variables that `roots` depend on for the tight rows that hem them in. No value changes,
    /// but in `x <= y <= z` the differences can then move, each on its own.
    pub fn loosen(&mut self, roots: &[Variable], budget: &Budget) {
        for variable in self.influences(roots).into_iter().take_while(|_| budget.tick().is_ok()) {
            if !self.bounds.is_free(variable) {
                continue;
            }
            let hems_in = |&cell: &Cell| {
                Side::BOTH.iter().any(|&side| self.is_at(self.tableau.row(cell.row).basic, side))
                    && (!self.is_integer(variable) || self.tableau.entry(cell).coefficient.abs().is_one())
            };
            let tight = self.tableau.column(variable).iter().copied().filter(hems_in);
            if let Some(cell) = tight.min_by_key(|cell| self.tableau.row(cell.row).entries.len()) {
                self.shift_and_pivot(cell, &Delta::ZERO);
            }
        }
    }

    /// Fixes the variables of each long row whose permanent bounds leave it one solution, as those of a cycle
    /// of inequalities do. Each equality between them would otherwise be explained by the whole cycle.
    pub fn fix_pinched_rows(&mut self, budget: &Budget) {
        for (basic, side) in (0..self.count()).flat_map(|index| Side::BOTH.map(|side| (Variable::new(index), side))) {
            let Some(row) = self.row(basic).filter(|row| row.entries.len() >= FEW_FACTS) else { continue };
            let entries = row.entries.iter().map(|entry| (entry.variable, Simplex::helpful_side(entry, side)));
            let held = entries.chain([(basic, side)]);
            if held
                .clone()
                .all(|(variable, side)| self.is_at(variable, side) && self.bounds.is_permanent(variable, side))
            {
                for (variable, side) in held.collect::<Vec<(Variable, Side)>>() {
                    if !self.is_at(variable, !side) {
                        self.bounds.add(variable, !side, self.value(variable).clone(), Reason::Fact);
                        self.tightened.push(variable);
                    }
                }
            }
        }
        // The values stay a solution, so this only takes the new facts out of the rows.
        _ = self.solve(budget);
    }

    /// The non-basic variables that are not fixed and on which the values of `roots` depend.
    pub fn influences(&self, roots: &[Variable]) -> Vec<Variable> {
        let mut seen: SmallVec<[bool; ROOM]> = smallvec![false; self.count()];
        let (mut open, mut found) = (SmallVec::<[Variable; ROOM]>::from_slice(roots), roomy());
        while let Some(variable) = open.pop() {
            if std::mem::replace(&mut seen[variable.index()], true) || self.bounds.fixed(variable).is_some() {
                continue;
            }
            match self.state(variable).place {
                Place::NonBasic => found.push(variable),
                Place::Basic(row) => open.extend(self.tableau.row(row).entries.iter().map(|entry| entry.variable)),
                Place::Asleep => open.extend(self.definition(variable).into_iter().flatten().map(|summand| summand.0)),
                Place::SetAside(key) => open.extend(self.set_aside[&key].summands.iter().map(|summand| summand.0)),
            }
        }
        found
    }

    /// Why the variable can only have its current value, if its bounds or those in its row say so.
    pub fn explain_fixed(&mut self, variable: Variable) -> Option<Explanation> {
        if self.bounds.fixed(variable).is_some() {
            return Some(self.bounds.reasons(variable).collect());
        }
        self.wake(variable);
        let variables = self.row(variable)?.entries.iter().map(|entry| entry.variable);
        let fixed = variables.clone().all(|variable| self.bounds.fixed(variable).is_some());
        fixed.then(|| variables.flat_map(|variable| self.bounds.reasons(variable)).collect())
    }

    /// The least δ at which some value would leave its bounds.
    pub fn delta_limit(&self) -> Option<Number> {
        let limits = self.bounds.in_force().filter_map(|bound| match bound.side {
            Side::Lower => bound.value.meets(self.value(bound.variable)),
            Side::Upper => self.value(bound.variable).meets(&bound.value),
        });
        limits.min()
    }
}
