//! The binary: its options, streams and exit statuses.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::Command;

use serde_json::{Value, json};

use crate::binary::{command, eqloom, finish};
use crate::library::endless;

const PAPERS: &str = "tests/acceptance/nelson-oppen.rules";

#[test]
fn the_trace_shows_the_theories_taking_turns() {
    let ran = eqloom(&["run", "--combine", "nelson-oppen", "--trace", PAPERS], "");
    let mut steps = ran.report("back-and-forth").into_iter();
    for due in ["pure part", "pure part", "equality-propagation", "congruence", "equality-propagation", "contradiction"]
    {
        assert!(
            steps.any(|step| step.starts_with(due)),
            "no {due} in its place in {:#?}",
            ran.report("back-and-forth")
        );
    }
}

#[test]
fn the_rules_are_what_runs() {
    let without = |rules, file| eqloom(&["run", "--combine", "nelson-oppen", "--without", rules, file], "");
    let no_split = without("split", PAPERS);
    assert_eq!((no_split.report("needs-split")[0], no_split.report("back-and-forth")[0]), ("unknown", "unsat"));
    assert_eq!(no_split.status, 1);
    assert_eq!(without("split,equality-propagation", PAPERS).report("back-and-forth")[0], "unknown");
    let no_monotone = without("monotone", "tests/acceptance/own-theories.rules");
    assert_eq!(
        no_monotone.report("cheaper")[..2],
        ["unknown", "theory Monotone is not complete: its rule `monotone` was left out"]
    );
}

#[test]
fn a_rule_or_theory_that_does_not_exist_is_bad_input() {
    let ran = eqloom(&["run", "--without", "monotonne", "examples/prices.rules"], "");
    assert!(ran.status == 2 && ran.out.is_empty() && ran.err.contains("did you mean `monotone`?"), "{}", ran.err);
    let ran = eqloom(&["run", "--oracle", "Nonliner=z3", "examples/prices.rules"], "");
    assert!(ran.status == 2 && ran.err.contains("did you mean `Nonlinear`?"), "{}", ran.err);
}

#[test]
fn a_rule_is_left_out_of_a_script_too() {
    let args = ["run", "--theory", "examples/prices.rules", "--without", "monotone", "examples/prices.smt2"];
    assert_eq!(eqloom(&args, "").out, "unknown\n");
}

#[test]
fn the_number_of_jobs_changes_no_output() {
    let with = |jobs| eqloom(&["run", "--model", "--trace", "--core", "--jobs", jobs, PAPERS], "").out;
    assert!(with("1").contains("not-injective: invalid"));
    assert_eq!(with("1"), with("3"));
}

#[test]
fn a_query_that_runs_out_of_memory_does_not_lose_the_next() {
    let text = "sort Tree  op leaf : Tree  op fork : Tree, Tree -> Tree  op grow : Tree -> Tree  var t : Tree
        eq grow(t) = fork(t, grow(fork(t, t)))
        reduce large: grow(leaf)  check small: leaf != leaf  check smaller: false";
    for jobs in ["1", "2"] {
        let ran = eqloom(&["run", "--memory", "80", "--jobs", jobs, "-"], text);
        assert!(ran.report("large")[1].starts_with("the memory limit was reached"), "{}", ran.out);
        assert_eq!((ran.report("small"), ran.report("smaller")), (vec!["unsat"], vec!["unsat"]));
    }
}

#[test]
fn what_a_canonizer_or_solver_derives_is_in_the_proof() {
    let text = "use Int  use Real  const i, j : Int  const b : Bool  const x, y : Real  op f : Real -> Real
        check solved: b and 2 * (if b then i else j) - 2 = -3 * i
        prove canonized: x + y = 3 and x - y = 1 => f(x) = f(2 * y)";
    let proof = tempfile::NamedTempFile::new().unwrap();
    let proof = proof.path().to_str().unwrap();
    eqloom(&["run", "--combine", "shostak", "--proof", proof, "-"], text);
    let ran = eqloom(&["verify", "-", proof], text);
    assert_eq!((ran.report("solved")[0], ran.report("canonized")[0]), ("verified", "verified"), "{}", ran.out);
}

#[test]
fn bad_input_in_one_file_does_not_stop_the_next() {
    let ran = eqloom(&["run", "missing.rules", "-"], "check q: true expect unsat");
    assert_eq!((ran.status, ran.report("q")), (2, vec!["sat", "FAILED: expected unsat", "model"]));
    assert!(ran.err.starts_with("error: cannot read `missing.rules`"));
}

#[test]
fn standard_input_may_be_in_any_format() {
    assert_eq!(eqloom(&["run", "-"], "; hello\n(assert false)(check-sat)").out, "unsat\n");
    assert_eq!(eqloom(&["run", "-"], "Bundle(version: 1, queries: [\"check q: false\"])").out, "q: unsat\n");
}

#[test]
fn files_are_read_as_people_save_them() {
    let folder = tempfile::tempdir().unwrap();
    let utf16 = |text: &str| {
        format!("\u{feff}{text}").replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()
    };
    fs::write(folder.path().join("my names.RULES"), utf16("use Int\nconst größe : Int\n")).unwrap();
    let bundle = folder.path().join("My Bundle.RON");
    let text = "// é\nBundle(\n\tversion: 1,\n\tfiles: [\"my names.RULES\"],\n\tqueries: [\"check q: größe < größe\"])";
    fs::write(&bundle, utf16(text)).unwrap();
    assert_eq!(eqloom(&["run", bundle.to_str().unwrap()], "").out, "q: unsat\n");
}

#[test]
fn a_statement_in_the_repl_goes_on_after_an_operator() {
    let ran = eqloom(&["repl"], "const p : Bool\nprove q: p or\n  not p\nquit\ncheck late: p\n");
    assert_eq!((&*ran.out, &*ran.err), ("q: valid\n", ""));
}

#[test]
fn names_stay_text_in_json_and_dot() {
    let folder = tempfile::tempdir().unwrap();
    let dot = folder.path().join("graph.dot");
    let script = r#"(declare-const |a"]; b <c> &amp;| Int) (declare-fun f (Int) Int)
        (assert (= (f |a"]; b <c> &amp;|) |a"]; b <c> &amp;| 3)) (check-sat)"#;
    let ran = eqloom(&["run", "--json", "--model", "--dot", dot.to_str().unwrap(), "-"], script);
    let report: Value = serde_json::from_str(&ran.out).unwrap();
    assert_eq!((&report["name"], &report["answer"]), (&json!("check-1"), &json!("sat")));
    assert_eq!(report["model"][0], json!({ "term": "`a\"]; b <c> &amp;`", "value": "3" }));
    assert!(fs::read_to_string(dot).unwrap().contains(r#"[label="`a\"]; b <c> &amp;amp;`"]"#));
}

#[test]
fn json_gives_the_reason_for_unknown() {
    let ran = eqloom(&["run", "--json", "--stats", "--without", "monotone", "examples/prices.rules"], "");
    let report: Value = serde_json::from_str(ran.out.lines().next().unwrap()).unwrap();
    assert_eq!(
        (&report["answer"], &report["expected"], &report["passed"]),
        (&json!("unknown"), &json!("valid"), &json!(false))
    );
    assert!(report["reason"].as_str().unwrap().contains("monotone") && report["stats"][0]["decisions"].is_u64());
}

#[test]
fn a_closed_pipe_is_a_clean_error() {
    for (args, input) in [(&["run", "-"][..], "check q: true"), (&["smt"], "(check-sat)"), (&["repl"], "check q: true")]
    {
        let mut child = command(args).spawn().unwrap();
        drop(child.stdout.take());
        let ran = finish(child, input.as_bytes());
        assert!(ran.status == 2 && ran.err.starts_with("error: cannot write the output"), "{args:?}: {}", ran.err);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_a_clean_error() {
    for args in [&["run", "examples/prices.rules"][..], &["--help"], &["--version"]] {
        let full = fs::File::options().write(true).open("/dev/full").unwrap();
        let ran = finish(command(args).stdout(full).spawn().unwrap(), b"");
        assert!(ran.status == 2 && ran.err.starts_with("error: cannot write the output"), "{args:?}: {}", ran.err);
    }
}

#[test]
fn a_proof_does_not_replace_its_input() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "check q: false").unwrap();
    let path = file.path().to_str().unwrap();
    assert!(eqloom(&["run", "--proof", path, path], "").err.contains("is also an input"));
    assert_eq!(fs::read_to_string(path).unwrap(), "check q: false");
}

#[test]
#[cfg(unix)]
fn an_interrupt_prints_what_has_been_answered() {
    let mut child = command(&["run", "--jobs", "2", "-"]).spawn().unwrap();
    let queries = endless() + "check first: true  check endless: endless";
    child.stdin.take().unwrap().write_all(queries.as_bytes()).unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "first: sat");
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(lines.take(2).collect::<Vec<_>>(), ["endless: unknown", "  cancelled"]);
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

#[test]
fn the_server_answers_before_its_input_ends() {
    let mut child = command(&["smt", "--stats"]).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    for (command, response) in [("(check-sat)", "sat"), ("(assert false)(check-sat)", "unsat")] {
        child.stdin.as_mut().unwrap().write_all(command.as_bytes()).unwrap();
        assert_eq!(lines.next().unwrap(), response);
    }
    assert_eq!(finish(child, b"").status, 0);
}

#[test]
fn pysmt_drives_the_server() {
    let has_pysmt = Command::new("python3").args(["-c", "import pysmt"]).output().is_ok_and(|it| it.status.success());
    if !has_pysmt {
        return crate::skip("pySMT");
    }
    let client = crate::root().join("tests/suite/pysmt_client.py");
    let output = Command::new("python3").arg(client).arg(env!("CARGO_BIN_EXE_eqloom")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn the_repl_survives_faults_and_reloads_files() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("limit.rules");
    fs::write(&file, "use Int  define limit : Int = 1").unwrap();
    let mut child = command(&["repl", file.to_str().unwrap()]).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let typed = ":model\nconst i : Int  oops\nconst i : Int\ncheck (0 < i\nand i < limit)\n";
    child.stdin.as_mut().unwrap().write_all(typed.replace("check", "check q:").as_bytes()).unwrap();
    assert_eq!(lines.by_ref().take(2).collect::<Vec<_>>(), ["model off", "q: unsat"]);
    fs::write(&file, "use Int  define limit : Int = 2").unwrap();
    let ran = finish(child, b":reload\ncheck again: 0 < i and i < limit\n");
    assert_eq!((lines.collect::<Vec<_>>(), ran.status), (vec!["again: sat".to_owned()], 0));
    assert_eq!(ran.err.matches("error:").count(), 1, "{}", ran.err);
}

#[test]
fn help_has_examples_and_completions_know_the_options() {
    assert!(eqloom(&["--help"], "").out.contains("Examples:"));
    assert!(eqloom(&["completions", "bash"], "").out.contains("--combine"));
    assert_eq!(eqloom(&["run", "--timeout", "soon", PAPERS], "").status, 2);
}
