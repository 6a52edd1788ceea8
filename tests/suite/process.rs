//! An SMT-LIB process as an oracle: `eqloom smt` as one that works, and scripts as ones that do not.

use std::time::Duration;

use eqloom::{Answer, Context, ExternalSolver, Limits, Module};

const DECLARATIONS: &str = "use Int  use Real  use BitVec
    const x, y, exit, ite : Real  const i : Int  const w : BitVec[4]
    op f, select : Real -> Real  op g : Int -> Int  op h : BitVec[4] -> Int";

fn command(program: &str, arguments: &[&str]) -> ExternalSolver {
    ExternalSolver::Command { program: program.into(), arguments: arguments.iter().map(|&word| word.into()).collect() }
}

fn context(theory: &str, solver: ExternalSolver) -> Context {
    let mut module = Module::from_text(DECLARATIONS).unwrap();
    module.set_solver(theory, solver).unwrap();
    Context::new(&module)
}

fn check(context: &mut Context, formula: &str) -> Answer {
    let formula = context.parse(formula).unwrap();
    context.check_assuming(&[formula]).unwrap()
}

fn eqloom() -> ExternalSolver {
    command(env!("CARGO_BIN_EXE_eqloom"), &["smt"])
}

#[test]
fn a_process_decides_arithmetic_in_combination() {
    let mut context = context("Real", eqloom());
    assert_eq!(check(&mut context, "x <= y and y <= x and f(x) != f(y)"), Answer::Unsat);
    assert_eq!(check(&mut context, "1 <= i and i <= 2 and distinct(g(i), g(1), g(2))"), Answer::Unsat);
    assert_eq!(check(&mut context, "(x < 0 or x > 5) and 3*x = -1 and f(x) > x"), Answer::Sat);
    let (x, third) = (context.parse("x").unwrap(), context.parse("-1/3").unwrap());
    assert_eq!(context.value(x).unwrap(), third);
}

#[test]
fn a_process_decides_bit_vectors() {
    let mut context = context("BitVec", eqloom());
    assert_eq!(check(&mut context, "bvmul(w, 3) = 1 and h(w) != h(11)"), Answer::Unsat);
    assert_eq!(check(&mut context, "bvmul(w, 2) = 2 and h(w) != h(1)"), Answer::Sat);
}

#[test]
fn names_that_smtlib_reserves_stay_names() {
    assert_eq!(check(&mut context("Real", eqloom()), "exit < ite and select(exit) > ite"), Answer::Sat);
}

fn cause(solver: ExternalSolver, limits: Limits) -> String {
    let mut context = context("Real", solver);
    context.set_limits(limits);
    match check(&mut context, "x < y and y < 1") {
        Answer::Unknown(reason) => reason.to_string(),
        answer => panic!("{answer:?}"),
    }
}

#[test]
fn a_missing_solver_is_named() {
    let cause = cause(command("no-such-solver", &[]), Limits::default());
    assert_eq!(cause, "the solver `no-such-solver` was not found");
}

#[cfg(unix)]
#[test]
fn a_faulty_solver_gives_unknown_with_the_cause() {
    let replying = |verdict: &str, rest: &str| {
        format!("while read line; do case $line in *check-sat*) echo '{verdict}';; *get-*) echo '{rest}';; esac; done")
    };
    let scripts = [
        ("echo out of cheese >&2; exit 3".into(), "stopped without an answer (exit status: 3: out of cheese)"),
        ("kill -KILL $$".into(), "stopped without an answer (signal: 9"),
        ("yes".into(), "makes no sense: `y`"),
        (replying("unknown", ""), "answered `unknown`"),
        (replying("(error \"no licence\")", ""), "reported an error: no licence"),
        (replying(")", ""), "makes no sense: `)`"),
        (replying("unsat", "(stranger)"), "makes no sense: `(stranger)`"),
        (replying("sat", "((a b) (c d))"), "makes no sense: `b`"),
        (replying("sat", "((a 7) (b 5))"), "does not satisfy the formula"),
    ];
    for (script, expected) in scripts {
        let cause = cause(command("sh", &["-c", &script]), Limits::default());
        assert!(cause.contains(expected), "{script}: {cause}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_hanging_solver_is_ended_with_its_own_children() {
    let record = tempfile::NamedTempFile::new().unwrap();
    let script = format!("sleep 1000 & echo $$ $! > '{}'; wait", record.path().display());
    let cause = cause(command("sh", &["-c", &script]), Limits::default().with_time(Duration::from_secs(1)));
    assert!(cause.contains("time limit"), "{cause}");
    for id in std::fs::read_to_string(record.path()).unwrap().split_whitespace() {
        let has_ended = |_| {
            std::thread::sleep(Duration::from_millis(10));
            std::fs::read_to_string(format!("/proc/{id}/stat")).map_or(true, |status| status.contains(") Z "))
        };
        assert!((0..1000).any(has_ended), "process {id} is still running");
    }
}
