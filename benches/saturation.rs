//! `simplify` beside plain egg, in one run: `cargo bench --bench saturation`.
//!
//! The two take turns, so that a machine whose speed drifts treats them alike, and each time is the median.
//! It covers adding the term, saturating and extracting; neither is asked for an explanation, but for the last figure.

use std::time::{Duration, Instant};

use egg::{
    AstSize, Extractor, Id, Pattern, RecExpr, Rewrite, Runner, SimpleScheduler, StopReason, Symbol, define_language,
};
use eqloom::{Context, Module, Saturation};

const RUNS: usize = 31;

define_language! {
    enum Plain {
        "add" = Add([Id; 2]),
        "mul" = Multiply([Id; 2]),
        "s" = Successor(Id),
        Constant(Symbol),
    }
}

/// Each rule is a name and two sides, in egg's syntax.
type Rules = [(&'static str, &'static str, &'static str)];

const REARRANGING: &Rules =
    &[("comm", "(add ?p ?q)", "(add ?q ?p)"), ("assoc", "(add ?p (add ?q ?r))", "(add (add ?p ?q) ?r)")];
const DISTRIBUTING: &Rules = &[
    ("mul-comm", "(mul ?p ?q)", "(mul ?q ?p)"),
    ("distribute", "(mul ?p (add ?q ?r))", "(add (mul ?p ?q) (mul ?p ?r))"),
    ("factor", "(add (mul ?p ?q) (mul ?p ?r))", "(mul ?p (add ?q ?r))"),
];
const PEANO: &Rules = &[
    ("add-zero", "(add z ?q)", "?q"),
    ("add-next", "(add (s ?p) ?q)", "(s (add ?p ?q))"),
    ("mul-zero", "(mul z ?q)", "z"),
    ("mul-next", "(mul (s ?p) ?q)", "(add ?q (mul ?p ?q))"),
];
const UNITS: &Rules = &[("add-zero", "(add ?p z)", "?p"), ("mul-one", "(mul ?p (s z))", "?p")];

/// `(f ?p b)` as `f(p, b)`.
fn applicative(text: &str) -> String {
    let (mut out, mut previous) = (String::new(), "(");
    for token in text.replace('(', " ( ").replace(')', " ) ").split_whitespace() {
        match token {
            "(" => {}
            ")" => out = out.trim_end_matches(", ").to_string() + "), ",
            _ if previous == "(" && text.starts_with('(') => out += &format!("{token}("),
            _ => out += &format!("{}, ", token.trim_start_matches('?')),
        }
        previous = if token == "(" { "(" } else { "" };
    }
    out.trim_end_matches(", ").to_string()
}

fn constants(count: usize) -> Vec<String> {
    (0..count).map(|index| format!("x{index}")).collect()
}

fn nested(op: &str, parts: &[String]) -> String {
    parts.iter().cloned().rev().reduce(|rest, part| format!("({op} {part} {rest})")).unwrap_or_default()
}

fn balanced(op: &str, parts: &[String]) -> String {
    match parts.split_at(parts.len() / 2) {
        ([], [only]) => only.clone(),
        (left, right) => format!("({op} {} {})", balanced(op, left), balanced(op, right)),
    }
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[times.len() / 2]
}

/// The time that eqloom takes, and the result with its size.
fn eqloom(module: &Module, term: &str, saturation: Saturation<'_>) -> (Duration, String, u64) {
    let mut context = Context::new(module);
    let term = context.parse(term).expect("the term parses");
    let start = Instant::now();
    let found = context.simplify_with(term, &saturation.with_nodes(usize::MAX)).expect("no values clash");
    let time = start.elapsed();
    assert_eq!(found.limit, None);
    (time, context.view(found.term).expect("the term is live").to_string(), found.cost)
}

/// The time that egg takes, and the size of the result.
fn egg(rules: &Rules, term: &str) -> (Duration, u64) {
    let pattern = |text: &str| text.parse::<Pattern<Plain>>().expect("the pattern parses");
    let rewrite =
        |&(name, left, right)| Rewrite::new(name, pattern(left), pattern(right)).expect("its variables are bound");
    let rules: Vec<Rewrite<Plain, ()>> = rules.iter().map(rewrite).collect();
    let term: RecExpr<Plain> = term.parse().expect("the term parses");
    let start = Instant::now();
    let runner = Runner::default().with_scheduler(SimpleScheduler).with_time_limit(Duration::from_secs(600));
    let runner = runner.with_node_limit(usize::MAX).with_iter_limit(usize::MAX).with_expr(&term).run(&rules);
    let (size, _) = Extractor::new(&runner.egraph, AstSize).find_best(runner.roots[0]);
    assert!(matches!(runner.stop_reason, Some(StopReason::Saturated)));
    drop(runner);
    (start.elapsed(), size as u64)
}

fn compare(name: &str, rules: &Rules, constants: &[String], term: &str) {
    let mut text = format!(
        "sort E  op add, mul : E, E -> E  op s : E -> E  var p, q, r : E  const z, {} : E",
        constants.join(", ")
    );
    for (name, left, right) in rules {
        text += &format!("\neq {name}: {} = {}", applicative(left), applicative(right));
    }
    let (module, written) = (Module::from_text(&text).expect("the declarations load"), applicative(term));
    let turn = |_| {
        let (ours, _, size) = eqloom(&module, &written, Saturation::default().without_steps());
        let (theirs, egg_size) = egg(rules, term);
        assert_eq!(size, egg_size);
        [ours, theirs, eqloom(&module, &written, Saturation::default()).0]
    };
    let turns: Vec<[Duration; 3]> = (0..RUNS).map(turn).collect();
    let [ours, theirs, explained] = [0, 1, 2].map(|at| median(turns.iter().map(|turn| turn[at]).collect()));
    println!(
        "{name:<44} eqloom {ours:>9.2?}   egg {theirs:>9.2?}   ratio {:.2}   with eqloom's steps {:.2}",
        ours.div_duration_f64(theirs),
        explained.div_duration_f64(theirs)
    );
}

fn shuffled_sum(count: usize) {
    let (names, mut shuffled) = (constants(count), constants(count));
    fastrand::Rng::with_seed(1).shuffle(&mut shuffled);
    let term = format!("({}) - ({})", names.join(" + "), shuffled.join(" + "));
    let module = Module::from_text(&format!("use Real  const {} : Real", names.join(", "))).expect("they load");
    let run = |_| {
        let (time, result, _) = eqloom(&module, &term, Saturation::default());
        assert_eq!(result, "0");
        time
    };
    let time = median((0..RUNS).map(run).collect());
    println!("{:<44} eqloom {time:>9.2?}", format!("a sum of {count} terms minus its shuffle"));
}

fn main() {
    shuffled_sum(1_000);
    shuffled_sum(10_000);
    let x = constants(4_096);
    for count in [7, 9] {
        compare(&format!("rearranging a sum of {count}"), REARRANGING, &x, &nested("add", &x[..count]));
    }
    let sums: Vec<String> = x[..12].chunks(3).map(|parts| nested("add", parts)).collect();
    compare("distributing a product of 4 sums", DISTRIBUTING, &x, &nested("mul", &sums));
    let numeral = format!("{}z{}", "(s ".repeat(25), ")".repeat(25));
    compare("25 * 25 in unary", PEANO, &x, &format!("(mul {numeral} {numeral})"));
    let padded: Vec<String> = x.iter().map(|name| format!("(mul (add {name} z) (s z))")).collect();
    compare("dropping the units of 4096 terms", UNITS, &x, &balanced("add", &padded));
}
