//! Checks that the target of each view satisfies the axioms of its source.

use super::bench::{Bench, Rules};
use super::finding::{Finding, Severity};
use super::samples;
use crate::kernel::{Budget, Unknown, axioms_of};
use crate::solve::{Config, Outcome};
use crate::syntax::Diagnostic;
use crate::term::{OpId, TermId, Terms};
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

/// Built with `app`, since `make` would find them true already.
fn laws(op: OpId, terms: &mut Terms) -> Vec<(String, TermId)> {
    let declared = terms.signature.op(op).clone();
    let Some(&sort) = declared.ranks.first().and_then(|rank| rank.args.first()).filter(|_| !declared.axioms.is_empty())
    else {
        return Vec::new();
    };
    let [x, y, z] = [0, 1, 2].map(|index| terms.variable(index, sort));
    let mut apply = |a, b| terms.app(op, &[a, b]);
    let mut laws = Vec::new();
    if declared.axioms.assoc {
        let (left, right) = (apply(x, y), apply(y, z));
        laws.push(("assoc", apply(left, z), apply(x, right)));
    }
    laws.extend(declared.axioms.comm.then(|| ("comm", apply(x, y), apply(y, x))));
    laws.extend(
        declared.axioms.identity.into_iter().flat_map(|unit| [("id", apply(unit, x), x), ("id", apply(x, unit), x)]),
    );
    laws.into_iter()
        .map(|(law, left, right)| (format!("the `{law}` of `{}`", declared.name), terms.equal(left, right)))
        .collect()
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
