//! How much work search takes on families where a naive one blows up. Work is counted, not timed.

use eqloom::{Answer, Input, Module, Options, Report};

fn answer(text: &str) -> Report {
    let mut options = Options::default();
    (options.stats, options.proof) = (true, true);
    Module::from_text(text).unwrap().answers(&options).remove(0)
}

fn count(report: &Report, part: &str, what: &str) -> u64 {
    let work = report.stats.iter().find(|work| work.name == part).unwrap();
    work.counts.iter().find(|(name, _)| *name == what).unwrap().1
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

    let proof = Input::from_text("it.proof", &report.proof.unwrap());
    let verified = Module::from_text(&text).unwrap().verify(&proof).unwrap().remove(0);
    assert!(verified.fault.is_none() && verified.trusted.is_empty(), "{verified:?}");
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
