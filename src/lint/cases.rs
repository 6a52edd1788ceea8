//! Looks for constructor cases that a function's equations miss.

use indexmap::{IndexMap, IndexSet};

use super::bench::Bench;
use super::finding::{Finding, Severity};
use super::samples;
use super::subject::Subject;
use crate::kernel::Unknown;
use crate::rewrite::{Matches, Rewriter};
use crate::syntax::Diagnostic;
use crate::term::{OpId, SortId, TermId, Terms};
use crate::theory::{Body, Rule};

/// How deep the constructor terms are, how many there are for one sort, and how many calls are tried.
const MAX_DEPTH: usize = 5;
const MAX_TERMS: usize = 40;
const MAX_CALLS: usize = 3000;

/// The left and right side of an equation, and the equation.
type Case<'a> = (TermId, TermId, &'a Rule);

pub fn check(subject: &mut Subject, findings: &mut Vec<Finding>) -> Result<(), Unknown> {
    let Subject { bench, rules, theory, .. } = subject;
    let mut functions: IndexMap<OpId, Vec<Case<'_>>> = IndexMap::new();
    for rule in rules.iter() {
        if let Body::Equation { left, right, .. } = rule.body {
            functions.entry(bench.terms().op(left)).or_default().push((left, right, rule));
        }
    }
    let mut rewriter = Rewriter::new(bench.terms(), rules.iter());
    for (op, cases) in functions {
        let is_its_own = Some(cases[0].2.theory) == *theory && !bench.loader.notes.partial.contains(&op);
        if is_its_own
            && is_defined_by_cases(op, &cases, bench.terms())
            && let Some(call) = missed_call(op, &cases, &mut rewriter, bench)?
        {
            findings.push(report(call, &cases, bench));
        }
    }
    Ok(())
}

fn is_data(term: TermId, terms: &Terms) -> bool {
    terms.head(term).is_constructor() || term.as_bool().is_some()
}

/// Whether some equation takes its arguments apart by constructors alone. Others may state laws of the function itself.
fn is_defined_by_cases(op: OpId, cases: &[Case<'_>], terms: &Terms) -> bool {
    let patterns = |case: &Case<'_>| terms.subterms(terms.args(case.0));
    let is_pattern = |&part: &TermId| is_data(part, terms) || terms.is_value(part) || terms.as_variable(part).is_some();
    let is_case = |parts: Vec<TermId>| parts.iter().all(is_pattern) && parts.iter().any(|&part| is_data(part, terms));
    let declared = terms.signature.op(op);
    !declared.is_constructor()
        && declared.builtin.is_none()
        && cases.iter().flat_map(patterns).all(|part| is_pattern(&part) || terms.op(part) == op)
        && cases.iter().map(patterns).any(is_case)
}

fn missed_call(
    op: OpId,
    cases: &[Case<'_>],
    rewriter: &mut Rewriter,
    bench: &mut Bench,
) -> Result<Option<TermId>, Unknown> {
    for rank in bench.terms().signature.op(op).ranks.clone() {
        let mut values = IndexMap::new();
        let lists: Vec<Vec<TermId>> =
            rank.args.iter().map(|&sort| constructor_terms(sort, MAX_DEPTH, &mut values, bench)).collect();
        let found = bench.attempt(|terms, budget| {
            'calls: for args in samples::tuples(&lists, MAX_CALLS) {
                let call = terms.make(op, &args);
                for case in cases {
                    if Matches::with_extension(terms, case.0, call).next(terms, budget)?.is_some() {
                        continue 'calls;
                    }
                }
                // An argument that rewrites is no case of its own.
                if terms.op(call) == op && rewriter.normalize(terms, call, budget)? == call {
                    return Ok(Some(call));
                }
            }
            Ok(None)
        })?;
        if let Some(call) = found.flatten() {
            return Ok(Some(call));
        }
    }
    Ok(None)
}

/// The smallest constructor terms of a sort. A constant stands for the values of a sort with no constructors.
fn constructor_terms(
    sort: SortId,
    depth: usize,
    known: &mut IndexMap<(SortId, usize), Vec<TermId>>,
    bench: &mut Bench,
) -> Vec<TermId> {
    if let Some(found) = known.get(&(sort, depth)) {
        return found.clone();
    }
    let mut found: IndexSet<TermId> = IndexSet::new();
    if depth == 0 {
        let terms = bench.terms();
        let is_opaque =
            |&lower: &SortId| terms.signature.is_subsort(lower, sort) && samples::constructors(lower, terms).is_empty();
        let opaque: Vec<SortId> = terms.signature.sort_ids().filter(is_opaque).collect();
        found.extend(opaque.into_iter().map(|lower| bench.constant(lower, 0)));
    } else {
        found.extend(constructor_terms(sort, depth - 1, known, bench));
        let constructors = samples::constructors(sort, bench.terms());
        for (op, fields) in &constructors {
            let lists: Vec<_> = fields.iter().map(|&field| constructor_terms(field, depth - 1, known, bench)).collect();
            let tuples = samples::tuples(&lists, MAX_TERMS).into_iter().take(MAX_TERMS.div_ceil(constructors.len()));
            found.extend(tuples.map(|args| bench.terms_mut().make(*op, &args)));
        }
    }
    known.entry((sort, depth)).or_insert(found.into_iter().collect()).clone()
}

fn report(call: TermId, cases: &[Case<'_>], bench: &mut Bench) -> Finding {
    let terms = bench.terms();
    // A selector is commonly left open on the other constructors.
    let selects =
        |&(left, right, _): &Case<'_>| matches!(terms.args(left), &[data] if terms.args(data).contains(&right));
    let severity = if cases.iter().all(selects) { Severity::Warning } else { Severity::Fault };
    let (name, writing) = (terms.head(call).name.clone(), bench.write(&[call]));
    let diagnostic = Diagnostic::at(
        cases[0].2.span.clone(),
        format!("`{name}` misses a case: no equation matches `{}`", writing.terms[0]),
    )
    .with_help("add one, or mark the operator `[partial]`");
    Finding::new(severity, diagnostic).with_witness(writing.query(format!("reduce witness: {}", writing.terms[0])))
}
