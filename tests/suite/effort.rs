//! How much work search takes on families where a naive one blows up. Work is counted, not timed.

use eqloom::{Answer, Input, Module, Options, Report};
use fastrand::Rng;

fn answer(text: &str) -> Report {
    let mut options = Options::default();
    (options.stats, options.proof) = (true, true);
    Module::from_text(text).unwrap().answers(&options).remove(0)
}

fn count(report: &Report, part: &str, what: &str) -> u64 {
    let work = report.stats.iter().find(|work| work.name == part).unwrap();
    work.counts.iter().find(|(name, _)| *name == what).unwrap().1
}

fn assert_verifies(text: &str, report: &Report) {
    let proof = Input::from_text("it.proof", report.proof.as_ref().unwrap());
    let verified = Module::from_text(text).unwrap().verify(&proof).unwrap().remove(0);
    assert!(verified.fault.is_none() && verified.trusted.is_empty(), "{verified:?}");
}

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

#[test]
fn two_pipelines_are_compared_stage_by_stage() {
    let stage = |k| {
        format!(
            "const u{k}, v{k} : S  const c{k} : Bool
             define s{next} = f(s{k}, if c{k} then u{k} else v{k})
             define t{next} = if c{k} then f(t{k}, u{k}) else f(t{k}, v{k})",
            next = k + 1
        )
    };
    let text = format!(
        "sort S  op f : S, S -> S  const s0 : S  define t0 = s0\n{}\nprove q: s18 = t18",
        joined(18, "\n", stage)
    );
    let report = answer(&text);
    assert_eq!(report.answer, Answer::Valid);
    assert!(count(&report, "search", "conflicts") < 1000);
    assert_verifies(&text, &report);
}

/// An atom that is no difference keeps the table of distances out.
#[test]
fn shortest_paths_give_the_answers_of_the_simplex_with_fewer_conflicts() {
    let (mut rng, mut conflicts, mut refuted) = (Rng::with_seed(1), [0, 0], 0);
    for sort in ["Int", "Real"].repeat(6) {
        let mut atom = || {
            let (x, y) = (rng.usize(..14), rng.usize(1..14));
            let relation = ["<=", "<", "<=", "<", "<=", "<", "=", "!="][rng.usize(..8)];
            let scale = if sort == "Real" { "/3" } else { "" };
            let other = if rng.u8(..10) == 0 { "0".into() } else { format!("x{}", (x + y) % 14) };
            format!("x{x} - {other} {relation} {}{scale}", rng.i64(-6..7))
        };
        let clauses: Vec<String> = (0..75).map(|_| format!("({} or {})", atom(), atom())).collect();
        let names = joined(14, ", ", |k| format!("x{k}"));
        let text = format!("use {sort}  const {names}, far : {sort}  check q: {}", clauses.join(" and "));
        let reports = [answer(&text), answer(&format!("{text} and x0 + x1 <= far"))];
        assert_eq!(reports[0].answer, reports[1].answer, "{text}");
        if reports[0].answer == Answer::Unsat {
            assert_verifies(&text, &reports[0]);
            refuted += 1;
        }
        (0..2).for_each(|way| conflicts[way] += count(&reports[way], "search", "conflicts"));
    }
    assert!((1..12).contains(&refuted) && conflicts[0] < conflicts[1], "{refuted} {conflicts:?}");
}

#[test]
fn a_thin_skew_region_is_crossed_in_few_steps() {
    let text = "use Int  const x, y, z : Int  define within(n : Int, low : Int) : Bool = low <= n and n <= low + 150
         check q: within(283017*x - 245004*y + 90210*z, 11) and within(117033*x - 101291*y + 37286*z, 500)
              and within(201790*x - 174711*y + 64345*z, 907)";
    let report = answer(text);
    assert_eq!(report.answer, Answer::Unsat);
    assert!(count(&report, "search", "decisions") < 20);
    assert_verifies(text, &report);
}

#[test]
fn a_cycle_is_found_without_the_transitive_closure() {
    let report = answer(&format!(
        "sort S  op lt : S, S -> Bool  var a, b, c : S  const {} : S
         rule strict: on lt(a, a) then not lt(a, a)
         rule chain: on lt(a, b), lt(b, c) when lt(a, b), lt(b, c) then lt(a, c)
         check q: {}",
        joined(100, ", ", |k| format!("e{k}")),
        joined(100, " and ", |k| format!("lt(e{}, e{})", k * 37 % 100, (k * 37 + 1) % 100)),
    ));
    assert_eq!(report.answer, Answer::Unsat);
    assert!(count(&report, "rule chain", "instances") < 1000);
}

#[test]
fn an_instance_reuses_the_application_that_it_matched() {
    let mut options = Options::default();
    options.trace = true;
    let text = "sort M, K  op put : M, K -> M  op get : M, K -> K  op peek : M -> K  var m : M  var j, k : K
         rule first: on peek(m) then peek(m) = get(m, peek(m))
         rule up: on get(m, j), put(m, k) then get(put(m, k), j) = get(m, j)
         const a, b, c : M  const x : K
         check q: a = b and c = put(a, x) and get(c, peek(b)) != peek(b)";
    let report = Module::from_text(text).unwrap().answers(&options).remove(0);
    assert_eq!(report.answer, Answer::Unsat);
    let trace = report.trace.join("\n");
    assert!(trace.contains("get(put(a, x), ") && !trace.contains("put(b"), "{trace}");
}

#[test]
fn a_wide_counter_has_few_bits() {
    let steps =
        joined(20, "\n", |k| format!("const c{k} : Bool  define n{} = if c{k} then bvadd(n{k}, 1) else n{k}", k + 1));
    let report = answer(&format!("use BitVec  define n0 = 0 as BitVec[256]\n{steps}\nprove q: bvult(n20, 32)"));
    assert_eq!((count(&report, "search", "decisions"), report.answer), (0, Answer::Valid));
}

#[test]
fn matching_only_what_changed_still_reaches_every_rearrangement() {
    let report = answer(
        "sort E  op add : E, E -> E  var p, q, r : E  const a, b, c, d, e, f : E
         eq turn: add(p, q) = add(q, p)
         eq group: add(p, add(q, r)) = add(add(p, q), r)
         simplify q: add(a, add(b, add(c, add(d, add(e, f)))))",
    );
    // A class for each set of operands, and a node for each way to part one in two.
    assert_eq!(count(&report, "saturation", "classes"), 2_u64.pow(6) - 1);
    assert_eq!(count(&report, "saturation", "nodes"), 3_u64.pow(6) - 2_u64.pow(7) + 1 + 6);
}
