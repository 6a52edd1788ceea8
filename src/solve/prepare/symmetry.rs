//! Symmetry breaking for free constants, after Déharbe, Fontaine, Merz and Woltzenlogel Paleo.
//!
//! If a formula says that a term is one of some constants, and no permutation of those changes the
//! formula, then the term may as well be one of the constants used so far, or the first unused one.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::proof::is_symmetric;
use crate::solve::axiom::conjuncts;
use crate::term::{OpId, SortId, SortKind, TermId, Terms};

/// Each candidate costs three passes over the formula.
const MAX_CANDIDATES: usize = 3;

/// The formula says that the subject is one of the constants used so far, or else the first unused one.
pub struct Restriction {
    pub subject: TermId,
    pub unused: Vec<TermId>,
    pub formula: TermId,
}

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

/// Formulas that keep one of each set of symmetric models. They preserve satisfiability, and no more than that.
pub fn break_symmetry(terms: &mut Terms, formulas: &[TermId]) -> Vec<Restriction> {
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
    ranges.sort_by(|_, a, _, b| b.len().cmp(&a.len()));
    let symmetric =
        ranges.into_iter().take(MAX_CANDIDATES).find(|(constants, _)| is_symmetric(terms, whole, constants));
    symmetric.map_or_else(Vec::new, |(constants, subjects)| restrict(terms, &constants, &subjects))
}

/// Restricts one subject after another, taking first those that mention the fewest unused constants.
fn restrict(terms: &mut Terms, constants: &[TermId], subjects: &[TermId]) -> Vec<Restriction> {
    let mentioned = |&subject: &TermId| {
        (subject, terms.subterms(&[subject]).into_iter().filter(|part| constants.contains(part)).collect())
    };
    let mut subjects: Vec<(TermId, Vec<TermId>)> = subjects.iter().map(mentioned).collect();
    let (mut used, mut restrictions): (IndexSet<TermId, FxBuildHasher>, Vec<Restriction>) = Default::default();
    loop {
        let cost = |&position: &usize| subjects[position].1.iter().filter(|&constant| !used.contains(constant)).count();
        let Some(cheapest) = (0..subjects.len()).min_by_key(cost) else { return restrictions };
        let (subject, mentioned) = subjects.remove(cheapest);
        used.extend(mentioned);
        let unused: Vec<TermId> = constants.iter().copied().filter(|constant| !used.contains(constant)).collect();
        let [first, _, ..] = unused[..] else { return restrictions };
        used.insert(first);
        let cases: Vec<TermId> = used.iter().map(|&constant| terms.equal(subject, constant)).collect();
        restrictions.push(Restriction { subject, unused, formula: terms.or(&cases) });
    }
}
