//! Rule files and proofs for another language of egg.

use egg::{AstSize, Extractor, Id, Rewrite, Runner, Symbol, define_language, rewrite};
use eqloom::{Bridge, Error, Module};

define_language! {
    enum Code {
        Number(i32),
        "+" = Add([Id; 2]),
        "*" = Multiply([Id; 2]),
        "/" = Divide([Id; 2]),
        "<" = Less([Id; 2]),
        "half" = Half(Id),
        "load" = Load(Id),
        "join" = Join([Id; 2]),
        "select" = Select([Id; 3]),
        Variable(Symbol),
    }
}

fn bridge(text: &str, sort: &str) -> Bridge {
    Bridge::new(&Module::from_text(text).unwrap(), sort).unwrap()
}

fn best(rules: &[Rewrite<Code, ()>], input: &str) -> String {
    let runner = Runner::default().with_expr(&input.parse().unwrap()).run(rules);
    Extractor::new(&runner.egraph, AstSize).find_best(runner.roots[0]).1.to_string()
}

#[test]
fn an_equation_keeps_its_guard() {
    let bridge =
        bridge("use Int  const n : Int  var p : Int  eq cancel: p div p = 1 when p != 0", "Int").with_name("/", "div");
    let rules = bridge.rewrites().unwrap();
    assert_eq!(best(&rules, "(/ (+ (* 2 (load k)) 1) (+ (* 2 (load k)) 1))"), "1");
    assert_eq!(best(&rules, "(/ n n)"), "(/ n n)");
    bridge.assume("n > 0").unwrap();
    assert_eq!(best(&rules, "(/ n n)"), "1");
}

#[test]
fn an_equation_keeps_to_the_sorts_of_its_variables() {
    let text = "use Int  use Real  const n : Int  var i : Int
        op half : Int -> Bool  eq gap: 0 < i + 1 <=> half(i)";
    let rules = bridge(text, "Real").rewrites().unwrap();
    assert_eq!(best(&rules, "(< 0 (+ n 1))"), "(half n)");
    assert_eq!(best(&rules, "(< 0 (+ x 1))"), "(< 0 (+ x 1))");

    let text = "sort Cell, Word  subsort Cell < Word  op load : Word -> Word  const c : Cell  var v : Cell
        eq own: load(v) = v";
    let rules = bridge(text, "Word").rewrites().unwrap();
    assert_eq!(best(&rules, "(load c)"), "c");
    assert_eq!(best(&rules, "(load w)"), "(load w)");
}

#[test]
fn a_condition_may_be_of_another_sort() {
    let holds = bridge("use Real", "Real").condition("?c:Bool").unwrap();
    let rules = [rewrite!("taken"; "(select ?c ?a ?b)" => "?a" if holds)];
    assert_eq!(best(&rules, "(select (< x (+ x 1)) a b)"), "a");
    assert_eq!(best(&rules, "(select (< x y) a b)"), "(select (< x y) a b)");
    assert_eq!(best(&rules, "(select x a b)"), "(select x a b)");
}

#[test]
fn a_guard_knows_the_other_members_of_a_class() {
    let positive = bridge("use Real", "Real").condition("?a > 0").unwrap();
    let rules = [rewrite!("known"; "k" => "(+ 1 2)"), rewrite!("cancel"; "(/ ?a ?a)" => "1" if positive)];
    assert_eq!(best(&rules, "(/ k k)"), "1");
}

#[test]
fn attributes_and_quotients_become_rewrites() {
    let text = "use Real  op half : Real -> Real  op join : Real, Real -> Real [assoc, comm]  var p : Real
        eq halve: p / 2 = half(p)  eq again: join(p, p) = p";
    let rules = bridge(text, "Real").rewrites().unwrap();
    assert_eq!(best(&rules, "(/ x 2)"), "(half x)");
    assert_eq!(best(&rules, "(join a (join b a))").len(), "(join a b)".len());
}

#[test]
fn faults_are_errors() {
    let bridge = bridge("use Real  op half, twice : Real -> Real  var p : Real\neq odd: half(p) = twice(p)", "Real");
    let Err(Error::Input(fault)) = bridge.rewrites::<Code, ()>() else { panic!("`twice` is not in the language") };
    assert_eq!(fault.message(), "the equation `odd` cannot be a rewrite: the language has nothing for `twice`");
    assert_eq!(fault.position().map(|(line, _)| line), Some(2));
    for formula in ["?a +", "?a + 1", "?a:Nothing = ?b", "undeclared > 0"] {
        assert!(matches!(bridge.condition(formula), Err(Error::Input(_))), "{formula}");
    }
}
