//! `--timeout` and `--memory`, and the fixed limits. Each input would run for hours without them.

use crate::binary::{Ran, eqloom};

const TIME: &str = "the time limit was reached";
const TREE: &str = "datatype Tree = leaf | fork(left : Tree, right : Tree)";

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
fn an_atom_that_takes_too_long_to_multiply_out_leads_to_no_answer() {
    let (factor, nested) = ("7".repeat(9000), "k * (1 + ".repeat(3000) + "x" + &")".repeat(3000));
    let text = format!(
        "use Real  const x : Real  define k : Real = {factor}  define long : Real = {nested}
         check has-model: long <= 1
         check has-none: long <= 1 and x > 0
         simplify equal: long
         check next: x < k"
    );
    let ran = eqloom(&["run", "--timeout", "1", "-"], text);
    assert_eq!([ran.report("has-model"), ran.report("has-none")], [["unknown", TIME]; 2]);
    assert!(ran.report("equal").last().unwrap().contains("limit"), "{}", ran.out);
    assert_eq!(ran.report("next"), ["sat"]);
}

#[test]
fn an_answer_stands_when_its_model_is_too_long_to_write() {
    let constants = lines(2000, |i| format!("const x{i} : Tree"));
    let equations = lines(2000, |i| format!("x{i} = d20 and"));
    let text = format!("{TREE} {} {constants} check q: {equations} true", vast_tree());
    let ran = eqloom(&["run", "--model", "--memory", "60", "-"], text);
    assert_eq!(ran.report("q"), ["sat", "the model is left out: the memory limit was reached"]);
}

#[test]
fn a_script_goes_on_after_a_model_that_is_too_long_to_write() {
    let words = lines(5000, |i| format!("(declare-const x{i} (_ BitVec 1048576))"));
    let ran = eqloom(&["smt", "--memory", "60"], words + "(check-sat) (get-model) (assert false) (check-sat)");
    assert_eq!(ran.out, "sat\n(error \"<stdin>:5001:13: the memory limit was reached\")\nunsat\n");
}

#[test]
fn a_half_declared_datatype_leaves_no_later_answer() {
    let sorts = lines(9000, |i| format!("(D{i} 0)"));
    let chain = lines(8999, |i| format!("({})", lines(4, |j| format!("(c{i}_{j} (f{i}_{j} D{}))", i + 1))));
    let script = format!("(push) (declare-datatypes ({sorts}) ({chain} ((end)))) (pop) (check-sat)");
    let ran = eqloom(&["run", "--timeout", "1", "-"], script);
    assert_eq!((&*ran.out, ran.status), ("unknown\n", 0));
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
        "{TREE}  const x : Tree  {}
         reduce result: d60  check core: x = d60 and x = leaf",
        vast_tree()
    );
    let ran = eqloom(&["run", "--core", "-"], text);
    assert!(ran.report("result")[1].starts_with("the result has more than"), "{}", ran.report("result")[1]);
    assert!(ran.report("core")[2].ends_with('…') && ran.report("core")[3] == "x = leaf");
}

#[test]
fn a_file_that_loads_past_a_limit_does_not_lose_the_next() {
    let macros = lines(18, |i| format!("define m{}(x : Int) : Int = m{i}(m{i}(x))", i + 1));
    let uses = lines(20_000, |i| format!("define k{i} : Int = m18({i})"));
    let text = format!("use Int  op g : Int -> Int  define m0(x : Int) : Int = g(x)\n{macros}{uses}check q: true");
    let folder = tempfile::tempdir().unwrap();
    let next = folder.path().join("next.rules");
    std::fs::write(&next, "check next: true").unwrap();
    for (limit, reason) in [(["--timeout", "0.2"], TIME), (["--memory", "40"], "the memory limit was reached")] {
        let ran = eqloom(&[&["run", "-", next.to_str().unwrap()], &limit[..]].concat(), &text);
        assert_eq!((ran.status, ran.err), (2, format!("error: {reason} while loading `<stdin>`\n")));
        assert_eq!(ran.out, "next: sat\n");
    }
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
fn a_level_that_ran_out_of_memory_gives_it_back() {
    let heavy = lines(50_000, |i| format!("(assert (> (m17 {i}) 0))"));
    let light = "(declare-const z Int) (assert (= z (m1 z))) (check-sat) (assert (> z (g (g z)))) (check-sat)";
    let script = format!("{} (push) {heavy} (check-sat) (pop) {light}", doubling_macros());
    assert_eq!(eqloom(&["run", "--memory", "50", "-"], script).out, "unknown\nsat\nunsat\n");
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
