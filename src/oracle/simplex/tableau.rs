//! A sparse matrix in solved form, indexed by row and by column.

use super::{Sum, Variable};
use crate::term::{Number, define_id};

define_id! {
    /// A row of the tableau.
    RowId
}

const ABSENT: u32 = u32::MAX;

/// One summand of a row.
#[derive(Debug)]
pub struct Entry {
    pub variable: Variable,
    pub coefficient: Number,
    /// Where its cell is in the variable's column.
    slot: u32,
}

/// `basic = entries + constant`. A row that is not in use has no entries.
#[derive(Debug)]
pub struct Row {
    pub basic: Variable,
    pub entries: Vec<Entry>,
    pub constant: Number,
}

/// Where a variable occurs.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub row: RowId,
    pub position: u32,
}

#[derive(Debug, Default)]
pub struct Tableau {
    rows: Vec<Row>,
    unused: Vec<RowId>,
    columns: Vec<Vec<Cell>>,
    /// By variable: its position in the pivot row, during a pivot.
    positions: Vec<u32>,
    /// By position in the pivot row: the last row that had that variable too.
    matched: Vec<RowId>,
}

impl Tableau {
    pub fn set_width(&mut self, variables: usize) {
        self.columns.resize_with(variables, Vec::new);
        self.positions.resize(variables, ABSENT);
    }

    #[inline]
    pub fn row(&self, row: RowId) -> &Row {
        &self.rows[row.index()]
    }

    #[inline]
    pub fn column(&self, variable: Variable) -> &[Cell] {
        &self.columns[variable.index()]
    }

    #[inline]
    pub fn entry(&self, cell: Cell) -> &Entry {
        &self.row(cell.row).entries[cell.position as usize]
    }

    /// Adds a row, and leaves `sum` empty.
    pub fn add_row(&mut self, basic: Variable, sum: &mut Sum, constant: Number) -> RowId {
        let id = self.unused.pop().unwrap_or_else(|| {
            self.rows.push(Row { basic, entries: Vec::new(), constant: Number::ZERO });
            RowId::new(self.rows.len() - 1)
        });
        let row = &mut self.rows[id.index()];
        (row.basic, row.constant) = (basic, constant);
        row.entries.reserve(sum.len());
        for (variable, coefficient) in sum.drain(..) {
            self.append(id, variable, coefficient);
        }
        id
    }

    pub fn remove_row(&mut self, row: RowId) {
        while let Some(entry) = self.rows[row.index()].entries.pop() {
            self.unlink(&entry);
        }
        self.unused.push(row);
    }

    /// Puts a value for a variable in every row.
    pub fn remove_column(&mut self, variable: Variable, value: &Number) {
        while let Some(&cell) = self.column(variable).last() {
            let coefficient = self.remove(cell);
            self.rows[cell.row.index()].constant.add_product(&coefficient, value);
        }
    }

    #[inline]
    fn append(&mut self, row: RowId, variable: Variable, coefficient: Number) {
        let (entries, column) = (&mut self.rows[row.index()].entries, &mut self.columns[variable.index()]);
        column.push(Cell { row, position: entries.len() as u32 });
        entries.push(Entry { variable, coefficient, slot: column.len() as u32 - 1 });
    }

    #[inline]
    fn unlink(&mut self, entry: &Entry) {
        let column = &mut self.columns[entry.variable.index()];
        column.swap_remove(entry.slot as usize);
        if let Some(moved) = column.get(entry.slot as usize) {
            self.rows[moved.row.index()].entries[moved.position as usize].slot = entry.slot;
        }
    }

    #[inline]
    fn remove(&mut self, cell: Cell) -> Number {
        let entries = &mut self.rows[cell.row.index()].entries;
        let entry = entries.swap_remove(cell.position as usize);
        if let Some(moved) = entries.get(cell.position as usize) {
            self.columns[moved.variable.index()][moved.slot as usize].position = cell.position;
        }
        self.unlink(&entry);
        entry.coefficient
    }

    /// Makes the variable of `cell` basic. The one that it replaces is left out if it is the constant `leaving_value`.
    pub fn pivot(&mut self, cell: Cell, leaving_value: Option<&Number>) {
        let (entering, leaving) = (self.entry(cell).variable, self.row(cell.row).basic);
        let inverse = self.remove(cell).inverse();
        let factor = -&inverse;
        let row = &mut self.rows[cell.row.index()];
        row.basic = entering;
        if !factor.is_one() {
            row.entries.iter_mut().for_each(|entry| entry.coefficient = &entry.coefficient * &factor);
            row.constant = &row.constant * &factor;
        }
        match leaving_value {
            Some(value) => row.constant.add_product(&inverse, value),
            None => self.append(cell.row, leaving, inverse),
        }
        self.substitute(cell.row);
    }

    /// Replaces the basic variable of `source` in all other rows.
    fn substitute(&mut self, source: RowId) {
        let Row { basic, ref entries, ref constant } = self.rows[source.index()];
        if self.column(basic).is_empty() {
            return;
        }
        let constant = constant.clone();
        let sum: Sum = entries.iter().map(|entry| (entry.variable, entry.coefficient.clone())).collect();
        for (position, (variable, _)) in sum.iter().enumerate() {
            self.positions[variable.index()] = position as u32;
        }
        let lookups: usize = sum.iter().map(|(variable, _)| self.column(*variable).len()).sum();
        self.matched.clear();
        self.matched.resize(sum.len(), source);
        while let Some(&cell) = self.column(basic).last() {
            let factor = self.remove(cell);
            self.rows[cell.row.index()].constant.add_product(&factor, &constant);
            if self.row(cell.row).entries.len() > 2 * lookups {
                self.add_through_columns(cell.row, &factor, &sum);
            } else {
                self.add_multiple(cell.row, &factor, &sum);
            }
        }
        for (variable, _) in &sum {
            self.positions[variable.index()] = ABSENT;
        }
    }

    /// Adds a short sum to a long row without a pass over that.
    fn add_through_columns(&mut self, target: RowId, factor: &Number, sum: &Sum) {
        for (variable, coefficient) in sum {
            match self.column(*variable).iter().find(|cell| cell.row == target) {
                Some(&cell) => self.add_to_cell(cell, factor, coefficient),
                None => self.append(target, *variable, factor * coefficient),
            }
        }
    }

    #[inline]
    fn add_to_cell(&mut self, cell: Cell, factor: &Number, coefficient: &Number) {
        let total = &mut self.rows[cell.row.index()].entries[cell.position as usize].coefficient;
        total.add_product(factor, coefficient);
        if total.is_zero() {
            self.remove(cell);
        }
    }

    fn add_multiple(&mut self, target: RowId, factor: &Number, sum: &Sum) {
        for position in (0..self.row(target).entries.len()).rev() {
            let cell = Cell { row: target, position: position as u32 };
            let shared = self.positions[self.entry(cell).variable.index()];
            if shared != ABSENT {
                self.matched[shared as usize] = target;
                self.add_to_cell(cell, factor, &sum[shared as usize].1);
            }
        }
        for (position, (variable, coefficient)) in sum.iter().enumerate() {
            if self.matched[position] != target {
                self.append(target, *variable, factor * coefficient);
            }
        }
    }
}
