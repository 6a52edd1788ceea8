//! The search for values within all bounds.

use std::cmp::Reverse;

use super::motion::Room;
use super::rows::LONG_ROW;
use super::tableau::{Cell, Entry, RowId};
use super::{Delta, Explanation, Failure, Place, Side, Simplex, Variable};
use crate::kernel::Budget;
use crate::term::Number;

/// How many steps repair the first variable that is out of bounds, before the search takes the one that is furthest out.
const QUICK_STEPS: usize = 8;
/// How many steps, beyond two for each variable, follow heuristics before Bland's rule ensures an end.
const HEURISTIC_STEPS: usize = 1000;
/// How many rows or columns a heuristic compares.
const SAMPLE: usize = 64;
/// What a bounded variable costs as an entering one, in rows of its column. An unbounded one never leaves again.
const BOUNDED_COST: usize = 3;
/// How many divisions it costs to add a product of fractions and reduce the sum.
const STEPS_IN_A_PRODUCT: usize = 8;

/// A basic variable that lies beyond its bound on a side.
#[derive(Clone, Copy)]
struct Violation {
    basic: Variable,
    row: RowId,
    side: Side,
}

impl Simplex {
    /// Finds values within all bounds, over the reals.
    pub fn solve(&mut self, budget: &Budget) -> Result<(), Failure> {
        self.take_new_bounds();
        self.drop_facts(budget)?;
        let mut steps = 0;
        while let Some(first) = self.first_violation() {
            steps += 1;
            if steps % 8 == 0 { budget.check() } else { budget.tick() }?;
            let bland = steps > HEURISTIC_STEPS + 2 * self.count();
            let violation = if steps <= QUICK_STEPS || bland { first } else { self.worst_violation().unwrap_or(first) };
            let cell = self.choose_entering(violation, bland).ok_or_else(|| self.explain(violation))?;
            let Entry { variable, coefficient, .. } = self.tableau.entry(cell);
            let products = self.tableau.row(cell.row).entries.len() * self.tableau.column(*variable).len();
            budget.afford(STEPS_IN_A_PRODUCT * products, coefficient.bits())?;
            let target = self.limit(violation).clone();
            if bland || !self.walk(cell, &target) {
                self.pivot_to(cell, &target);
            }
        }
        Ok(())
    }

    fn violation(&self, basic: Variable) -> Option<Violation> {
        let Place::Basic(row) = self.state(basic).place else { return None };
        Some(Violation { basic, row, side: self.bounds.violated(basic, self.value(basic))? })
    }

    fn limit(&self, violation: Violation) -> &Delta {
        self.bounds.value(violation.basic, violation.side).expect("a violated bound")
    }

    fn excess(&self, violation: Violation) -> Delta {
        (self.limit(violation) - self.value(violation.basic)).abs()
    }

    fn first_violation(&mut self) -> Option<Violation> {
        loop {
            let &Reverse(basic) = self.suspects.peek()?;
            if let found @ Some(_) = self.violation(basic) {
                return found;
            }
            self.suspects.pop();
            self.state_mut(basic).suspect = false;
        }
    }

    fn worst_violation(&self) -> Option<Violation> {
        let violations = self.suspects.iter().take(SAMPLE).filter_map(|&Reverse(basic)| self.violation(basic));
        violations.max_by_key(|&violation| self.excess(violation))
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

    /// The side to which an entry's variable must move, to bring the basic one back from `side`.
    pub(super) fn helpful_side(entry: &Entry, side: Side) -> Side {
        (!side).times(&entry.coefficient)
    }

    /// A short column makes the pivot cheap and keeps the tableau sparse.
    fn choose_entering(&mut self, Violation { row, side, .. }: Violation, bland: bool) -> Option<Cell> {
        let entries = &self.tableau.row(row).entries;
        let start = self.rng.usize(..entries.len().max(1));
        let (mut best, mut least_cost) = (None, usize::MAX);
        // In a long row, the entries that came last are the likeliest to have room.
        let newest = if entries.len() > SAMPLE { entries.len() - SAMPLE / 8..entries.len() } else { 0..0 };
        for (examined, position) in newest.chain(start..entries.len()).chain(0..start).enumerate() {
            if examined >= SAMPLE && best.is_some() && !bland {
                break;
            }
            let entry @ &Entry { variable, .. } = &entries[position];
            let cost = match bland {
                true => variable.index(),
                false if self.bounds.is_free(variable) => self.tableau.column(variable).len(),
                false => self.tableau.column(variable).len() + BOUNDED_COST,
            };
            if cost < least_cost && !self.is_at(variable, Simplex::helpful_side(entry, side)) {
                (best, least_cost) = (Some(Cell { row, position: position as u32 }), cost);
            }
        }
        best
    }

    /// A step of the primal simplex, which spares a long row from being added to others: the cell's variable moves
    /// until the row reaches its target, or until a bound stops it and that much shorter row is pivoted.
    fn walk(&mut self, cell: Cell, target: &Delta) -> bool {
        let length = |cell: Cell| self.tableau.row(cell.row).entries.len();
        if length(cell) < LONG_ROW {
            return false;
        }
        let (variable, wanted) = (self.tableau.entry(cell).variable, self.move_to_reach(cell, target));
        let side = if wanted < Delta::ZERO { Side::Lower } else { Side::Upper };
        match self.room(variable, side).filter(|room| side.exceeds(&wanted, &room.amount)) {
            None if wanted.is_integer() || !self.is_integer(variable) => self.shift(variable, &wanted),
            Some(Room { amount, blocker: None }) => self.shift(variable, &amount),
            Some(Room { amount, blocker: Some(blocker) }) if 2 * length(blocker) <= length(cell) => {
                self.shift_and_pivot(blocker, &amount);
            }
            _ => return false,
        }
        true
    }

    /// The bounds that block the row. Older and weaker ones stand in for them as far as the violation allows.
    fn explain(&self, violation @ Violation { row, side, .. }: Violation) -> Explanation {
        let (row, mut excess) = (self.tableau.row(row), self.excess(violation));
        let mut weakest = |variable, side, coefficient: &Number| {
            let mut bound = self.bounds.get(variable, side).expect("a blocking bound");
            while let Some(weaker) = self.bounds.before(bound) {
                let loss = (&(&bound.value - &weaker.value) * coefficient).abs();
                if loss >= excess {
                    break;
                }
                (excess, bound) = (&excess - &loss, weaker);
            }
            bound.reason
        };
        let mut explanation = vec![weakest(row.basic, side, &Number::ONE)];
        for entry in &row.entries {
            explanation.push(weakest(entry.variable, Simplex::helpful_side(entry, side), &entry.coefficient));
        }
        explanation
    }

    /// How far the cell's variable must move to give the basic variable of its row the value `target`.
    fn move_to_reach(&self, cell: Cell, target: &Delta) -> Delta {
        &(target - self.value(self.tableau.row(cell.row).basic)) / &self.tableau.entry(cell).coefficient
    }

    /// Gives the basic variable of the cell's row the value `target`, and swaps it with the cell's variable.
    pub(super) fn pivot_to(&mut self, cell: Cell, target: &Delta) {
        self.shift_and_pivot(cell, &self.move_to_reach(cell, target));
    }

    pub(super) fn shift_and_pivot(&mut self, cell: Cell, amount: &Delta) {
        let entering = self.tableau.entry(cell).variable;
        self.prune_column(cell);
        self.shift(entering, amount);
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
