//! The recursive path ordering, which is compatible with `comm` and with `assoc comm` (after Rubio).

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::{Budget, Unknown};
use crate::rewrite::sorted::difference;
use crate::term::{OpId, TermId, Terms};

/// A comparison recurses on both terms, so it gives up below this depth.
const MAX_DEPTH: usize = 400;

/// An order on terms that is well founded, and closed under contexts and substitutions.
/// It takes no account of an `id`, which can make an instance smaller than the term.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PathOrder {
    /// From greatest to least. Other symbols are less than these, and ordered by their ids.
    pub precedence: Vec<OpId>,
    /// The operators whose arguments are compared from the right.
    pub from_right: FxHashSet<OpId>,
}

impl PathOrder {
    pub fn greater(&self, a: TermId, b: TermId, terms: &mut Terms, budget: &Budget) -> Result<bool, Unknown> {
        self.compare(a, b, false, terms, budget)
    }

    /// With `ranked`, it compares only the instances in which a variable is greater than those of a lower index.
    pub(super) fn compare(
        &self,
        a: TermId,
        b: TermId,
        ranked: bool,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<bool, Unknown> {
        let mut comparison =
            Comparison { order: self, ranked, terms, budget, known: FxHashMap::default(), depth: 0, failure: None };
        let answer = comparison.greater(a, b);
        comparison.failure.map_or(Ok(answer), Err)
    }
}

struct Comparison<'a> {
    order: &'a PathOrder,
    ranked: bool,
    terms: &'a mut Terms,
    budget: &'a Budget,
    known: FxHashMap<(TermId, TermId), bool>,
    depth: usize,
    /// Once this is set, the answers mean nothing.
    failure: Option<Unknown>,
}

impl Comparison<'_> {
    fn greater(&mut self, a: TermId, b: TermId) -> bool {
        if self.depth > MAX_DEPTH {
            self.failure = Some(Unknown::Limit("a term is too deep for the path ordering".into()));
        } else if let Err(reason) = self.budget.tick() {
            self.failure = Some(reason);
        }
        if a == b || self.failure.is_some() {
            return false;
        }
        if let Some(&known) = self.known.get(&(a, b)) {
            return known;
        }
        self.depth += 1;
        let answer = self.decide(a, b);
        self.depth -= 1;
        self.known.insert((a, b), answer);
        answer
    }

    fn at_least(&mut self, a: TermId, b: TermId) -> bool {
        a == b || self.greater(a, b)
    }

    fn decide(&mut self, a: TermId, b: TermId) -> bool {
        let (left, right) = (self.terms.copy_args(a), self.terms.copy_args(b));
        match (self.terms.as_variable(a), self.terms.as_variable(b)) {
            (Some(x), y) => return self.ranked && y.is_some_and(|y| x > y),
            _ if left.iter().any(|&arg| self.at_least(arg, b)) => return true,
            (_, Some(_)) => return false,
            _ => {}
        }
        let axioms = self.terms.head(a).axioms;
        match self.heads(a, b) {
            Ordering::Less => false,
            Ordering::Greater => right.iter().all(|&arg| self.greater(a, arg)),
            Ordering::Equal if axioms.assoc => self.flattened(a, b),
            Ordering::Equal if axioms.comm => self.multisets(&left, &right).is_some_and(Ordering::is_gt),
            Ordering::Equal => {
                let mut differing = left.iter().zip(&right).filter(|(x, y)| x != y);
                let from_right = self.order.from_right.contains(&self.terms.op(a));
                let first = if from_right { differing.next_back() } else { differing.next() };
                first.is_some_and(|(&x, &y)| self.greater(x, y)) && right.iter().all(|&arg| self.greater(a, arg))
            }
        }
    }

    /// Compares the symbols at the top. Each numeral and element is a symbol of its own.
    fn heads(&self, a: TermId, b: TermId) -> Ordering {
        let key = |term: TermId| {
            let op = self.terms.op(term);
            let level = self.order.precedence.iter().rev().position(|&listed| listed == op);
            (level, op, self.terms.args(term).is_empty().then_some(term))
        };
        key(a).cmp(&key(b))
    }

    /// `Greater` or `Equal` in the multiset extension, if either holds.
    fn multisets(&mut self, a: &[TermId], b: &[TermId]) -> Option<Ordering> {
        let (mut a, mut b) = (a.to_vec(), b.to_vec());
        a.sort_unstable();
        b.sort_unstable();
        let (only_a, only_b) = (difference(&a, &b), difference(&b, &a));
        let covered = only_b.iter().all(|&small| only_a.iter().any(|&big| self.greater(big, small)));
        covered.then_some(only_a.len().cmp(&0))
    }

    /// Compares two applications of one `assoc` operator.
    fn flattened(&mut self, a: TermId, b: TermId) -> bool {
        if self.embeddings(a).into_iter().any(|smaller| self.at_least(smaller, b)) {
            return true;
        }
        let [big_a, big_b] = [a, b].map(|term| self.arguments(term, |head| head == Some(Ordering::Greater)));
        let [not_small_a, not_small_b] = [a, b].map(|term| self.arguments(term, |head| head != Some(Ordering::Less)));
        if self.multisets(&not_small_a, &not_small_b).is_none()
            || !self.embeddings(b).into_iter().all(|smaller| self.greater(a, smaller))
        {
            return false;
        }
        let (left, right) = (self.terms.copy_args(a), self.terms.copy_args(b));
        // A variable may stand for any number of arguments.
        let [variables_a, variables_b] = [a, b].map(|term| {
            let mut variables = self.arguments(term, |head| head.is_none());
            variables.sort_unstable();
            variables
        });
        let never_fewer = left.len() >= right.len() && difference(&variables_b, &variables_a).is_empty();
        self.multisets(&big_a, &big_b).is_some_and(Ordering::is_gt)
            || never_fewer && (left.len() > right.len() || self.multisets(&left, &right).is_some_and(Ordering::is_gt))
    }

    /// The arguments whose symbol compares with the term's as `wanted` says; a variable has none.
    fn arguments(&self, term: TermId, wanted: impl Fn(Option<Ordering>) -> bool) -> Vec<TermId> {
        let head = |arg: TermId| self.terms.as_variable(arg).is_none().then(|| self.heads(arg, term));
        self.terms.args(term).iter().copied().filter(|&arg| wanted(head(arg))).collect()
    }

    /// The terms in which an argument with a lesser symbol has given way to one of its own arguments.
    fn embeddings(&mut self, term: TermId) -> Vec<TermId> {
        let mut embeddings = Vec::new();
        for (position, arg) in self.terms.copy_args(term).into_iter().enumerate() {
            for inner in self.terms.copy_args(arg) {
                if self.heads(arg, term).is_lt() {
                    let mut args = self.terms.copy_args(term);
                    args[position] = inner;
                    embeddings.push(self.terms.make(self.terms.op(term), &args));
                }
            }
        }
        embeddings
    }
}
