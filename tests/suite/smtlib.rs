//! SMT-LIB scripts that are too large, or too oddly saved, to be files.

use eqloom::{Module, Script};

fn responses(script: impl AsRef<[u8]>) -> String {
    let mut responses = Vec::new();
    Script::new(&Module::new(), &mut responses).serve("script", &mut script.as_ref()).unwrap();
    String::from_utf8(responses).unwrap()
}

#[test]
fn let_nests_fifty_thousand_deep() {
    let depth = 50_000;
    let (open, close) = ("(let ((x (f x))) ".repeat(depth), ")".repeat(depth));
    let script = format!(
        "(declare-sort U 0) (declare-fun f (U) U) (declare-const x U) (declare-const y U)
         (assert (= x y (f x))) (assert {open}(distinct x y){close}) (check-sat)"
    );
    assert_eq!(responses(script), "unsat\n");
}

#[test]
fn a_very_deep_term_is_read_and_evaluated() {
    let depth = 100_000;
    let script = format!(
        "(declare-fun f (Bool) Bool) (define-fun deep () Bool {}true{})
         (assert (f true)) (check-sat) (get-value (deep))",
        "(f ".repeat(depth),
        ")".repeat(depth)
    );
    assert_eq!(responses(script), "sat\n((deep true))\n");
}

#[test]
fn a_long_list_is_printed() {
    let list = format!("{}nil{}", "(cons true ".repeat(5_000), ")".repeat(5_000));
    let script = format!(
        "(declare-datatype L ((nil) (cons (head Bool) (tail L)))) (declare-const l L)
         (assert (= l {list})) (check-sat) (get-value (l))"
    );
    assert!(responses(script) == format!("sat\n((l {list}))\n"));
}

#[test]
fn a_value_that_doubles_at_each_level_is_printed_with_let() {
    let levels = (1..=40).map(|n| format!("(declare-datatype T{n} ((t{n} (l{n} T{0}) (r{n} T{0}))))", n - 1));
    let levels: String = levels.collect();
    let script = format!("(define-sort T0 () Int) {levels} (declare-const a T40) (check-sat) (get-value (a))");
    assert!(responses(script).starts_with("sat\n((a (let ((let!0 (t1 0 0))) (let ((let!1 (t2 let!0 let!0)))"));
}

#[test]
fn sorts_that_are_too_large_are_refused() {
    let nested = format!("(declare-const a {}Int{})", "(Array Int ".repeat(100_000), ")".repeat(100_000));
    let doubling = (1..60).map(|n| format!("(define-sort S{n} () (Array S{0} S{0}))", n - 1)).collect::<String>();
    for script in [nested, format!("(define-sort S0 () Int) {doubling}")] {
        assert!(responses(script).contains("this sort expands to more than"));
    }
}

#[test]
fn definitions_and_constants_that_explode_are_refused() {
    let doubling =
        (1..60).map(|n| format!("(define-fun f{n} ((x Int)) Int (f{0} (f{0} x)))", n - 1)).collect::<String>();
    assert!(responses(format!("(declare-fun f0 (Int) Int) {doubling}")).contains("expand to more than"));
    let squares = format!("(assert (let ((x 2)) {}(> x 0){}))", "(let ((x (* x x))) ".repeat(60), ")".repeat(60));
    assert!(responses(squares).contains("too long"));
}

#[test]
fn a_stream_is_read_however_it_was_saved() {
    let script =
        "\u{feff}; café\r\n(declare-const\t|größe| Bool)\r\n(assert größe) (check-sat)\r\n(get-value (größe y))";
    let little: Vec<u8> = script.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = script.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let latin1_comment = [b"; caf\xe9", &script.as_bytes()[script.find('\r').unwrap()..]].concat();
    for bytes in [script.as_bytes(), &little, &big, &latin1_comment] {
        assert_eq!(responses(bytes), "sat\n(error \"script:4:19: unknown symbol `y`\")\n");
    }
}
