//! The canonical forms of mixed terms.

use eqloom::{Answer, Context, Module, Term};

const DECLARATIONS: &str = "use Int  use Real  use ShostakList
    const x, y, z : Real  const i, j : Int  const p, q : Bool
    op f : Real -> Real  op g : Int -> Int";

fn assuming(formula: &str) -> Context {
    let mut context = Context::new(&Module::from_text(DECLARATIONS).unwrap());
    let formula = context.parse(formula).unwrap();
    context.assert(formula).unwrap();
    context
}

fn form(context: &mut Context, text: &str) -> Option<Term> {
    let term = context.parse(text).unwrap();
    context.canonical_form(term).unwrap()
}

#[test]
fn terms_that_the_equations_make_equal_have_one_form() {
    let cases = [
        ("2*car(x) - 3*cdr(x) = f(cdr(x))", "f(cons(4*car(x) - 2*f(cdr(x)), y))", "f(cons(6*cdr(x), y))"),
        ("5 + car(x + 2) = cdr(x + 1) + 3", "cdr(1 + x) - car(2 + x)", "x - x + 2"),
        ("3*i + 5*j = 1", "g(3*i)", "g(1 - 5*j)"),
        ("(p and q) <=> not p", "if q then x else y", "y"),
        ("p => q", "p and q", "p"),
        ("x = cons(y, z)", "f(cons(car(x), z)) + y", "car(x) + f(x)"),
        ("true", "car(cons(x + y, z)) - y", "x"),
    ];
    for (assertion, a, b) in cases {
        let mut context = assuming(assertion);
        assert_eq!(form(&mut context, a).unwrap(), form(&mut context, b).unwrap(), "{assertion}: {a}, {b}");
    }
}

#[test]
fn forms_follow_the_scopes() {
    let mut context = assuming("x + y = 3");
    assert_ne!(form(&mut context, "f(x)"), form(&mut context, "f(y)"));
    context.push();
    let equation = context.parse("x - y = 1").unwrap();
    context.assert(equation).unwrap();
    assert_eq!(form(&mut context, "f(x)"), context.parse("f(2)").ok());
    context.pop().unwrap();
    assert_ne!(form(&mut context, "f(x)"), form(&mut context, "f(2)"));
    assert_eq!(form(&mut assuming("x = car(x)"), "x"), None);
}

fn random_term(depth: usize, random: &mut fastrand::Rng) -> String {
    let choice = random.usize(..if depth == 0 { 3 } else { 10 });
    let mut part = || random_term(depth - 1, random);
    match choice {
        0..3 => ["x", "y", "z"][choice].into(),
        3 => format!("({} + {})", part(), part()),
        4 => format!("({} - {})", part(), part()),
        5 => format!("({} + 1)", part()),
        6 => format!("cons({}, {})", part(), part()),
        _ => format!("{}({})", ["f", "car", "cdr"][choice - 7], part()),
    }
}

#[test]
fn forms_agree_with_the_default_combination_on_random_terms() {
    let (mut random, mut equal_pairs) = (fastrand::Rng::with_seed(7), 0);
    for _ in 0..40 {
        let [a, b, c, d] = [1, 2, 1, 1].map(|depth| random_term(depth, &mut random));
        let assertion = format!("{a} = {b} and {c} = {d}");
        let mut context = assuming(&assertion);
        for _ in 0..6 {
            let [left, right] = [(); 2].map(|()| random_term(2, &mut random));
            let claim = context.parse(&format!("{left} = {right}")).unwrap();
            let is_valid = context.entails(claim).unwrap() == Answer::Valid;
            let same = form(&mut context, &left) == form(&mut context, &right);
            assert_eq!(same, is_valid, "{assertion} => {left} = {right}");
            equal_pairs += usize::from(same);
        }
    }
    assert!((10..220).contains(&equal_pairs), "{equal_pairs}");
}
