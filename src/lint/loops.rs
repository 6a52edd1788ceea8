//! Looks for matching loops: rules whose instances make new matches for each other without end.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bench::{Bench, Rules};
use super::finding::{Finding, Severity};
use super::samples;
use super::subject::Subject;
use crate::kernel::Unknown;
use crate::solve::{Config, Event, Outcome};
use crate::syntax::Diagnostic;
use crate::term::{Name, OpId, TermId, Terms};
use crate::theory::{Body, Rule};

/// A line of descent this long is a loop, even if a model happens to end it.
const ENDLESS: usize = 200;
/// How often a cycle of rules must come round, in a search that reached a limit.
const ROUNDS: usize = 3;
/// A recursion that counts down from here is longer than [`ENDLESS`].
const FAR: i64 = 1009;
/// Numerals do not get deeper, so only the steps end a loop on them.
const STEPS_ON_NUMERALS: u64 = 20_000;

pub fn check(subject: &mut Subject) -> Result<Vec<Finding>, Unknown> {
    let (mut rules, mut findings) = (subject.axioms(), Vec::new());
    rules.retain(|rule| matches!(rule.body, Body::Axiom(_)) || subject.oracle_of(rule.theory).is_none());
    let bench = &mut subject.bench;
    let feeding = feeding(&rules, bench.terms());
    let mut blamed: Vec<Name> = Vec::new();
    // A loop may need the triggers of several rules to start.
    for seeds in feeding.chunks(1).chain((feeding.len() > 1).then_some(&feeding[..])) {
        if seeds.iter().any(|rule| blamed.contains(&rule.name)) {
            continue;
        }
        let query = seed(seeds, bench);
        let Some(mut cycle) = cycle_from(&query, bench)? else { continue };
        let members: Vec<&Rule> =
            cycle.iter().filter_map(|name| rules.iter().find(|rule| rule.name == *name)).collect();
        if ends_on_numerals(&members, &query, bench)? {
            continue;
        }
        let is_new = !cycle.iter().any(|name| blamed.contains(name));
        blamed.extend(cycle.iter().chain(seeds.iter().map(|rule| &rule.name)).cloned());
        let own = members.iter().filter(|rule| Some(rule.theory) == subject.theory).min_by_key(|rule| rule.span.start);
        let Some(first) = own.filter(|_| is_new) else { continue };
        let start = cycle.iter().position(|name| *name == first.name).unwrap_or(0);
        cycle.rotate_left(start);
        // A recursive function whose guard ends the recursion is sound, and meant for `reduce`.
        let is_recursion = members.iter().all(|rule| matches!(rule.body, Body::Equation { .. }))
            && members.iter().any(|rule| is_guarded(rule, bench.terms()));
        let severity = if is_recursion && subject.claim.is_none() { Severity::Warning } else { Severity::Fault };
        let path: Vec<String> = cycle.iter().chain(&cycle[..1]).map(|name| format!("`{name}`")).collect();
        let diagnostic = Diagnostic::at(first.span.clone(), format!("matching loop: {}", path.join(" -> ")))
            .with_help("each instance makes a new term that matches again; put the larger term in the trigger too");
        findings.push(Finding::new(severity, diagnostic).with_witness(bench.witness(&query, "sat")));
    }
    Ok(findings)
}

/// Whether the new terms only spell old numbers in new ways, as `-(-p)` does. A model then ends the matching.
fn ends_on_numerals(cycle: &[&Rule], query: &[TermId], bench: &mut Bench) -> Result<bool, Unknown> {
    let terms = bench.terms();
    let triggers: Vec<TermId> = cycle.iter().flat_map(|rule| rule.trigger_terms()).collect();
    // A trigger with arithmetic in it does not match a numeral.
    let is_arithmetic = |&part: &TermId| terms.builtin(part).is_some() && !terms.args(part).is_empty();
    let calls = terms.subterms(query).into_iter().filter(|&part| terms.builtin(part).is_none());
    let mut numbers: IndexSet<TermId> = calls.flat_map(|call| terms.args(call)).copied().collect();
    numbers.retain(|&arg| terms.sort(arg).is_numeric() && terms.args(arg).is_empty() && !terms.is_value(arg));
    if terms.subterms(&triggers).iter().any(is_arithmetic) {
        return Ok(false);
    }
    // Each argument in turn is given a large value of its own, where the conditions allow that.
    let (mut pinned, mut values) = (query.to_vec(), FxHashMap::default());
    for (number, position) in numbers.into_iter().zip(1..) {
        for value in [FAR * position + 1, -FAR * position, FAR / position] {
            let terms = bench.terms_mut();
            let numeral = terms.numeral(value.into(), terms.sort(number));
            pinned.push(terms.equal(number, numeral));
            if !bench.refutes(&pinned, Rules::Without)? {
                values.insert(number, numeral);
                break;
            }
            pinned.pop();
        }
    }
    let terms = bench.terms_mut();
    let query: Vec<TermId> = query.iter().map(|&it| terms.replace(it, |_, part| values.get(&part).copied())).collect();
    if values.is_empty() {
        return Ok(false);
    }
    let config = Config { trace: true, ..bench.config.clone() };
    let report = bench.report_within(STEPS_ON_NUMERALS, &query, Rules::With, config)?;
    Ok(matches!(report.outcome, Outcome::Sat(_) | Outcome::Unknown(Unknown::Incomplete(_)))
        && longest_descent(&query, &report.trace, bench.terms()).len() < ENDLESS)
}

fn is_guarded(rule: &Rule, terms: &Terms) -> bool {
    !rule.conditions.is_empty() || terms.subterms(&rule.terms()).iter().any(|&part| terms.op(part) == OpId::ITE)
}

/// The rules that make a term which some trigger may match.
fn feeding<'a>(rules: &'a [Rule], terms: &Terms) -> Vec<&'a Rule> {
    let triggers: Vec<TermId> = rules.iter().flat_map(Rule::trigger_terms).collect();
    let matches_anything = triggers.iter().any(|&trigger| terms.as_variable(trigger).is_some());
    let heads: FxHashSet<_> = terms.subterms(&triggers).into_iter().map(|part| terms.op(part)).collect();
    let feeds = |rule: &&Rule| {
        let present = terms.subterms(&rule.trigger_terms().collect::<Vec<_>>());
        let mut made = terms.subterms(&rule.terms()).into_iter().filter(|part| !present.contains(part));
        made.any(|part| !terms.args(part).is_empty() && (matches_anything || heads.contains(&terms.op(part))))
    };
    rules.iter().filter(feeds).collect()
}

/// A query in which each rule matches, and its conditions hold.
fn seed(rules: &[&Rule], bench: &mut Bench) -> Vec<TermId> {
    let mut triggers = IndexSet::<TermId>::new();
    let mut premises = Vec::new();
    for rule in rules {
        triggers.extend(samples::triggers(rule, bench.terms_mut()).into_iter().map(|trigger| bench.freeze(trigger)));
        premises.extend(
            samples::premise(rule, bench.terms_mut()).filter(|_| rules.len() == 1).map(|premise| bench.freeze(premise)),
        );
    }
    [bench.mentions(&triggers.into_iter().collect::<Vec<_>>()), premises].concat()
}

/// The rules that keep firing on this query, each on a term that the one before it made.
fn cycle_from(query: &[TermId], bench: &mut Bench) -> Result<Option<Vec<Name>>, Unknown> {
    let report = bench.report(query, Rules::With, Config { trace: true, ..bench.config.clone() })?;
    let line = longest_descent(query, &report.trace, bench.terms());
    let is_cut = matches!(report.outcome, Outcome::Unknown(Unknown::Limit(_) | Unknown::Timeout));
    let count = |name: &Name| line.iter().filter(|&other| other == name).count();
    let Some(busiest) = line.iter().max_by_key(|name| count(name)) else { return Ok(None) };
    if line.len() < ENDLESS && !(is_cut && count(busiest) >= ROUNDS) {
        return Ok(None);
    }
    let between = line.rsplit(|name| name == busiest).nth(1).unwrap_or_default();
    let cycle = [std::slice::from_ref(busiest), between].concat();
    Ok(Some(cycle.into_iter().collect::<IndexSet<_>>().into_iter().collect()))
}

/// The rules of the longest line of instances in which each matched a term that the one before made.
fn longest_descent(query: &[TermId], trace: &[Event], terms: &Terms) -> Vec<Name> {
    // For each term, the instance that made it; and for each instance, its rule, its parent and its generation.
    let mut makers: FxHashMap<TermId, Option<usize>> =
        terms.subterms(query).into_iter().map(|term| (term, None)).collect();
    let mut instances: Vec<(&Name, Option<usize>, usize)> = Vec::new();
    for event in trace {
        let Event::Instance { rule, bindings, formula } = event else { continue };
        let made = terms.subterms_except(&[*formula], |term| makers.contains_key(&term));
        let used = made.iter().flat_map(|&term| terms.args(term)).chain(bindings.iter().map(|binding| &binding.1));
        let parent = used.filter_map(|term| *makers.get(term)?).max_by_key(|&maker| instances[maker].2);
        makers.extend(made.into_iter().map(|term| (term, Some(instances.len()))));
        instances.push((rule, parent, parent.map_or(0, |parent| instances[parent].2 + 1)));
    }
    let last = (0..instances.len()).max_by_key(|&instance| instances[instance].2);
    let mut line: Vec<Name> =
        std::iter::successors(last, |&instance| instances[instance].1).map(|at| instances[at].0.clone()).collect();
    line.reverse();
    line
}
