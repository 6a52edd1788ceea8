//! Knuth-Bendix completion, in the unfailing form that keeps the equations it cannot orient.

mod identity;
mod order;
mod overlap;
mod precedence;
mod system;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

pub use self::identity::Identities;
pub use self::order::PathOrder;
pub use self::overlap::critical_pairs;
use self::overlap::renumber;
use self::system::{Equation, Reduction, System};
use crate::kernel::{Budget, Unknown};
use crate::term::{OpId, TermId, Terms};

/// Each ordering is tried with the first [`Completion::effort`], and then each again with the next.
const EFFORTS: [usize; 3] = [3_000, 15_000, 60_000];
/// Unifying this many pairs of subterms costs about as much as rewriting one.
const UNIFIED_PER_VISIT: usize = 8;
const EFFORT_PER_EQUATION: usize = 200;
/// The greatest size of an equation, as a multiple of the largest that was given, plus the same as a margin.
const MAX_GROWTH: usize = 12;
/// How many orderings are tried.
const MAX_ORDERS: usize = 6;

/// An equation that is yet to be simplified and overlapped with the others.
#[derive(Clone, Debug)]
struct Pending {
    sides: [TermId; 2],
    support: FixedBitSet,
    /// It could not be oriented, and has waited for rules that might simplify it.
    has_waited: bool,
}

/// A completion in progress.
#[derive(Clone, Debug)]
pub struct Completion {
    system: System,
    /// By size and then by age, which is fair since there are finitely many of each size.
    pending: BTreeMap<(usize, usize), Pending>,
    /// The pairs of equations that are yet to be overlapped: their joint size, the outer and the inner.
    overlaps: BTreeSet<(usize, usize, usize)>,
    /// Why some critical pairs were passed over.
    skipped: Option<Unknown>,
    queued: FxHashSet<[TermId; 2]>,
    age: usize,
    effort: usize,
    max_size: usize,
}

/// The number of symbols, with a shared subterm counted each time.
fn size(sides: [TermId; 2], terms: &Terms) -> usize {
    let mut sizes = rustc_hash::FxHashMap::default();
    for part in terms.subterms(&sides) {
        let own = terms.args(part).len().saturating_sub(1).max(1);
        sizes.insert(part, terms.args(part).iter().fold(own, |sum: usize, arg| sum.saturating_add(sizes[arg])));
    }
    sizes[&sides[0]].saturating_add(sizes[&sides[1]])
}

impl Completion {
    /// Completes the equations under several orderings in turn, until one gives what is `wanted`.
    /// Failing that, it returns where the first has got to. The operators of `precedence` come first, in that order.
    /// None may have an `id`: see [`Identities`].
    pub fn search(
        equations: &[(TermId, TermId)],
        precedence: &[OpId],
        wanted: impl Fn(&Completion, &Terms) -> bool,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Completion, Unknown> {
        let (as_written, _) = PathOrder::orienting(equations, terms, budget)?;
        let mut orders: Vec<PathOrder> = Vec::new();
        for order in [vec![as_written], PathOrder::customary(equations, terms).alternatives(terms)].concat() {
            let order = order.moving(precedence, 0);
            if !orders.contains(&order) && orders.len() < MAX_ORDERS {
                orders.push(order);
            }
        }
        let mut attempts: Vec<Completion> =
            orders.into_iter().map(|order| Completion::new(order, equations, terms)).collect();
        for effort in EFFORTS {
            for attempt in &mut attempts {
                attempt.run(effort + EFFORT_PER_EQUATION * equations.len(), terms, budget)?;
                if attempt.is_saturated() && wanted(attempt, terms) {
                    return Ok(attempt.clone());
                }
            }
        }
        Ok(attempts.swap_remove(0))
    }

    fn new(order: PathOrder, equations: &[(TermId, TermId)], terms: &mut Terms) -> Completion {
        let system = System::new(order);
        let mut completion = Completion {
            system,
            pending: BTreeMap::new(),
            overlaps: BTreeSet::new(),
            skipped: None,
            queued: FxHashSet::default(),
            age: 0,
            effort: 0,
            max_size: 0,
        };
        for &(left, right) in equations {
            completion.assume([left, right], FixedBitSet::new(), terms);
        }
        completion
    }

    /// Adds an equation that rests on these hypotheses.
    pub fn assume(&mut self, sides: [TermId; 2], support: FixedBitSet, terms: &mut Terms) {
        self.max_size = self.max_size.max(size(sides, terms).saturating_add(1).saturating_mul(MAX_GROWTH));
        self.postpone(Pending { sides, support, has_waited: false }, terms);
    }

    pub fn order(&self) -> &PathOrder {
        &self.system.order
    }

    pub fn equations(&self) -> impl Iterator<Item = &Equation> {
        self.system.equations().map(|(_, equation)| equation)
    }

    /// A measure of its work so far, in subterms visited.
    pub fn effort(&self) -> usize {
        self.effort
    }

    /// Whether each ground term has one normal form.
    pub fn is_saturated(&self) -> bool {
        self.pending.is_empty() && self.overlaps.is_empty() && self.skipped.is_none()
    }

    /// The reason to give if it is not saturated.
    pub fn unfinished(&self) -> Unknown {
        let count = self.equations().count();
        self.skipped
            .clone()
            .unwrap_or_else(|| Unknown::Limit(format!("completion did not end: it stopped at {count} equations")))
    }

    /// A normal form under the equations so far. Their hypotheses are added to `support`.
    pub fn normalize(
        &self,
        term: TermId,
        support: &mut FixedBitSet,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<TermId, Unknown> {
        self.system.normalize(term, &mut Reduction::new(support, terms, budget))
    }

    /// Goes on until it has made this effort, or none but very large equations are pending.
    pub fn run(&mut self, effort: usize, terms: &mut Terms, budget: &Budget) -> Result<(), Unknown> {
        while self.effort < effort {
            // An equation goes before an overlap of the same size, since it may make that one needless.
            let limit = self.overlaps.first().map_or(self.max_size, |overlap| overlap.0.min(self.max_size));
            if let Some(next) = self.pending.first_entry().filter(|next| next.key().0 <= limit) {
                let pending = next.remove();
                self.queued.remove(&pending.sides);
                if let Some(equation) = self.orient(pending, terms, budget)? {
                    self.activate(equation, terms, budget)?;
                }
                continue;
            }
            let Some((_, outer, inner)) = self.overlaps.pop_first() else { break };
            if let (Some(outer), Some(inner)) = (self.system.get(outer).cloned(), self.system.get(inner).cloned()) {
                match self.superpose(&outer, &inner, terms, budget) {
                    Err(reason @ Unknown::Limit(_)) => self.skipped = Some(reason),
                    other => other?,
                }
            }
        }
        Ok(())
    }

    fn postpone(&mut self, mut pending: Pending, terms: &mut Terms) {
        pending.sides = renumber(pending.sides, terms);
        if pending.sides[0] != pending.sides[1] && self.queued.insert(pending.sides) {
            let weight = size(pending.sides, terms).saturating_mul(if pending.has_waited { 2 } else { 1 });
            self.age += 1;
            self.pending.insert((weight, self.age), pending);
        }
    }

    fn simplify(
        &mut self,
        sides: [TermId; 2],
        support: &mut FixedBitSet,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<[TermId; 2], Unknown> {
        let reduction = &mut Reduction::new(support, terms, budget);
        let normal = [self.system.normalize(sides[0], reduction)?, self.system.normalize(sides[1], reduction)?];
        self.effort += reduction.visits;
        Ok(normal)
    }

    /// The equation, simplified and with its greater side first, unless it is redundant or has to wait.
    fn orient(&mut self, pending: Pending, terms: &mut Terms, budget: &Budget) -> Result<Option<Equation>, Unknown> {
        let Pending { sides, mut support, has_waited } = pending;
        let [a, b] = self.simplify(sides, &mut support, terms, budget)?;
        if a == b || self.system.is_redundant([a, b], terms, budget)? {
            return Ok(None);
        }
        for sides in [[a, b], [b, a]] {
            if self.order().greater(sides[0], sides[1], terms, budget)? {
                return Ok(Some(Equation { sides: renumber(sides, terms), oriented: true, support }));
            }
        }
        if has_waited {
            return Ok(Some(Equation { sides: renumber([a, b], terms), oriented: false, support }));
        }
        self.postpone(Pending { sides: [a, b], support, has_waited: true }, terms);
        Ok(None)
    }

    /// Takes back the equations that the new one simplifies, and notes its overlaps with the rest.
    fn activate(&mut self, new: Equation, terms: &mut Terms, budget: &Budget) -> Result<(), Unknown> {
        let mut simplified = Vec::new();
        for (index, old) in self.system.equations() {
            if self.system.rewrites(&new, &old.sides, &mut Reduction::new(&mut FixedBitSet::new(), terms, budget))? {
                simplified.push(index);
            }
        }
        for index in simplified {
            if let Some(Equation { sides, support, .. }) = self.system.remove(index) {
                self.postpone(Pending { sides, support, has_waited: false }, terms);
            }
        }
        let own_size = size(new.sides, terms);
        let new = self.system.insert(new, terms);
        for (old, equation) in self.system.equations() {
            let joint = own_size.saturating_add(size(equation.sides, terms));
            self.overlaps.extend([(joint, new, old), (joint, old, new)]);
        }
        Ok(())
    }

    fn superpose(
        &mut self,
        outer: &Equation,
        inner: &Equation,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<(), Unknown> {
        for (from, by) in outer.directions().flat_map(|from| inner.directions().map(move |by| (from, by))) {
            // Each subterm of the one is unified with the other.
            self.effort += terms.subterms(&from[..1]).len() * terms.subterms(&by[..1]).len() / UNIFIED_PER_VISIT;
            for pair in critical_pairs(from, by, terms, budget)? {
                let goes_up = |equation: &Equation, result: TermId, terms: &mut Terms| {
                    Ok::<bool, Unknown>(!equation.oriented && self.order().greater(result, pair.peak, terms, budget)?)
                };
                if !goes_up(outer, pair.by_outer, terms)? && !goes_up(inner, pair.by_inner, terms)? {
                    let mut support = &outer.support | &inner.support;
                    let sides = self.simplify([pair.by_outer, pair.by_inner], &mut support, terms, budget)?;
                    self.postpone(Pending { sides, support, has_waited: false }, terms);
                }
            }
        }
        Ok(())
    }
}
