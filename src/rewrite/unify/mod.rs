//! Order-sorted unification modulo `assoc`, `comm` and `id`.

mod diophantine;
mod goal;
mod multiset;
#[cfg(test)]
mod tests;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::goal::{Cases, Goal, collapses, lowerings, sequences};
pub use self::goal::{Fresh, carriers, may_be_identity};
use self::multiset::{Repeats, Selections};
use super::sorted::difference;
use crate::kernel::{Budget, Unknown};
use crate::term::{Args, OpId, SortId, TermId, Terms};

/// Modulo `assoc` alone there may be infinitely many unifiers, so one may split variables only so often.
const MAX_SPLITS: usize = 12;
/// The search ends when it has given up this many branches for that reason.
const MAX_CUTS: usize = 50;

/// Which unifiers the caller can do without. The search skips some of them.
#[derive(Clone, Debug, Default)]
pub struct Pruning {
    /// Those that make one of these terms reducible.
    pub irreducible: Vec<TermId>,
    /// For an `assoc comm` operator, how many equal arguments always make a redex.
    pub repeats: FxHashMap<OpId, usize>,
    /// Those in which one of these variables stands for several arguments of the operator above it.
    pub singles: Vec<TermId>,
}

enum Alternatives {
    Listed(std::vec::IntoIter<Vec<Goal>>),
    Shares(Box<Selections>),
}

/// A point to come back to.
struct Choice {
    alternatives: Alternatives,
    goals: Vec<Goal>,
    bindings: usize,
    splits: usize,
    fresh: Fresh,
}

/// A complete set of unifiers, found one at a time. Some may be instances of others.
pub struct Unifiers {
    /// The last is next.
    goals: Vec<Goal>,
    /// A value may hold variables that are bound later.
    bindings: IndexMap<TermId, TermId, FxBuildHasher>,
    choices: Vec<Choice>,
    pruning: Pruning,
    fresh: Fresh,
    splits: usize,
    cuts: usize,
}

impl Unifiers {
    /// The unifiers of all the pairs at once. Their new variables come from `fresh`.
    pub fn new(pairs: &[(TermId, TermId)], fresh: Fresh) -> Unifiers {
        let mut unifiers = Unifiers {
            goals: Vec::new(),
            bindings: IndexMap::default(),
            choices: Vec::new(),
            pruning: Pruning::default(),
            fresh,
            splits: 0,
            cuts: 0,
        };
        unifiers
            .choose(Alternatives::Listed(vec![pairs.iter().map(|&(a, b)| Goal::Equal(a, b)).collect()].into_iter()));
        unifiers
    }

    pub fn with(self, pruning: Pruning) -> Unifiers {
        Unifiers { pruning, ..self }
    }

    /// Moves to the next unifier, which [`Unifiers::apply`] then applies, and says whether there is one.
    pub fn advance(&mut self, terms: &mut Terms, budget: &Budget) -> Result<bool, Unknown> {
        'cases: while self.cuts < MAX_CUTS && self.backtrack(terms, budget)? {
            while let Some(goal) = self.goals.pop() {
                budget.tick()?;
                if !self.solve(goal, terms, budget)? {
                    continue 'cases;
                }
            }
            return Ok(true);
        }
        if self.cuts > 0 {
            return Err(Unknown::Limit("there may be infinitely many unifiers modulo `assoc` without `comm`".into()));
        }
        Ok(false)
    }

    pub fn apply(&self, mut term: TermId, terms: &mut Terms) -> TermId {
        loop {
            let instance = terms.replace(term, |_, part| self.bindings.get(&part).copied());
            if instance == term {
                return term;
            }
            term = instance;
        }
    }

    fn choose(&mut self, alternatives: Alternatives) {
        let goals = std::mem::take(&mut self.goals);
        let (bindings, splits, fresh) = (self.bindings.len(), self.splits, self.fresh);
        self.choices.push(Choice { alternatives, goals, bindings, splits, fresh });
    }

    /// Enters the next alternative of the latest choice that has one.
    fn backtrack(&mut self, terms: &mut Terms, budget: &Budget) -> Result<bool, Unknown> {
        while let Some(choice) = self.choices.last_mut() {
            (self.fresh, self.splits) = (choice.fresh, choice.splits);
            let case = match &mut choice.alternatives {
                Alternatives::Listed(cases) => cases.next(),
                Alternatives::Shares(selections) => selections.next(&mut self.fresh, terms, budget)?,
            };
            if let Some(case) = case {
                self.bindings.truncate(choice.bindings);
                self.goals.clone_from(&choice.goals);
                self.goals.extend(case.into_iter().rev());
                return Ok(true);
            }
            self.choices.pop();
        }
        Ok(false)
    }

    /// Returns whether to go on with the goals; if not, the search resumes at the latest choice.
    fn solve(&mut self, goal: Goal, terms: &mut Terms, budget: &Budget) -> Result<bool, Unknown> {
        let mut cases = match goal {
            Goal::Equal(a, b) => self.equate(a, b, terms),
            Goal::Sorted(term, sort) => {
                let term = self.apply(term, terms);
                if terms.signature.is_subsort(terms.sort(term), sort) {
                    return Ok(true);
                }
                lowerings(term, sort, &mut self.fresh, terms)
            }
            Goal::Multisets(a, b, carrier) => {
                self.share(a, b, carrier, terms, budget)?;
                return Ok(false);
            }
            Goal::Split => {
                self.splits += 1;
                self.cuts += usize::from(self.splits > MAX_SPLITS);
                return Ok(self.splits <= MAX_SPLITS);
            }
        };
        if let [only] = &mut cases[..] {
            self.goals.extend(only.drain(..).rev());
            return Ok(true);
        }
        self.choose(Alternatives::Listed(cases.into_iter()));
        Ok(false)
    }

    fn equate(&mut self, a: TermId, b: TermId, terms: &mut Terms) -> Cases {
        // Below a free operator the bindings can wait, which keeps deep terms linear.
        let is_free = terms.op(a) == terms.op(b) && terms.head(a).axioms.is_empty() && !terms.args(a).is_empty();
        let (a, b) = if is_free { (a, b) } else { (self.apply(a, terms), self.apply(b, terms)) };
        if a == b {
            return vec![Vec::new()];
        }
        match (terms.as_variable(a), terms.as_variable(b)) {
            (Some(x), Some(y)) => {
                let (sort_a, sort_b) = (terms.sort(a), terms.sort(b));
                let keeps_a = if sort_a == sort_b { x < y } else { terms.signature.is_subsort(sort_a, sort_b) };
                if keeps_a { self.bind(b, a, terms) } else { self.bind(a, b, terms) }
            }
            (Some(_), None) => self.bind(a, b, terms),
            (None, Some(_)) => self.bind(b, a, terms),
            (None, None) if terms.op(a) == terms.op(b) && !terms.args(a).is_empty() => self.decompose(a, b, terms),
            (None, None) => [collapses(a, b, terms), collapses(b, a, terms)].concat(),
        }
    }

    fn bind(&mut self, variable: TermId, value: TermId, terms: &Terms) -> Cases {
        if terms.subterms(&[value]).contains(&variable) {
            return collapses(value, variable, terms);
        }
        self.bindings.insert(variable, value);
        vec![vec![Goal::Sorted(value, terms.sort(variable))]]
    }

    fn decompose(&mut self, a: TermId, b: TermId, terms: &mut Terms) -> Cases {
        let (axioms, left, right) = (terms.head(a).axioms, terms.copy_args(a), terms.copy_args(b));
        if axioms.assoc {
            return if axioms.comm { cancel(a, b, terms) } else { sequences(a, b, &mut self.fresh, terms) };
        }
        let mut cases = Cases::new();
        if left.len() == right.len() {
            cases.push(left.iter().zip(&right).map(|(&x, &y)| Goal::Equal(x, y)).collect());
        }
        if axioms.comm && left[0] != left[1] && right[0] != right[1] {
            cases.push(vec![Goal::Equal(left[0], right[1]), Goal::Equal(left[1], right[0])]);
        }
        cases.extend([collapses(a, b, terms), collapses(b, a, terms)].concat());
        cases
    }

    fn share(
        &mut self,
        a: TermId,
        b: TermId,
        carrier: SortId,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<(), Unknown> {
        let (op, mut repeats) = (terms.op(a), Repeats::default());
        if let Some(&limit) = self.pruning.repeats.get(&op) {
            let kept: Vec<TermId> = self.pruning.irreducible.iter().map(|&term| self.apply(term, terms)).collect();
            let arguments = |part: TermId| match terms.op(part) {
                OpId::VARIABLE => Some(Args::from_slice(&[part])),
                head => (head == op).then(|| terms.copy_args(part)),
            };
            repeats = Repeats { lists: terms.subterms(&kept).into_iter().filter_map(arguments).collect(), limit };
        }
        let selections = Selections::new(
            (op, carrier),
            [terms.args(a), terms.args(b)],
            &repeats,
            &self.pruning.singles,
            terms,
            budget,
        )?;
        self.choose(Alternatives::Shares(Box::new(selections)));
        Ok(())
    }
}

/// Equates two applications of an `assoc comm` operator without the arguments that both have.
fn cancel(a: TermId, b: TermId, terms: &mut Terms) -> Cases {
    let op = terms.op(a);
    let (left, right) = (difference(terms.args(a), terms.args(b)), difference(terms.args(b), terms.args(a)));
    let fewest = left.len().min(right.len());
    if fewest == 0 && terms.head(a).axioms.identity.is_none() {
        return Cases::new();
    }
    let (a, b) = (terms.make(op, &left), terms.make(op, &right));
    if fewest < 2 {
        return vec![vec![Goal::Equal(a, b)]];
    }
    carriers(op, &terms.signature).into_iter().map(|carrier| vec![Goal::Multisets(a, b, carrier)]).collect()
}
