//! Random mixed formulas, on which all methods, front ends and other solvers must agree.
//!
//! `EQLOOM_CASES` sets how many each fragment tries, and `EQLOOM_SEED` the first seed.

mod grammar;
mod judge;
mod law;
mod peer;
mod problem;

use grammar::Feature::{self, *};
use judge::{Fault, Judge};
use problem::Problem;

const QUICK_CASES: u64 = 40;

fn setting(name: &str) -> Option<u64> {
    Some(std::env::var(name).ok()?.parse().expect("a number"))
}

fn shrink(judge: &mut Judge, mut problem: Problem, mut fault: Fault) -> (Problem, Fault) {
    loop {
        let still_faulty = |smaller: Problem| {
            judge.judge(&smaller).err().filter(|other| other.kind == fault.kind).map(|other| (smaller, other))
        };
        let found = problem.smaller().find_map(still_faulty);
        let Some(found) = found else { return (problem, fault) };
        (problem, fault) = found;
    }
}

fn agree_on(features: &'static [Feature]) {
    let (first, cases) = (setting("EQLOOM_SEED").unwrap_or(0), setting("EQLOOM_CASES").unwrap_or(QUICK_CASES));
    let mut judge = Judge::new(features);
    let mut answers = Vec::new();
    for seed in first..first + cases {
        let problem = Problem::random(features, seed);
        answers.push(judge.judge(&problem).unwrap_or_else(|fault| {
            let (problem, Fault { kind, detail }) = shrink(&mut judge, problem, fault);
            panic!("seed {seed}: {kind}\n{detail}\n{}", problem.rule_file())
        }));
    }
    let [sat, unsat, open] = [Some(true), Some(false), None].map(|due| answers.iter().filter(|&&it| it == due).count());
    println!("{features:?}: {sat} sat, {unsat} unsat, {open} unknown");
    assert!(cases < QUICK_CASES || (sat > 0 && unsat > 0), "the problems should have both answers");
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
    arrays: Integers Arrays;
    arrays_with_functions: Free Integers Arrays;
    corners: Free Integers Coins Arrays Corners;
    lists: Integers Lists Coins;
    finite_sorts: Free Coins Arrays;
    sets: Free Integers Sets;
    bit_vectors: Bits;
    bit_vectors_with_functions: Free Integers Bits;
    own_theories: Integers Own;
    own_theories_with_structures: Free Integers Arrays Lists Own;
    everything: Free Reals Integers Division Coins Arrays Lists Sets Bits Own;
}
