//! The word-level step: foreign terms become constants, variables that the assertions define are
//! replaced, and the theory's equations rewrite what is left.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::{Budget, Unknown};
use crate::rewrite::Rewriter;
use crate::term::{Args, Builtin, SortId, TermId, Terms};

pub struct Simplifier {
    equations: Rewriter,
    /// What each term became before rewriting.
    pure: FxHashMap<TermId, TermId>,
    /// The foreign term of each constant that stands for one.
    foreign: FxHashMap<TermId, TermId>,
    definitions: FxHashMap<TermId, TermId>,
}

/// Whether a circuit can compute the term from its arguments.
fn is_interpreted(terms: &Terms, term: TermId) -> bool {
    let has_bits = |&arg: &TermId| terms.sort(arg) == SortId::BOOL || terms.width(arg).is_some();
    match terms.builtin(term) {
        Some(Builtin::Eq | Builtin::Ite | Builtin::Bits(_)) => terms.args(term).iter().all(has_bits),
        Some(Builtin::Numeral | Builtin::True | Builtin::False | Builtin::Not | Builtin::And | Builtin::Or) => true,
        _ => false,
    }
}

impl Simplifier {
    pub fn new(equations: Rewriter) -> Simplifier {
        let (pure, foreign, definitions) = Default::default();
        Simplifier { equations, pure, foreign, definitions }
    }

    /// The term that a constant of a simplified term stands for.
    pub fn original(&self, constant: TermId) -> TermId {
        self.foreign.get(&constant).copied().unwrap_or(constant)
    }

    /// Takes note of an equality that holds for good. If a side is a variable that has no bits yet,
    /// it never gets any of its own.
    pub fn assume_equal(&mut self, terms: &Terms, a: TermId, b: TermId) {
        let (a, b) = (self.unfolded(a), self.unfolded(b));
        let is_open = |term| !is_interpreted(terms, term) && !self.pure.contains_key(&term);
        let sides = [(a.max(b), a.min(b)), (a.min(b), a.max(b))];
        self.definitions.extend(sides.into_iter().find(|&(variable, value)| variable != value && is_open(variable)));
    }

    fn unfolded(&self, mut term: TermId) -> TermId {
        while let Some(&value) = self.definitions.get(&term) {
            term = value;
        }
        term
    }

    pub fn simplify(&mut self, terms: &mut Terms, term: TermId, budget: &Budget) -> Result<TermId, Unknown> {
        let pure = self.purify(terms, term);
        self.equations.normalize(terms, pure, budget)
    }

    /// The term over constants and interpreted operators alone.
    pub fn purify(&mut self, terms: &mut Terms, root: TermId) -> TermId {
        let mut unfolding = FxHashSet::default();
        let mut stack = vec![(root, false)];
        while let Some((term, expanded)) = stack.pop() {
            if self.pure.contains_key(&term) {
                continue;
            }
            let pure = match self.definitions.get(&term) {
                Some(value) if expanded => self.pure[value],
                // A variable that is met again inside its own definition stays a variable.
                Some(&value) if unfolding.insert(term) => {
                    stack.extend([(term, true), (value, false)]);
                    continue;
                }
                _ if !is_interpreted(terms, term) => self.stand_in(terms, term),
                _ if terms.args(term).is_empty() => term,
                _ if expanded => {
                    let args: Args = terms.args(term).iter().map(|arg| self.pure[arg]).collect();
                    terms.make(terms.op(term), &args)
                }
                _ => {
                    stack.push((term, true));
                    stack.extend(terms.args(term).iter().map(|&arg| (arg, false)));
                    continue;
                }
            };
            self.pure.insert(term, pure);
        }
        self.pure[&root]
    }

    fn stand_in(&mut self, terms: &mut Terms, term: TermId) -> TermId {
        if terms.args(term).is_empty() {
            return term;
        }
        let constant = terms.fresh_constant("foreign", terms.sort(term));
        self.foreign.insert(constant, term);
        constant
    }
}
