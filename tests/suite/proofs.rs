//! Writing proofs, and what the checker accepts and rejects.

use eqloom::{Input, Module, Options, Script, Verification};

use crate::binary::eqloom;

const STEPS: &str = include_str!("../proofs/steps.rules");
const VERSION_2: &str = include_str!("../proofs/version-2.rules");
const CONDITIONS: &str = include_str!("../proofs/conditions.rules");
const SIBLING_SORTS: &str = include_str!("../proofs/sibling-sorts.rules");

fn proofs_of(module: &Module) -> String {
    let mut options = Options::default();
    options.proof = true;
    module.clone().answers(&options).into_iter().filter_map(|report| report.proof).collect()
}

fn verify(rules: &str, proof: &str) -> Vec<Verification> {
    Module::from_text(rules).unwrap().verify(&Input::from_text("it.proof", proof)).unwrap()
}

fn is_certified(found: &Verification) -> bool {
    found.fault.is_none() && found.trusted.is_empty()
}

/// Why the proof of the query `q` with these lines is rejected.
fn fault_of(rules: &str, lines: &str) -> String {
    verify(rules, &format!("(eqloom-proof 2 \"q\") {lines}")).remove(0).fault.expect("a rejection")
}

#[test]
fn each_refutation_is_certified_under_each_method() {
    for method in crate::methods() {
        for (rules, count) in [(STEPS, 6), (VERSION_2, 3), (CONDITIONS, 9)] {
            let mut module = Module::from_text(rules).unwrap();
            module.set_combination(&method).unwrap();
            let found = verify(rules, &proofs_of(&module));
            assert_eq!(found.len(), count);
            assert!(found.iter().all(is_certified), "{method}: {found:#?}");
        }
    }
}

#[test]
fn the_equations_of_a_canonizer_are_axioms() {
    let rules = include_str!("../soundness/foreign-canonizer.rules");
    let found = verify(rules, &proofs_of(&Module::from_text(rules).unwrap()));
    assert!(found.len() == 2 && found.iter().all(is_certified), "{found:#?}");
}

#[test]
fn a_stored_proof_of_each_version_verifies() {
    for (name, count) in [("steps", 6), ("version-2", 3)] {
        let ran = eqloom(&["verify", &format!("tests/proofs/{name}.rules"), &format!("tests/proofs/{name}.proof")], "");
        assert_eq!((ran.status, ran.out.matches(": verified\n").count()), (0, count), "{}{}", ran.out, ran.err);
    }
}

/// Thin slabs in a box, which mostly have real points and no integer one.
fn slabs(random: &mut fastrand::Rng) -> String {
    let variables = &["i", "j", "k", "l", "x"][..random.usize(3..=5)];
    let mut parts: Vec<String> = variables.iter().map(|it| format!("-20 <= {it} and {it} <= 20")).collect();
    for _ in 1..variables.len() {
        let sum: Vec<String> = variables.iter().map(|it| format!("{}*{it}", random.i32(-19..20))).collect();
        let (sum, low) = (sum.join(" + "), random.i32(-30..30));
        parts.push(format!("{low} <= {sum} and {sum} <= {}", low + random.i32(0..4)));
    }
    parts.extend(random.bool().then(|| "f(i) != f(j) and f(k) != f(i + 1)".into()));
    parts.join(" and ")
}

/// More terms than values, so that the oracle refutes their being different by a search of its own.
fn crowd(random: &mut fastrand::Rng) -> String {
    let (size, step) = (random.usize(2..=4), random.i32(1..4));
    let terms: Vec<String> = ["i", "j", "k", "l"][..size].iter().map(|it| format!("{step}*{it} + 1")).collect();
    let bounds = terms.iter().map(|it| format!(" and 0 < {it} and {it} <= {}", step * (size as i32 - 1)));
    format!("distinct(f({})){}", terms.join("), f("), bounds.collect::<String>())
}

#[test]
fn integer_reasoning_is_certified() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut rules = "use Int use Real const i, j, k, l : Int const x : Real op f : Int -> Int".to_string();
    for number in 0..60 {
        rules +=
            &format!("\ncheck q{number}: {}", if number % 6 == 0 { crowd(&mut random) } else { slabs(&mut random) });
    }
    for method in ["default", "nelson-oppen"] {
        let mut module = Module::from_text(&rules).unwrap();
        module.set_combination(method).unwrap();
        let found = verify(&rules, &proofs_of(&module));
        assert!(found.len() > 25, "only {} are refuted", found.len());
        found.iter().for_each(|it| assert!(is_certified(it), "{method}: {it}"));
    }
}

#[test]
fn a_false_symmetry_is_rejected() {
    let declarations = "sort U const a, b, c, t, u : U op f : U -> U";
    // The terms are a, b, c, t, u and f(b).
    let terms = r#"(op "a : U" "U") (term 1) (op "b : U" "U") (term 2) (op "c : U" "U") (term 3)
        (op "t : U" "U") (term 4) (op "u : U" "U") (term 5) (op "f : U : U" "U") (term 6 2)"#;
    let cases = [
        ("", "", "(symmetry 4 1 2 3) (symmetry 6 3)", "ends before"),
        ("", "and t != a", "(symmetry 4 1 2 3)", "not interchangeable"),
        ("", "and t != c", "(symmetry 4 1 2 3)", "not interchangeable"),
        ("", "and f(a) = b and f(b) = c and f(c) = a", "(symmetry 4 1 2 3)", "not interchangeable"),
        ("", "and f(a) = b and f(b) = c and f(c) = a", "(symmetry 4 1 1 2 3)", "not interchangeable"),
        ("", "", "(symmetry 4 1 6)", "not interchangeable"),
        ("", "", "(symmetry 6 1 2 3)", "mentions one"),
        ("", "", "(symmetry 4 1 2 3) (symmetry 4 2 1 3)", "not interchangeable"),
        ("", "", "(symmetry 4 1 2) (symmetry 5 2 3)", "not interchangeable"),
        ("", "", "(symmetry 4)", "no constant"),
        ("op g : U, U -> U [assoc, id a]", "", "(symmetry 4 1 2 3)", "not interchangeable"),
        ("var v : U rule r: on f(v) then t != a", "", r#"(symmetry 4 1 2 3) (instance "r" 4)"#, "rules and symmetry"),
        ("var v : U rule r: on f(v) then t != a", "", r#"(instance "r" 4) (symmetry 4 1 2 3)"#, "rules and symmetry"),
    ];
    for (more, formula, steps, cause) in cases {
        let rules = format!("{declarations} {more} check q: (t = a or t = b or t = c) and f(t) != u {formula}");
        let fault = fault_of(&rules, &format!("{terms} {steps}"));
        assert!(fault.contains(cause), "{more} {formula} {steps}: {fault}");
    }
}

#[test]
fn symmetry_must_hold_of_each_scope_and_assumption() {
    let start =
        "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-const t U) (assert (or (= t a) (= t b)))";
    let proof = r#"(eqloom-proof 2 "check-1") (op "a : U" "U") (term 1) (op "b : U" "U") (term 2) (op "t : U" "U") (term 3)
        (symmetry 3 1 2) (resolution)"#;
    let checks = [
        ("(check-sat-assuming ((distinct t a)))", "not interchangeable"),
        ("(push) (assert (distinct t a)) (check-sat)", "not interchangeable"),
        ("(push) (assert (distinct t a)) (pop) (check-sat)", "unit propagation"),
    ];
    for (check, cause) in checks {
        let script = Input::from_text("it.smt2", &format!("{start} {check}"));
        let found = Module::new().verify_script(&script, &Input::from_text("it.proof", proof)).unwrap().remove(0);
        assert!(found.to_string().contains(cause), "{check}: {found}");
    }
}

/// Each query has a model, and each proof would refute it but for the fault that is named.
#[test]
fn a_forged_proof_is_rejected() {
    for case in include_str!("../proofs/forgeries.txt").split("\n\n") {
        let (rules, rest) = case.split_once("\n--- ").unwrap();
        let (cause, lines) = rest.split_once('\n').unwrap();
        let answer = Module::from_text(rules).unwrap().answers(&Options::default()).remove(0).answer;
        assert_ne!(answer, eqloom::Answer::Unsat, "{rules}");
        let fault = fault_of(rules, lines);
        assert!(fault.contains(cause), "{rules}: {fault}");
    }
}

#[test]
fn a_proof_of_another_formula_is_rejected() {
    let proof = proofs_of(&Module::from_text(STEPS).unwrap());
    let changes = [
        ("squeezed", "0 <= z =>", "-1 <= z =>"),
        ("injective", "decode(encode(n)) = n", "decode(encode(n)) = n * 0"),
        ("injective", "rule round-trip", "rule renamed"),
        ("euclid", "5*j = 1", "5*j = 2"),
        ("euclid", "prove euclid", "prove another"),
        ("diamond", "prove diamond", "check diamond"),
    ];
    for (query, old, new) in changes {
        let changed = STEPS.replace(old, new).replace("expect valid", "");
        let found = verify(&changed, &proof);
        let rejected: Vec<&str> = found.iter().filter(|it| it.fault.is_some()).map(|it| it.name.as_str()).collect();
        assert_eq!(rejected, [query], "with {new}");
    }
}

/// No edit of a proof may refute a formula that has a model.
#[test]
fn no_tampering_proves_a_falsehood() {
    let proof = proofs_of(&Module::from_text(STEPS).unwrap());
    let weakened = STEPS.replace("=> i < j", "=> j < i").replace("0 <= z =>", "-1 <= z =>").replace("= 1 =>", "= 2 =>");
    let (module, mut random) = (Module::from_text(&weakened).unwrap(), fastrand::Rng::with_seed(3));
    let mut replayed = 0;
    for _ in 0..300 {
        let mut words: Vec<&str> = proof.split(' ').collect();
        for _ in 0..random.usize(1..4) {
            let (to, from) = (random.usize(..words.len()), random.usize(..words.len()));
            words[to] = words[from];
        }
        for found in module.verify(&Input::from_text("it.proof", &words.join(" "))).unwrap_or_default() {
            replayed += 1;
            let is_false = ["squeezed", "injective", "euclid"].contains(&found.name.as_str());
            assert!(!(is_false && is_certified(&found)), "{}", words.join(" "));
        }
    }
    assert!(replayed > 300, "only {replayed} edited proofs could be read");
}

#[test]
fn each_kind_of_false_step_is_rejected() {
    let rules = "use Int use Real const x : Real const i : Int check q: x <= 1 and i <= 1";
    let terms = r#"(eqloom-proof 1 "q") (op "x : Real" "Real") (term 1) (numeral 1 "Real") (numeral 1 "Int")
        (op "<= : Real : Real : Bool" "Bool") (term 2 1 2) (op "=" "Bool") (term 3 1 2)"#;
    let steps = [
        ("(resolution -4)", "unit propagation"),
        ("(congruence -4)", "congruence"),
        ("(linear -4 1)", "no contradiction"),
        ("(linear -4 1 -4 -1)", "no contradiction"),
        ("(trichotomy 4)", "no equality"),
        ("(term 3 2 3)", "does not take"),
        (r#"(numeral 1/2 "Int")"#, "no value"),
        (r#"(element 2 "Bool")"#, "no such element"),
        (r#"(instance "nothing")"#, "no such rule"),
        ("(trusted \"it\nother: verified\")", "on one line"),
        ("(resolution 9)", "nothing has this number"),
        ("(resolution 4)", "ends before"),
    ];
    for (step, cause) in steps {
        let fault = verify(rules, &format!("{terms} {step}")).remove(0).fault.unwrap_or_default();
        assert!(fault.contains(cause), "{step}: {fault}");
    }
    let trusting = verify(rules, &format!(r#"{terms} (trusted "someone" -4) (resolution)"#)).remove(0);
    assert_eq!(trusting.trusted, [("someone".to_string(), 1)]);
    assert!(trusting.to_string().starts_with("q: verified with trusted steps"));
}

#[test]
fn a_later_format_version_is_refused() {
    let later = Module::new().verify(&Input::from_text("it.proof", "(eqloom-proof 3 \"q\")"));
    assert!(later.unwrap_err().to_string().contains("format version 1 to 2"));
}

#[test]
fn each_unsat_check_of_a_script_has_its_proof() {
    let script = Input::from_text(
        "it.smt2",
        "(declare-const p Bool) (push) (declare-const x Int) (assert (< 0 (* 2 x) 2)) (check-sat) (pop) (check-sat)
         (declare-const x Real) (assert (=> p (< x x))) (check-sat-assuming (p))",
    );
    let (module, mut proof, mut options) = (Module::new(), String::new(), Options::default());
    options.proof = true;
    let mut keep = |report: eqloom::Report| {
        proof.extend(report.proof);
        Ok(())
    };
    Script::new(&module, &mut Vec::new()).with_options(&options).with_observer(&mut keep).run(&script).unwrap();
    let found = module.verify_script(&script, &Input::from_text("it.proof", &proof)).unwrap();
    assert_eq!(
        found.iter().filter(|it| is_certified(it)).map(|it| it.name.as_str()).collect::<Vec<_>>(),
        ["check-1", "check-3"]
    );
}

#[test]
fn a_proof_may_ask_whether_an_integer_is_a_real() {
    for method in crate::methods() {
        let mut module = Module::from_text(SIBLING_SORTS).unwrap();
        module.set_combination(&method).unwrap();
        let found = verify(SIBLING_SORTS, &proofs_of(&module));
        assert_eq!(found.len(), 4);
        assert!(found.iter().all(|it| it.fault.is_none()), "{method}: {found:#?}");
    }
}

#[test]
fn a_term_may_not_pass_for_another_sort() {
    let rules = "sort A, B, C  subsort C < A  subsort C < B  const a : A  const b : B  const p : Bool  check q: p";
    let proof = r#"(eqloom-proof 1 "q") (op "p : Bool" "Bool") (term 1) (op "a : A" "A") (term 2) (op "b : B" "B") (term 3)
        (op "ite" "A") (term 4 1 2 3)"#;
    assert!(verify(rules, proof).remove(0).fault.unwrap().contains("does not take"));
}

#[test]
fn a_quantified_assumption_is_a_trusted_step() {
    let script = "(declare-fun f (Int) Int) (assert (= (f 0) 1)) (check-sat-assuming ((forall ((x Int)) (= (f x) 2))))";
    let folder = tempfile::tempdir().unwrap();
    let proof = folder.path().join("it.proof");
    assert_eq!(eqloom(&["run", "--proof", proof.to_str().unwrap(), "-"], script).out, "unsat\n");
    let ran = eqloom(&["verify", "-", proof.to_str().unwrap()], script);
    assert!(ran.out.contains("resting on a quantified assumption"), "{}{}", ran.out, ran.err);
}
