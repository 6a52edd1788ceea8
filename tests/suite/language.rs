//! The messages for bad rule files, and inputs of unusual size.

use std::fmt::Write;

use eqloom::{Answer, Input, Module, Options};

fn message(text: &str) -> String {
    Module::from_text(text).expect_err(text).to_string()
}

/// Each paragraph of the file is a faulty rule file.
#[test]
fn messages() {
    let cases = include_str!("faulty-rules.txt").split("\n\n");
    insta::assert_snapshot!(cases.map(message).collect::<Vec<_>>().join("\n\n"));
}

#[test]
fn a_cycle_of_imports_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.rules"), "use \"b.rules\"").unwrap();
    std::fs::write(folder.path().join("b.rules"), "use \"a.rules\"").unwrap();
    let error = Module::new().load(&Input::from_file(folder.path().join("a.rules")).unwrap()).unwrap_err();
    assert!(error.to_string().contains("closes a cycle"), "{error}");
}

#[test]
fn limits_are_refusals() {
    let mut squares = String::from("use Int  define n0 = 3");
    (0..40).for_each(|n| write!(squares, " define n{} = n{n} * n{n}", n + 1).unwrap());
    for text in [
        squares,
        format!("use Int  check c: {} > 0", "9".repeat(100_001)),
        format!("use List  const l : {}Bool{}", "List[".repeat(65), "]".repeat(65)),
    ] {
        assert!(message(&text).contains("limit"));
    }
}

#[test]
fn a_deep_term_is_read_and_printed() {
    let term = format!("{}z{}", "s(".repeat(200_000), ")".repeat(200_000));
    let mut module = Module::from_text(&format!("sort N  op z : N  op s : N -> N  reduce deep: {term}")).unwrap();
    assert!(module.answers(&Options::default())[0].answer == Answer::Term(term));
}

#[test]
fn terms_print_as_they_are_written() {
    for term in [
        "a - (b - c) * -a + -2",
        "(a + b) + c",
        "not (p and a < b) or a != b",
        "(if p then a else b) + 1 <= a div 2 mod 0",
        "`a name`(-(-a), x + 1/2)",
    ] {
        let text = format!(
            "use Int  const a, b, c : Int  const x : Real  const p : Bool  op `a name` : Int, Real -> Int  reduce r: {term}"
        );
        assert_eq!(Module::from_text(&text).unwrap().answers(&Options::default())[0].answer, Answer::Term(term.into()));
    }
}
