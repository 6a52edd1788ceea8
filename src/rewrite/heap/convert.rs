//! Between shared terms and nodes.

use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use rustc_hash::FxHashMap;

use super::{Heap, Node};
use crate::limits::announce_entry;
use crate::term::{Args, Number, OpId, SortId, TermId, Terms};

/// The nodes of the terms imported so far. It is good until the next collection.
pub type Imported = FxHashMap<TermId, Node>;

impl Heap {
    /// The node of `root`, with nothing evaluated. Entries of `known` stand for their terms.
    pub fn import(&mut self, terms: &Terms, root: TermId, known: &mut Imported) -> Node {
        let mut stack = vec![root];
        while let Some(&term) = stack.last() {
            announce_entry::<(TermId, Node)>(known.len(), known.capacity());
            let height = stack.len();
            if !known.contains_key(&term) {
                stack.extend(terms.args(term).iter().rev().filter(|arg| !known.contains_key(arg)));
                if stack.len() > height {
                    continue;
                }
                let node = self.import_one(terms, term, known);
                known.insert(term, node);
            }
            stack.pop();
        }
        known[&root]
    }

    fn import_one(&mut self, terms: &Terms, term: TermId, known: &Imported) -> Node {
        let (op, sort) = (terms.op(term), terms.sort(term));
        if let Some(number) = terms.as_number(term) {
            self.numeral(number, sort)
        } else if let Some(index) = terms.as_variable(term).or(terms.as_element(term)) {
            self.symbolic |= op == OpId::VARIABLE;
            self.build(op, sort, &[index as u32])
        } else if let Some(value) = term.as_bool() {
            super::truth(value)
        } else {
            let args: super::Nodes = terms.args(term).iter().map(|arg| known[arg]).collect();
            self.make(&terms.signature, op, &args)
        }
    }

    pub fn export(&self, terms: &mut Terms, root: Node) -> TermId {
        let mut known: FxHashMap<Node, TermId> = FxHashMap::default();
        let mut stack = vec![root];
        while let Some(&node) = stack.last() {
            announce_entry::<(Node, TermId)>(known.len(), known.capacity());
            let height = stack.len();
            if !known.contains_key(&node) {
                stack.extend(self.args(node).iter().rev().filter(|arg| !known.contains_key(arg)));
                if stack.len() > height {
                    continue;
                }
                let args: Args = self.args(node).iter().map(|arg| known[arg]).collect();
                known.insert(node, self.export_one(terms, node, &args));
            }
            stack.pop();
        }
        known[&root]
    }

    fn export_one(&self, terms: &mut Terms, node: Node, args: &[TermId]) -> TermId {
        let sort = self.sort(node);
        match self.op(node) {
            OpId::NUMERAL => terms.numeral(self.number(node), sort),
            OpId::VARIABLE => terms.variable(self.body(node)[0] as usize, sort),
            OpId::ELEMENT => terms.element(self.body(node)[0] as usize, sort),
            op if args.is_empty() => terms.app(op, args),
            op => terms.make(op, args),
        }
    }

    /// A numeral of two words. `i64::MIN` is not one, as in [`Number`].
    #[inline]
    pub fn integer(&mut self, value: i64, sort: SortId) -> Node {
        self.build(OpId::NUMERAL, sort, &[value as u32, (value >> 32) as u32])
    }

    #[inline]
    pub fn as_integer(&self, node: Node) -> Option<i64> {
        match *self.body(node) {
            [low, high] if self.op(node) == OpId::NUMERAL => Some(i64::from(high) << 32 | i64::from(low)),
            _ => None,
        }
    }

    /// Any other numeral is its sign, the length of its numerator, and the digits of both parts.
    fn numeral(&mut self, number: &Number, sort: SortId) -> Node {
        if let Some(value) = number.to_i64() {
            return self.integer(value, sort);
        }
        let ratio = number.to_big();
        let (numerator, denominator) = (ratio.numer().iter_u32_digits(), ratio.denom().iter_u32_digits());
        let prefix = [u32::from(number.is_negative()), numerator.len() as u32];
        let body: Vec<u32> = prefix.into_iter().chain(numerator).chain(denominator).collect();
        self.build(OpId::NUMERAL, sort, &body)
    }

    fn number(&self, node: Node) -> Number {
        if let Some(value) = self.as_integer(node) {
            return value.into();
        }
        let body = self.body(node);
        let (numerator, denominator) = body[2..].split_at(body[1] as usize);
        let sign = if body[0] == 0 { Sign::Plus } else { Sign::Minus };
        BigRational::new_raw(BigInt::from_slice(sign, numerator), BigInt::from_slice(Sign::Plus, denominator)).into()
    }
}
