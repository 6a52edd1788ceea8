//! Instances of terms and of equations, modulo axioms.

use smallvec::{SmallVec, smallvec};

use super::Matches;
use super::unify::{Fresh, carriers};
use crate::kernel::{Budget, Unknown};
use crate::term::{Args, TermId, Terms};

/// How many pairs of subterms are compared before a match is set up.
const MAX_GLANCES: usize = 64;

/// False if the symbols alone show that no instance of `pattern` is `subject`, or a part of its arguments.
/// It is much cheaper than setting up a match.
pub fn may_match(pattern: TermId, subject: TermId, terms: &Terms) -> bool {
    let mut pairs: SmallVec<[(TermId, TermId); 16]> = smallvec![(pattern, subject)];
    for _ in 0..MAX_GLANCES {
        let Some((pattern, subject)) = pairs.pop() else { break };
        let (axioms, parts, args) = (terms.head(pattern).axioms, terms.args(pattern), terms.args(subject));
        if terms.as_variable(pattern).is_some() || axioms.identity.is_some() {
            continue;
        }
        if terms.op(pattern) != terms.op(subject) || parts.len() > args.len() || parts.is_empty() && pattern != subject
        {
            return false;
        }
        if axioms.is_empty() {
            pairs.extend(parts.iter().copied().zip(args.iter().copied()));
            continue;
        }
        let is_rigid =
            |&&part: &&TermId| terms.as_variable(part).is_none() && terms.head(part).axioms.identity.is_none();
        if parts.iter().filter(is_rigid).any(|&part| args.iter().all(|&arg| terms.op(arg) != terms.op(part))) {
            return false;
        }
    }
    true
}

/// Whether one substitution turns each of the `general` terms into the `special` one at its position.
pub fn subsumes(general: &[TermId], special: &[TermId], terms: &mut Terms, budget: &Budget) -> Result<bool, Unknown> {
    let pairs: Vec<(TermId, TermId)> = general.iter().copied().zip(special.iter().copied()).collect();
    Ok(pairs.iter().all(|&(pattern, subject)| may_match(pattern, subject, terms))
        && Matches::new(terms, &pairs).next(terms, budget)?.is_some())
}

/// The equation with a variable before it, after it or both, if its left side's operator is `assoc`.
/// Those that are mere instances of it are left out.
pub fn extensions(sides: [TermId; 2], terms: &mut Terms, budget: &Budget) -> Result<Vec<[TermId; 2]>, Unknown> {
    let (op, axioms) = (terms.op(sides[0]), terms.head(sides[0]).axioms);
    let mut extended = Vec::new();
    if !axioms.assoc {
        return Ok(extended);
    }
    let mut fresh = Fresh::beyond(&sides, terms);
    for carrier in carriers(op, &terms.signature) {
        let [before, after] = [(); 2].map(|()| Some(fresh.variable(carrier, terms)));
        for (before, after) in
            [(None, after), (before, None), (before, after)].into_iter().take(if axioms.comm { 1 } else { 3 })
        {
            let wider =
                sides.map(|side| terms.make(op, &[before, Some(side), after].into_iter().flatten().collect::<Args>()));
            if !subsumes(&sides, &wider, terms, budget)? {
                extended.push(wider);
            }
        }
    }
    Ok(extended)
}
