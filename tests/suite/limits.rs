//! `--timeout` and `--memory`, and the fixed limits. Each input would run for hours without them.

use crate::binary::{Ran, eqloom};

const TIME: &str = "the time limit was reached";

fn hurried(text: &str) -> Ran {
    eqloom(&["run", "--timeout", "0.2", "-"], text)
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

/// Defines `d60`, a tree with 2^60 leaves.
fn vast_tree() -> String {
    "define d0 : Tree = leaf\n".to_owned() + &lines(60, |i| format!("define d{} : Tree = fork(d{i}, d{i})", i + 1))
}

/// Defines `m17`, which expands to 2^17 applications.
fn doubling_macros() -> String {
    let doubled = lines(17, |i| format!("(define-fun m{} ((x Int)) Int (m{i} (m{i} x)))", i + 1));
    format!("(declare-fun g (Int) Int) (define-fun m0 ((x Int)) Int (g x))\n{doubled}")
}

#[test]
fn repeated_squaring_stops_in_each_engine() {
    let ran = hurried(
        "use Int  use Nonlinear  op f : Int -> Int  var n : Int  eq f(n) = f(n * n)
         reduce rewriting: f(3)  simplify saturation: f(3)  check next: true",
    );
    assert!(ran.report("rewriting")[1].starts_with(TIME) && ran.report("saturation")[1].ends_with(TIME), "{}", ran.out);
    assert_eq!(ran.report("next"), ["sat"]);
    let ran = hurried("use Int  op f : Int -> Int  var n : Int  rule on f(n) then f(n) < f(n * n)  check q: f(3) = 0");
    assert_eq!(ran.report("q")[..2], ["unknown", TIME]);
}

#[test]
fn a_value_that_is_too_long_is_not_worked_out() {
    let squares = lines(40, |i| format!("(define-fun s{} ((x Int)) Int (* (s{i} x) (s{i} x)))", i + 1));
    let start = format!("(declare-const a Int) (define-fun s0 ((x Int)) Int x) {squares}");
    let ran = eqloom(&["run", "-"], format!("{start} (assert (= a (s40 3)))"));
    assert!(ran.out.contains("this number is too long"), "{}", ran.out);
    let ran =
        eqloom(&["run", "--timeout", "2", "-"], format!("{start} (assert (= a 3)) (check-sat) (get-value ((s40 a)))"));
    assert!(ran.out.contains("the model has no value"), "{}", ran.out);
}

#[test]
fn a_term_that_sharing_makes_vast_is_not_written_out() {
    let text = format!(
        "datatype Tree = leaf | fork(left : Tree, right : Tree)  const x : Tree  {}
         reduce result: d60  check core: x = d60 and x = leaf",
        vast_tree()
    );
    let ran = eqloom(&["run", "--core", "-"], text);
    assert!(ran.report("result")[1].starts_with("the result has more than"), "{}", ran.report("result")[1]);
    assert!(ran.report("core")[2].ends_with('…') && ran.report("core")[3] == "x = leaf");
}

#[test]
fn loading_a_rule_file_is_held_to_the_limits() {
    let macros = lines(18, |i| format!("define m{}(x : Int) : Int = m{i}(m{i}(x))", i + 1));
    let uses = lines(20_000, |i| format!("define k{i} : Int = m18({i})"));
    let text = format!("use Int  op g : Int -> Int  define m0(x : Int) : Int = g(x)\n{macros}{uses}check q: true");
    let folder = tempfile::tempdir().unwrap();
    let proof = folder.path().join("q.proof");
    for (limit, reason) in [(["--timeout", "0.2"], TIME), (["--memory", "40"], "the memory limit was reached")] {
        let ran = eqloom(&[&["run", "--proof", proof.to_str().unwrap(), "-"], &limit[..]].concat(), &text);
        assert_eq!((ran.status, ran.err), (2, format!("error: {reason} while loading `<stdin>`\n")));
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0, "no part of a proof is left");
}

#[test]
fn verifying_is_held_to_the_limits() {
    let script = doubling_macros() + &lines(50_000, |i| format!("(assert (> (m17 {i}) 0))")) + "(check-sat)";
    let ran = eqloom(&["verify", "--timeout", "0.2", "-", "tests/proofs/steps.proof"], script);
    assert_eq!((ran.status, ran.err), (2, format!("error: {TIME} while verifying `<stdin>`\n")));
}

#[test]
fn a_check_has_no_answer_while_assertions_are_missing() {
    let heavy = doubling_macros() + &lines(50_000, |i| format!("(assert (> (m17 {i}) 0))"));
    let script = format!("(push) {heavy} (assert false) (check-sat) (get-info :reason-unknown) (pop) (check-sat)");
    let ran = eqloom(&["run", "--timeout", "0.4", "-"], script);
    assert_eq!((&*ran.out, ran.status), ("unknown\n(:reason-unknown timeout)\nsat\n", 0));
}

#[test]
fn a_let_may_nest_fifty_thousand_deep() {
    let (open, close) = ("(let ((x (not x))) ".repeat(50_001), ")".repeat(50_001));
    let script = format!("(declare-const x Bool) (assert {open}x{close}) (check-sat) (get-value (x))");
    assert_eq!(eqloom(&["run", "-"], script).out, "sat\n((x false))\n");
}

#[test]
fn a_file_past_the_size_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(5 << 30).unwrap();
    let ran = eqloom(&["run", file.path().to_str().unwrap()], "");
    assert!(ran.status == 2 && ran.err.contains("larger than the limit of 4 GiB"), "{}", ran.err);
}

#[test]
#[cfg(unix)]
fn no_file_can_make_eqloom_read_a_device() {
    for text in [r#"use "/dev/zero""#, r#"Bundle(version: 1, files: ["/dev/zero"])"#] {
        assert!(eqloom(&["run", "-"], text).err.contains("is not a regular file"), "{text}");
    }
}

#[test]
fn the_widest_bit_vectors_load() {
    let script = "(declare-const x (_ BitVec 1048576)) (assert (bvult (bvadd x x) (bvadd x x))) (check-sat)";
    assert!(matches!(&*hurried(script).out, "unsat\n" | "unknown\n"));
}
