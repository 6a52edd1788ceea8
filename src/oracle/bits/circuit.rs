//! Boolean circuits that keep one copy of each gate, and simplify a gate as it is made.

use std::ops::Not;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use crate::kernel::{Budget, Unknown};
use crate::limits::{announce_entry, checkpoint};

/// About a gigabyte, once the gates are clauses.
const MAX_GATES: usize = 6_000_000;

/// The output of a gate, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wire(u32);

impl Wire {
    pub const TRUE: Wire = Wire(0);
    pub const FALSE: Wire = Wire(1);

    pub fn constant(value: bool) -> Wire {
        Wire::FALSE.flipped_if(value)
    }

    pub fn as_constant(self) -> Option<bool> {
        (self.node() == 0).then_some(self == Wire::TRUE)
    }

    /// The position of its gate, which is greater than those of the gate's operands.
    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn flipped_if(self, flip: bool) -> Wire {
        Wire(self.0 ^ u32::from(flip))
    }

    pub fn positive(self) -> Wire {
        Wire(self.0 & !1)
    }
}

impl Not for Wire {
    type Output = Wire;

    fn not(self) -> Wire {
        self.flipped_if(true)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    /// With a number that tells it from the other inputs. The first input is always true.
    Input(u32),
    And(Wire, Wire),
    Xor(Wire, Wire),
    /// If the first, then the second, else the third.
    Mux(Wire, Wire, Wire),
    Majority(Wire, Wire, Wire),
}

impl Gate {
    pub fn operands(self) -> SmallVec<[Wire; 4]> {
        match self {
            Gate::Input(_) => SmallVec::new(),
            Gate::And(a, b) | Gate::Xor(a, b) => smallvec![a, b],
            Gate::Mux(a, b, c) | Gate::Majority(a, b, c) => smallvec![a, b, c],
        }
    }
}

pub struct Circuit {
    gates: IndexSet<Gate, FxBuildHasher>,
    /// For each gate, how many others read it.
    readers: Vec<u8>,
}

impl Default for Circuit {
    fn default() -> Circuit {
        Circuit { gates: IndexSet::from_iter([Gate::Input(0)]), readers: vec![0] }
    }
}

impl Circuit {
    pub fn size(&self) -> usize {
        self.gates.len()
    }

    pub fn gate(&self, wire: Wire) -> Gate {
        self.gates[wire.node()]
    }

    pub fn has_one_reader(&self, wire: Wire) -> bool {
        self.readers[wire.node()] == 1
    }

    /// Whether there is time and room for another row of gates.
    pub fn check(&self, budget: &Budget) -> Result<(), Unknown> {
        if self.size() > MAX_GATES {
            return Err(Unknown::Limit(format!("the bit-vector terms need more than {MAX_GATES} gates")));
        }
        budget.check()
    }

    fn add(&mut self, gate: Gate) -> Wire {
        announce_entry::<usize>(self.gates.len(), self.gates.capacity());
        let (node, is_new) = self.gates.insert_full(gate);
        if is_new {
            self.readers.push(0);
            for operand in gate.operands() {
                self.readers[operand.node()] = self.readers[operand.node()].saturating_add(1);
            }
        }
        Wire((node as u32) << 1)
    }

    pub fn input(&mut self) -> Wire {
        self.add(Gate::Input(self.size() as u32))
    }

    /// The value of `wire` wherever `given` is true, if their own gates show it.
    fn value_given(&self, wire: Wire, given: Wire) -> Option<bool> {
        let direct = |known: Wire| (wire.node() == known.node()).then_some(wire == known);
        wire.as_constant().or_else(|| direct(given)).or_else(|| match self.gate(given) {
            Gate::And(a, b) if !given.is_negated() => direct(a).or_else(|| direct(b)),
            _ => None,
        })
    }

    /// A wire, as simple as `wire` or simpler, that equals it wherever `given` is true.
    fn restricted(&self, wire: Wire, given: Wire) -> Wire {
        let value = |wire| self.value_given(wire, given);
        if let Some(known) = value(wire) {
            return Wire::constant(known);
        }
        let simpler = match self.gate(wire) {
            Gate::And(a, b) => match (value(a), value(b)) {
                (Some(false), _) | (_, Some(false)) => Some(Wire::FALSE),
                (Some(true), _) => Some(b),
                (_, Some(true)) => Some(a),
                _ => None,
            },
            Gate::Mux(condition, then, otherwise) => value(condition).map(|holds| if holds { then } else { otherwise }),
            _ => None,
        };
        simpler.map_or(wire, |simpler| simpler.flipped_if(wire.is_negated()))
    }

    pub fn and(&mut self, mut a: Wire, mut b: Wire) -> Wire {
        checkpoint();
        loop {
            match (a.min(b), a.max(b)) {
                (Wire::TRUE, other) => return other,
                (Wire::FALSE, _) => return Wire::FALSE,
                _ => {}
            }
            let before = (a, b);
            a = self.restricted(a, b);
            b = self.restricted(b, a);
            if (a, b) == before {
                return self.add(Gate::And(a.min(b), a.max(b)));
            }
        }
    }

    pub fn or(&mut self, a: Wire, b: Wire) -> Wire {
        !self.and(!a, !b)
    }

    pub fn all(&mut self, wires: impl IntoIterator<Item = Wire>) -> Wire {
        wires.into_iter().fold(Wire::TRUE, |all, wire| self.and(all, wire))
    }

    pub fn any(&mut self, wires: impl IntoIterator<Item = Wire>) -> Wire {
        !self.all(wires.into_iter().map(Not::not))
    }

    pub fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        checkpoint();
        let (low, high) = (a.min(b).positive(), a.max(b).positive());
        let wire = match self.gate(high) {
            _ if low == high => Wire::FALSE,
            _ if low == Wire::TRUE => !high,
            Gate::Xor(same, other) | Gate::Xor(other, same) if same == low => other,
            _ => self.add(Gate::Xor(low, high)),
        };
        wire.flipped_if(a.is_negated() != b.is_negated())
    }

    pub fn mux(&mut self, condition: Wire, then: Wire, otherwise: Wire) -> Wire {
        if condition.is_negated() {
            return self.mux(!condition, otherwise, then);
        }
        if condition == Wire::TRUE || then == otherwise {
            return then;
        }
        let (then, otherwise) = (self.restricted(then, condition), self.restricted(otherwise, !condition));
        match (then.as_constant(), otherwise.as_constant()) {
            _ if then == otherwise => then,
            (Some(value), _) => self.and(!condition, otherwise.flipped_if(value)).flipped_if(value),
            (_, Some(value)) => self.and(condition, then.flipped_if(value)).flipped_if(value),
            _ if then == !otherwise => self.xor(condition, otherwise),
            _ => {
                let flip = then.is_negated();
                self.add(Gate::Mux(condition, then.positive(), otherwise.flipped_if(flip))).flipped_if(flip)
            }
        }
    }

    pub fn majority(&mut self, a: Wire, b: Wire, c: Wire) -> Wire {
        let mut wires = [a, b, c];
        wires.sort_unstable();
        match wires {
            [a, b, c] if a == b || b == c => b,
            [a, b, c] if a == !b => c,
            [a, b, c] if b == !c => a,
            [Wire::TRUE, b, c] => self.or(b, c),
            [Wire::FALSE, b, c] => self.and(b, c),
            [a, b, c] => {
                let flip = a.is_negated();
                self.add(Gate::Majority(a.positive(), b.flipped_if(flip), c.flipped_if(flip))).flipped_if(flip)
            }
        }
    }
}
