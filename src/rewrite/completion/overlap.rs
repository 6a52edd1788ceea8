//! Critical pairs: the two ways to rewrite a term in which left sides overlap.

use crate::kernel::{Budget, Unknown};
use crate::rewrite::instance::extensions;
use crate::rewrite::unify::{Fresh, Unifiers};
use crate::term::{TermId, Terms};

/// Two left sides that overlap in more ways than this are given up on.
const MAX_PAIRS: usize = 5000;

/// A term, and what each of two rules rewrites it to. Its variables are new ones, numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CriticalPair {
    pub peak: TermId,
    pub by_outer: TermId,
    pub by_inner: TermId,
}

/// The terms with their variables numbered from 0, from left to right.
pub(super) fn renumber<const N: usize>(row: [TermId; N], terms: &mut Terms) -> [TermId; N] {
    let variables = terms.variables(&row);
    let renamed = |terms: &mut Terms, part: TermId| {
        terms.as_variable(part)?;
        let index = variables.iter().position(|&variable| variable == part)?;
        Some(terms.variable(index, terms.sort(part)))
    };
    row.map(|term| terms.replace(term, renamed))
}

/// The overlaps, modulo axioms, of the left side of `inner` with that of `outer` or a part of it,
/// where the two rules give different terms. Each rule is a left and a right side.
pub fn critical_pairs(
    outer: [TermId; 2],
    inner: [TermId; 2],
    terms: &mut Terms,
    budget: &Budget,
) -> Result<Vec<CriticalPair>, Unknown> {
    let head = terms.op(inner[0]);
    let may_unify = |part: TermId| {
        let collapses = [part, inner[0]].iter().any(|&term| terms.head(term).axioms.identity.is_some());
        terms.as_variable(part).is_none()
            && (terms.op(part) == head || collapses || terms.as_variable(inner[0]).is_some())
    };
    let parts = terms.subterms(&outer[..1]).into_iter().filter(|&part| may_unify(part));
    let mut places: Vec<([TermId; 2], TermId)> = parts.map(|part| (outer, part)).collect();
    let mut pairs = Vec::new();
    if places.is_empty() {
        return Ok(pairs);
    }
    if terms.op(outer[0]) == head {
        places.extend(extensions(outer, terms, budget)?.into_iter().map(|wider| (wider, wider[0])));
    }
    let inners = [vec![inner], extensions(inner, terms, budget)?].concat();
    for (&(outer, part), &inner) in places.iter().flat_map(|place| inners.iter().map(move |inner| (place, inner))) {
        overlap(outer, part, inner, &mut pairs, terms, budget)?;
    }
    Ok(pairs)
}

fn overlap(
    outer: [TermId; 2],
    part: TermId,
    inner: [TermId; 2],
    pairs: &mut Vec<CriticalPair>,
    terms: &mut Terms,
    budget: &Budget,
) -> Result<(), Unknown> {
    let Fresh(offset) = Fresh::beyond(&outer, terms);
    let shifted =
        |terms: &mut Terms, term: TermId| Some(terms.variable(terms.as_variable(term)? + offset, terms.sort(term)));
    let inner = inner.map(|side| terms.replace(side, shifted));
    let rewritten = terms.replace(outer[0], |_, other| (other == part).then_some(inner[1]));
    let mut unifiers = Unifiers::new(&[(part, inner[0])], Fresh::beyond(&[outer, inner].concat(), terms));
    while unifiers.advance(terms, budget)? {
        let row = [outer[0], outer[1], rewritten].map(|term| unifiers.apply(term, terms));
        if row[1] != row[2] {
            let [peak, by_outer, by_inner] = renumber(row, terms);
            pairs.push(CriticalPair { peak, by_outer, by_inner });
        }
        if pairs.len() > MAX_PAIRS {
            return Err(Unknown::Limit(format!("two equations have more than {MAX_PAIRS} critical pairs")));
        }
    }
    Ok(())
}
