//! The equations of some theories, for the oracles that are derived from them.

use super::conjunction::mention;
use crate::kernel::{Unknown, axioms_of};
use crate::syntax::show;
use crate::term::{OpId, Rank, SortId, SortKind, TermId, Terms, TheoryId};
use crate::theory::{Body, Rule, Theories};

#[derive(Clone)]
pub struct Equational {
    pub theories: Vec<TheoryId>,
    /// The operators that the theories declare.
    pub ops: Vec<OpId>,
    pub equations: Vec<(TermId, TermId)>,
    /// The terms of other theories that the equations name.
    pub constants: Vec<TermId>,
    /// The left side of each equation that the oracle cannot use, and why.
    pub unusable: Vec<(TermId, Unknown)>,
}

/// The theories that must be decided along with one whose oracle works from its equations: those
/// it uses that hold nothing but equations, those of the `assoc` operators among them all, and those
/// that add constructors to its sorts.
pub fn foundations(theory: TheoryId, theories: &Theories, terms: &Terms) -> Vec<TheoryId> {
    let signature = &terms.signature;
    let rules = |id: TheoryId| axioms_of(theories, id).map(|rule| theories.rule(rule));
    let is_equational = |id: TheoryId| {
        let mut sorts = signature.sort_ids().map(|sort| signature.sort(sort)).filter(|sort| sort.theory == Some(id));
        theories.theory(id).oracle.as_ref().is_none_or(|oracle| &*oracle.name == "ac")
            && rules(id).all(|rule| matches!(rule.body, Body::Equation { .. }) && rule.conditions.is_empty())
            && sorts.all(|sort| sort.kind == SortKind::Free)
    };
    let mut found = vec![theory];
    let mut done = 0;
    while let Some(&next) = found.get(done) {
        let named: Vec<TermId> = rules(next).flat_map(Rule::terms).collect();
        let heads = terms.subterms(&named).into_iter().map(|part| terms.head(part));
        for used in heads
            .filter(|op| op.axioms.assoc)
            .filter_map(|op| op.theory)
            .chain(theories.theory(next).uses.iter().copied())
        {
            if !found.contains(&used) && is_equational(used) {
                found.push(used);
            }
        }
        for extension in extensions(next, theories, terms) {
            if !found.contains(&extension) && theories.theory(theory).is_generated() {
                found.push(extension);
            }
        }
        done += 1;
    }
    found.split_off(1)
}

/// The theories with a constructor for one of the sorts of `theory`, which has its values whether a query names it or not.
fn extensions(theory: TheoryId, theories: &Theories, terms: &Terms) -> Vec<TheoryId> {
    let signature = &terms.signature;
    let is_own = |&sort: &SortId| signature.sort(sort).theory == Some(theory);
    let builds = |rank: &Rank| is_own(&rank.result) || signature.supersorts(rank.result).iter().any(is_own);
    let ops =
        signature.op_ids().map(|op| signature.op(op)).filter(|op| op.is_constructor() && op.ranks.iter().any(builds));
    let owners = ops.filter_map(|op| op.theory).map(|owner| theories.theory(owner).within.unwrap_or(owner));
    owners.filter(|owner| theories.generators.contains(owner)).collect()
}

impl Equational {
    /// `is_constant` says which terms of other theories an equation may name.
    pub fn new(
        group: Vec<TheoryId>,
        is_constant: impl Fn(TermId) -> bool,
        theories: &Theories,
        terms: &Terms,
    ) -> Equational {
        let is_own = |&op: &OpId| terms.signature.op(op).theory.is_some_and(|theory| group.contains(&theory));
        let ops: Vec<OpId> = terms.signature.op_ids().filter(is_own).collect();
        let mut all = Equational {
            theories: group.clone(),
            ops,
            equations: Vec::new(),
            constants: Vec::new(),
            unusable: Vec::new(),
        };
        for rule in group.iter().flat_map(|&theory| axioms_of(theories, theory)).map(|rule| theories.rule(rule)) {
            let Body::Equation { left, right, .. } = rule.body else { continue };
            let mut foreign = all.aliens(&[left, right], terms);
            foreign.retain(|&term| terms.as_variable(term).is_none());
            let obstacle = match foreign.iter().find(|&&term| !is_constant(term)) {
                _ if !rule.conditions.is_empty() => "has a condition".into(),
                Some(&term) => format!("has `{}`, which its theory does not declare", terms.head(term).name),
                None => {
                    all.equations.push((left, right));
                    all.constants.extend(foreign);
                    continue;
                }
            };
            let theory = &theories.theory(rule.theory).name;
            let reason = format!("the oracle of {theory} cannot use the equation `{}`: it {obstacle}", rule.name);
            all.unusable.push((left, Unknown::Incomplete(reason)));
        }
        all.constants.sort_unstable();
        all.constants.dedup();
        all
    }

    pub fn owns(&self, op: OpId) -> bool {
        self.ops.binary_search(&op).is_ok()
    }

    pub fn owns_sort(&self, sort: SortId, terms: &Terms) -> bool {
        terms.signature.sort(sort).theory.is_some_and(|theory| self.theories.contains(&theory))
    }

    /// The outermost subterms with an operator that is not its own.
    pub fn aliens(&self, roots: &[TermId], terms: &Terms) -> Vec<TermId> {
        terms.fringe(roots, |op| self.owns(op))
    }

    /// Formulas that make the oracle see its constants.
    pub fn mentions(&self, terms: &mut Terms) -> Vec<TermId> {
        self.constants.iter().map(|&constant| mention(constant, self.theories[0], terms)).collect()
    }

    /// A model that ignores an equation may break it. So may one that takes a term of another theory to be
    /// of its written sort, when equalities between its arguments could narrow that.
    pub fn doubt(&self, seen: &[TermId], terms: &Terms) -> Option<Unknown> {
        let may_narrow = |&&term: &&TermId| {
            let is_lower = |rank: &Rank| terms.signature.supersorts(rank.result).contains(&terms.sort(term));
            !self.owns(terms.op(term)) && terms.head(term).ranks.iter().any(is_lower)
        };
        self.unusable.first().map(|(_, reason)| reason.clone()).or_else(|| {
            let term = show(terms, *seen.iter().find(may_narrow)?).brief();
            Some(Unknown::Incomplete(format!("the sort of {term} depends on the values of its arguments")))
        })
    }
}
