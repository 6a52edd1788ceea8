//! Checks that the target of each view satisfies the axioms of its source.

use super::bench::{Bench, Rules};
use super::finding::{Finding, Severity};
use super::samples;
use crate::kernel::{Budget, Unknown, axioms_of};
use crate::solve::{Config, Outcome};
use crate::syntax::Diagnostic;
use crate::term::{Law, OpId, TermId, Terms};
use crate::theory::{Loader, Module, ViewDefinition};

pub fn check(loader: &Loader, config: &Config, budget: &Budget, findings: &mut Vec<Finding>) -> Result<(), Unknown> {
    for view in loader.view_definitions() {
        let mut bench = Bench::new(loader.clone(), config, budget);
        bench.loader.put_in_force(view.source);
        let axioms = axioms(&view, &mut bench.loader.module);
        for (name, axiom) in axioms {
            // An axiom that the view leaves as it is belongs to a theory that both sides use.
            if let Some(image) = bench.loader.through_view(&view, axiom).ok().filter(|&image| image != axiom) {
                findings.extend(check_axiom(&view, &name, image, &mut bench)?);
            }
        }
    }
    Ok(())
}

/// The rules of the source and the attributes of its operators, each as a phrase and a formula.
fn axioms(view: &ViewDefinition, Module { terms, theories }: &mut Module) -> Vec<(String, TermId)> {
    let mut sources: Vec<_> = theories.closure_of_uses(view.source).into_iter().collect();
    sources.sort_unstable();
    let rules = sources.iter().flat_map(|&source| axioms_of(theories, source)).map(|id| theories.rule(id));
    let mut axioms: Vec<_> =
        rules.filter_map(|rule| Some((format!("`{}`", rule.name), samples::statement(rule, terms)?))).collect();
    for op in terms.signature.op_ids() {
        if terms.signature.op(op).theory.is_some_and(|owner| sources.contains(&owner)) {
            axioms.extend(laws(op, terms));
        }
    }
    axioms
}

fn laws(op: OpId, terms: &mut Terms) -> Vec<(String, TermId)> {
    let (name, laws) = (terms.signature.op(op).name.clone(), terms.laws(op));
    let phrased = |(law, [left, right]): (Law, [TermId; 2])| {
        let attribute = match law {
            Law::Assoc => "assoc",
            Law::Comm => "comm",
            Law::LeftId | Law::RightId => "id",
        };
        (format!("the `{attribute}` of `{name}`"), terms.equal(left, right))
    };
    laws.into_iter().map(phrased).collect()
}

fn check_axiom(
    view: &ViewDefinition,
    name: &str,
    axiom: TermId,
    bench: &mut Bench,
) -> Result<Option<Finding>, Unknown> {
    let claim = bench.freeze(axiom);
    let denial = bench.terms_mut().not(claim);
    let about = |predicate: String| Diagnostic::at(view.span.clone(), format!("the view `{}` {predicate}", view.name));
    Ok(match bench.check(&[denial], Rules::With)? {
        Outcome::Unsat(_) => None,
        Outcome::Unknown(reason) => {
            Some(Finding::new(Severity::Warning, about(format!("is not shown to keep {name}: {reason}"))))
        }
        Outcome::Sat(_) => {
            let writing = bench.write(&[claim]);
            let witness = writing.query(format!("prove witness: {}  expect valid", writing.terms[0]));
            let diagnostic =
                about(format!("breaks {name}")).with_help("run the witness with `--model` for a counterexample");
            Some(Finding::fault(diagnostic).with_witness(witness))
        }
    })
}
