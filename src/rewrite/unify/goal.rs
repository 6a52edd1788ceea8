//! What remains to be solved, and the cases into which sorts and identities split it.

use crate::term::{OpId, Signature, SortId, TermId, Terms};

#[derive(Clone, Copy, Debug)]
pub enum Goal {
    Equal(TermId, TermId),
    /// The term is of this sort.
    Sorted(TermId, SortId),
    /// Two applications of one `assoc comm` operator are equal, by way of variables of this sort.
    Multisets(TermId, TermId, SortId),
    /// A variable of an `assoc` operator has been split in two.
    Split,
}

/// Lists of goals of which one must hold.
pub type Cases = Vec<Vec<Goal>>;

/// A supply of variables: none in use has this index or a greater one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fresh(pub usize);

impl Fresh {
    /// Variables that are not in these terms.
    pub fn beyond(roots: &[TermId], terms: &Terms) -> Fresh {
        let indices = terms.subterms(roots).into_iter().filter_map(|term| terms.as_variable(term));
        Fresh(indices.max().map_or(0, |last| last + 1))
    }

    pub fn variable(&mut self, sort: SortId, terms: &mut Terms) -> TermId {
        self.0 += 1;
        terms.variable(self.0 - 1, sort)
    }

    /// The term with its variables replaced by new ones.
    pub fn rename(&mut self, term: TermId, terms: &mut Terms) -> TermId {
        terms.replace(term, |terms, part| terms.as_variable(part).map(|_| self.variable(terms.sort(part), terms)))
    }
}

fn maximal(sorts: Vec<SortId>, signature: &Signature) -> Vec<SortId> {
    let is_below_another = |sort: SortId| signature.supersorts(sort).iter().any(|above| sorts.contains(above));
    let mut greatest: Vec<SortId> = sorts.iter().copied().filter(|&sort| !is_below_another(sort)).collect();
    greatest.sort_unstable();
    greatest.dedup();
    greatest
}

/// The greatest sorts that an `assoc` operator takes.
pub fn carriers(op: OpId, signature: &Signature) -> Vec<SortId> {
    maximal(signature.op(op).ranks.iter().flat_map(|rank| rank.args.clone()).collect(), signature)
}

/// False if plainly no instance of the term is `identity`.
pub fn may_be_identity(term: TermId, identity: TermId, terms: &Terms) -> bool {
    match terms.as_variable(term) {
        Some(_) => terms.signature.is_subsort(terms.sort(identity), terms.sort(term)),
        None => terms.op(term) == terms.op(identity) || terms.head(term).axioms.identity.is_some(),
    }
}

/// The ways for an application to lose its operator, because all arguments but one are the identity,
/// and then equal `other`.
pub fn collapses(term: TermId, other: TermId, terms: &Terms) -> Cases {
    let (Some(identity), args) = (terms.head(term).axioms.identity, terms.args(term)) else { return Cases::new() };
    let solid: Vec<usize> = (0..args.len()).filter(|&i| !may_be_identity(args[i], identity, terms)).collect();
    let survivors = match solid[..] {
        [] if other == identity => 0..1,
        [] => 0..args.len(),
        [only] => only..only + 1,
        _ => 0..0,
    };
    let case = |survivor: usize| {
        let vanishing = (0..args.len()).filter(|&i| i != survivor).map(|i| Goal::Equal(args[i], identity));
        vanishing.chain([Goal::Equal(args[survivor], other)]).collect()
    };
    survivors.map(case).collect()
}

/// The most general ways for a term to be of a sort that it is not of yet.
pub fn lowerings(term: TermId, sort: SortId, fresh: &mut Fresh, terms: &mut Terms) -> Cases {
    if terms.as_variable(term).is_some() {
        let signature = &terms.signature;
        let is_common = |&low: &SortId| signature.is_subsort(low, sort) && signature.is_subsort(low, terms.sort(term));
        let bounds = maximal(signature.sort_ids().filter(is_common).collect(), signature);
        return bounds.into_iter().map(|low| vec![Goal::Equal(term, fresh.variable(low, terms))]).collect();
    }
    let (axioms, mut args) = (terms.head(term).axioms, terms.copy_args(term));
    if let (true, [front @ .., last]) = (axioms.assoc, &args[..]) {
        args = [terms.make(terms.op(term), front), *last][..].into();
    }
    let fitting = terms.head(term).ranks.iter().filter(|rank| terms.signature.is_subsort(rank.result, sort));
    let mut cases: Cases =
        fitting.map(|rank| args.iter().zip(&rank.args).map(|(&arg, &due)| Goal::Sorted(arg, due)).collect()).collect();
    if let (Some(identity), &[a, b]) = (axioms.identity, &args[..]) {
        cases.extend([(a, b), (b, a)].map(|(gone, kept)| vec![Goal::Equal(gone, identity), Goal::Sorted(kept, sort)]));
    }
    cases
}

/// The ways to equate two applications of an `assoc` operator, by their first arguments (Plotkin).
pub fn sequences(left: TermId, right: TermId, fresh: &mut Fresh, terms: &mut Terms) -> Cases {
    let (op, sides) = (terms.op(left), [terms.copy_args(left), terms.copy_args(right)]);
    let [firsts, rests] =
        [sides.each_ref().map(|args| args[0]), sides.each_ref().map(|args| terms.make(op, &args[1..]))];
    let mut cases = vec![vec![Goal::Equal(firsts[0], firsts[1]), Goal::Equal(rests[0], rests[1])]];
    if firsts[0] == firsts[1] {
        return cases;
    }
    let identity = terms.signature.op(op).axioms.identity;
    for (this, that, whole) in [(0, 1, right), (1, 0, left)] {
        if let Some(identity) = identity.filter(|&identity| may_be_identity(firsts[this], identity, terms)) {
            cases.push(vec![Goal::Equal(firsts[this], identity), Goal::Equal(rests[this], whole)]);
        }
        if terms.as_variable(firsts[this]).is_none() && terms.head(firsts[this]).axioms.identity.is_none() {
            continue;
        }
        for carrier in carriers(op, &terms.signature) {
            let overhang = fresh.variable(carrier, terms);
            let (longer, rest) = (terms.make(op, &[firsts[that], overhang]), terms.make(op, &[overhang, rests[this]]));
            cases.push(vec![Goal::Equal(firsts[this], longer), Goal::Split, Goal::Equal(rest, rests[that])]);
        }
    }
    cases
}
