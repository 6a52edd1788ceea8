//! Measures the online context on a stream of small mixed theorems, each built, proved and popped.
//!
//! `theorems COUNT` prints the rate. `theorems COUNT --smtlib` prints the same stream as a script, for another solver.

use std::time::Instant;

use eqloom::{Answer, Context, Error, Module, Sort, Term};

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

struct Builder {
    context: Context,
    int: Sort,
    real: Sort,
}

impl Builder {
    fn build(&mut self, word: &str, rest: &mut dyn Iterator<Item = &str>, round: i64) -> Result<Term, Error> {
        match word {
            "(" => {
                let (operator, mut operands) = (rest.next().expect("an operator"), Vec::new());
                while let Some(word) = rest.next().filter(|&word| word != ")") {
                    operands.push(self.build(word, rest, round)?);
                }
                self.context.apply(operator, &operands)
            }
            "1" => self.context.number(1, self.int),
            "k" => self.context.number(round, self.int),
            "r" => self.context.number(round, self.real),
            constant => self.context.apply(constant, &[]),
        }
    }
}

fn prove(count: usize) -> Result<(), Error> {
    let mut context = Context::new(&Module::from_text(DECLARATIONS[0])?);
    let mut builder = Builder { int: context.sort("Int")?, real: context.sort("Real")?, context };
    let spaced = THEOREMS.map(|theorem| theorem.replace('(', "( ").replace(')', " )"));
    let start = Instant::now();
    for (round, theorem) in (1..).zip(spaced.iter().cycle()).take(count) {
        builder.context.push();
        let theorem = builder.build("(", &mut theorem.split(' ').skip(1), round)?;
        assert_eq!(builder.context.entails(theorem)?, Answer::Valid);
        builder.context.pop()?;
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

fn main() -> Result<(), Error> {
    let count = std::env::args().nth(1).map_or(100_000, |count| count.parse().expect("a count"));
    if std::env::args().any(|argument| argument == "--smtlib") {
        print_script(count);
        return Ok(());
    }
    prove(count)
}

#[test]
fn runs() {
    prove(20).unwrap();
}
