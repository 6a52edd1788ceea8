//! Comparisons of `if` terms whose every branch is a value, as program counters are, turned into plain logic.

use rustc_hash::FxHashMap;

use crate::kernel::{Budget, Unknown};
use crate::term::{Args, Builtin, OpId, SortId, TermId, Terms};

/// A term with more possible values is left to the oracles.
const MAX_VALUES: usize = 2000;

/// An operator that gives a truth value, with its two sides.
type Comparison = (OpId, TermId, TermId);

/// A chain of `if`s that test one subject against values, and give the subject itself if no test hits.
#[derive(Clone)]
struct Switch {
    subject: TermId,
    /// The values that its hits give, and those of the subject that no test hits.
    own: Vec<TermId>,
    passing: Vec<TermId>,
}

/// Rewrites formulas into equivalent ones, remembering what it has done.
#[derive(Default)]
pub struct Choices {
    /// By term.
    rewritten: Vec<Option<TermId>>,
    /// The values that each such `if` term can have, sorted.
    values: FxHashMap<TermId, Vec<TermId>>,
    switches: FxHashMap<TermId, Switch>,
    lifted: FxHashMap<Comparison, TermId>,
}

impl Choices {
    pub fn rewrite(&mut self, terms: &mut Terms, root: TermId, budget: &Budget) -> Result<TermId, Unknown> {
        self.rewritten.resize(terms.count(), None);
        let mut stack = vec![(root, false)];
        while let Some((term, expanded)) = stack.pop() {
            if expanded {
                let args: Args = terms.args(term).iter().filter_map(|arg| self.rewritten[arg.index()]).collect();
                self.rewritten[term.index()] = Some(self.rewrite_top(terms, term, &args, budget)?);
            } else if self.rewritten[term.index()].is_none() {
                stack.push((term, true));
                stack.extend(terms.args(term).iter().map(|&arg| (arg, false)));
            }
        }
        Ok(self.rewritten[root.index()].unwrap_or(root))
    }

    fn rewrite_top(
        &mut self,
        terms: &mut Terms,
        term: TermId,
        args: &[TermId],
        budget: &Budget,
    ) -> Result<TermId, Unknown> {
        let is_zero = |arg| terms.as_number(arg).is_some_and(|number| number.is_zero());
        Ok(match (terms.builtin(term), args) {
            (Some(Builtin::Eq | Builtin::Le | Builtin::Lt), &[a, b])
                if self.is_choice(terms, a) && self.is_choice(terms, b) =>
            {
                return self.lift(terms, (terms.op(term), a, b), budget);
            }
            (Some(Builtin::Ite), &[condition, then, otherwise]) => {
                self.choice(terms, terms.args(term)[0], [condition, then, otherwise])
            }
            (Some(Builtin::Add), &[kept, zero] | &[zero, kept])
                if is_zero(zero) && terms.sort(kept) == terms.sort(term) =>
            {
                kept
            }
            _ if args == terms.args(term) => term,
            _ => terms.make(terms.op(term), args),
        })
    }

    /// For a condition `x = v` or its negation: `x`, `v`, and whether it is affirmed.
    fn test_of(&self, terms: &Terms, condition: TermId) -> Option<(TermId, TermId, bool)> {
        let is_negated = terms.op(condition) == OpId::NOT;
        let atom = if is_negated { terms.args(condition)[0] } else { condition };
        let (OpId::EQ, &[a, b]) = (terms.op(atom), terms.args(atom)) else { return None };
        let (a, b) = (self.rewritten[a.index()]?, self.rewritten[b.index()]?);
        let (subject, value) = if terms.is_value(a) { (b, a) } else { (a, b) };
        (terms.is_value(value) && self.values.contains_key(&subject)).then_some((subject, value, !is_negated))
    }

    /// Builds an `if`, and works out its values. `written` is its condition before rewriting.
    fn choice(&mut self, terms: &mut Terms, written: TermId, [condition, then, otherwise]: [TermId; 3]) -> TermId {
        let test = self.test_of(terms, written);
        let (then, otherwise) =
            (branch_under(terms, then, condition, true), branch_under(terms, otherwise, condition, false));
        let result = terms.ite(condition, then, otherwise);
        if result == then || result == otherwise || !self.is_choice(terms, then) || !self.is_choice(terms, otherwise) {
            return result;
        }
        let switch = test.and_then(|(subject, value, affirmed)| {
            let (hit, miss) = if affirmed { (then, otherwise) } else { (otherwise, then) };
            let mut switch = match self.switches.get(&miss) {
                _ if miss == subject => Switch { subject, own: Vec::new(), passing: self.values_of(&subject).to_vec() },
                Some(inner) if inner.subject == subject => inner.clone(),
                _ => return None,
            };
            switch.passing.retain(|&passing| passing != value);
            switch.own = union(&switch.own, self.values_of(if hit == subject { &value } else { &hit }));
            Some(switch)
        });
        let values = match &switch {
            Some(switch) => union(&switch.own, &switch.passing),
            None => union(self.values_of(&then), self.values_of(&otherwise)),
        };
        if values.len() <= MAX_VALUES {
            self.values.insert(result, values);
            self.switches.extend(switch.map(|switch| (result, switch)));
        }
        result
    }

    fn is_choice(&self, terms: &Terms, term: TermId) -> bool {
        (terms.is_value(term) && terms.sort(term) != SortId::BOOL)
            || (terms.op(term) == OpId::ITE && self.values.contains_key(&term))
    }

    fn values_of<'a>(&'a self, choice: &'a TermId) -> &'a [TermId] {
        self.values.get(choice).map_or(std::slice::from_ref(choice), |values| values)
    }

    /// The comparison's truth value, if the possible values of its sides settle it.
    fn settled(&self, terms: &mut Terms, (op, a, b): Comparison) -> Option<TermId> {
        let (left, right) = (self.values_of(&a), self.values_of(&b));
        if a == b || (left.len() == 1 && right.len() == 1) {
            return Some(terms.make(op, &[left[0], if a == b { left[0] } else { right[0] }]));
        }
        let (few, many) = if left.len() < right.len() { (left, right) } else { (right, left) };
        if op != OpId::EQ {
            let extremes = |values: &[TermId]| {
                let by_number = |&&value: &&TermId| terms.as_number(value);
                Some((*values.iter().min_by_key(by_number)?, *values.iter().max_by_key(by_number)?))
            };
            let ((least_left, most_left), (least_right, most_right)) = (extremes(left)?, extremes(right)?);
            let (worst, best) = (terms.make(op, &[most_left, least_right]), terms.make(op, &[least_left, most_right]));
            return (worst == best).then_some(worst);
        }
        (few.iter().all(|value| many.binary_search(value).is_err())).then_some(TermId::FALSE)
    }

    fn lift(&mut self, terms: &mut Terms, root: Comparison, budget: &Budget) -> Result<TermId, Unknown> {
        let mut stack = vec![root];
        while let Some(&comparison @ (op, a, b)) = stack.last() {
            budget.tick()?;
            let known = self.lifted.get(&comparison).copied().or_else(|| self.settled(terms, comparison));
            let result = known.or_else(|| {
                let opened = if terms.op(a) == OpId::ITE { a } else { b };
                let [condition, then, otherwise] = [0, 1, 2].map(|position| terms.args(opened)[position]);
                let cases = [then, otherwise].map(|branch| if opened == a { (op, branch, b) } else { (op, a, branch) });
                stack.extend(cases.iter().filter(|case| !self.lifted.contains_key(case)));
                Some(choose(terms, condition, *self.lifted.get(&cases[0])?, *self.lifted.get(&cases[1])?))
            });
            if let Some(result) = result {
                self.lifted.insert(comparison, result);
                stack.pop();
            }
        }
        Ok(self.lifted[&root])
    }
}

/// `if` on formulas, as a conjunction or disjunction where a branch is a truth value.
fn choose(terms: &mut Terms, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
    let (guard, fixed, other) = match (then.as_bool(), otherwise.as_bool()) {
        (Some(fixed), None) => (condition, fixed, otherwise),
        (None, Some(fixed)) => (terms.not(condition), fixed, then),
        _ => return terms.ite(condition, then, otherwise),
    };
    if fixed {
        return terms.or(&[guard, other]);
    }
    let unguarded = terms.not(guard);
    terms.and(&[unguarded, other])
}

fn union(a: &[TermId], b: &[TermId]) -> Vec<TermId> {
    let mut both = [a, b].concat();
    both.sort();
    both.dedup();
    both
}

/// What is left of a branch that tests the same condition again.
fn branch_under(terms: &Terms, branch: TermId, condition: TermId, holds: bool) -> TermId {
    let (OpId::ITE, &[inner, then, otherwise]) = (terms.op(branch), terms.args(branch)) else { return branch };
    let negates = |a: TermId, b: TermId| terms.op(a) == OpId::NOT && terms.args(a)[0] == b;
    match (inner == condition, negates(inner, condition) || negates(condition, inner)) {
        (false, false) => branch,
        (same, _) => {
            if same == holds {
                then
            } else {
                otherwise
            }
        }
    }
}
