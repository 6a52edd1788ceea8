//! A free sort is as large as a model needs, unless a rule about all its terms, or its constructors, bound it.
//! Then a claim or an oracle that counts on spare values cannot be trusted for `sat`.

use super::axiom::Axiom;
use super::exchange::Seat;
use super::solver::Solver;
use crate::kernel::{Head, axioms_of};
use crate::syntax::show_sort;
use crate::term::{Name, OpId, Role, Signature, SortId, SortKind, TermId, Terms, TheoryId};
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
    /// The rules with a bare variable for a trigger, each with a free sort that it ranges over.
    sweeps: Vec<(RuleId, SortId)>,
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
            for (id, rule) in axioms_of(theories, theory).map(|id| (id, theories.rule(id))) {
                for variable in bare_variables(rule, terms) {
                    let sort = terms.sort(variable);
                    let swept =
                        signature.sort_ids().find(|&it| signature.is_subsort(it, sort) && is_free(signature, it));
                    sizes.sweeps.extend(swept.map(|swept| (id, swept)));
                    let is_fixed =
                        declared.given_sorts.contains(&sort) && sort != SortId::BOOL && !is_free(signature, sort);
                    sizes.impositions.extend((is_fixed && is_compared(variable, rule, terms)).then_some((id, sort)));
                }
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

fn bare_variables(rule: &Rule, terms: &Terms) -> impl Iterator<Item = TermId> {
    rule.triggers.iter().filter_map(|trigger| match *trigger {
        Trigger::Term(term) => terms.as_variable(term).map(|_| term),
        Trigger::Pair(..) => None,
    })
}

fn is_compared(variable: TermId, rule: &Rule, terms: &Terms) -> bool {
    let mut parts = terms.subterms(&rule.terms()).into_iter();
    parts.any(|part| matches!(terms.op(part), OpId::EQ | OpId::DISTINCT) && terms.args(part).contains(&variable))
}

fn is_free(signature: &Signature, sort: SortId) -> bool {
    signature.sort(sort).cardinality.is_elastic() && signature.sort(sort).kind == SortKind::Free
}

/// Whether a bound on `bounded` may bound the sort: it is connected to that, or built from other sorts.
fn may_depend_on(signature: &Signature, sort: SortId, bounded: SortId) -> bool {
    let declared = signature.sort(sort);
    let is_built = declared.kind != SortKind::Free || !declared.parameters.is_empty();
    declared.cardinality.is_elastic() && (is_built || signature.component(sort) == signature.component(bounded))
}

impl Solver {
    /// Why the last candidate model may need more values than a sort has, if it may.
    pub fn doubt_about_sizes(&self) -> Option<String> {
        let signature = &self.terms.signature;
        // A sort has values even if no term stands for one.
        let is_untried = |axiom: &Axiom| {
            let has_node = |component| self.graph.ids().any(|node| self.graph.shape(node).component == component);
            axiom.pattern.relations().iter().all(|relation| matches!(relation.head, Head::Any(it) if !has_node(it)))
        };
        let by_rules =
            self.instances.axioms.iter().filter(|axiom| axiom.applies || is_untried(axiom)).find_map(|axiom| {
                if let Some(&(_, sort)) = self.sizes.impositions.iter().find(|(rule, _)| *rule == axiom.id) {
                    let sort = show_sort(signature, sort);
                    return Some(format!("rule `{}` may bound the sort {sort}, which is not free", axiom.name));
                }
                let mut swept = self.sizes.sweeps.iter().filter(|(rule, _)| *rule == axiom.id);
                let clash = swept.find_map(|&(_, sort)| self.clash_over(sort, axiom.theory, None))?;
                Some(format!("rule `{}` {clash}", axiom.name))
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
        let needs_it = |&(index, seat): &(usize, &Seat)| {
            let ops = signature
                .op_ids()
                .map(|op| signature.op(op))
                .filter(|op| self.oracles.of_theory(op.theory) == Some(index));
            let parts = ops.flat_map(|op| &op.ranks).flat_map(|rank| rank.args.iter().copied());
            let mut sorts = seat.nodes.iter().map(|&node| self.terms.sort(self.graph.term(node))).chain(parts);
            Some(index) != oracle && seat.oracle.needs_spare_values() && !seat.nodes.is_empty() && sorts.any(depends)
        };
        let seat = self.oracles.seats.iter().enumerate().find(needs_it).map(|(_, seat)| seat);
        let who = claim.map(|claim| &claim.name).or(seat.map(|seat| &seat.stats.name))?;
        Some(format!("may bound the sort {}, and {who} needs it to be infinite", show_sort(signature, bounded)))
    }
}
