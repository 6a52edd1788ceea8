//! Checks for a theory's author.

mod bench;
mod cases;
mod completeness;
mod consistency;
mod equations;
mod finding;
mod loops;
mod samples;
mod subject;
mod triggers;
mod unused;
mod views;

pub use finding::{Finding, Severity};

use self::subject::Subject;
use crate::kernel::{Budget, Unknown};
use crate::solve::Config;
use crate::syntax::Diagnostic;
use crate::theory::Loader;

/// What is wrong with the files in the loader, in the order of their lines.
/// Rules take hundreds of experiments and a view only a few, so each has its own configuration.
pub fn lint(loader: &Loader, for_rules: &Config, for_views: &Config, budget: &Budget) -> Vec<Finding> {
    let mut findings = Vec::new();
    let check_all = || {
        findings.extend(loader.notes.sources.iter().flat_map(unused::check));
        check_theories(loader, for_rules, budget, &mut findings)?;
        views::check(loader, for_views, budget, &mut findings)
    };
    if let Err(reason) = budget.enforce(check_all).flatten() {
        findings.push(Finding::warning(Diagnostic::new(format!("the checks did not finish: {reason}"))));
    }
    findings.sort_by_cached_key(Finding::key);
    findings.dedup_by_key(|finding| finding.key());
    findings
}

fn check_theories(
    loader: &Loader,
    config: &Config,
    budget: &Budget,
    findings: &mut Vec<Finding>,
) -> Result<(), Unknown> {
    findings.extend(loader.notes.faults.iter().cloned().map(Finding::fault));
    let mut all_consistent = true;
    for definition in loader.definitions() {
        match Subject::of_definition(loader, &definition, false, config, budget) {
            Ok(subject) => all_consistent &= check_theory(subject, findings)?,
            Err(error) => findings.push(Finding::fault(error)),
        }
        // A claim that holds on free sorts may still fail on a finite one.
        if !definition.sort_parameters.is_empty()
            && let Ok(mut subject) = Subject::of_definition(loader, &definition, true, config, budget)
            && !findings.iter().any(|finding| finding.is_fault_at(subject.claim.as_ref()))
            && consistency::check(&mut subject)?.is_none()
        {
            findings.extend(completeness::check(&mut subject)?.filter(|finding| finding.severity() == Severity::Fault));
        }
    }
    for &theory in &loader.notes.file_theories {
        all_consistent &= check_theory(Subject::of_theory(loader.clone(), theory, config, budget), findings)?;
    }
    if all_consistent {
        findings.extend(consistency::check_together(&mut Subject::of_all_in_use(loader, config, budget))?);
    }
    Ok(())
}

/// Says whether the theory's rules may have a model. An experiment that takes too long ends only this theory's checks.
fn check_theory(mut subject: Subject, findings: &mut Vec<Finding>) -> Result<bool, Unknown> {
    run_checks(&mut subject, findings).or_else(|reason| {
        subject.bench.budget.check()?;
        let message = format!("the checks of `{}` did not finish: {reason}", subject.name());
        findings.push(Finding::warning(Diagnostic::new(message)));
        Ok(true)
    })
}

fn run_checks(subject: &mut Subject, findings: &mut Vec<Finding>) -> Result<bool, Unknown> {
    findings.extend(subject.bench.loader.notes.faults.iter().cloned().map(Finding::fault));
    triggers::check(subject, findings)?;
    if equations::check(subject, findings)? {
        cases::check(subject, findings)?;
    }
    if let Some(contradiction) = consistency::check(subject)? {
        findings.push(contradiction);
        return Ok(false);
    }
    let loops = loops::check(subject)?;
    if loops.is_empty() {
        findings.extend(completeness::check(subject)?);
    }
    findings.extend(loops);
    Ok(true)
}
