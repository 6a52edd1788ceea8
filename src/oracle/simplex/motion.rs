//! Moving from one solution to another without pivots.

use super::{Delta, Explanation, Place, Side, Simplex, Variable};
use crate::term::Number;

/// The values of the structural variables, in their order.
pub type Point = Vec<Delta>;

/// The finest grid on which a real is moved.
const MAX_GRID_BITS: u64 = 24;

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

    /// How much can be added to a non-basic variable, towards one side, before some bound is broken.
    pub fn room(&self, variable: Variable, side: Side) -> Option<Delta> {
        let gap = |variable: Variable, side: Side| Some(self.bounds.value(variable, side)? - self.value(variable));
        let mut room = gap(variable, side);
        for (row, coefficient) in self.column(variable) {
            if room == Some(Delta::ZERO) {
                break;
            }
            if let Some(allowed) = gap(row.basic, side.times(coefficient)).map(|gap| &gap / coefficient)
                && room.as_ref().is_none_or(|room| side.exceeds(room, &allowed))
            {
                room = Some(allowed);
            }
        }
        room
    }

    /// The least step of a non-basic variable that changes every integer by an integer, if it changes any.
    fn stride(&self, variable: Variable) -> Option<Number> {
        let own = if self.is_integer(variable) { Number::ONE } else { Number::ZERO };
        let integers = self.column(variable).filter(|(row, _)| self.is_integer(row.basic));
        let common = integers.fold(own, |common, (_, coefficient)| common.gcd(coefficient));
        (!common.is_zero()).then(|| common.inverse())
    }

    /// Moves a non-basic variable to one of about `choices` nearby values that break no bound and keep integers whole.
    pub fn jiggle(&mut self, variable: Variable, choices: i64) {
        let [down, up] = Side::BOTH.map(|side| self.room(variable, side));
        if down.is_some() && down == up {
            return;
        }
        let (offset, step) = match self.stride(variable) {
            Some(stride) => (Delta::ZERO, stride),
            None => {
                let width = down.as_ref().zip(up.as_ref()).map(|(down, up)| &up.real - &down.real);
                let step = grid(width, choices);
                let value = self.value(variable);
                (&Delta::from(&(&value.real / &step).floor() * &step) - value, step)
            }
        };
        let steps = |room: Option<Delta>, side: Side, most: i64| {
            let limited = room.map(|room| side.round(&(&(&room - &offset) / &step)));
            limited.and_then(|steps| steps.to_i64()).map_or(most, |steps| steps.clamp(-choices, choices))
        };
        let (least, most) = (steps(down, Side::Lower, -choices), steps(up, Side::Upper, choices));
        if least <= most {
            let amount = &offset + &Delta::from(&step * &self.rng.i64(least..=most).into());
            self.shift(variable, &amount);
        }
    }

    /// The non-basic variables that are not fixed and on which the values of `roots` depend.
    pub fn influences(&self, roots: impl IntoIterator<Item = Variable>) -> Vec<Variable> {
        let mut seen = vec![false; self.count()];
        let (mut open, mut found): (Vec<Variable>, _) = (roots.into_iter().collect(), Vec::new());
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

/// The coarsest power of a half that cuts `width` into `choices` parts. Values on a grid keep denominators small.
fn grid(width: Option<Number>, choices: i64) -> Number {
    let bits = match width {
        Some(width) if width.is_zero() => 0,
        Some(width) => (&Number::from(choices) / &width).floor().bits().min(MAX_GRID_BITS),
        None => 0,
    };
    Number::from(1 << bits).inverse()
}
