//! Whether theories that share sorts order them compatibly.
//!
//! The order-sorted Nelson-Oppen method is complete for theories that are *optimally intersectable*:
//! where a connected component of one meets a component of the other, they share only the top sort
//! of one of them, or one lies within the other as a downward-closed part with the same order.

use std::collections::BTreeSet;

use super::{Rule, Theories};
use crate::syntax::show_sort;
use crate::term::{SortId, Terms, TheoryId};

type Sorts = BTreeSet<SortId>;

/// The sorts of a theory and of those that it uses, with the order that they declare.
struct Order {
    theories: Vec<TheoryId>,
    sorts: Sorts,
    subsorts: Vec<(SortId, SortId)>,
}

impl Order {
    fn of(theory: TheoryId, all: &Theories, terms: &Terms) -> Order {
        let (theories, signature) = (all.closure_of_uses(theory), &terms.signature);
        let is_own = |owner: Option<TheoryId>| owner.is_some_and(|owner| theories.contains(&owner));
        let subsorts: Vec<_> = theories.iter().flat_map(|&id| &all.theory(id).subsorts).copied().collect();
        let mut sorts: Sorts = subsorts.iter().flat_map(|&(lower, upper)| [lower, upper]).collect();
        sorts.extend(signature.sort_ids().filter(|&sort| is_own(signature.sort(sort).theory)));
        // A later rank may be another theory's, so only the first tells.
        let ranks = signature
            .op_ids()
            .map(|op| signature.op(op))
            .filter(|op| is_own(op.theory))
            .filter_map(|op| op.ranks.first());
        sorts.extend(ranks.flat_map(|rank| rank.args.iter().chain([&rank.result])));
        let rules = theories.iter().flat_map(|&id| &all.theory(id).rules).map(|&id| all.rule(id));
        sorts.extend(rules.flat_map(|rule: &Rule| &rule.variables).map(|variable| variable.sort));
        Order { theories: theories.into_iter().collect(), sorts, subsorts }
    }

    /// What is reached from a sort by going down, and up too if `both_ways`.
    fn reach(&self, start: SortId, both_ways: bool) -> Sorts {
        let (mut reached, mut pending) = (Sorts::from([start]), vec![start]);
        while let Some(sort) = pending.pop() {
            let next = self.subsorts.iter().filter_map(|&(lower, upper)| match sort {
                _ if sort == upper => Some(lower),
                _ => (both_ways && sort == lower).then_some(upper),
            });
            pending.extend(next.filter(|&next| reached.insert(next)));
        }
        reached
    }

    fn below(&self, sort: SortId) -> Sorts {
        self.reach(sort, false)
    }

    fn component(&self, sort: SortId) -> Sorts {
        self.reach(sort, true)
    }

    /// Whether the two orders fit together at a sort that both have.
    fn meets(&self, other: &Order, sort: SortId) -> bool {
        let (ours, theirs) = (self.component(sort), other.component(sort));
        let shared: Sorts = &ours & &theirs;
        if &ours & &other.sorts != shared || &theirs & &self.sorts != shared {
            return false;
        }
        let has_top = |order: &Order, component: &Sorts| shared.iter().any(|&top| order.below(top) == *component);
        let agree = shared.iter().all(|&sort| self.below(sort) == other.below(sort));
        let is_capped = has_top(self, &ours) || has_top(other, &theirs);
        (is_capped && (shared.len() == 1 || agree)) || (ours == theirs && agree)
    }
}

impl Theories {
    /// Names two of these theories that are not optimally intersectable, if there are such.
    /// A theory that uses another extends it, and is not combined with it.
    pub fn misfit(&self, among: &[TheoryId], terms: &Terms) -> Option<(TheoryId, String)> {
        if among.iter().all(|&theory| self.theory(theory).subsorts.is_empty()) {
            return None;
        }
        let named = among.iter().copied().filter(|&theory| self.theory(theory).within.is_none());
        let orders: Vec<(TheoryId, Order)> = named.map(|theory| (theory, Order::of(theory, self, terms))).collect();
        let pairs = orders.iter().enumerate().flat_map(|(position, b)| orders[..position].iter().map(move |a| (a, b)));
        pairs.filter(|((a, first), (b, second))| !first.theories.contains(b) && !second.theories.contains(a)).find_map(
            |((a, first), (b, second))| {
                let &sort = first.sorts.intersection(&second.sorts).find(|&&sort| !first.meets(second, sort))?;
                let (names, sort) = ([a, b].map(|&id| &self.theory(id).name), show_sort(&terms.signature, sort));
                let fault = "are not optimally intersectable: they share the sort";
                Some((*b, format!("theories {} and {} {fault} {sort}, and order it differently", names[0], names[1])))
            },
        )
    }
}
