//! A free sort is as large as a model needs, unless a rule about all its terms bounds it.
//! Then a claim or an oracle that counts on spare values cannot be trusted for `sat`.

use super::solver::Solver;
use crate::kernel::Head;
use crate::syntax::show_sort;
use crate::term::{Cardinality, Name, Signature, SortId, SortKind, TheoryId};
use crate::theory::Theories;

/// A sort that some theory's `complete when infinite` counts on.
pub struct Reliance {
    theory: TheoryId,
    name: Name,
    sort: SortId,
}

pub fn reliances(in_play: &[TheoryId], theories: &Theories) -> Vec<Reliance> {
    let of_theory = |&theory: &TheoryId| {
        let declared = theories.theory(theory);
        declared.infinite.iter().map(move |&sort| Reliance { theory, name: declared.name.clone(), sort })
    };
    in_play.iter().flat_map(of_theory).collect()
}

fn is_elastic(signature: &Signature, sort: SortId) -> bool {
    matches!(signature.sort(sort).cardinality, Cardinality::AtLeast(_))
}

/// Whether a bound on the component may bound the sort: it is in there, or built from other sorts.
fn may_depend_on(signature: &Signature, sort: SortId, component: SortId) -> bool {
    let declared = signature.sort(sort);
    let is_built = declared.kind != SortKind::Free || !declared.parameters.is_empty();
    is_elastic(signature, sort) && (is_built || signature.component(sort) == component)
}

impl Solver {
    /// Why the last candidate model may need more values than a sort has, if it may.
    pub fn doubt_about_sizes(&self) -> Option<String> {
        let signature = &self.terms.signature;
        self.instances.axioms.iter().filter(|axiom| axiom.applies).find_map(|axiom| {
            let mut bare = axiom.pattern.relations().iter().filter_map(|relation| match relation.head {
                Head::Any(component)
                    if is_elastic(signature, component) && signature.sort(component).kind == SortKind::Free =>
                {
                    Some(component)
                }
                _ => None,
            });
            bare.find_map(|component| {
                let depends = |sort| may_depend_on(signature, sort, component);
                let claim =
                    self.reliances.iter().find(|reliance| reliance.theory != axiom.theory && depends(reliance.sort));
                let mut seats = self.oracles.seats.iter().filter(|seat| seat.oracle.needs_spare_values());
                let seat =
                    seats.find(|seat| seat.nodes.iter().any(|&node| depends(self.terms.sort(self.graph.term(node)))));
                let who = claim.map(|claim| &claim.name).or(seat.map(|seat| &seat.stats.name))?;
                let sort = show_sort(signature, component);
                Some(format!("rule `{}` may bound the sort {sort}, and {who} needs it to be infinite", axiom.name))
            })
        })
    }
}
