//! Which variables have a row. Rows that no bound needs are dropped, since every pivot would have to update them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::tableau::{Cell, RowId};
use super::{Delta, Place, Simplex, State, Sum, Variable};
use crate::kernel::{Budget, Unknown};
use crate::term::Number;

/// From this many structural variables on, the long rows of unbounded ones are set aside:
/// a chain of inequalities would otherwise fill half of the tableau.
const LARGE_PROBLEM: usize = 500;
pub(super) const LONG_ROW: usize = 24;

/// Until this many variables are fixed for good, rows keep them, so that small problems get whole explanations.
pub(super) const FEW_FACTS: usize = 32;

/// The right side of a row that is out of the tableau.
#[derive(Debug)]
pub(super) struct Equation {
    variable: Variable,
    pub(super) summands: Sum,
    constant: Number,
}

/// Adds up summands in time linear in their number.
#[derive(Debug, Default)]
pub(super) struct Accumulator {
    summands: Sum,
    /// By variable: its position in `summands`, if it is there.
    positions: Vec<u32>,
    constant: Number,
    /// The keys of the summands that were set aside, and still have to be replaced.
    pending: BinaryHeap<Reverse<u64>>,
}

impl Accumulator {
    /// Says whether the variable is new.
    #[inline]
    fn add(&mut self, variable: Variable, factor: &Number, coefficient: &Number) -> bool {
        let position = &mut self.positions[variable.index()];
        if let Some((known, total)) = self.summands.get_mut(*position as usize)
            && *known == variable
        {
            total.add_product(factor, coefficient);
            return false;
        }
        *position = self.summands.len() as u32;
        self.summands.push((variable, factor * coefficient));
        true
    }
}

impl Simplex {
    /// Gives a variable its row, unless it has a row or a column.
    pub fn wake(&mut self, variable: Variable) {
        let place = self.state(variable).place;
        if matches!(place, Place::NonBasic | Place::Basic(_)) {
            return;
        }
        let mut accumulator = std::mem::take(&mut self.accumulator);
        self.express(variable, &mut accumulator);
        if let Place::SetAside(key) = place {
            self.set_aside.remove(&key);
        }
        let constant = std::mem::take(&mut accumulator.constant);
        let mut value = self.evaluate_sum(&accumulator.summands);
        value.real += &constant;
        let row = self.tableau.add_row(variable, &mut accumulator.summands, constant);
        self.accumulator = accumulator;
        let state = self.state_mut(variable);
        (state.value, state.place) = (value, Place::Basic(row));
    }

    /// Gives a variable its row, unless rows are so long that some have been set aside.
    pub fn wake_if_cheap(&mut self, variable: Variable) {
        if self.set_aside.is_empty() {
            self.wake(variable);
        }
    }

    /// Leaves in the accumulator what a variable equals, in non-basic variables.
    fn express(&self, variable: Variable, accumulator: &mut Accumulator) {
        accumulator.positions.resize(self.count(), 0);
        self.accumulate(variable, &Number::ONE, accumulator);
        while let Some(Reverse(key)) = accumulator.pending.pop() {
            let equation = &self.set_aside[&key];
            let position = accumulator.positions[equation.variable.index()] as usize;
            let factor = std::mem::take(&mut accumulator.summands[position].1);
            if !factor.is_zero() {
                accumulator.constant.add_product(&factor, &equation.constant);
                for (variable, coefficient) in &equation.summands {
                    self.accumulate(*variable, &(&factor * coefficient), accumulator);
                }
            }
        }
        accumulator.summands.retain(|(_, coefficient)| !coefficient.is_zero());
    }

    fn accumulate(&self, variable: Variable, factor: &Number, accumulator: &mut Accumulator) {
        let state = self.state(variable);
        match state.place {
            Place::NonBasic if state.constant => accumulator.constant.add_product(factor, &state.value.real),
            Place::NonBasic => {
                accumulator.add(variable, factor, &Number::ONE);
            }
            Place::Basic(row) => {
                let row = self.tableau.row(row);
                accumulator.constant.add_product(factor, &row.constant);
                for entry in &row.entries {
                    accumulator.add(entry.variable, factor, &entry.coefficient);
                }
            }
            Place::Asleep => {
                for (structural, coefficient) in self.definition(variable).into_iter().flatten() {
                    self.accumulate(*structural, &(factor * coefficient), accumulator);
                }
            }
            Place::SetAside(key) => {
                if accumulator.add(variable, factor, &Number::ONE) {
                    accumulator.pending.push(Reverse(key));
                }
            }
        }
    }

    /// Drops the rows of unbounded variables that are not worth updating in a pivot on this cell.
    pub(super) fn prune_column(&mut self, pivot: Cell) {
        let (variable, growth) = (self.tableau.entry(pivot).variable, self.tableau.row(pivot.row).entries.len());
        for slot in (0..self.tableau.column(variable).len()).rev() {
            let row = self.tableau.column(variable)[slot].row;
            let basic = self.tableau.row(row).basic;
            if !self.bounds.is_free(basic) {
                continue;
            }
            match self.definition(basic).map(Vec::len) {
                // Waking costs one row operation for each summand, so that many updates are worth waiting.
                Some(length) if !self.state(basic).pinned => {
                    self.state_mut(basic).idle += 1;
                    if self.state(basic).idle as usize >= length {
                        self.tableau.remove_row(row);
                        self.state_mut(basic).place = Place::Asleep;
                    }
                }
                _ if self.should_set_aside(row, growth) => self.set_row_aside(row),
                _ => {}
            }
        }
    }

    /// An integer is set aside only if it stays one whenever the others are.
    fn should_set_aside(&self, row: RowId, growth: usize) -> bool {
        let row = self.tableau.row(row);
        self.structural.len() >= LARGE_PROBLEM
            && row.entries.len() + growth >= LONG_ROW
            && (!self.is_integer(row.basic)
                || row.entries.iter().all(|entry| entry.coefficient.is_integer() && self.is_integer(entry.variable)))
    }

    fn set_row_aside(&mut self, id: RowId) {
        let row = self.tableau.row(id);
        let summands: Sum = row.entries.iter().map(|entry| (entry.variable, entry.coefficient.clone())).collect();
        let (variable, constant) = (row.basic, row.constant.clone());
        summands.iter().for_each(|&(mentioned, _)| self.state_mut(mentioned).pinned = true);
        let key = self.set_aside.last_key_value().map_or(0, |(key, _)| key + 1);
        self.set_aside.insert(key, Equation { variable, summands, constant });
        self.tableau.remove_row(id);
        self.state_mut(variable).place = Place::SetAside(key);
    }

    /// Brings the values of the variables that were set aside up to date.
    pub fn refresh(&mut self) {
        if std::mem::take(&mut self.stale) {
            for equation in self.set_aside.values().rev() {
                let value = &self.evaluate_sum(&equation.summands) + &Delta::from(equation.constant.clone());
                self.states[equation.variable.index()].value = value;
            }
        }
    }

    /// Takes the variables that are fixed for good out of the rows, shortest row first.
    pub(super) fn drop_facts(&mut self, budget: &Budget) -> Result<(), Unknown> {
        if self.facts.len() < FEW_FACTS.max(self.facts_dropped + 1) {
            return Ok(());
        }
        let many = self.facts.len() - self.facts_dropped >= self.set_aside.len() / 2;
        let mut basic = BinaryHeap::new();
        for index in std::mem::replace(&mut self.facts_dropped, self.facts.len())..self.facts.len() {
            let fact = self.facts[index];
            self.state_mut(fact).constant = true;
            match self.row(fact) {
                Some(row) => basic.push(Reverse((row.entries.len(), fact))),
                None => self.tableau.remove_column(fact, &self.states[fact.index()].value.real),
            }
        }
        while let Some(Reverse((length, fact))) = basic.pop() {
            budget.tick()?;
            let Place::Basic(row) = self.state(fact).place else { continue };
            let entries = &self.tableau.row(row).entries;
            if entries.len() > length {
                basic.push(Reverse((entries.len(), fact)));
            } else if let Some(cell) = self.cell_to_eliminate(row) {
                let value = self.bounds.fixed(fact).expect("a fact is fixed").clone();
                self.pivot_to(cell, &value.into());
            }
        }
        if many {
            self.recall_short_rows();
        }
        Ok(())
    }

    /// Brings back the rows that were set aside and that constants have made short.
    fn recall_short_rows(&mut self) {
        for key in self.set_aside.keys().rev().copied().collect::<Vec<u64>>() {
            let Equation { variable, summands, .. } = &self.set_aside[&key];
            let length = |&(summand, _): &(Variable, Number)| match self.state(summand) {
                state if state.constant => 0,
                State { place: Place::SetAside(_), .. } => LONG_ROW,
                _ => self.row(summand).map_or(1, |row| row.entries.len()),
            };
            if summands.iter().map(length).sum::<usize>() < LONG_ROW / 2 {
                self.wake(*variable);
            }
        }
    }

    /// The variable with the shortest column among those that a row can be solved for without making fractions of integers.
    fn cell_to_eliminate(&self, row: RowId) -> Option<Cell> {
        let entries = &self.tableau.row(row).entries;
        let integral = entries.iter().all(|entry| self.is_integer(entry.variable));
        let candidates = entries.iter().enumerate().filter(|(_, entry)| {
            if integral { entry.coefficient.abs().is_one() } else { !self.is_integer(entry.variable) }
        });
        let (position, _) = candidates.min_by_key(|(_, entry)| {
            (self.tableau.column(entry.variable).len(), !self.bounds.is_free(entry.variable))
        })?;
        Some(Cell { row, position: position as u32 })
    }

    /// Forgets, as far as possible, the slacks that were made since there were `count` variables.
    /// They have no bounds, and the values are a solution.
    pub fn truncate(&mut self, count: usize) {
        while self.count() > count {
            let slack = Variable::new(self.count() - 1);
            if self.state(slack).pinned || self.state(slack).definition.is_none() {
                break;
            }
            let column = self.tableau.column(slack).iter().copied();
            if let Some(cell) = column.min_by_key(|cell| self.tableau.row(cell.row).entries.len()) {
                self.pivot(cell);
            }
            match self.state(slack).place {
                Place::Basic(row) => self.tableau.remove_row(row),
                Place::Asleep => {}
                Place::NonBasic | Place::SetAside(_) => break,
            }
            self.states.pop();
            self.slacks.pop();
        }
        let count = self.count();
        self.fit_width();
        self.tightened.retain(|variable| variable.index() < count);
        self.suspects.retain(|Reverse(variable)| variable.index() < count);
    }
}
