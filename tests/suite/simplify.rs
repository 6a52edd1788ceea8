//! `simplify` through the library.

use eqloom::{Answer, Context, Error, Module, Saturation, Simplified, Term, Unknown};

const THEORY: &str = "
    use Real
    op size, log, exp, f : Real -> Real
    op ratio, g : Real, Real -> Real
    op least : Real, Real -> Real [comm]
    var p, q : Real
    eq size-of-positive: size(p) = p when p >= 0
    eq size-of-negative: size(p) = -p when p <= 0
    eq cancel: ratio(p, p) = 1 when p != 0
    eq log-exp: log(exp(p)) = p
    eq least-left: least(p, q) = p when p <= q
    rule exp-positive: on exp(p) then exp(p) > 0
    const x, y, z : Real
";

fn context(text: &str) -> Context {
    Context::new(&Module::from_text(text).unwrap())
}

fn text(context: &Context, term: Term) -> String {
    context.view(term).unwrap().to_string()
}

fn random_term(random: &mut fastrand::Rng, depth: usize) -> String {
    if depth == 0 {
        return random.choice(["x", "y", "z", "x", "y", "0", "1", "2"]).unwrap().into();
    }
    let [a, b] = [depth - 1, random.usize(..depth)].map(|depth| random_term(random, depth));
    match random.usize(..15) {
        0 | 1 => format!("({a} + {b})"),
        2 | 3 => format!("({a} - {b})"),
        4 => format!("({b} + ({a} - {b}))"),
        5 => format!("({} * {a})", random.i32(-2..4)),
        6 => format!("size({a})"),
        7 => format!("log(exp({a}) + {b} - {b})"),
        8 => format!("exp({a})"),
        9 => format!("f({a})"),
        10 => format!("g({a}, {b})"),
        11 => format!("ratio({a}, {a} + 0)"),
        12 => format!("ratio({a}, {b})"),
        13 => format!("least({a}, {b})"),
        _ => format!("(if {} then {a} else {b})", random_atom(random)),
    }
}

fn random_atom(random: &mut fastrand::Rng) -> String {
    let [a, b] = [random.usize(..2), 0].map(|depth| random_term(random, depth));
    format!("{a} {} {b}", random.choice(["<", "<=", ">=", "=", "!="]).unwrap())
}

fn proves_equal(context: &mut Context, a: Term, b: Term) -> bool {
    let equal = context.apply("=", &[a, b]).unwrap();
    context.entails(equal).unwrap() == Answer::Valid
}

/// Whether the steps make the input equal to the result when no operator of the theory has a rule.
fn steps_suffice(found: &Simplified, input: Term, context: &Context, bare: &mut Context) -> bool {
    let claim = |from, to| format!("({}) = ({})", text(context, from), text(context, to));
    let steps: Vec<String> = found.steps.iter().map(|step| claim(step.from, step.to)).chain(["true".into()]).collect();
    let goal = bare.parse(&format!("{} => {}", steps.join(" and "), claim(input, found.term))).unwrap();
    bare.entails(goal).unwrap() == Answer::Valid
}

#[test]
fn each_result_is_proved_equal_to_its_input() {
    let declarations = THEORY.lines().filter(|line| !["eq ", "rule "].iter().any(|it| line.trim().starts_with(it)));
    let mut bare = context(&declarations.collect::<Vec<_>>().join("\n"));
    let (mut context, mut changed) = (context(THEORY), 0);
    for seed in 0..150 {
        let random = &mut fastrand::Rng::with_seed(seed);
        context.push();
        let assumptions: Vec<String> = (0..random.usize(..3)).map(|_| random_atom(random)).collect();
        for assumption in &assumptions {
            let assumption = context.parse(assumption).unwrap();
            context.assert(assumption).unwrap();
        }
        let written = format!("z + {}", random_term(random, 3));
        let (input, case) =
            (context.parse(&written).unwrap(), format!("seed {seed}: {written} assuming {assumptions:?}"));
        match context.simplify(input) {
            Ok(found) => {
                let result = text(&context, found.term);
                assert!(proves_equal(&mut context, input, found.term), "{case} gave {result}");
                assert!(steps_suffice(&found, input, &context, &mut bare), "{case} has a gap on the way to {result}");
                assert_eq!(found.limit, None, "{case}");
                changed += usize::from(found.term != input);
            }
            Err(_) => assert_eq!(context.check(), Answer::Unsat, "{case}"),
        }
        context.pop().unwrap();
    }
    assert!(changed > 75, "only {changed} terms changed");
}

#[test]
fn a_step_gives_its_conditions() {
    let mut context = context(THEORY);
    let [positive, term, guard] = ["x > 0", "ratio(x, x)", "x != 0"].map(|text| context.parse(text).unwrap());
    context.assert(positive).unwrap();
    let steps = context.simplify(term).unwrap().steps;
    let summary: Vec<(&str, &[Term])> = steps.iter().map(|step| (&*step.rule, &step.conditions[..])).collect();
    assert_eq!(summary, [("assumption", &[][..]), ("proof", &[positive]), ("cancel", &[guard])]);
}

#[test]
fn a_closure_sets_the_costs() {
    let mut context =
        context("use Real  op twice : Real -> Real  var p : Real  eq twice: twice(p) = p + p  const x : Real");
    let term = context.parse("twice(x)").unwrap();
    assert_eq!(context.simplify(term).unwrap().term, term);
    let calls_are_dear = |op: &str, args: &[u64]| args.iter().sum::<u64>() + if op == "twice" { 10 } else { 1 };
    let found = context.simplify_with(term, &Saturation::default().with_cost(calls_are_dear)).unwrap();
    assert_eq!((text(&context, found.term), found.cost), ("x + x".into(), 3));
}

#[test]
fn a_limit_is_not_saturation() {
    let mut context = context("sort E  op f, g : E -> E  var p : E  const a : E  eq grow: f(p) = f(g(p))");
    let term = context.parse("f(a)").unwrap();
    for saturation in [Saturation::default().with_nodes(20), Saturation::default().with_rounds(5)] {
        let found = context.simplify_with(term, &saturation).unwrap();
        assert_eq!(found.term, term);
        assert!(matches!(found.limit, Some(Unknown::Limit(_))));
    }
    context.canceller().cancel();
    assert_eq!(context.simplify(term).unwrap().limit, Some(Unknown::Cancelled));
}

#[test]
fn a_clash_is_an_error_with_its_steps() {
    let mut context =
        context("use Int  op over : Int, Int -> Int  var p : Int  eq same: over(p, p) = 1  eq none: over(0, p) = 0");
    let term = context.parse("over(0, 0)").unwrap();
    let Err(Error::Inconsistent { steps, .. }) = context.simplify(term) else { panic!("0 and 1 are merged") };
    let mut rules: Vec<&str> = steps.iter().map(|step| &*step.rule).collect();
    rules.sort_unstable();
    assert_eq!(rules, ["none", "same"]);
}

#[test]
fn a_deep_term_does_not_overflow_the_stack() {
    let mut context = context("sort E  op f, g : E -> E  var p : E  const a : E  eq undo: f(g(p)) = p");
    let start = context.parse("a").unwrap();
    let term = ["g", "f"].iter().cycle().take(60_000).fold(start, |term, op| context.apply(op, &[term]).unwrap());
    let found = context.simplify(term).unwrap();
    assert_eq!((found.term, found.limit), (start, None));
}

#[test]
fn a_long_sum_cancels_its_shuffle() {
    let names: Vec<String> = (0..1_000).map(|index| format!("x{index}")).collect();
    let mut shuffled = names.clone();
    fastrand::Rng::with_seed(1).shuffle(&mut shuffled);
    let mut context = context(&format!("use Real  const {} : Real", names.join(", ")));
    let term = context.parse(&format!("({}) - ({})", names.join(" + "), shuffled.join(" + "))).unwrap();
    let found = context.simplify(term).unwrap();
    assert_eq!((text(&context, found.term), found.steps.len()), ("0".into(), 1));
}

#[test]
fn steps_can_be_left_out() {
    let rules = "sort E  op add : E, E -> E  const z, a : E  var p : E  eq unit: add(p, z) = p";
    let mut context = Context::new(&Module::from_text(rules).unwrap());
    let (term, rest) = (context.parse("add(z, add(a, z))").unwrap(), context.parse("add(z, a)").unwrap());
    for (saturation, steps) in [(Saturation::default(), 1), (Saturation::default().without_steps(), 0)] {
        let found = context.simplify_with(term, &saturation).unwrap();
        assert_eq!((found.term, found.cost, found.steps.len()), (rest, 3, steps));
    }
}
