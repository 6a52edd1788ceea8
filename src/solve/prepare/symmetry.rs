//! Symmetry breaking for free constants, after Déharbe, Fontaine, Merz and Woltzenlogel Paleo.
//!
//! If a formula says that a term is one of some constants, and no permutation of those changes the
//! formula, then the term may as well be one of the constants used so far, or the first unused one.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::solve::axiom::conjuncts;
use crate::term::{OpId, SortId, SortKind, TermId, Terms};

/// Each candidate costs three passes over the formula.
const MAX_CANDIDATES: usize = 3;

/// The constants of which a disjunction of equalities says that a term is one, and that term.
fn as_range(terms: &mut Terms, disjunction: TermId) -> Option<(Vec<TermId>, TermId)> {
    if !terms.args(disjunction).iter().all(|&case| matches!(terms.op(case), OpId::EQ | OpId::OR)) {
        return None;
    }
    let cases = conjuncts(terms, disjunction, false);
    let sides = |&(atom, holds): &(TermId, bool)| {
        <[TermId; 2]>::try_from(terms.args(atom)).ok().filter(|_| !holds && terms.op(atom) == OpId::EQ)
    };
    let cases: Vec<[TermId; 2]> = cases.iter().map(sides).collect::<Option<_>>()?;
    let subject = *cases.first()?.iter().find(|side| cases.get(1).is_some_and(|second| second.contains(side)))?;
    let is_free = |&constant: &TermId| {
        let sort = terms.signature.sort(terms.sort(constant));
        let is_plain =
            sort.kind == SortKind::Free && sort.theory.is_none() && terms.sort(constant) == terms.sort(subject);
        is_plain
            && terms.args(constant).is_empty()
            && terms.head(constant).theory.is_none()
            && terms.builtin(constant).is_none()
    };
    let other =
        |&[a, b]: &[TermId; 2]| if a == subject { Some(b) } else { (b == subject).then_some(a) }.filter(is_free);
    let mut constants: Vec<TermId> = cases.iter().map(other).collect::<Option<_>>()?;
    constants.sort_unstable();
    Some((constants, subject))
}

/// Numbers formulas so that two get one number if they differ only in the order and nesting of connectives.
struct Forms<'a> {
    terms: &'a Terms,
    order: Vec<TermId>,
    /// By term: whether all its occurrences are directly under its own connective, so that it needs no number.
    inner: Vec<bool>,
    numbers: IndexSet<(OpId, Vec<usize>), FxBuildHasher>,
}

impl<'a> Forms<'a> {
    fn new(terms: &'a Terms, root: TermId) -> Forms<'a> {
        let order = terms.subterms(&[root]);
        let mut inner = vec![false; terms.count()];
        order
            .iter()
            .for_each(|&term| inner[term.index()] = term != root && matches!(terms.op(term), OpId::AND | OpId::OR));
        for &term in &order {
            terms.args(term).iter().for_each(|&arg| inner[arg.index()] &= terms.op(arg) == terms.op(term));
        }
        Forms { terms, order, inner, numbers: IndexSet::default() }
    }

    /// The number of the whole formula, with its constants renamed.
    fn number(&mut self, renaming: &FxHashMap<TermId, TermId>) -> usize {
        let mut number_of = vec![0; self.terms.count()];
        let mut last = 0;
        for &term in self.order.iter().filter(|term| !self.inner[term.index()]) {
            let (op, args) = (self.terms.op(term), self.terms.args(term));
            let mut form = match op {
                _ if args.is_empty() => (OpId::VARIABLE, vec![renaming.get(&term).unwrap_or(&term).index()]),
                OpId::AND | OpId::OR => (op, self.operands(term).iter().map(|arg| number_of[arg.index()]).collect()),
                _ => (op, args.iter().map(|arg| number_of[arg.index()]).collect()),
            };
            if matches!(op, OpId::AND | OpId::OR | OpId::EQ | OpId::DISTINCT) {
                form.1.sort_unstable();
            }
            if matches!(op, OpId::AND | OpId::OR) {
                form.1.dedup();
            }
            last = self.numbers.insert_full(form).0;
            number_of[term.index()] = last;
        }
        last
    }

    fn operands(&self, connective: TermId) -> Vec<TermId> {
        let (mut operands, mut stack) = (Vec::new(), self.terms.args(connective).to_vec());
        let mut opened = rustc_hash::FxHashSet::default();
        while let Some(part) = stack.pop() {
            if self.terms.op(part) != self.terms.op(connective) {
                operands.push(part);
            } else if opened.insert(part) {
                stack.extend_from_slice(self.terms.args(part));
            }
        }
        operands
    }

    /// A swap and a rotation generate all permutations.
    fn is_symmetric_in(&mut self, constants: &[TermId]) -> bool {
        let rotation = |cycle: &[TermId]| cycle.iter().copied().zip(cycle.iter().copied().cycle().skip(1)).collect();
        let original = self.number(&FxHashMap::default());
        self.number(&rotation(&constants[..2])) == original && self.number(&rotation(constants)) == original
    }
}

/// Formulas that keep one of each set of symmetric models. They preserve satisfiability, and no more than that.
pub fn break_symmetry(terms: &mut Terms, formulas: &[TermId]) -> Vec<TermId> {
    let whole = terms.and(formulas);
    let mut ranges: IndexMap<Vec<TermId>, Vec<TermId>, FxBuildHasher> = IndexMap::default();
    for (part, holds) in conjuncts(terms, whole, true) {
        if holds
            && terms.op(part) == OpId::OR
            && let Some((constants, subject)) =
                as_range(terms, part).filter(|range| terms.sort(range.1) != SortId::BOOL)
        {
            ranges.entry(constants).or_default().push(subject);
        }
    }
    if ranges.is_empty() {
        return Vec::new();
    }
    ranges.sort_by(|_, a, _, b| b.len().cmp(&a.len()));
    let mut forms = Forms::new(terms, whole);
    let symmetric = ranges.into_iter().take(MAX_CANDIDATES).find(|(constants, _)| forms.is_symmetric_in(constants));
    symmetric.map_or_else(Vec::new, |(constants, subjects)| restrict(terms, &constants, &subjects))
}

/// Restricts one subject after another, taking first those that mention the fewest unused constants.
fn restrict(terms: &mut Terms, constants: &[TermId], subjects: &[TermId]) -> Vec<TermId> {
    let mentioned = |&subject: &TermId| {
        (subject, terms.subterms(&[subject]).into_iter().filter(|part| constants.contains(part)).collect())
    };
    let mut subjects: Vec<(TermId, Vec<TermId>)> = subjects.iter().map(mentioned).collect();
    let (mut used, mut restrictions): (IndexSet<TermId, FxBuildHasher>, Vec<TermId>) = Default::default();
    loop {
        let cost = |&position: &usize| subjects[position].1.iter().filter(|&constant| !used.contains(constant)).count();
        let Some(cheapest) = (0..subjects.len()).min_by_key(cost) else { return restrictions };
        let (subject, mentioned) = subjects.remove(cheapest);
        used.extend(mentioned);
        used.extend(constants.iter().copied().find(|constant| !used.contains(constant)));
        if used.len() == constants.len() {
            return restrictions;
        }
        let cases: Vec<TermId> = used.iter().map(|&constant| terms.equal(subject, constant)).collect();
        restrictions.push(terms.or(&cases));
    }
}
