//! An exact, incremental simplex over bounded variables, after Dutertre and de Moura.
//!
//! A variable is *structural*, or a *slack* that stands for a sum of structural ones.

mod bounds;
mod delta;
mod jiggle;
mod motion;
mod pivoting;
mod rows;
mod sum;
mod tableau;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub use bounds::{Bound, Bounds, Reason, Side};
pub use delta::Delta;
pub use jiggle::Holes;
pub use sum::{Sum, Variable, add_like_summands, collect_sum, content, make_primitive, scaled};
pub use tableau::Row;
use tableau::{RowId, Tableau};

use crate::kernel::{ROOM, Unknown, roomy};
use crate::term::Number;

/// Reasons that cannot all hold.
pub type Explanation = Vec<Reason>;

/// Why there is no solution at hand.
#[derive(Debug)]
pub enum Failure {
    Infeasible(Explanation),
    Unknown(Unknown),
}

impl From<Explanation> for Failure {
    fn from(explanation: Explanation) -> Failure {
        Failure::Infeasible(explanation)
    }
}

impl From<Unknown> for Failure {
    fn from(unknown: Unknown) -> Failure {
        Failure::Unknown(unknown)
    }
}

/// What a variable's value is found from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    /// It is chosen, within its bounds.
    NonBasic,
    Basic(RowId),
    /// A slack that has no row for now: its definition.
    Asleep,
    /// The row that it had when it was set aside, under this key.
    SetAside(u64),
}

#[derive(Debug)]
struct State {
    value: Delta,
    place: Place,
    /// For a slack, its position in `slacks`.
    definition: Option<u32>,
    integer: bool,
    /// It is fixed for good, so rows hold its value instead of it.
    constant: bool,
    /// A row that was set aside mentions it, so it cannot be found from its definition.
    pinned: bool,
    suspect: bool,
    /// How many pivots have updated its row since it last had a bound.
    idle: u32,
}

#[derive(Debug)]
pub struct Simplex {
    states: Vec<State>,
    structural: Vec<Variable>,
    slacks: IndexMap<Sum, Variable, FxBuildHasher>,
    bounds: Bounds,
    tableau: Tableau,
    /// Each mentions only variables that have a later key, or none.
    set_aside: BTreeMap<u64, rows::Equation>,
    /// Whether the values of the variables that were set aside are out of date.
    stale: bool,
    /// The variables whose bounds have changed since the last `solve`.
    tightened: Vec<Variable>,
    /// The basic variables that may be out of bounds.
    suspects: BinaryHeap<Reverse<Variable>>,
    /// The variables that are fixed for good. Those before `facts_dropped` are constants.
    facts: Vec<Variable>,
    facts_dropped: usize,
    accumulator: rows::Accumulator,
    rng: fastrand::Rng,
}

impl Simplex {
    pub fn new() -> Simplex {
        Simplex {
            states: Vec::with_capacity(ROOM / 2),
            structural: roomy(),
            slacks: IndexMap::with_capacity_and_hasher(ROOM / 4, FxBuildHasher),
            bounds: Bounds::default(),
            tableau: Tableau::default(),
            set_aside: BTreeMap::new(),
            stale: false,
            tightened: roomy(),
            suspects: BinaryHeap::new(),
            facts: Vec::new(),
            facts_dropped: 0,
            accumulator: rows::Accumulator::default(),
            rng: fastrand::Rng::with_seed(0),
        }
    }

    /// How many variables there are.
    pub fn count(&self) -> usize {
        self.states.len()
    }

    pub fn structural(&self) -> &[Variable] {
        &self.structural
    }

    pub fn bounds(&self) -> &Bounds {
        &self.bounds
    }

    pub fn rng(&mut self) -> &mut fastrand::Rng {
        &mut self.rng
    }

    pub fn add_variable(&mut self, integer: bool) -> Variable {
        let variable = self.add_state(Place::NonBasic, None, integer);
        self.structural.push(variable);
        variable
    }

    fn add_state(&mut self, place: Place, definition: Option<u32>, integer: bool) -> Variable {
        let value = Delta::ZERO;
        self.states.push(State {
            value,
            place,
            definition,
            integer,
            constant: false,
            pinned: false,
            suspect: false,
            idle: 0,
        });
        self.fit_width();
        Variable::new(self.count() - 1)
    }

    fn fit_width(&mut self) {
        let width = self.states.len().next_multiple_of(ROOM / 2);
        self.bounds.set_width(width);
        self.tableau.set_width(width);
    }

    /// The variable that stands for a primitive sum of structural variables, if there is one.
    pub fn find(&self, sum: &Sum) -> Option<Variable> {
        if let [(only, _)] = sum[..] { Some(only) } else { self.slacks.get(sum).copied() }
    }

    /// The variable that stands for a primitive sum of structural variables. It costs no row until it has a bound.
    pub fn define(&mut self, sum: Sum) -> Variable {
        self.find(&sum).unwrap_or_else(|| {
            let slack = self.add_state(Place::Asleep, Some(self.slacks.len() as u32), self.is_integral(&sum));
            self.slacks.insert(sum, slack);
            slack
        })
    }

    /// The sum that a slack stands for.
    #[inline]
    pub fn definition(&self, variable: Variable) -> Option<&Sum> {
        self.slacks.get_index(self.state(variable).definition? as usize).map(|(sum, _)| sum)
    }

    /// Any variable as a sum of structural ones.
    pub fn unfold(&self, variable: Variable) -> Sum {
        self.definition(variable).cloned().unwrap_or_else(|| vec![(variable, Number::ONE)])
    }

    #[inline]
    fn state(&self, variable: Variable) -> &State {
        &self.states[variable.index()]
    }

    #[inline]
    fn state_mut(&mut self, variable: Variable) -> &mut State {
        &mut self.states[variable.index()]
    }

    #[inline]
    pub fn is_integer(&self, variable: Variable) -> bool {
        self.state(variable).integer
    }

    /// Whether all the variables of a sum are integers.
    pub fn is_integral(&self, sum: &Sum) -> bool {
        sum.iter().all(|&(variable, _)| self.is_integer(variable))
    }

    pub fn is_non_basic(&self, variable: Variable) -> bool {
        self.state(variable).place == Place::NonBasic
    }

    /// The row of a basic variable.
    #[inline]
    pub fn row(&self, variable: Variable) -> Option<&Row> {
        if let Place::Basic(row) = self.state(variable).place { Some(self.tableau.row(row)) } else { None }
    }

    /// The rows that have a variable on their right, each with its coefficient.
    pub fn column(&self, variable: Variable) -> impl ExactSizeIterator<Item = (&Row, &Number)> {
        let cells = self.tableau.column(variable).iter();
        cells.map(|&cell| (self.tableau.row(cell.row), &self.tableau.entry(cell).coefficient))
    }

    /// The value of a structural variable, or of a slack that has a row or a column. See [`Simplex::refresh`].
    #[inline]
    pub fn value(&self, variable: Variable) -> &Delta {
        &self.state(variable).value
    }

    /// The value of any variable.
    pub fn evaluate(&self, variable: Variable) -> Delta {
        match self.definition(variable) {
            Some(sum) if self.state(variable).place == Place::Asleep => self.evaluate_sum(sum),
            _ => self.value(variable).clone(),
        }
    }

    pub fn evaluate_sum(&self, sum: &Sum) -> Delta {
        let mut total = Delta::ZERO;
        sum.iter().for_each(|(variable, coefficient)| total.add_product(coefficient, self.value(*variable)));
        total
    }

    /// Adds a bound, which for an integer is an integer. Says whether it is tighter than the one before.
    pub fn tighten(
        &mut self,
        variable: Variable,
        side: Side,
        value: Delta,
        reason: Reason,
    ) -> Result<bool, Explanation> {
        if self.bounds.value(variable, side).is_some_and(|old| !side.exceeds(old, &value)) {
            return Ok(false);
        }
        if let Some(opposite) = self.bounds.get(variable, !side)
            && side.exceeds(&opposite.value, &value)
        {
            return Err(vec![opposite.reason, reason]);
        }
        self.bounds.add(variable, side, value, reason);
        self.tightened.push(variable);
        Ok(true)
    }

    pub fn push(&mut self) {
        self.bounds.push();
    }

    pub fn pop(&mut self, levels: usize) {
        self.bounds.pop(levels);
    }
}
