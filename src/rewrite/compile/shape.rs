//! What a pattern can match modulo axioms, as far as its shape and sorts tell.

use crate::rewrite::code::MANY;
use crate::term::{Op, OpId, Role, Signature, SortId, TermId, Terms};

/// Whether the machine knows what the operator means.
pub fn evaluates(op: &Op) -> bool {
    op.builtin.is_some() || matches!(op.role, Role::Selector { .. } | Role::Tester { .. })
}

/// Whether a variable of this sort takes every term of its connected component.
pub fn is_top(signature: &Signature, sort: SortId) -> bool {
    let component = signature.component(sort);
    signature.sort_ids().all(|other| signature.component(other) != component || signature.is_subsort(other, sort))
}

/// The fewest and the most arguments of `op` that one argument of a pattern can stand for.
pub fn span(terms: &Terms, op: OpId, item: TermId) -> (u32, u32) {
    let (signature, declared) = (&terms.signature, terms.signature.op(op));
    let (vanishes, collects) = if terms.as_variable(item).is_some() {
        let fits = |sort| signature.is_subsort(sort, terms.sort(item));
        let identity = declared.axioms.identity;
        (identity.is_some_and(|e| fits(terms.sort(e))), declared.ranks.iter().any(|rank| fits(rank.result)))
    } else {
        let collapses = can_collapse(terms, item);
        let like = |e| collapses || terms.op(e) == terms.op(item) && !terms.args(item).is_empty();
        (declared.axioms.identity.is_some_and(like), collapses)
    };
    (u32::from(!vanishes), if collects { MANY } else { 1 })
}

/// Whether all arguments of the pattern but one may be the identity. It errs on the side of yes.
pub fn can_collapse(terms: &Terms, pattern: TermId) -> bool {
    terms.head(pattern).axioms.identity.is_some_and(|identity| lasting_args(terms, pattern, identity).len() <= 1)
}

/// The arguments that cannot be the identity.
fn lasting_args(terms: &Terms, pattern: TermId, identity: TermId) -> Vec<TermId> {
    let vanishes = |arg| match terms.as_variable(arg) {
        Some(_) => terms.signature.is_subsort(terms.sort(identity), terms.sort(arg)),
        None if terms.args(arg).is_empty() => false,
        None => terms.head(arg).axioms.identity.is_some() || terms.op(arg) == terms.op(identity),
    };
    terms.args(pattern).iter().copied().filter(|&arg| !vanishes(arg)).collect()
}

/// The pattern, and the parts of it that are left at the top when the others match an identity.
pub fn faces(terms: &Terms, pattern: TermId) -> Vec<TermId> {
    let mut faces = vec![pattern];
    let mut next = 0;
    while let Some(&face) = faces.get(next) {
        next += 1;
        let Some(identity) = terms.head(face).axioms.identity else { continue };
        let args = terms.args(face);
        match lasting_args(terms, face, identity)[..] {
            [] => faces.extend(args.iter().filter(|&arg| args.iter().filter(|&other| other == arg).count() == 1)),
            [only] => faces.push(only),
            _ => {}
        }
    }
    faces
}

/// The sort that every element must have for a run of them to have `sort`, if there is one to check.
pub fn element_bound(signature: &Signature, op: OpId, sort: SortId) -> Option<SortId> {
    let mut ranks = signature.op(op).ranks.iter().filter(|rank| signature.is_subsort(rank.result, sort));
    let closed = ranks.all(|rank| rank.args.iter().all(|&arg| signature.is_subsort(arg, sort)));
    (closed && !is_top(signature, sort)).then_some(sort)
}

/// Whether the variable is exactly one of the terms, and occurs in no other.
pub fn stands_alone(terms: &Terms, variable: TermId, among: &[TermId]) -> bool {
    let others: Vec<TermId> = among.iter().copied().filter(|&term| term != variable).collect();
    others.len() + 1 == among.len() && !terms.subterms(&others).contains(&variable)
}
