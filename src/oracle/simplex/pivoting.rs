//! The search for values within all bounds.

use std::cmp::Reverse;

use super::tableau::{Cell, Entry, RowId};
use super::{Delta, Explanation, Failure, Place, Side, Simplex, Variable};
use crate::kernel::Budget;

/// How many pivots, beyond one for each variable, follow the heuristic before Bland's rule ensures an end.
const HEURISTIC_PIVOTS: usize = 1000;

impl Simplex {
    /// Finds values within all bounds, over the reals.
    pub fn solve(&mut self, budget: &Budget) -> Result<(), Failure> {
        self.take_new_bounds();
        self.drop_facts(budget)?;
        let mut pivots = 0;
        while let Some(&Reverse(basic)) = self.suspects.peek() {
            let state = self.state(basic);
            let (Place::Basic(row), Some(side)) = (state.place, self.bounds.violated(basic, &state.value)) else {
                self.suspects.pop();
                self.state_mut(basic).suspect = false;
                continue;
            };
            pivots += 1;
            if pivots % 8 == 0 {
                budget.check()?
            } else {
                budget.tick()?
            }
            let Some(cell) = self.choose_entering(row, side, pivots > HEURISTIC_PIVOTS + self.count()) else {
                return Err(self.explain_row(row, side).into());
            };
            let target = self.bounds.value(basic, side).expect("a violated bound").clone();
            self.pivot_to(cell, &target);
        }
        Ok(())
    }

    fn take_new_bounds(&mut self) {
        let mut tightened = std::mem::take(&mut self.tightened);
        for &variable in &tightened {
            if self.is_non_basic(variable)
                && let Some(side) = self.bounds.violated(variable, self.value(variable))
            {
                let limit = self.bounds.value(variable, side).expect("a violated bound");
                self.shift(variable, &(limit - self.value(variable)));
            }
        }
        for variable in tightened.drain(..) {
            if !self.bounds.is_free(variable) {
                self.wake(variable);
                self.state_mut(variable).idle = 0;
                self.suspect(variable);
                if self.bounds.is_fact(variable) && self.facts.last() != Some(&variable) {
                    self.facts.push(variable);
                }
            }
        }
        self.tightened = tightened;
    }

    #[inline]
    fn suspect(&mut self, variable: Variable) {
        let state = &mut self.states[variable.index()];
        if !state.suspect && self.bounds.violated(variable, &state.value).is_some() {
            state.suspect = true;
            self.suspects.push(Reverse(variable));
        }
    }

    /// Adds to the value of a non-basic variable.
    pub fn shift(&mut self, variable: Variable, amount: &Delta) {
        self.stale = true;
        let state = self.state_mut(variable);
        state.value = &state.value + amount;
        for slot in 0..self.tableau.column(variable).len() {
            let cell = self.tableau.column(variable)[slot];
            let basic = self.tableau.row(cell.row).basic;
            self.states[basic.index()].value.add_product(&self.tableau.entry(cell).coefficient, amount);
            self.suspect(basic);
        }
    }

    /// The side to which an entry's variable must move, to bring the basic one back from beyond `side`.
    fn helpful_side(entry: &Entry, side: Side) -> Side {
        (!side).times(&entry.coefficient)
    }

    /// A short column makes the pivot cheap and keeps the tableau sparse.
    fn choose_entering(&mut self, row: RowId, side: Side, bland: bool) -> Option<Cell> {
        let (mut best, mut least_cost, mut ties) = (None, usize::MAX, 0);
        for (position, entry) in self.tableau.row(row).entries.iter().enumerate() {
            let variable = entry.variable;
            let cost = match bland {
                true => variable.index(),
                false => self.tableau.column(variable).len() + usize::from(!self.bounds.is_free(variable)),
            };
            if cost > least_cost
                || self.bounds.value(variable, Simplex::helpful_side(entry, side)) == Some(self.value(variable))
            {
                continue;
            }
            ties = if cost < least_cost { 1 } else { ties + 1 };
            if ties == 1 || self.rng.u32(..ties) == 0 {
                (best, least_cost) = (Some(Cell { row, position: position as u32 }), cost);
            }
        }
        best
    }

    fn explain_row(&self, row: RowId, side: Side) -> Explanation {
        let row = self.tableau.row(row);
        let blocking = row.entries.iter().map(|entry| (entry.variable, Simplex::helpful_side(entry, side)));
        let sides = blocking.chain([(row.basic, side)]);
        sides.map(|(variable, side)| self.bounds.get(variable, side).expect("a blocking bound").reason).collect()
    }

    /// Gives the basic variable of the cell's row the value `target`, and swaps it with the cell's variable.
    pub(super) fn pivot_to(&mut self, cell: Cell, target: &Delta) {
        let Entry { variable: entering, coefficient, .. } = self.tableau.entry(cell);
        let (entering, amount) = (*entering, &(target - self.value(self.tableau.row(cell.row).basic)) / coefficient);
        self.prune_column(entering);
        self.shift(entering, &amount);
        self.pivot(cell);
        self.suspect(entering);
    }

    pub(super) fn pivot(&mut self, cell: Cell) {
        let (entering, leaving) = (self.tableau.entry(cell).variable, self.tableau.row(cell.row).basic);
        let state = &self.states[leaving.index()];
        self.tableau.pivot(cell, state.constant.then_some(&state.value.real));
        self.state_mut(leaving).place = Place::NonBasic;
        self.state_mut(entering).place = Place::Basic(cell.row);
    }
}
