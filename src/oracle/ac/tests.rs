//! Ground completion against a search through all short words.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::*;
use crate::kernel::Assumption;
use crate::term::{Axioms, Op, Sort};

/// Whether the equations turn one word into the other through words of up to `bound` letters.
fn joins([start, goal]: &[Word; 2], equations: &[[Word; 2]], commutative: bool, bound: usize) -> bool {
    let mut reached = FxHashSet::from_iter([start.clone()]);
    let mut open = BinaryHeap::from([Reverse((0, start.clone()))]);
    while let Some(Reverse((_, word))) = open.pop() {
        if word == *goal {
            return true;
        }
        let mut next: Vec<Word> = Vec::new();
        for (from, to) in equations.iter().flat_map(|[a, b]| [(a, b), (b, a)]) {
            let places = (0..=word.len()).filter(|&at| word[at..].starts_with(from));
            next.extend(places.map(|at| [&word[..at], to, &word[at + from.len()..]].concat()));
        }
        for at in (1..word.len()).filter(|_| commutative) {
            next.push([&word[..at - 1], &[word[at], word[at - 1]], &word[at + 1..]].concat());
        }
        next.retain(|word| word.len() <= bound && reached.insert(word.clone()));
        open.extend(next.into_iter().map(|word| Reverse((word.len(), word))));
    }
    false
}

#[test]
fn agrees_with_a_search_through_short_words() {
    let mut rng = fastrand::Rng::with_seed(7);
    let (mut refuted, mut models) = (0, 0);
    for round in 0..120 {
        let mut terms = Terms::new();
        let sort = terms.signature.add_sort(Sort::free("M"));
        let [unit, letters @ ..] = [(); 4].map(|()| terms.fresh_constant("c", sort));
        let axioms = Axioms { assoc: true, comm: round % 2 == 0, identity: (round % 4 > 1).then_some(unit) };
        let op = terms.signature.add_op(Op { axioms, ..Op::free("f", vec![sort, sort], sort) });
        let shortest = usize::from(axioms.identity.is_none());
        let mut random = || (0..rng.usize(shortest..4)).map(|_| letters[rng.usize(..3)]).collect::<Word>();
        let pairs: Vec<[Word; 2]> = (0..4).map(|_| [random(), random()]).collect();
        let literal = |(index, pair): (usize, &[Word; 2])| {
            let sides = pair.each_ref().map(|letters| terms.make(op, letters));
            (terms.app(OpId::EQ, &sides), index < 3)
        };
        let literals: Vec<Assumption> = pairs.iter().enumerate().map(literal).collect();
        let conjunction = Conjunction { literals: &literals, seen: &[] };
        match (Associative { op, doubt: None, last: None }).decide(conjunction, &mut terms, &Budget::default()).unwrap()
        {
            Decision::Refuted(core) => {
                let used: Vec<[Word; 2]> = core.iter().filter(|&&i| i < 3).map(|&i| pairs[i].clone()).collect();
                refuted += 1;
                assert!(joins(&pairs[3], &used, axioms.comm, 12), "round {round}");
            }
            Decision::Model(model) => {
                assert!(!joins(&pairs[3], &pairs[..3], axioms.comm, 5), "round {round}");
                assert!(model.doubt.is_none() || !axioms.comm, "round {round}");
                models += 1;
            }
        }
    }
    assert!(refuted > 15 && models > 15, "{refuted} refutations and {models} models");
}
