//! Choosing a path ordering for some equations.

use std::cmp::Reverse;

use super::PathOrder;
use crate::kernel::{Budget, Unknown};
use crate::term::{OpId, TermId, Terms};

/// The declared operators of some terms, in the order of their declaration.
fn operators(roots: &[TermId], terms: &Terms) -> Vec<OpId> {
    let declared = terms.subterms(roots).into_iter().filter(|&part| terms.builtin(part).is_none());
    let mut ops: Vec<OpId> = declared.map(|part| terms.op(part)).collect();
    ops.sort_unstable();
    ops.dedup();
    ops
}

fn arity(op: OpId, terms: &Terms) -> usize {
    terms.signature.op(op).ranks.first().map_or(0, |rank| rank.args.len())
}

impl PathOrder {
    /// Puts constructors and constants low, unary operators high, and otherwise the later above the earlier.
    pub fn customary(equations: &[(TermId, TermId)], terms: &Terms) -> PathOrder {
        let sides: Vec<TermId> = equations.iter().flat_map(|&(left, right)| [left, right]).collect();
        let mut precedence = operators(&sides, terms);
        let height = |op| (!terms.signature.op(op).is_constructor(), arity(op, terms) > 0, arity(op, terms) == 1, op);
        precedence.sort_by_key(|&op| Reverse(height(op)));
        PathOrder { precedence, ..PathOrder::default() }
    }

    /// An ordering in which as many left sides as it could manage are greater than their right sides,
    /// and the positions of the other equations. The search is local, so it can miss a better one.
    pub fn orienting(
        equations: &[(TermId, TermId)],
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<(PathOrder, Vec<usize>), Unknown> {
        let mut best = PathOrder::customary(equations, terms);
        let mut failures = best.failures(equations, terms, budget)?;
        'improving: loop {
            for (left, right) in failures.iter().map(|&position| equations[position]).collect::<Vec<_>>() {
                for order in best.neighbours(left, right, terms) {
                    if order.greater(left, right, terms, budget)? {
                        let remaining = order.failures(equations, terms, budget)?;
                        if remaining.len() < failures.len() {
                            (best, failures) = (order, remaining);
                            continue 'improving;
                        }
                    }
                }
            }
            return Ok((best, failures));
        }
    }

    fn failures(
        &self,
        equations: &[(TermId, TermId)],
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Vec<usize>, Unknown> {
        let mut failures = Vec::new();
        for (position, &(left, right)) in equations.iter().enumerate() {
            if !self.greater(left, right, terms, budget)? {
                failures.push(position);
            }
        }
        Ok(failures)
    }

    /// The orderings that differ in one operator of `left`, by its place or its direction, or in
    /// the place of all those that only `right` has.
    fn neighbours(&self, left: TermId, right: TermId, terms: &Terms) -> Vec<PathOrder> {
        let (raised, both) = (operators(&[left], terms), operators(&[left, right], terms));
        let lowered: Vec<OpId> =
            self.precedence.iter().copied().filter(|op| both.contains(op) && !raised.contains(op)).collect();
        let places = |ops: &[OpId]| {
            (0..self.precedence.len()).filter(|&place| ops.contains(&self.precedence[place])).collect::<Vec<usize>>()
        };
        let mut orders = Vec::new();
        for &op in &raised {
            orders.extend(places(&both).into_iter().rev().map(|place| self.moving(&[op], place)));
        }
        orders.extend(places(&raised).into_iter().map(|place| self.moving(&lowered, place + 1)));
        for order in [vec![self.clone()], orders.clone()].concat() {
            let from_right = &order.from_right ^ &[terms.op(left)].into_iter().collect();
            orders.push(PathOrder { from_right, ..order });
        }
        orders
    }

    /// The ordering with these operators just above the one that is now at `place`.
    pub fn moving(&self, ops: &[OpId], place: usize) -> PathOrder {
        let (above, below) = self.precedence.split_at(place);
        let others = |part: &[OpId]| part.iter().copied().filter(|op| !ops.contains(op)).collect::<Vec<OpId>>();
        let moved = ops.iter().enumerate().filter(|&(at, op)| !ops[..at].contains(op)).map(|(_, &op)| op).collect();
        PathOrder { precedence: [others(above), moved, others(below)].concat(), from_right: self.from_right.clone() }
    }

    /// This ordering, and others to try if completion fails with it: each raises one operator to the top.
    pub(super) fn alternatives(&self, terms: &Terms) -> Vec<PathOrder> {
        let functions = self.precedence.iter().skip(1).filter(|&&op| arity(op, terms) > 0);
        std::iter::once(self.clone()).chain(functions.map(|&op| self.moving(&[op], 0))).collect()
    }
}
