//! Writing proofs, and what the checker accepts and rejects.

use eqloom::{Input, Module, Options, Script, Verification};

use crate::binary::eqloom;

const STEPS: &str = include_str!("../proofs/steps.rules");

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

#[test]
fn each_refutation_is_certified_under_each_method() {
    for method in crate::methods() {
        let mut module = Module::from_text(STEPS).unwrap();
        module.set_combination(&method).unwrap();
        let found = verify(STEPS, &proofs_of(&module));
        assert_eq!(found.len(), 6);
        assert!(found.iter().all(is_certified), "{method}: {found:#?}");
    }
}

#[test]
fn a_stored_proof_of_version_1_verifies() {
    let ran = eqloom(&["verify", "tests/proofs/steps.rules", "tests/proofs/steps.proof"], "");
    assert_eq!((ran.status, ran.out.matches(": verified\n").count()), (0, 6), "{}{}", ran.out, ran.err);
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
    let later = Module::new().verify(&Input::from_text("it.proof", "(eqloom-proof 2 \"q\")"));
    assert!(later.unwrap_err().to_string().contains("format version 1"));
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
