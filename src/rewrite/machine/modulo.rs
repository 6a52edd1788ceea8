//! The steps of matching modulo associativity, commutativity and identity.

use smallvec::SmallVec;

use super::{Machine, World};
use crate::rewrite::code::{Modulo, Register};
use crate::rewrite::heap::{EMPTY, Node, Nodes, SEQUENCE};
use crate::term::OpId;

/// Position zero. Positions have the top bit set, so that the collector does not take them for nodes.
pub const START: Node = 1 << 31;

fn position(index: usize) -> Node {
    START | index as Node
}

fn index_of(position: Node) -> usize {
    (position & !START) as usize
}

impl Machine {
    /// Runs one step, which writes from register `to` on, and says whether it succeeded.
    #[inline(never)]
    pub(super) fn modulo(&mut self, step: &Modulo, world: &mut dyn World, base: usize, to: usize) -> bool {
        let at = |register: Register| self.registers[base + register as usize];
        let first = match *step {
            Modulo::Spread { subject, op, least, most } => {
                let elements = self.spread(at(subject), op);
                (least..=most).contains(&(self.heap.body(elements).len() as u32)).then_some(elements)
            }
            Modulo::Orient { subject, op, comm } => self.orient(at(subject), op, comm, to),
            Modulo::Pick { bag, ref taken, op, key } => {
                let key = key.map(|(position, value)| (position as usize, at(value)));
                self.pick(at(bag), base, taken, op, key, to)
            }
            Modulo::Find { bag, ref taken, value } => {
                let (elements, value) = (self.heap.body(at(bag)), at(value));
                let mut copies = (elements.partition_point(|&element| element < value)..elements.len())
                    .take_while(|&index| elements[index] == value);
                copies.find(|&index| !self.is_taken(index, base, taken)).map(|index| position(index + 1))
            }
            Modulo::Remainder { bag, ref taken } => Some(self.remainder(at(bag), base, taken)),
            Modulo::Subtract { bag, part } => self.subtract(at(bag), at(part), 1),
            Modulo::Subset { bag, times, least, most, within } => {
                let signature = &world.terms().signature;
                let fits = |element| within.is_none_or(|sort| signature.is_subsort(self.heap.sort(element), sort));
                let previous = (self.registers[to] != START).then(|| self.heap.body(self.registers[to]));
                let runs = self.heap.body(at(bag)).chunk_by(|a, b| a == b);
                let stock = runs.map(|run| (run[0], run.len() / times as usize));
                let stock = stock.filter(|&(element, count)| count > 0 && fits(element));
                let part = if most == 1 { next_single(stock, previous) } else { next_subset(stock, previous) };
                let bag = at(bag);
                part.filter(|part| part.len() >= least as usize).and_then(|part| self.split(bag, &part, times, to))
            }
            Modulo::Element { list, at: from } => {
                let index = index_of(at(from));
                self.heap.body(at(list)).get(index).map(|&element| {
                    self.registers[to + 1] = element;
                    position(index + 1)
                })
            }
            Modulo::Cut { list, from, least, most, reserve, exact } => {
                let (from, tried) = (index_of(at(from)), if exact { 0 } else { index_of(self.registers[to]) });
                let room = self.heap.body(at(list)).len().checked_sub(from + reserve as usize);
                let length = if exact { room } else { Some(least as usize + tried) };
                let fits = |length: &usize| (least as usize..=most as usize).contains(length) && Some(*length) <= room;
                length.filter(fits).map(|length| {
                    self.registers[to + 1] = position(from + length);
                    position(tried + 1)
                })
            }
            Modulo::Prefix { list, from, part } => {
                let (from, part) = (index_of(at(from)), self.heap.body(at(part)));
                self.heap.body(at(list))[from..].starts_with(part).then(|| position(from + part.len()))
            }
            Modulo::Slice { list, from, until } => {
                let (list, range) = (at(list), index_of(at(from))..index_of(at(until)));
                let slice = self.heap.open_sequence();
                self.heap.append_range(slice, list, range);
                Some(slice)
            }
            Modulo::Covers { whole, ref left_over } => {
                let size = |register: Register| self.heap.body(at(register)).len();
                return size(whole) == 0 || left_over.iter().map(|&part| size(part)).sum::<usize>() < size(whole);
            }
        };
        first.map(|first| self.registers[to] = first).is_some()
    }

    fn spread(&mut self, subject: Node, op: OpId) -> Node {
        let head = self.heap.op(subject);
        if head == op || head == SEQUENCE {
            subject
        } else if self.heap.identity(op) == Some(subject) {
            EMPTY
        } else {
            self.heap.sequence(&[subject])
        }
    }

    fn orient(&mut self, subject: Node, op: OpId, comm: bool, to: usize) -> Option<Node> {
        let mut pairs: SmallVec<[(Node, Node); 4]> = SmallVec::new();
        if let (true, &[a, b]) = (self.heap.op(subject) == op, self.heap.body(subject)) {
            pairs.push((a, b));
            pairs.extend((comm && a != b).then_some((b, a)));
        }
        if let Some(identity) = self.heap.identity(op) {
            pairs.push((subject, identity));
            pairs.extend((subject != identity).then_some((identity, subject)));
        }
        let tried = index_of(self.registers[to]);
        (self.registers[to + 1], self.registers[to + 2]) = *pairs.get(tried)?;
        Some(position(tried + 1))
    }

    #[inline]
    fn is_taken(&self, index: usize, base: usize, taken: &[Register]) -> bool {
        taken.iter().any(|&register| self.get(base, register) == position(index + 1))
    }

    fn pick(
        &mut self,
        bag: Node,
        base: usize,
        taken: &[Register],
        op: Option<OpId>,
        key: Option<(usize, Node)>,
        to: usize,
    ) -> Option<Node> {
        let (elements, mut index) = (self.heap.body(bag), index_of(self.registers[to]));
        let previous = index.checked_sub(1).map(|index| elements[index]);
        loop {
            if let Some((at, key)) = key {
                index = self.keys.find(&self.heap, bag, at, key, index)?;
            }
            let element = *elements.get(index)?;
            let fits = op.is_none_or(|op| self.heap.op(element) == op);
            if fits && Some(element) != previous && !self.is_taken(index, base, taken) {
                self.registers[to + 1] = element;
                return Some(position(index + 1));
            }
            index += 1;
        }
    }

    fn remainder(&mut self, bag: Node, base: usize, taken: &[Register]) -> Node {
        let mut gaps = self.gather(base, taken);
        gaps.sort_unstable();
        let (remainder, mut from) = (self.heap.open_sequence(), 0);
        for after in gaps.into_iter().map(index_of) {
            self.heap.append_range(remainder, bag, from..after - 1);
            from = after;
        }
        self.heap.append_range(remainder, bag, from..self.heap.body(bag).len());
        remainder
    }

    /// The bag without `times` copies of the part, if it holds them.
    fn subtract(&mut self, bag: Node, part: Node, times: u32) -> Option<Node> {
        let (remainder, mut from) = (self.heap.open_sequence(), 0);
        for index in 0..self.heap.body(part).len() {
            let (elements, element) = (self.heap.body(bag), self.heap.body(part)[index]);
            let found = from + elements[from..].partition_point(|&other| other < element);
            let after = found + times as usize;
            if elements.get(after - 1) != Some(&element) {
                return None;
            }
            self.heap.append_range(remainder, bag, from..found);
            from = after;
        }
        self.heap.append_range(remainder, bag, from..self.heap.body(bag).len());
        Some(remainder)
    }

    fn split(&mut self, bag: Node, part: &[Node], times: u32, to: usize) -> Option<Node> {
        let part = self.heap.sequence(part);
        self.registers[to + 1] = self.subtract(bag, part, times)?;
        Some(part)
    }
}

/// Each element of the stock alone, and then nothing.
fn next_single(stock: impl Iterator<Item = (Node, usize)>, previous: Option<&[Node]>) -> Option<Nodes> {
    let last = match previous {
        Some(part) => Some(*part.first()?),
        None => None,
    };
    Some(stock.map(|(element, _)| element).filter(|&element| Some(element) > last).take(1).collect())
}

/// Counts down like an odometer with a digit for each element, from all of the stock to nothing.
fn next_subset(stock: impl Iterator<Item = (Node, usize)>, previous: Option<&[Node]>) -> Option<Nodes> {
    let (mut part, refill_after) = match previous {
        Some(previous) => previous.split_last().map(|(&last, kept)| (Nodes::from_slice(kept), Some(last)))?,
        None => (Nodes::new(), None),
    };
    for (element, count) in stock.filter(|&(element, _)| Some(element) > refill_after) {
        part.extend(std::iter::repeat_n(element, count));
    }
    Some(part)
}
