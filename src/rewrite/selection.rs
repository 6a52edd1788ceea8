//! Picking the equations that narrowing or completion is to work on.

use rustc_hash::FxHashSet;

use super::compile::faces;
use crate::kernel::Unknown;
use crate::term::{OpId, SortId, TermId, Terms};
use crate::theory::{Body, Rule, Theories};

/// The equations that can rewrite an instance of these terms, or of what they rewrite to.
/// It is an error if one has a condition, or if a built-in operator occurs.
pub fn equations_on(roots: &[TermId], theories: &Theories, terms: &Terms) -> Result<Vec<(TermId, TermId)>, Unknown> {
    let mut unused: Vec<&Rule> = theories.rule_ids().map(|id| theories.rule(id)).collect();
    let mut ops: FxHashSet<OpId> = FxHashSet::default();
    let mut components: FxHashSet<SortId> = FxHashSet::default();
    let mut equations = Vec::new();
    let component = |term| terms.signature.component(terms.sort(term));
    let mut reached = roots.to_vec();
    while !reached.is_empty() {
        for part in terms.subterms(&std::mem::take(&mut reached)) {
            if terms.builtin(part).is_some() && !terms.args(part).is_empty() {
                return Err(Unknown::Incomplete(format!(
                    "unification does not work modulo the built-in `{}`",
                    terms.head(part).name
                )));
            }
            ops.insert(terms.op(part));
            components.insert(component(part));
        }
        let may_match = |left| {
            components.contains(&component(left))
                && faces(terms, left).into_iter().any(|face| ops.contains(&terms.op(face)))
        };
        let applies = |rule: &mut &Rule| matches!(rule.body, Body::Equation { left, .. } if may_match(left));
        for rule in unused.extract_if(.., applies) {
            let Body::Equation { left, right, otherwise } = rule.body else { continue };
            if otherwise || !rule.conditions.is_empty() {
                return Err(Unknown::Incomplete(format!("the equation `{}` has a condition", rule.name)));
            }
            reached.extend([left, right]);
            equations.push((left, right));
        }
    }
    Ok(equations)
}
