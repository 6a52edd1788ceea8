//! The bounds in force, with their reasons, on a stack.

use std::ops::Not;

use super::{Delta, Variable};
use crate::kernel::Lit;
use crate::term::Number;

/// Which way a bound limits its variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    /// The side of `x` that limits `coefficient * x` on this side.
    #[inline]
    pub fn times(self, coefficient: &Number) -> Side {
        if coefficient.is_negative() { !self } else { self }
    }

    /// Whether `value` lies strictly further to this side than `limit`.
    #[inline]
    pub fn exceeds(self, value: &Delta, limit: &Delta) -> bool {
        match self {
            Side::Lower => value < limit,
            Side::Upper => value > limit,
        }
    }

    /// The nearest integer that a bound on this side allows.
    pub fn round(self, value: &Delta) -> Number {
        match self {
            Side::Lower => value.ceil(),
            Side::Upper => value.floor(),
        }
    }

    /// The bound on this side that just excludes `value`.
    pub fn excluding(self, value: &Delta, integer: bool) -> Delta {
        let step = if self == Side::Lower { Number::ONE } else { Number::MINUS_ONE };
        if integer {
            // A step of δ would be too long: from `1 + δ/2` it passes 1.
            (&(!self).round(value) + &step).into()
        } else {
            Delta { real: value.real.clone(), tiny: &value.tiny + &step }
        }
    }
}

impl Not for Side {
    type Output = Side;

    #[inline]
    fn not(self) -> Side {
        if self == Side::Lower { Side::Upper } else { Side::Lower }
    }
}

/// Why a bound holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    Asserted(Lit),
    /// It follows from bounds that are never taken back.
    Fact,
    /// The assumption of a probe at this position.
    Assumed(u32),
    /// The case that a search inside the oracle opened at this depth.
    Case(u32),
}

impl Reason {
    pub fn literal(self) -> Option<Lit> {
        if let Reason::Asserted(lit) = self { Some(lit) } else { None }
    }
}

#[derive(Debug)]
pub struct Bound {
    pub variable: Variable,
    pub side: Side,
    pub value: Delta,
    pub reason: Reason,
    /// The bound that it tightened.
    previous: u32,
}

const NONE: u32 = u32::MAX;

#[derive(Debug, Default)]
pub struct Bounds {
    stack: Vec<Bound>,
    /// By variable and side: a position in the stack.
    current: Vec<[u32; 2]>,
    levels: Vec<usize>,
}

impl Bounds {
    pub(super) fn set_width(&mut self, variables: usize) {
        self.current.resize(variables, [NONE; 2]);
    }

    /// Every bound, oldest first, with those that later ones have tightened.
    pub fn all(&self) -> &[Bound] {
        &self.stack
    }

    /// The tightest bounds, oldest first.
    pub fn in_force(&self) -> impl Iterator<Item = &Bound> {
        let is_current =
            |index: usize, bound: &Bound| self.current[bound.variable.index()][bound.side as usize] as usize == index;
        self.stack.iter().enumerate().filter(move |(index, bound)| is_current(*index, bound)).map(|(_, bound)| bound)
    }

    #[inline]
    pub fn get(&self, variable: Variable, side: Side) -> Option<&Bound> {
        self.stack.get(self.current[variable.index()][side as usize] as usize)
    }

    #[inline]
    pub fn value(&self, variable: Variable, side: Side) -> Option<&Delta> {
        self.get(variable, side).map(|bound| &bound.value)
    }

    /// The bound that was in force before this one.
    pub fn before(&self, bound: &Bound) -> Option<&Bound> {
        self.stack.get(bound.previous as usize)
    }

    #[inline]
    pub fn is_free(&self, variable: Variable) -> bool {
        self.current[variable.index()] == [NONE; 2]
    }

    /// The only value that the bounds allow.
    #[inline]
    pub fn fixed(&self, variable: Variable) -> Option<&Number> {
        let (lower, upper) = (self.value(variable, Side::Lower)?, self.value(variable, Side::Upper)?);
        (lower == upper).then_some(&lower.real)
    }

    /// Whether the variable has a bound on this side that is never taken back.
    pub(super) fn is_permanent(&self, variable: Variable, side: Side) -> bool {
        (self.current[variable.index()][side as usize] as usize) < *self.levels.first().unwrap_or(&self.stack.len())
    }

    /// Whether the variable is fixed for good.
    pub(super) fn is_fact(&self, variable: Variable) -> bool {
        Side::BOTH.iter().all(|&side| self.is_permanent(variable, side)) && self.fixed(variable).is_some()
    }

    /// The side on which `value` breaks the variable's bounds.
    #[inline]
    pub fn violated(&self, variable: Variable, value: &Delta) -> Option<Side> {
        let breaks = |side: Side| self.value(variable, side).is_some_and(|limit| side.exceeds(value, limit));
        if breaks(Side::Lower) { Some(Side::Lower) } else { breaks(Side::Upper).then_some(Side::Upper) }
    }

    /// The reasons for both bounds of a variable.
    pub fn reasons(&self, variable: Variable) -> impl Iterator<Item = Reason> + '_ {
        Side::BOTH.into_iter().filter_map(move |side| Some(self.get(variable, side)?.reason))
    }

    pub(super) fn add(&mut self, variable: Variable, side: Side, value: Delta, reason: Reason) {
        let previous = std::mem::replace(&mut self.current[variable.index()][side as usize], self.stack.len() as u32);
        self.stack.push(Bound { variable, side, value, reason, previous });
    }

    pub(super) fn push(&mut self) {
        self.levels.push(self.stack.len());
    }

    pub(super) fn pop(&mut self, levels: usize) {
        let Some(size) = self.levels.drain(self.levels.len() - levels..).next() else { return };
        for bound in self.stack.drain(size..).rev() {
            self.current[bound.variable.index()][bound.side as usize] = bound.previous;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sides_of_a_value_leave_out_no_other_integer() {
        let sides = |real: i64, halves_of_delta: i64| {
            let value = Delta { real: real.into(), tiny: &Number::from(halves_of_delta) / &Number::from(2) };
            [Side::Upper, Side::Lower].map(|side| side.excluding(&value, true).real.to_i64().unwrap())
        };
        assert_eq!([-3, -1, 0, 1, 3].map(|halves| sides(1, halves)), [[0, 1], [0, 1], [0, 2], [1, 2], [1, 2]]);
    }
}
