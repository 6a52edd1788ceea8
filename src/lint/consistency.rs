//! Looks for instances of the rules that have no model.

use super::bench::{Bench, Rules};
use super::finding::{Finding, Severity, listed};
use super::samples::{self, Instance};
use super::subject::Subject;
use crate::kernel::Unknown;
use crate::syntax::Diagnostic;
use crate::term::TermId;
use crate::theory::Rule;

/// About how many instances one attempt has, of all the rules together and of one.
const INSTANCES: usize = 800;
const INSTANCES_A_RULE: usize = 150;
/// How many of the terms that the first instances make are values for the second.
const DERIVED_TERMS: usize = 24;

/// A contradiction in which the theory has a part.
pub fn check(subject: &mut Subject) -> Result<Option<Finding>, Unknown> {
    find(subject, Severity::Fault)
}

/// What is wrong with the theories that a file uses side by side. Each may be sound for its own queries.
pub fn check_together(subject: &mut Subject) -> Result<Vec<Finding>, Unknown> {
    if subject.members.len() < 2 {
        return Ok(Vec::new());
    }
    let (theories, terms) = (&subject.bench.loader.module.theories, subject.bench.terms());
    let misfit = theories.misfit(&subject.members, terms).map(|(theory, message)| {
        let diagnostic = Diagnostic { span: theories.theory(theory).span.clone(), ..Diagnostic::new(message) };
        Finding::warning(diagnostic.with_help("a query that involves both is never answered `sat`"))
    });
    Ok(find(subject, Severity::Warning)?.into_iter().chain(misfit).collect())
}

fn find(subject: &mut Subject, severity: Severity) -> Result<Option<Finding>, Unknown> {
    let (rules, bench) = (subject.axioms(), &mut subject.bench);
    let Some(instances) = refuted_instances(&rules, bench)? else { return Ok(None) };
    let mut guilty: Vec<&Rule> = instances.iter().map(|instance| &rules[instance.rule]).collect();
    guilty.sort_by_key(|rule| rule.span.start);
    guilty.dedup_by_key(|rule| rule.span.start);
    // One that lies wholly in the theories that it uses is theirs, unless it alone brings them together.
    let is_theirs = guilty.iter().all(|rule| rule.theory == guilty[0].theory && Some(rule.theory) != subject.theory);
    let Some(last) = guilty.last().filter(|_| !is_theirs) else { return Ok(None) };
    let names = listed(guilty.iter().map(|rule| &*rule.name));
    let message = match (guilty.len(), severity) {
        (1, _) => format!("{names} contradicts itself or the theories that it uses"),
        (_, Severity::Fault) => format!("{names} contradict each other"),
        _ => format!("{names} contradict each other, and this file uses the theories of both"),
    };
    let query = trigger(&instances, &rules, bench);
    let query = bench.terms_mut().and(&query);
    let writing = bench.write(&[&[query][..], &samples::formulas(&instances)].concat());
    let help = match &writing.terms[1..] {
        [only] if only == "false" => "the witness gives its variables values for which it is false".into(),
        formulas => format!("there is no model of {}", listed(formulas.iter().map(String::as_str))),
    };
    let finding = Finding::new(severity, Diagnostic::at(last.span.clone(), message).with_help(help));
    Ok(Some(finding.with_witness(writing.query(format!("check witness: {}  expect sat", writing.terms[0])))))
}

fn refuted_instances(rules: &[Rule], bench: &mut Bench) -> Result<Option<Vec<Instance>>, Unknown> {
    let limit = (INSTANCES / rules.len().max(1)).clamp(1, INSTANCES_A_RULE);
    let mut pool = samples::pool(rules, bench);
    let mut instances = Vec::new();
    for _ in 0..2 {
        instances.extend(samples::instances(rules, &pool, limit, bench.terms_mut()));
        let formulas = samples::formulas(&instances);
        // Reversed, the instances on small values are the last to be dropped.
        let reversed: Vec<TermId> = formulas.iter().rev().copied().collect();
        if let Some(mut core) = bench.core(&reversed, &[], Rules::Without)? {
            core.reverse();
            return Ok(Some(samples::behind(&core, &instances)));
        }
        let terms = bench.terms();
        let is_new = |term: &TermId| terms.builtin(*term).is_none() && !pool.contains(term);
        let derived: Vec<TermId> = terms.subterms(&formulas).into_iter().filter(is_new).take(DERIVED_TERMS).collect();
        pool = [derived, pool].concat();
    }
    Ok(None)
}

/// Formulas that say nothing, but make the rules produce these instances.
fn trigger(instances: &[Instance], rules: &[Rule], bench: &mut Bench) -> Vec<TermId> {
    let (mut formulas, mut mentioned) = (Vec::new(), indexmap::IndexSet::new());
    for instance in instances {
        let (patterns, mut values) =
            (samples::triggers(&rules[instance.rule], bench.terms_mut()), instance.values.clone());
        // On values, a built-in operator would be worked out before any rule saw it.
        let terms = bench.terms();
        if terms.subterms(&patterns).iter().any(|&part| terms.builtin(part).is_some() && !terms.args(part).is_empty()) {
            for value in values.iter_mut().filter(|value| terms.is_value(**value)).collect::<Vec<_>>() {
                let name = bench.constant(bench.terms().sort(*value), usize::MAX / 2 - value.index());
                formulas.push(bench.terms_mut().equal(name, *value));
                *value = name;
            }
        }
        mentioned.extend(patterns.into_iter().map(|pattern| bench.terms_mut().substitute(pattern, &values)));
    }
    formulas.extend(bench.mentions(&mentioned.into_iter().collect::<Vec<_>>()));
    formulas
}
