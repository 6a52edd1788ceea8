//! Random moves of single variables, away from values that are to be avoided.

use rustc_hash::FxHashMap;

use super::{Delta, Side, Simplex, Variable};
use crate::term::Number;

/// The values that variables should not have.
pub type Holes = FxHashMap<Variable, Vec<Delta>>;

/// The finest grid on which a real is moved.
const MAX_GRID_BITS: u64 = 24;

/// The moves `offset + k * step`, for `k` from `least` to `most`.
struct Moves {
    offset: Delta,
    step: Number,
    least: i64,
    most: i64,
}

impl Simplex {
    /// Moves a non-basic variable to one of about `choices` nearby values that break no bound and keep integers
    /// whole, and among those to one that puts the fewest variables into holes. Says whether it had a choice.
    pub fn jiggle(&mut self, variable: Variable, choices: i64, holes: &Holes) -> bool {
        let Some(moves) = self.moves(variable, choices) else { return false };
        let mut hits = self.hits(variable, &moves, holes);
        hits.sort_unstable();
        let chosen = self.least_hit(&hits, &moves);
        self.shift(variable, &(&moves.offset + &Delta::from(&moves.step * &chosen.into())));
        true
    }

    fn moves(&self, variable: Variable, choices: i64) -> Option<Moves> {
        let [down, up] = Side::BOTH.map(|side| self.room(variable, side).map(|room| room.amount));
        if down.is_some() && down == up {
            return None;
        }
        let (offset, step) = match self.stride(variable) {
            Some(stride) => (Delta::ZERO, stride),
            None => {
                let step = grid(down.as_ref().zip(up.as_ref()).map(|(down, up)| &up.real - &down.real), choices);
                let value = self.value(variable);
                (&Delta::from(&(&value.real / &step).floor() * &step) - value, step)
            }
        };
        let steps = |room: Option<Delta>, side: Side, most: i64| {
            let limited = room.map(|room| side.round(&(&(&room - &offset) / &step)));
            limited.and_then(|steps| steps.to_i64()).map_or(most, |steps| steps.clamp(-choices, choices))
        };
        let (least, most) = (steps(down, Side::Lower, -choices), steps(up, Side::Upper, choices));
        (least < most).then_some(Moves { offset, step, least, most })
    }

    /// The least step of a non-basic variable that changes every integer by an integer, if it changes any.
    fn stride(&self, variable: Variable) -> Option<Number> {
        let own = if self.is_integer(variable) { Number::ONE } else { Number::ZERO };
        let integers = self.column(variable).filter(|(row, _)| self.is_integer(row.basic));
        let common = integers.fold(own, |common, (_, coefficient)| common.gcd(coefficient));
        (!common.is_zero()).then(|| common.inverse())
    }

    /// For each hole that some move leads into, that move.
    fn hits(&self, variable: Variable, moves: &Moves, holes: &Holes) -> Vec<i64> {
        let (one, mut hits) = (Number::ONE, Vec::new());
        let moved = self.column(variable).map(|(row, coefficient)| (row.basic, coefficient)).chain([(variable, &one)]);
        for (moved, rate) in moved {
            for hole in holes.get(&moved).into_iter().flatten() {
                let steps = &(&(&(hole - self.value(moved)) / rate) - &moves.offset) / &moves.step;
                let whole = steps.real.to_i64().filter(|_| steps.tiny.is_zero());
                hits.extend(whole.filter(|steps| (moves.least..=moves.most).contains(steps)));
            }
        }
        hits
    }

    /// A random one of the moves that occur least often among the sorted hits.
    fn least_hit(&mut self, hits: &[i64], moves: &Moves) -> i64 {
        let runs: Vec<&[i64]> = hits.chunk_by(i64::eq).collect();
        let clear = moves.most - moves.least + 1 - runs.len() as i64;
        if clear > 0 {
            let nth = moves.least + self.rng.i64(0..clear);
            return runs.iter().fold(nth, |chosen, run| chosen + i64::from(run[0] <= chosen));
        }
        let best = runs.iter().min_by_key(|run| (run.len(), self.rng.u32(..)));
        best.map_or(moves.least, |run| run[0])
    }
}

/// The coarsest power of a half that cuts `width` into `choices` parts. Values on a grid keep denominators small.
fn grid(width: Option<Number>, choices: i64) -> Number {
    let parts = width.filter(|width| !width.is_zero()).map(|width| (&Number::from(choices) / &width).floor());
    let bits = parts.filter(|parts| !parts.is_zero()).map_or(0, |parts| parts.bits().min(MAX_GRID_BITS));
    Number::from(1 << bits).inverse()
}
