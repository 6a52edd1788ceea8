//! Random mixed formulas, on which all methods, front ends and other solvers must agree.
//!
//! `EQLOOM_CASES` sets how many each fragment tries, and `EQLOOM_SEED` the seed of the first batch.

mod batch;
mod grammar;
mod judge;
mod law;
mod peer;
mod problem;
mod sort;
mod term;
mod verdict;

use batch::Batch;
use judge::Judge;
use sort::Feature::{self, *};
use verdict::{Fault, Tally};

const QUICK_CASES: u64 = 60;
/// Enough to spread the cost of starting a process thinly.
const BATCH_SIZE: u64 = 50;
/// How many other problems one of clauses counts for.
const COST_OF_CLAUSES: u64 = 20;
/// How many smaller batches are tried.
const SHRINKING_EFFORT: usize = 300;

fn setting(name: &str) -> Option<u64> {
    Some(std::env::var(name).ok()?.parse().expect("a number"))
}

fn shrink(judge: &Judge, mut batch: Batch, mut fault: Fault) -> (Batch, Fault) {
    let mut effort = 0..SHRINKING_EFFORT;
    loop {
        let still_faulty = |(smaller, _): (Batch, usize)| {
            let other = judge.judge(&smaller, &mut Tally::default()).err()?;
            (other.kind == fault.kind).then_some((smaller, other))
        };
        let found = batch.smaller(fault.index).zip(&mut effort).find_map(still_faulty);
        let Some(found) = found else { return (batch, fault) };
        (batch, fault) = found;
    }
}

fn agree_on(features: &'static [Feature]) {
    let (first, cases) = (setting("EQLOOM_SEED").unwrap_or(0), setting("EQLOOM_CASES").unwrap_or(QUICK_CASES));
    let cases = if features.contains(&Clauses) { cases.div_ceil(COST_OF_CLAUSES) } else { cases };
    let (judge, mut tally, batches) = (Judge::new(features), Tally::default(), cases.div_ceil(BATCH_SIZE));
    for seed in first..first + batches {
        let batch = Batch::random(features, seed, cases.div_ceil(batches) as usize);
        if let Err(fault) = judge.judge(&batch, &mut tally) {
            let (batch, Fault { index, kind, detail }) = shrink(&judge, batch, fault);
            panic!("seed {seed}, q{index}: {kind}\n{detail}\n{}\nbefore it: {tally:?}", batch.rule_file())
        }
    }
    println!("{features:?}: {tally:?}");
    assert!(cases < QUICK_CASES || (tally.sat > 0 && tally.unsat > 0), "the problems should have both answers");
}

macro_rules! fragments {
    ($($name:ident: $($feature:ident)*;)*) => {$(
        #[test]
        fn $name() {
            agree_on(&[$($feature),*]);
        }
    )*};
}

fragments! {
    free_functions: Free;
    reals_with_functions: Free Reals;
    integers_with_functions: Free Integers;
    mixed_arithmetic: Reals Integers Division;
    mixed_arithmetic_with_functions: Free Reals Integers Division;
    arrays: Free Integers Arrays;
    nested_structures: Free Integers Arrays Nesting;
    corners: Free Integers Coins Arrays Nesting Corners;
    lists: Free Integers Lists Coins;
    finite_sorts: Free Coins Arrays Nesting;
    sets: Free Integers Coins Sets;
    sets_of_arrays: Free Integers Arrays Sets Nesting;
    bit_vectors: Bits WideBits;
    bit_vectors_in_structures: Free Integers Bits WideBits Arrays;
    bounded_sorts: Free Arrays Bounded;
    bounded_sets: Free Sets Bounded;
    subsorts: Free Integers Arrays Subsorts;
    own_theories: Integers Own;
    own_theories_with_structures: Free Integers Arrays Lists Own;
    clauses_on_functions: Free Clauses;
    clauses_on_numbers: Free Integers Reals Clauses;
    clauses_on_structures: Free Integers Arrays Lists Coins Bits Clauses;
    everything: Free Reals Integers Division Coins Arrays Lists Sets Bits Nesting Own;
}
