//! Looks for rules that can never be used, or that say nothing.

use super::bench::Rules;
use super::finding::{Finding, about};
use super::samples;
use super::subject::Subject;
use crate::kernel::Unknown;
use crate::rewrite::Matches;
use crate::solve::obstacle;
use crate::syntax::show;
use crate::term::{Builtin, TermId, Terms};
use crate::theory::{Body, Rule};

pub fn check(subject: &mut Subject, findings: &mut Vec<Finding>) -> Result<(), Unknown> {
    for rule in subject.own_rules() {
        let finding = match never_matches(&rule, subject)? {
            None => rewritten_first(&rule, subject)?.or_else(|| doubtful(&rule, subject.bench.terms_mut())),
            found => found,
        };
        findings.extend(finding);
    }
    Ok(())
}

fn never_matches(rule: &Rule, subject: &mut Subject) -> Result<Option<Finding>, Unknown> {
    let bench = &mut subject.bench;
    if let (Body::Axiom(_), Some(reason)) = (rule.body, obstacle(rule, bench.terms_mut())) {
        let diagnostic = about(rule, format!("can never match: it {reason}"));
        return Ok(Some(Finding::fault(
            diagnostic.with_help("list terms after `on`, with commas, and put formulas after `when`"),
        )));
    }
    if let Body::Equation { left, .. } | Body::Step { left, .. } = rule.body
        && left.as_bool().is_some()
    {
        let left = show(bench.terms(), left);
        return Ok(Some(Finding::fault(about(rule, format!("can never match: its left side is always `{left}`")))));
    }
    let premise = samples::premise(rule, bench.terms_mut()).filter(|&premise| premise != TermId::TRUE);
    let Some(premise) = premise.map(|premise| bench.freeze(premise)) else { return Ok(None) };
    let finding = Finding::fault(about(rule, "can never match: its conditions cannot hold"));
    Ok(bench.refutes(&[premise], Rules::Without)?.then(|| finding.with_witness(bench.witness(&[premise], "sat"))))
}

/// Rewriting matches normal forms, so a left side with a part that an equation rewrites is never met.
fn rewritten_first(rule: &Rule, subject: &mut Subject) -> Result<Option<Finding>, Unknown> {
    let is_axiom_too = subject.claim.is_some() || subject.oracle_of(rule.theory).is_some();
    let parts = match rule.body {
        Body::Step { left, .. } => subject.bench.terms().subterms(&[left]),
        Body::Equation { left, .. } if !is_axiom_too => {
            subject.bench.terms().subterms(subject.bench.terms().args(left))
        }
        _ => return Ok(None),
    };
    let (budget, terms) = (subject.bench.budget.clone(), subject.bench.terms_mut());
    for other in subject.rules.iter().filter(|other| other.conditions.is_empty()) {
        let Body::Equation { left, otherwise: false, .. } = other.body else { continue };
        for &part in &parts {
            if terms.op(part) == terms.op(left)
                && Matches::with_extension(terms, left, part).next(terms, &budget)?.is_some()
            {
                let shown =
                    show(terms, part).with_variables(rule.variables.iter().map(|variable| &variable.name)).brief();
                let cause = format!("`{}` rewrites `{shown}` first", other.name);
                return Ok(Some(match rule.body {
                    Body::Step { .. } => Finding::fault(about(rule, format!("can never match: {cause}"))),
                    _ => Finding::warning(about(rule, format!("can never match in `reduce`: {cause}"))),
                }));
            }
        }
    }
    Ok(None)
}

fn doubtful(rule: &Rule, terms: &mut Terms) -> Option<Finding> {
    if samples::statement(rule, terms) == Some(TermId::TRUE) {
        return Some(Finding::warning(about(rule, "says nothing: it is true as it stands")));
    }
    let is_sum =
        |&arg: &TermId| matches!(terms.builtin(arg), Some(Builtin::Add | Builtin::Sub | Builtin::Neg | Builtin::Scale));
    let calls = terms
        .subterms(&rule.trigger_terms().collect::<Vec<_>>())
        .into_iter()
        .filter(|&part| terms.builtin(part).is_none());
    let sum = calls.flat_map(|call| terms.args(call)).copied().find(is_sum)?;
    let shown = show(terms, sum).with_variables(rule.variables.iter().map(|variable| &variable.name)).brief();
    let diagnostic =
        about(rule, format!("matches `{shown}` only where a term is written in that form, and never a numeral"));
    Some(Finding::warning(diagnostic.with_help("match a variable there, and do the arithmetic on the other side")))
}
