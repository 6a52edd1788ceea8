//! The triggers for a quantified axiom.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::limits::checkpoint;
use crate::term::{Role, TermId, Terms};
use crate::theory::Variable;

/// The most rules that one axiom without a `:pattern` gives.
const MAX_INFERRED: usize = 4;

/// What matching can do with a term.
#[derive(Clone, Default)]
struct Traits {
    variables: BTreeSet<usize>,
    /// Whether a variable stands under a built-in operator, where matching does not look.
    is_opaque: bool,
    size: usize,
}

fn traits_of(terms: &Terms, subterms: &[TermId]) -> FxHashMap<TermId, Traits> {
    let mut known: FxHashMap<TermId, Traits> = FxHashMap::default();
    for &term in subterms {
        checkpoint();
        let mut traits = Traits { variables: terms.as_variable(term).into_iter().collect(), is_opaque: false, size: 1 };
        for arg in terms.args(term).iter().map(|arg| &known[arg]) {
            traits.variables.extend(&arg.variables);
            traits.is_opaque |= arg.is_opaque || (terms.builtin(term).is_some() && !arg.variables.is_empty());
            traits.size = traits.size.saturating_add(arg.size);
        }
        known.insert(term, traits);
    }
    known
}

/// The terms of the triggers of each rule for an axiom: the given patterns, or else the smallest that `body`
/// offers. A variable that they do not bind is a trigger by itself, and matches every term of its sort.
pub fn choose(terms: &mut Terms, given: Vec<Vec<TermId>>, body: TermId, variables: &[Variable]) -> Vec<Vec<TermId>> {
    let roots: Vec<TermId> = given.iter().flatten().copied().chain([body]).collect();
    let traits = traits_of(terms, &terms.subterms(&roots));
    let mut patterns = given;
    patterns.retain(|pattern| !pattern.is_empty() && pattern.iter().all(|&term| can_occur(terms, term)));
    if patterns.is_empty() {
        patterns = infer(terms, body, variables.len(), &traits);
    }
    for pattern in &mut patterns {
        let bound: BTreeSet<usize> = pattern.iter().flat_map(|term| &traits[term].variables).copied().collect();
        let unbound = variables.iter().enumerate().filter(|(index, _)| !bound.contains(index));
        pattern.extend(unbound.map(|(index, variable)| terms.variable(index, variable.sort)));
    }
    patterns
}

/// Whether it is free of what only the axiom itself could bring in, such as a variable that its body does not use.
fn can_occur(terms: &Terms, pattern: TermId) -> bool {
    terms.subterms(&[pattern]).iter().all(|&term| terms.head(term).role != Role::Internal)
}

fn infer(terms: &Terms, body: TermId, count: usize, traits: &FxHashMap<TermId, Traits>) -> Vec<Vec<TermId>> {
    let mut candidates = terms.subterms(&[body]);
    candidates.retain(|&term| {
        let traits = &traits[&term];
        terms.builtin(term).is_none() && !traits.is_opaque && !traits.variables.is_empty() && can_occur(terms, term)
    });
    candidates.sort_by_key(|term| (std::cmp::Reverse(traits[term].variables.len()), traits[term].size));
    let binds_all = |term: &TermId| traits[term].variables.len() == count;
    let is_minimal = |&term: &TermId| !terms.args(term).iter().any(|arg| candidates.contains(arg) && binds_all(arg));
    let single = candidates.iter().copied().take_while(binds_all).filter(is_minimal);
    let single: Vec<Vec<TermId>> = single.take(MAX_INFERRED).map(|term| vec![term]).collect();
    if !single.is_empty() {
        return single;
    }
    let mut bound = BTreeSet::<usize>::new();
    candidates.retain(|term| {
        let before = bound.len();
        bound.extend(&traits[term].variables);
        bound.len() > before
    });
    vec![candidates]
}
