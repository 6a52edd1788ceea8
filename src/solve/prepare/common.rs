//! Equalities that hold in every case of a disjunction. They are often not atoms of the input, so
//! no learnt clause could mention them, and a chain of such disjunctions would take exponential time.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::solve::axiom::conjuncts;
use crate::term::{OpId, SortId, TermId, Terms};

/// Cases with more parts are not looked into.
const MAX_CASE_SIZE: usize = 64;

/// For each side of an equality of the case, a number that it shares with the terms that the case makes equal to it.
type Partition = IndexMap<TermId, usize, FxBuildHasher>;

fn partition_of(terms: &mut Terms, case: TermId) -> Partition {
    let mut partition = Partition::default();
    if terms.op(case) != OpId::AND || terms.args(case).len() > MAX_CASE_SIZE {
        return partition;
    }
    for (atom, holds) in conjuncts(terms, case, true).into_iter().take(MAX_CASE_SIZE) {
        if let (OpId::EQ, true, &[a, b]) = (terms.op(atom), holds, terms.args(atom))
            && terms.sort(a) != SortId::BOOL
        {
            let [kept, merged] = [a, b].map(|side| {
                let fresh = partition.len();
                *partition.entry(side).or_insert(fresh)
            });
            partition.values_mut().filter(|block| **block == merged).for_each(|block| *block = kept);
        }
    }
    partition
}

/// The equalities that follow from each case of the disjunction by transitivity.
pub fn common_equalities(terms: &mut Terms, disjunction: TermId) -> Vec<TermId> {
    let cases = terms.copy_args(disjunction);
    let mut common: Vec<(Vec<usize>, TermId)> = Vec::new();
    for (position, &case) in cases.iter().enumerate() {
        let partition = partition_of(terms, case);
        if position == 0 {
            common.extend(partition.keys().map(|&term| (Vec::new(), term)));
        }
        common.retain_mut(|(blocks, term)| partition.get(term).map(|&block| blocks.push(block)).is_some());
        if common.len() < 2 {
            return Vec::new();
        }
    }
    common.sort();
    common.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| terms.equal(pair[0].1, pair[1].1)).collect()
}
