//! Subsorts in search, which knows only connected components.
//!
//! Each sort that a rule's variable is confined to gets a predicate. The rule takes it as a
//! condition, and each term gets the clauses that its operator's ranks give. Congruence on the
//! predicate is what lets an equality carry a term into a subsort.

use std::borrow::Cow;
use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::candidate::Candidate;
use super::egraph::NodeId;
use super::exchange::has_numerals;
use super::log::Ground;
use super::solver::Solver;
use crate::kernel::Unknown;
use crate::proof::{Literal, fits, is_cycle};
use crate::syntax::{show, show_sort};
use crate::term::{Op, OpId, Rank, Role, Signature, SortId, SortKind, TermId, Terms, TheoryId};
use crate::theory::{Condition, Rule};

/// Values of a candidate model, each with a sort that it is in.
type Members = IndexSet<(TermId, SortId), FxBuildHasher>;

#[derive(Default)]
pub struct Membership {
    /// The sorts that terms of this search can have, of those that are connected to others.
    present: BTreeSet<SortId>,
    predicates: IndexMap<SortId, OpId, FxBuildHasher>,
}

impl Membership {
    pub fn new(
        input: &[TermId],
        rules: &[&Rule],
        in_play: &[TheoryId],
        terms: &mut Terms,
    ) -> Result<Membership, Unknown> {
        let signature = &terms.signature;
        if !signature.has_subsorts() {
            return Ok(Membership::default());
        }
        let written = terms.subterms(&rules.iter().flat_map(|rule| rule.terms()).collect::<Vec<_>>());
        let declared = signature
            .sort_ids()
            .filter(|&sort| signature.sort(sort).theory.is_some_and(|theory| in_play.contains(&theory)));
        let present = input.iter().chain(&written).map(|&term| terms.sort(term)).chain(declared).collect();
        let mut membership = Membership { present, ..Membership::default() };
        let mut wanted: Vec<SortId> = rules.iter().flat_map(|rule| confined(rule)).map(|(_, sort)| sort).collect();
        while let Some(sort) = wanted.pop() {
            let signature = &mut terms.signature;
            if membership.predicates.contains_key(&sort) || !membership.is_proper(sort, signature) {
                continue;
            }
            let name = show_sort(signature, sort);
            if sort == SortId::BOOL || signature.width(sort).is_some() {
                return Err(Unknown::Incomplete(format!(
                    "a rule has a variable of sort {name}, which is a subsort here"
                )));
            }
            let predicate = Op { role: Role::Internal, ..Op::free(format!("in_{name}"), vec![sort], SortId::BOOL) };
            membership.predicates.insert(sort, signature.add_op(predicate));
            let ranks = signature.op_ids().flat_map(|op| overloads(signature, op));
            wanted.extend(ranks.filter(|rank| signature.is_subsort(rank.result, sort)).flat_map(|rank| &rank.args));
        }
        Ok(membership)
    }

    pub fn predicates(&self) -> impl Iterator<Item = (SortId, OpId)> {
        self.predicates.iter().map(|(&sort, &op)| (sort, op))
    }

    /// Whether a term of the sort's component may lie outside it.
    fn is_proper(&self, sort: SortId, signature: &Signature) -> bool {
        let is_outside = |&other: &SortId| {
            signature.component(other) == signature.component(sort) && !signature.is_subsort(other, sort)
        };
        self.present.iter().any(is_outside)
    }

    /// What search cannot account for: a sort below one whose values are built, or as the index of a table.
    pub fn doubt(&self, signature: &Signature) -> Option<String> {
        let is_built = |&&upper: &&SortId| {
            let sort = signature.sort(upper);
            !upper.is_numeric() && (sort.kind != SortKind::Free || sort.table.is_some())
        };
        let has_subsort =
            |&&upper: &&SortId| signature.sort_ids().any(|lower| signature.supersorts(lower).contains(&upper));
        self.present.iter().find_map(|&sort| {
            let (name, declared) = (show_sort(signature, sort), signature.sort(sort));
            if let Some(&upper) = signature.supersorts(sort).iter().find(is_built) {
                return Some(format!("{name} is a subsort of {}, whose values are fixed", show_sort(signature, upper)));
            }
            let index = declared.table.as_ref().and(declared.parameters.iter().find(has_subsort))?;
            Some(format!("the size of {} in {name} depends on its subsorts", show_sort(signature, *index)))
        })
    }

    /// Whether an equality could relate an `Int` to a `Real`, through a sort above both.
    fn mixes_numbers(&self, signature: &Signature) -> bool {
        !self.present.is_empty()
            && signature.component(SortId::INT) == signature.component(SortId::REAL)
            && self.present.iter().any(|&sort| signature.is_subsort(sort, SortId::REAL))
    }

    /// Fails on integer arithmetic over a term that may be a real. The oracle would take that for whole, guard or not.
    pub fn check_arithmetic(&self, term: TermId, terms: &Terms) -> Result<(), Unknown> {
        let (signature, op) = (&terms.signature, terms.head(term));
        let is_at_risk = !self.predicates.is_empty()
            && self.mixes_numbers(signature)
            && op.builtin.is_some()
            && op.ranks.first().is_some_and(|rank| rank.args.first() == Some(&SortId::INT));
        match terms.args(term).iter().find(|&&arg| is_at_risk && !signature.is_subsort(terms.sort(arg), SortId::INT)) {
            Some(&arg) => Err(Unknown::Incomplete(format!(
                "a rule takes {} for an Int, and it may be a Real",
                show(terms, arg).brief()
            ))),
            None => Ok(()),
        }
    }

    /// Whether a condition puts a term in a sort with other literals than its own, as an `Int` in `Real`.
    pub fn is_misfit(&self, condition: TermId, terms: &Terms) -> bool {
        self.predicates.iter().any(|(&sort, &predicate)| {
            terms.op(condition) == predicate && !fits(&terms.signature, terms.sort(terms.args(condition)[0]), sort)
        })
    }

    /// Whether more terms leave the predicates as they are.
    pub fn admits(&self, input: &[TermId], terms: &Terms) -> bool {
        !terms.signature.has_subsorts() || input.iter().all(|&term| self.present.contains(&terms.sort(term)))
    }

    /// The rule, with the sorts of its variables as conditions.
    pub fn guard<'r>(&self, rule: &'r Rule, terms: &mut Terms) -> Cow<'r, Rule> {
        let mut guarded = Cow::Borrowed(rule);
        for (index, sort) in confined(rule) {
            if let Some(&predicate) = self.predicates.get(&sort) {
                let variable = terms.variable(index, sort);
                guarded.to_mut().conditions.insert(0, Condition::Formula(terms.app(predicate, &[variable])));
            }
        }
        guarded
    }

    /// The clauses about the sorts of a term, each as premises and a conclusion.
    fn implications(&self, term: TermId, terms: &mut Terms) -> Vec<(Vec<TermId>, TermId)> {
        let (op, args) = (terms.op(term), terms.copy_args(term));
        let (component, ranks) =
            (terms.signature.component(terms.sort(term)), overloads(&terms.signature, op).to_vec());
        // An instance of a rule may apply an operator outside its ranks, and then the stored sort is a guess.
        let least = match op {
            OpId::ITE => None,
            _ if ranks.is_empty() => Some(terms.sort(term)),
            _ => terms.signature.least_sort(op, &args.iter().map(|&arg| terms.sort(arg)).collect::<Vec<_>>()),
        };
        let mut implications = Vec::new();
        for (&sort, &predicate) in &self.predicates {
            if terms.signature.component(sort) != component {
                continue;
            }
            let member = terms.app(predicate, &[term]);
            if least.is_some_and(|least| terms.signature.is_subsort(least, sort)) {
                implications.push((Vec::new(), member));
                continue;
            }
            // This clause says nothing, but it gives the atom a value for the rules to be judged by.
            implications.push((vec![member], member));
            for (&lower, &narrower) in self.predicates.iter().filter(|(lower, _)| **lower != sort) {
                if terms.signature.is_subsort(lower, sort) {
                    implications.push((vec![terms.app(narrower, &[term])], member));
                }
            }
            for rank in ranks.iter().filter(|rank| rank.args.len() == args.len()) {
                if terms.signature.is_subsort(rank.result, sort) {
                    let premise = |(due, &arg)| self.predicates.get(due).map(|&is_due| terms.app(is_due, &[arg]));
                    implications.push((rank.args.iter().zip(&args).filter_map(premise).collect(), member));
                }
            }
        }
        implications
    }

    /// Whether the term is an application of an `assoc` operator whose sort another grouping could narrow.
    fn has_hidden_sort(&self, term: TermId, terms: &Terms) -> bool {
        let below = |lower, upper| terms.signature.is_subsort(lower, upper);
        let narrows = |rank: &Rank| {
            self.predicates.keys().any(|&sort| below(rank.result, sort) && !below(terms.sort(term), sort))
        };
        terms.head(term).axioms.assoc && overloads(&terms.signature, terms.op(term)).iter().any(narrows)
    }
}

fn sort_and_above(signature: &Signature, sort: SortId) -> impl Iterator<Item = SortId> {
    [sort].into_iter().chain(signature.supersorts(sort).iter().copied())
}

/// The ranks of an operator that has several.
fn overloads(signature: &Signature, op: OpId) -> &[Rank] {
    Some(&signature.op(op).ranks[..]).filter(|ranks| ranks.len() > 1).unwrap_or_default()
}

/// The variables that matching binds, with their sorts. One that `value` binds is a numeral of its sort.
fn confined(rule: &Rule) -> impl Iterator<Item = (usize, SortId)> {
    let is_numeral = |index| {
        rule.conditions.iter().any(|each| matches!(each, Condition::Value { variable, .. } if *variable == index))
    };
    rule.variables.iter().map(|variable| variable.sort).enumerate().filter(move |&(index, _)| !is_numeral(index))
}

impl Solver {
    /// An oracle may compare only terms of one domain. Under a common supersort `1` and `1.0` are two values, as are
    /// the zeros of two widths, but the oracle of those numerals would take them for equal.
    pub fn domain(&self, oracle: usize, term: TermId) -> SortId {
        let (signature, sort) = (&self.terms.signature, self.terms.sort(term));
        let (component, is_number) = (signature.component(sort), |&sort: &SortId| has_numerals(&self.terms, sort));
        let mut numbers =
            self.membership.present.iter().flat_map(|&sort| sort_and_above(signature, sort)).filter(is_number);
        if !numbers.any(|sort| self.oracles.of_sort(&self.terms, sort) == Some(oracle)) {
            return component;
        }
        let is_mixed = component == signature.component(SortId::INT) && self.membership.mixes_numbers(signature);
        match sort_and_above(signature, sort).find(is_number) {
            Some(numbers) if is_mixed || !numbers.is_numeric() => numbers,
            // Only real arithmetic takes such a term: see `check_arithmetic`.
            None if is_mixed => SortId::REAL,
            _ => component,
        }
    }

    /// Says which sorts a new term, that is no formula, belongs to.
    #[inline]
    pub fn add_memberships(&mut self, term: TermId) {
        if self.membership.predicates.is_empty() {
            return;
        }
        if self.membership.has_hidden_sort(term, &self.terms) {
            let name = &self.terms.head(term).name;
            self.doubt.get_or_insert(format!("the sort of a term depends on how `{name}` is grouped in it"));
        }
        for (premises, member) in self.membership.implications(term, &mut self.terms) {
            let mut clause: Vec<_> = premises.into_iter().map(|premise| !self.literal(premise)).collect();
            clause.push(self.literal(member));
            self.log_clause(Ground::Membership, clause.iter().copied());
            self.add_clause(&clause);
        }
    }

    /// Notes a clash if the candidate's values do not keep to their sorts.
    pub fn check_sorts(&mut self, candidate: &mut Candidate) {
        if candidate.clash.is_none() && !self.membership.present.is_empty() {
            candidate.clash = self
                .value_of_two_sorts(candidate)
                .or_else(|| self.overlooked_member(candidate))
                .or_else(|| self.cycle_through_supersort(candidate));
        }
    }

    /// A common supersort lets search equate a number with a truth value, for one. And it does not see that
    /// an overload puts a result in a small sort.
    fn value_of_two_sorts(&self, candidate: &Candidate) -> Option<String> {
        let (signature, mut fixed) = (&self.terms.signature, FxHashMap::default());
        let written = self
            .graph
            .ids()
            .filter_map(|node| Some((candidate.values[node.index()]?, self.terms.sort(self.graph.term(node)))));
        let mut members: Members = written.collect();
        let known = members.len();
        while let narrowed @ [_, ..] = &self.narrowed_results(candidate, &members)[..] {
            members.extend(narrowed);
        }
        members.iter().enumerate().find_map(|(position, &(value, least))| {
            let sort = sort_and_above(signature, least)
                .find(|&sort| signature.sort(sort).kind != SortKind::Free || signature.sort(sort).table.is_some())?;
            let (other, name) = (*fixed.entry(value).or_insert(sort), |sort| show_sort(signature, sort));
            if !signature.is_subsort(sort, other) && !signature.is_subsort(other, sort) {
                return Some(format!("the candidate model has a value of both {} and {}", name(other), name(sort)));
            }
            (position >= known && !signature.sort(sort).cardinality.is_ample())
                .then(|| format!("an overload puts a result in {}, and the candidate model does not", name(sort)))
        })
    }

    /// What the ranks of overloaded operators add to what is known of the sorts of values.
    fn narrowed_results(&self, candidate: &Candidate, members: &Members) -> Vec<(TermId, SortId)> {
        let (signature, mut narrowed) = (&self.terms.signature, Vec::new());
        let is_in = |node: NodeId, sort| {
            let mut lower = signature.sort_ids().filter(|&lower| signature.is_subsort(lower, sort));
            candidate.values[node.index()].is_some_and(|value| lower.any(|lower| members.contains(&(value, lower))))
        };
        for node in self.graph.ids() {
            let args = self.graph.children(node);
            for rank in
                overloads(signature, self.graph.shape(node).op).iter().filter(|rank| rank.args.len() == args.len())
            {
                if !is_in(node, rank.result) && args.iter().zip(&rank.args).all(|(&arg, &due)| is_in(arg, due)) {
                    narrowed.extend(candidate.values[node.index()].map(|value| (value, rank.result)));
                }
            }
        }
        narrowed
    }

    /// A field of a supersort can hold the value that it is a part of, where the oracle for cycles does not look.
    fn cycle_through_supersort(&mut self, candidate: &Candidate) -> Option<String> {
        let signature = &self.terms.signature;
        let is_lower_datatype = |&&sort: &&SortId| {
            matches!(signature.sort(sort).kind, SortKind::Datatype(_)) && !signature.supersorts(sort).is_empty()
        };
        self.membership.present.iter().find(is_lower_datatype)?;
        let denial = |node: NodeId| {
            Some((self.terms.app(OpId::EQ, &[self.graph.term(node), candidate.values[node.index()]?]), false))
        };
        let clause: Vec<Literal> = self.graph.ids().filter_map(denial).collect();
        is_cycle(&self.terms, &clause).then(|| "the candidate model has a value that contains itself".into())
    }

    /// An oracle may put a term in a subsort without any equality, and the rules on that sort then pass it over.
    fn overlooked_member(&mut self, candidate: &Candidate) -> Option<String> {
        self.membership.predicates.first()?;
        for oracle in 0..self.oracles.count() {
            let nodes = self.oracles.seats[oracle].nodes.clone();
            for (theirs, node) in self.values_from(oracle, &nodes).into_iter().zip(nodes) {
                let Some(ours) = candidate.values[node.index()] else { continue };
                for (&sort, &predicate) in &self.membership.predicates {
                    if self.terms.signature.is_subsort(self.terms.sort(theirs), sort)
                        && candidate.model.apply(&mut self.terms, predicate, &[ours], &mut |_, _, _| None)
                            == Some(TermId::FALSE)
                    {
                        let (name, sort) =
                            (&self.oracles.seats[oracle].stats.name, show_sort(&self.terms.signature, sort));
                        return Some(format!("{name} and the rules disagree on which terms are of the sort {sort}"));
                    }
                }
            }
        }
        None
    }
}
