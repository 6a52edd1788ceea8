//! A free sort is as large as a model needs, unless a rule about all its terms, or its constructors, bound it.
//! Then a claim or an oracle that counts on spare values cannot be trusted for `sat`.

use super::solver::Solver;
use crate::kernel::{Head, axioms_of};
use crate::syntax::show_sort;
use crate::term::{Cardinality, Name, OpId, Role, Signature, SortId, SortKind, TermId, Terms, TheoryId};
use crate::theory::{Rule, RuleId, Theories, Trigger};

/// What one theory has to do with the size of a sort.
struct Interest {
    theory: TheoryId,
    name: Name,
    sort: SortId,
}

/// What the theories in play need of the sizes of sorts, and what they may do to them.
#[derive(Default)]
pub struct Sizes {
    /// The sorts of each `complete when infinite`.
    reliances: Vec<Interest>,
    /// The sorts that were declared free, and that `oracle variants` builds from constructors.
    generated: Vec<Interest>,
    /// The rules of an instance that may bound a sort whose size its generic `complete` cannot know.
    impositions: Vec<(RuleId, SortId)>,
}

impl Sizes {
    pub fn new(in_play: &[TheoryId], theories: &Theories, terms: &Terms) -> Sizes {
        let (mut sizes, signature) = (Sizes::default(), &terms.signature);
        for &theory in in_play {
            let declared = theories.theory(theory);
            let interest = |sort| Interest { theory, name: declared.name.clone(), sort };
            sizes.reliances.extend(declared.infinite.iter().copied().map(interest));
            if declared.is_generated() {
                sizes.generated.extend(generated_sorts(theory, theories, signature).into_iter().map(interest));
            }
            for &sort in declared.given_sorts.iter().filter(|&&it| it != SortId::BOOL && !is_free(signature, it)) {
                let rules = axioms_of(theories, theory).filter(|&rule| compares_all(theories.rule(rule), sort, terms));
                sizes.impositions.extend(rules.map(|rule| (rule, sort)));
            }
        }
        sizes
    }

    /// Whether some theory is complete only when a sort is infinite.
    pub fn are_relied_on(&self) -> bool {
        !self.reliances.is_empty()
    }
}

/// The free sorts, of the theories that it uses, that have a constructor.
fn generated_sorts(theory: TheoryId, theories: &Theories, signature: &Signature) -> Vec<SortId> {
    let used = theories.closure_of_uses(theory);
    let is_built = |sort: SortId| {
        let constructors = signature.op_ids().map(|op| signature.op(op)).filter(|op| op.role == Role::Constructor);
        constructors.flat_map(|op| &op.ranks).any(|rank| signature.is_subsort(rank.result, sort))
    };
    let is_used = |sort: SortId| signature.sort(sort).theory.is_some_and(|owner| used.contains(&owner));
    signature.sort_ids().filter(|&sort| is_free(signature, sort) && is_used(sort) && is_built(sort)).collect()
}

/// Whether the rule has a bare variable of this sort for a trigger, and says what that is equal to.
fn compares_all(rule: &Rule, sort: SortId, terms: &Terms) -> bool {
    let is_compared = |variable: TermId| {
        let mut parts = terms.subterms(&rule.terms()).into_iter();
        parts.any(|part| matches!(terms.op(part), OpId::EQ | OpId::DISTINCT) && terms.args(part).contains(&variable))
    };
    let is_bare = |term| terms.as_variable(term).is_some() && terms.sort(term) == sort;
    rule.triggers.iter().any(|trigger| matches!(*trigger, Trigger::Term(term) if is_bare(term) && is_compared(term)))
}

fn is_elastic(signature: &Signature, sort: SortId) -> bool {
    matches!(signature.sort(sort).cardinality, Cardinality::AtLeast(_))
}

fn is_free(signature: &Signature, sort: SortId) -> bool {
    is_elastic(signature, sort) && signature.sort(sort).kind == SortKind::Free
}

/// Whether a bound on `bounded` may bound the sort: it is connected to that, or built from other sorts.
fn may_depend_on(signature: &Signature, sort: SortId, bounded: SortId) -> bool {
    let declared = signature.sort(sort);
    let is_built = declared.kind != SortKind::Free || !declared.parameters.is_empty();
    is_elastic(signature, sort) && (is_built || signature.component(sort) == signature.component(bounded))
}

impl Solver {
    /// Why the last candidate model may need more values than a sort has, if it may.
    pub fn doubt_about_sizes(&self) -> Option<String> {
        let signature = &self.terms.signature;
        let by_rules = self.instances.axioms.iter().filter(|axiom| axiom.applies).find_map(|axiom| {
            if let Some(&(_, sort)) = self.sizes.impositions.iter().find(|(rule, _)| *rule == axiom.id) {
                let sort = show_sort(signature, sort);
                return Some(format!("rule `{}` may bound the sort {sort}, which is not free", axiom.name));
            }
            axiom.pattern.relations().iter().find_map(|relation| {
                let Head::Any(component) = relation.head else { return None };
                let mut connected = signature.sort_ids().filter(|&sort| signature.component(sort) == component);
                let sort = connected.find(|&sort| is_free(signature, sort))?;
                Some(format!("rule `{}` {}", axiom.name, self.clash_over(sort, axiom.theory, None)?))
            })
        });
        by_rules.or_else(|| {
            self.sizes.generated.iter().find_map(|Interest { theory, name, sort }| {
                let clash = self.clash_over(*sort, *theory, self.oracles.of_theory(Some(*theory)))?;
                Some(format!("theory {name} {clash}"))
            })
        })
    }

    /// Names a claim or an oracle, other than these, that a bound on the sort would undermine.
    fn clash_over(&self, bounded: SortId, theory: TheoryId, oracle: Option<usize>) -> Option<String> {
        let signature = &self.terms.signature;
        let depends = |sort| may_depend_on(signature, sort, bounded);
        let claim = self.sizes.reliances.iter().find(|reliance| reliance.theory != theory && depends(reliance.sort));
        let others = self.oracles.seats.iter().enumerate().filter(|(index, _)| Some(*index) != oracle);
        let mut seats = others.map(|(_, seat)| seat).filter(|seat| seat.oracle.needs_spare_values());
        let seat = seats.find(|seat| seat.nodes.iter().any(|&node| depends(self.terms.sort(self.graph.term(node)))));
        let who = claim.map(|claim| &claim.name).or(seat.map(|seat| &seat.stats.name))?;
        Some(format!("may bound the sort {}, and {who} needs it to be infinite", show_sort(signature, bounded)))
    }
}
