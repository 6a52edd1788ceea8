//! Which terms are well formed, and which sorts they are in.
//!
//! An operator may be applied to a term of a wider sort than it asks for, since that may turn out to be in the
//! narrower one. If it is not, the result is some value of the operator's widest sort.

use crate::proof::Literal;
use crate::term::{OpId, Signature, SortId, TermId, Terms};

/// Whether a term of this sort may stand where the other is due.
pub fn fits(signature: &Signature, sort: SortId, due: SortId) -> bool {
    // Connectives take each argument to be true or false, and the numerals of two sorts are different values.
    let is_excluded =
        due == SortId::BOOL || (signature.sort(sort).has_literals() && signature.sort(due).has_literals());
    signature.is_subsort(sort, due) || (signature.component(sort) == signature.component(due) && !is_excluded)
}

/// Whether the operator takes these arguments.
pub fn accepts(terms: &Terms, op: OpId, args: &[TermId]) -> bool {
    let (signature, declared) = (&terms.signature, terms.signature.op(op));
    let sorts: Vec<SortId> = args.iter().map(|&arg| terms.sort(arg)).collect();
    let are_comparable = sorts.iter().all(|&sort| signature.component(sort) == signature.component(sorts[0]));
    let rank = match (op, &sorts[..], declared.ranks.first()) {
        (OpId::EQ, [_, _], _) | (OpId::DISTINCT, [_, _, ..], _) => return are_comparable,
        (OpId::ITE, &[SortId::BOOL, then, otherwise], _) => return signature.join(then, otherwise).is_some(),
        (_, _, None) => return false,
        (_, _, Some(rank)) => rank,
    };
    let widest = declared.ranks.iter().try_fold(rank.result, |top, rank| signature.join(top, rank.result));
    let all_fit = if declared.is_variadic() {
        sorts.len() >= 2 && sorts.iter().all(|&sort| fits(signature, sort, rank.args[0]))
    } else {
        sorts.len() == rank.args.len() && sorts.iter().zip(&rank.args).all(|(&sort, &due)| fits(signature, sort, due))
    };
    signature.least_sort(op, &sorts).is_some() || (all_fit && widest.is_some())
}

/// The operators that a proof has introduced to say that a term is in a sort.
#[derive(Default)]
pub struct Predicates(Vec<(SortId, OpId)>);

impl Predicates {
    pub fn add(&mut self, sort: SortId, op: OpId) {
        self.0.push((sort, op));
    }

    /// The formula that says that the term is in the sort.
    pub fn formula(&self, terms: &mut Terms, term: TermId, sort: SortId) -> Option<TermId> {
        let &(_, op) = self.0.iter().find(|(known, _)| *known == sort)?;
        fits(&terms.signature, terms.sort(term), sort).then(|| terms.app(op, &[term]))
    }

    /// Whether the memberships that the clause denies imply one that it affirms.
    pub fn is_valid(&self, terms: &Terms, clause: &[Literal]) -> bool {
        let memberships = |sign: bool| {
            clause.iter().filter(move |literal| literal.1 == sign).filter_map(|&(atom, _)| {
                self.0.iter().find(|(_, op)| *op == terms.op(atom)).map(|&(sort, _)| (terms.args(atom)[0], sort))
            })
        };
        let is_below = |lower, upper| terms.signature.is_subsort(lower, upper);
        let is_in = |term: TermId, sort: SortId| {
            is_below(terms.sort(term), sort)
                || memberships(false).any(|(it, lower)| it == term && is_below(lower, sort))
        };
        memberships(true).any(|(term, sort)| {
            let args = terms.args(term);
            let mut ranks = terms.head(term).ranks.iter().filter(|rank| rank.args.len() == args.len());
            is_in(term, sort)
                || ranks.any(|rank| {
                    is_below(rank.result, sort) && args.iter().zip(&rank.args).all(|(&arg, &due)| is_in(arg, due))
                })
        })
    }
}
