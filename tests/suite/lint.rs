//! Plants faults in sound theories, and checks that the linter finds each, with a witness that shows it.
//! The sound files are tests of their own, and lint clean.

use std::time::Duration;

use eqloom::{Finding, Input, Limits, Module, Options, Severity};

const MAP: &str = include_str!("../lint/map.rules");
const NUMBERS: &str = include_str!("../lint/numbers.rules");
const ORDER: &str = include_str!("../lint/order.rules");
const PEANO: &str = include_str!("../lint/peano.rules");
const RECURSION: &str = include_str!("../lint/recursion.rules");
const VIEWS: &str = include_str!("../lint/views.rules");

fn lint(input: &Input) -> Vec<Finding> {
    let mut module = Module::for_lint();
    module.load(input).unwrap_or_else(|error| panic!("{error}"));
    module.lint().into_iter().filter(|finding| finding.severity() != Severity::Note).collect()
}

fn assert_clean(inputs: impl IntoIterator<Item = Input>) {
    let findings: Vec<String> = inputs.into_iter().flat_map(|input| lint(&input)).map(|it| it.to_string()).collect();
    assert!(findings.is_empty(), "{}", findings.join("\n"));
}

/// Each plant is a sound text, a piece of it, what replaces that, and a part of the message that is due.
fn assert_found(severity: Severity, plants: &[[&str; 4]]) {
    let mut missed = Vec::new();
    for [sound, piece, replacement, message] in plants {
        assert!(sound.contains(piece), "{piece}");
        let text = sound.replacen(piece, replacement, 1);
        let findings = lint(&Input::from_text("planted.rules", &text));
        let found = findings.iter().find(|found| found.severity() == severity && found.message().contains(message));
        let Some(found) = found else {
            let others: Vec<&str> = findings.iter().map(Finding::message).collect();
            missed.push(format!("no `{message}` for `{replacement}`, but {others:?}"));
            continue;
        };
        assert!(found.position().is_some());
        if let Some(witness) = found.witness() {
            let mut module = Module::from_text(&format!("{text}\n{witness}")).unwrap_or_else(|error| panic!("{error}"));
            module.set_limits(Limits::default().with_time(Duration::from_millis(500)));
            let report = module.answers(&Options::default()).remove(0);
            assert!(!witness.contains("expect") || !report.passed(), "{found}\nholds: {report:?}");
        }
    }
    assert!(missed.is_empty(), "{}", missed.join("\n"));
}

#[test]
fn every_shipped_file_is_clean() {
    let files = |folder| std::fs::read_dir(format!("{}/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    assert_clean(
        ["theories", "rules"].into_iter().flat_map(files).map(|it| Input::from_file(it.unwrap().path()).unwrap()),
    );
}

#[test]
fn a_recursion_that_counts_down_needs_no_path_ordering() {
    let is_doubted = |step: &str| {
        let text = format!("use Int  op f : Int -> Int  var n : Int  eq f(n) = if n > 0 then f({step}) else 0");
        lint(&Input::from_text("recursion.rules", &text)).iter().any(|it| it.message().contains("path ordering"))
    };
    assert_eq!(["n - 1", "n div 2", "n + 1"].map(is_doubted), [false, false, true]);
}

#[test]
fn rules_that_come_back_to_the_same_numbers_are_no_loop() {
    let rules = ["f(-n) = -f(n)", "f(10 - n) = f(n)", "f(n) = f(n mod 7)", "f(n) = f(abs(n))"];
    let theory = |claim| format!("use Int  op f : Int -> Int  var n : Int  rule on f(n) then {claim}");
    assert_clean(rules.map(|claim| Input::from_text("symmetry.rules", &theory(claim))));
}

#[test]
#[rustfmt::skip]
fn false_claims_about_predicates() {
    let order = "sort A  op lt : A, A -> Bool  var x, y, z : A  rule on lt(x, x) then not lt(x, x)
        rule on lt(x, y), lt(y, z) when lt(x, y), lt(y, z) then lt(x, z)  complete";
    let sets = "sort A, S  op has : S, A -> Bool  op join : S, S -> S  var x : A  var a, b : S
        rule on join(a, b), x then has(join(a, b), x) <=> has(a, x) or has(b, x)  complete";
    assert_found(Severity::Fault, &[
        [order, "lt(y, z) when", "lt(y, z), lt(x, z) when", "is not complete"],
        [sets, "join(a, b), x then", "has(join(a, b), x) then", "is not complete"],
    ]);
}

#[test]
#[rustfmt::skip]
fn contradictions() {
    assert_found(Severity::Fault, &[
        [NUMBERS, "cost(p) >= 0", "cost(p) >= p  rule cap: on cost(p) then cost(p) <= 5", "`positive` and `cap` contradict"],
        [NUMBERS, "then cost(p) <= cost(q)", "then cost(p) < cost(q)", "`monotone` contradicts itself"],
        [NUMBERS, "on cost(p) then cost(p) >= 0", "on abs(p) then abs(p) > 0", "`positive` contradicts"],
        [NUMBERS, "cost(p) >= 0", "2*cost(p) = p", "`positive` contradicts"],
        [NUMBERS, "-x when x <= 0", "-x when x <= 1", "`right` and `left` contradict"],
        [ORDER, "  complete\n", "  rule total: on before(a, b) then before(a, b) or before(b, a)\n", "`irreflexive` and `total`"],
        [PEANO, "length(nil) = 0", "length(nil) = 0  rule short: on length(l) then length(l) = 0", "contradict"],
    ]);
}

#[test]
#[rustfmt::skip]
fn false_claims_of_completeness() {
    assert_found(Severity::Fault, &[
        [NUMBERS, "flip(flip(n)) = n", "flip(flip(n)) = n  complete", "`Involution` is not complete"],
        [MAP, "rule miss-up", "# rule miss-up", "`Map[Key, Value]` is not complete"],
        [MAP, "rule miss-down", "# rule miss-down", "`Map[Key, Value]` is not complete"],
        [MAP, "on put(m, k, v) then", "on get(put(m, k, v), k) then", "`Map[Key, Value]` is not complete"],
        [NUMBERS, "p <= q then cost(p) <= cost(q)\n  rule positive", "p < q then cost(p) < cost(q) #", "`Cost` is not complete"],
        [ORDER, "on encode(m)", "on decode(encode(m))", "`Codec[Message, Word]` is not complete"],
    ]);
}

#[test]
#[rustfmt::skip]
fn matching_loops() {
    assert_found(Severity::Fault, &[
        [NUMBERS, "cost(p) >= 0", "cost(p) <= cost(p + 1)", "matching loop: `positive` -> `positive`"],
        [ORDER, "decode(encode(m)) = m", "decode(encode(m)) != m  var w : Word  rule back: on decode(w) then encode(decode(w)) != w",
            "matching loop: `round-trip` -> `back` -> `round-trip`"],
        [NUMBERS, "on cost(p) then cost(p) >= 0", "on cost(p) when p > 0 then cost(2*p) > cost(p)", "matching loop: `positive`"],
    ]);
}

#[test]
#[rustfmt::skip]
fn faults_of_rewriting() {
    assert_found(Severity::Fault, &[
        [PEANO, "step count", "eq wrong: plus(n, z) = z  step count", "critical pair of `plus-next` and `wrong`"],
        [PEANO, "even(s(s(n))) = even(n)", "even(s(n)) = even(n)", "critical pair of `even-one` and `even-next`"],
        [NUMBERS, "flip(flip(n)) = n", "flip(flip(n)) = n  eq zero: flip(0) = 1", "critical pair of `twice` and `zero`"],
        [PEANO, "step count", "eq swap: plus(m, n) = plus(n, m)  step count", "`swap` is oriented by no path ordering"],
        [PEANO, "even(s(s(n))) = even(n)", "even(s(s(n))) = not even(s(s(s(n))))", "rewriting with it does not end"],
        [RECURSION, "eq size(with(i, b)) = 1 +", "var c : Bag  eq size(with(c, b)) = size(c) +", "with a variable as the `id`"],
        [PEANO, "step count", "op up : Nat -> Nat  eq up: up(n) = up(times(n, n))  step count", "`up` is oriented by no"],
        [PEANO, "eq times-zero", "# eq times-zero", "`times` misses a case: no equation matches `times(z, z)`"],
        [PEANO, "eq even-one", "# eq even-one", "no equation matches `even(s(z))`"],
        [PEANO, "step count", "op flip : Nat -> Nat  eq flip(flip(n)) = n  eq flip(z) = z  step count", "`flip` misses a case"],
        [PEANO, "eq of-nil", "# eq of-nil", "no equation matches `length(nil)`"],
    ]);
}

#[test]
#[rustfmt::skip]
fn rules_that_cannot_fire() {
    assert_found(Severity::Fault, &[
        [NUMBERS, "on cost(p), cost(q)", "on cost(p)", "no trigger binds the variable `q`"],
        [PEANO, "times(z, n) = z", "times(z, n) = m", "nothing on the left binds the variable `m`"],
        [MAP, "on put(m, k, v), get(m, j)", "on put(m, k, v)", "no trigger binds the variable `j`"],
        [NUMBERS, "when p <= q", "when p < q, q < p + 1", "`monotone` can never match: its conditions cannot hold"],
        [ORDER, "on before(a, b), before(b, c)", "on before(a, b) and before(b, c)", "`transitive` can never match"],
        [PEANO, "s(n) ~> n", "plus(z, n) ~> z", "`count` can never match: `plus-zero` rewrites"],
    ]);
}

#[test]
#[rustfmt::skip]
fn broken_views() {
    assert_found(Severity::Fault, &[
        [VIEWS, "unit -> 0", "unit -> 1", "the view `Sums` breaks `left-unit`"],
        [VIEWS, "join -> (+)", "join -> (-)", "the view `Sums` breaks the `assoc` of `join`"],
    ]);
}

#[test]
#[rustfmt::skip]
fn warnings() {
    assert_found(Severity::Warning, &[
        [MAP, "var k, j", "var k, i, j", "the variable `i` is never used"],
        [PEANO, "op plus, times", "op plus, minus, times", "the operator `minus` is never used"],
        [ORDER, "sort Event", "sort Event, Place", "the sort `Place` is never used"],
        [PEANO, "length(nil) = 0", "length(nil) = 0  op at : Int -> Int  var i : Int  eq at(i + 1) = i", "matches `i + 1` only"],
        [ORDER, "then not before(a, a)", "then a = a", "`irreflexive` says nothing"],
    ]);
}
