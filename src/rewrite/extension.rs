//! Extended rules, which let a left side stand for a part of an `assoc` operator's arguments.

use super::Matches;
use super::unify::{Fresh, carriers};
use crate::kernel::{Budget, Unknown};
use crate::term::{Args, TermId, Terms};

/// Whether one substitution turns each of the `general` terms into the `special` one at its position.
pub fn subsumes(general: &[TermId], special: &[TermId], terms: &mut Terms, budget: &Budget) -> Result<bool, Unknown> {
    let pairs: Vec<(TermId, TermId)> = general.iter().copied().zip(special.iter().copied()).collect();
    Ok(Matches::new(terms, &pairs).next(terms, budget)?.is_some())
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
