//! Measures the online context on a stream of small mixed theorems, each built, proved and popped.
//!
//! `theorems [COUNT]` prints the rate. With `--smtlib`, it prints the same stream as a script, for another solver.

use std::time::Instant;

use eqloom::{Answer, Context, Error, Module};

/// The allocator of the command line. A small query allocates some two hundred times.
#[cfg(feature = "cli")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const DECLARATIONS: [&str; 2] = [
    "use Int  use Real  const x, y, z : Real  op f : Real -> Real  const i : Int  op g : Int -> Int",
    "(set-logic QF_UFLIRA) (declare-const x Real) (declare-const y Real) (declare-const z Real)
     (declare-fun f (Real) Real) (declare-const i Int) (declare-fun g (Int) Int)",
];

/// In prefix form. `k` is an integer and `r` a real that change from round to round, so no theorem comes twice.
const THEOREMS: [&str; 4] = [
    "(=> (and (= x r) (= (+ r r) (+ x y))) (= (f x) (f y)))",
    "(=> (and (<= x y) (<= (+ y z) (+ x r)) (<= r z)) (= (f (+ (- (f x) (f y)) r)) (f z)))",
    "(=> (and (= (- (f (- x r)) r) (+ x r)) (= (+ y r) x)) (not (= (+ (f y) r) (- y r))))",
    "(=> (and (<= k i) (<= i (+ k 1))) (or (= (g i) (g k)) (= (g i) (g (+ k 1)))))",
];

/// A theorem's words in postfix order, each with its number of operands.
fn postfix(theorem: &str) -> Vec<(&str, usize)> {
    let (mut words, mut open) = (Vec::new(), Vec::new());
    for token in theorem.split(' ') {
        if let Some((_, operands)) = open.last_mut() {
            *operands += 1;
        }
        match token.strip_prefix('(') {
            Some(operator) => open.push((operator, 0)),
            None => words.push((token.trim_end_matches(')'), 0)),
        }
        words.extend(token.matches(')').filter_map(|_| open.pop()));
    }
    words
}

fn prove(count: usize) -> Result<(), Error> {
    let mut context = Context::new(&Module::from_text(DECLARATIONS[0])?);
    let (int, real) = (context.sort("Int")?, context.sort("Real")?);
    let (theorems, mut stack) = (THEOREMS.map(postfix), Vec::new());
    let start = Instant::now();
    for (round, theorem) in (1..).zip(theorems.iter().cycle()).take(count) {
        context.push();
        for &(word, operands) in theorem {
            let first = stack.len() - operands;
            let term = match word {
                "1" => context.number(1, int),
                "k" => context.number(round, int),
                "r" => context.number(round, real),
                name => context.apply(name, &stack[first..]),
            };
            stack.truncate(first);
            stack.push(term?);
        }
        assert_eq!(context.entails(stack.pop().expect("the theorem"))?, Answer::Valid);
        context.pop()?;
    }
    println!("{:.0} theorems a second", count as f64 / start.elapsed().as_secs_f64());
    Ok(())
}

fn print_script(count: usize) {
    println!("{}", DECLARATIONS[1]);
    for (round, theorem) in (1..).zip(THEOREMS.iter().cycle()).take(count) {
        println!("(push 1) (assert (not (let ((k {round}) (r {round}.0)) {theorem}))) (check-sat) (pop 1)");
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (as_script, counts): (Vec<String>, Vec<String>) = std::env::args().skip(1).partition(|it| it == "--smtlib");
    let count = counts.first().map_or(Ok(100_000), |it| it.parse()).or(Err("usage: theorems [COUNT] [--smtlib]"))?;
    if as_script.is_empty() {
        prove(count)?;
    } else {
        print_script(count);
    }
    Ok(())
}

#[test]
fn runs() {
    prove(20).unwrap();
}
