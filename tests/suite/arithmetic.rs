//! Random arithmetic, held against enumeration and Fourier-Motzkin elimination.

use eqloom::{Answer, Context, Module};
use fastrand::Rng;

const NAMES: [&str; 3] = ["x", "y", "z"];
const RANGE: i64 = 3;

type Point = [i64; 3];

/// The text of an integer term or a formula, and its value at a point. True is 1.
struct Expression {
    text: String,
    value: Box<dyn Fn(&Point) -> i64>,
}

fn numeral(value: i64) -> Expression {
    Expression { text: format!("({value})"), value: Box::new(move |_| value) }
}

fn infix(left: Expression, operator: &str, right: Expression, meaning: fn(i64, i64) -> i64) -> Expression {
    let text = format!("({} {operator} {})", left.text, right.text);
    Expression { text, value: Box::new(move |point| meaning((left.value)(point), (right.value)(point))) }
}

fn term(rng: &mut Rng, depth: u32, products: bool) -> Expression {
    if depth == 0 {
        let index = rng.usize(..NAMES.len());
        return Expression { text: NAMES[index].into(), value: Box::new(move |point| point[index]) };
    }
    let [left, right] = [depth - 1, rng.u32(..depth)].map(|depth| term(rng, depth, products));
    let constant = numeral(rng.i64(2..8) * if rng.bool() { 1 } else { -1 });
    match rng.u8(..12) {
        0 => infix(left, "div", constant, i64::div_euclid),
        1 => infix(left, "mod", constant, i64::rem_euclid),
        2 => Expression { text: format!("abs({})", left.text), value: Box::new(move |at| (left.value)(at).abs()) },
        3 | 4 if products => infix(left, "*", right, |a, b| a * b),
        5 => infix(left, "+", constant, |a, b| a + b),
        6 | 7 => infix(left, "-", right, |a, b| a - b),
        _ => infix(infix(constant, "*", left, |a, b| a * b), "+", right, |a, b| a + b),
    }
}

fn clause(rng: &mut Rng, products: bool) -> Expression {
    let (left, right) = (term(rng, 2, products), numeral(rng.i64(-9..10)));
    let literal = match rng.u8(..5) {
        0 | 1 => infix(left, "=", right, |a, b| (a == b).into()),
        2 => infix(left, "!=", right, |a, b| (a != b).into()),
        3 => infix(left, "<", right, |a, b| (a < b).into()),
        _ => infix(left, ">=", right, |a, b| (a >= b).into()),
    };
    if rng.u8(..3) == 0 { infix(literal, "or", clause(rng, products), |a, b| a | b) } else { literal }
}

fn assert(context: &mut Context, formula: &str) {
    let formula = context.parse(formula).unwrap();
    context.assert(formula).unwrap();
}

fn expect(context: &mut Context, satisfiable: bool, formulas: &[String]) {
    assert_eq!(context.check(), if satisfiable { Answer::Sat } else { Answer::Unsat }, "{formulas:#?}");
}

/// Asserts clauses until no point of the box is left, with a check after each.
fn narrow_a_box(seed: u64, runs: usize, products: bool) {
    let module = Module::from_text("use Int use Nonlinear const x, y, z : Int").unwrap();
    let mut rng = Rng::with_seed(seed);
    for _ in 0..runs {
        let mut context = Context::new(&module);
        NAMES.iter().for_each(|name| assert(&mut context, &format!("-{RANGE} <= {name} and {name} <= {RANGE}")));
        let axis = || -RANGE..=RANGE;
        let mut points: Vec<Point> =
            axis().flat_map(|x| axis().flat_map(move |y| axis().map(move |z| [x, y, z]))).collect();
        let mut asserted = Vec::new();
        while !points.is_empty() && asserted.len() < 8 {
            let Expression { text, value } = clause(&mut rng, products);
            points.retain(|point| value(point) == 1);
            assert(&mut context, &text);
            asserted.push(text);
            expect(&mut context, !points.is_empty(), &asserted);
        }
    }
}

#[test]
fn linear_integers_agree_with_enumeration() {
    narrow_a_box(1, 200, false);
}

#[test]
fn integer_products_agree_with_enumeration() {
    narrow_a_box(2, 40, true);
}

/// `coefficients * (x, y, z, 1)` is negative, or if not strict also zero.
#[derive(Clone, Copy)]
struct Inequality {
    coefficients: [i128; 4],
    strict: bool,
}

fn is_feasible(mut system: Vec<Inequality>) -> bool {
    for variable in 0..NAMES.len() {
        let with_sign = |sign| system.iter().filter(move |row| row.coefficients[variable].signum() == sign);
        let cancel = |upper: &Inequality, lower: &Inequality| {
            let (a, b) = (upper.coefficients, lower.coefficients);
            let coefficients = std::array::from_fn(|index| b[index] * a[variable] - a[index] * b[variable]);
            Inequality { coefficients, strict: upper.strict || lower.strict }
        };
        let pairs = with_sign(1).flat_map(|upper| with_sign(-1).map(move |lower| cancel(upper, lower)));
        system = pairs.chain(with_sign(0).copied()).collect();
    }
    system.iter().all(|row| row.coefficients[3] < 0 || (row.coefficients[3] == 0 && !row.strict))
}

/// The hyperplanes are kept apart by a free function, so the combination has to probe for each.
#[test]
fn reals_agree_with_elimination() {
    let mut rng = Rng::with_seed(3);
    for method in ["nelson-oppen", "default"].repeat(4) {
        let mut module = Module::from_text("use Real const x, y, z : Real op f : Real -> Real").unwrap();
        module.set_combination(method).unwrap();
        let mut context = Context::new(&module);
        for _ in 0..60 {
            context.push();
            let (mut system, mut holes, mut asserted) = (Vec::new(), Vec::new(), Vec::new());
            for _ in 0..rng.usize(3..10) {
                let coefficients @ [a, b, c, d] = [2, 2, 1, 1].map(|size| rng.i128(-size..=size));
                let sum = format!("{a} * x + {b} * y + {c} * z + {d}");
                let sides =
                    |strict| [1, -1].map(|sign| Inequality { coefficients: coefficients.map(|c| c * sign), strict });
                let (text, rows) = match rng.u8(..8) {
                    0 => (format!("{sum} < 0"), &sides(true)[..1]),
                    1 => (format!("{sum} = 0"), &sides(false)[..]),
                    kind @ (2 | 3) => {
                        holes.push(sides(true));
                        (if kind == 2 { format!("{sum} != 0") } else { format!("f({sum}) != f(0)") }, &[][..])
                    }
                    _ => (format!("{sum} <= 0"), &sides(false)[..1]),
                };
                system.extend_from_slice(rows);
                assert(&mut context, &text);
                asserted.push(text);
            }
            let avoids =
                |sides: &[Inequality; 2]| sides.iter().any(|&side| is_feasible([&system[..], &[side]].concat()));
            expect(&mut context, is_feasible(system.clone()) && holes.iter().all(avoids), &asserted);
            context.pop().unwrap();
        }
    }
}

/// Narrow bounds around a point that was chosen first, with coefficients of up to five digits. Its reals are eighths.
#[test]
fn a_planted_solution_is_never_cut_off() {
    let module = Module::from_text("use Int use Real const a, b, c, d : Int const x, y : Real").unwrap();
    let mut rng = Rng::with_seed(5);
    for _ in 0..400 {
        let (mut context, mut asserted) = (Context::new(&module), Vec::new());
        let (size, reals) = ([3, 40, 900, 30_000][rng.usize(..4)], rng.usize(..3));
        let names = &["a", "b", "c", "d", "x", "y"][rng.usize(..3)..4 + reals];
        let eighths: Vec<i64> = names.iter().map(|&name| rng.i64(-50..50) * if name < "x" { 8 } else { 1 }).collect();
        for _ in 0..rng.usize(1..=names.len() + 1) {
            let coefficients: Vec<i64> = names.iter().map(|_| rng.i64(-size..=size) * rng.i64(0..3).min(1)).collect();
            let summands: Vec<String> =
                coefficients.iter().zip(names).map(|(c, name)| format!("{c} * {name}")).collect();
            let value: i64 = coefficients.iter().zip(&eighths).map(|(c, eighths)| c * eighths).sum();
            for (sign, relation) in [(-1, ">"), (1, "<")].into_iter().skip(usize::from(rng.u8(..4) == 0)) {
                let room = [0, 1, 8, size][rng.usize(..4)];
                let weak = if room == 0 || rng.bool() { "=" } else { "" };
                asserted.push(format!("{} {relation}{weak} {}/8", summands.join(" + "), value + sign * room));
                assert(&mut context, &asserted[asserted.len() - 1]);
            }
        }
        expect(&mut context, true, &asserted);
    }
}

/// Long enough for rows to be set aside and for fixed variables to be dropped.
#[test]
fn long_chains_keep_their_total() {
    const LENGTH: usize = 1200;
    let names: Vec<String> = (0..=LENGTH).map(|index| format!("x{index}")).collect();
    let mut rng = Rng::with_seed(4);
    for sort in ["Int", "Real"] {
        let module = Module::from_text(&format!("use {sort} const {} : {sort}", names.join(", "))).unwrap();
        let mut context = Context::new(&module);
        let mut links: Vec<(usize, i64)> = (0..LENGTH).map(|index| (index, rng.i64(-3..9))).collect();
        rng.shuffle(&mut links);
        for (index, step) in &links {
            let relation = if rng.u8(..4) == 0 { "=" } else { "<=" };
            assert(&mut context, &format!("x{index} + {step} {relation} x{}", index + 1));
        }
        for _ in 0..20 {
            let (from, to, slack) = (rng.usize(..LENGTH / 2), rng.usize(LENGTH / 2..=LENGTH), rng.i64(-1..=0));
            let total: i64 = links.iter().filter(|link| (from..to).contains(&link.0)).map(|link| link.1).sum();
            let closing = format!("x{to} - x{from} <= {}", total + slack);
            context.push();
            assert(&mut context, &closing);
            expect(&mut context, slack == 0, &[closing]);
            context.pop().unwrap();
        }
    }
}

/// The terms of a chain can all differ, until the chain is closed to a cycle.
#[test]
fn a_cycle_makes_all_its_terms_equal() {
    const LENGTH: usize = 600;
    let names: Vec<String> = (0..LENGTH).map(|index| format!("x{index}")).collect();
    let mut module =
        Module::from_text(&format!("use Real op f : Real -> Real const {} : Real", names.join(", "))).unwrap();
    module.set_combination("nelson-oppen").unwrap();
    let mut context = Context::new(&module);
    for index in (1..LENGTH).map(|index| index * 7 % LENGTH) {
        assert(&mut context, &format!("x{} <= x{index} and f(x{index}) >= 0", index - 1));
    }
    assert(&mut context, "f(x0) != f(x300)");
    expect(&mut context, true, &[]);
    assert(&mut context, &format!("x{} <= x0", LENGTH - 1));
    expect(&mut context, false, &[]);
}
