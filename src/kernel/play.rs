//! Which theories a query brings into play, and whether their rules can be trusted for `sat`.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::term::{OpId, Role, Signature, SortId, SortKind, TermId, Terms, TheoryId};
use crate::theory::{Body, Completeness, Condition, Rule, RuleId, Theories, Trigger};

/// What can wake a rule: an operator, or any term of a component of sorts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Symbol {
    Op(OpId),
    Component(SortId),
}

/// The theories in play: those whose sorts, operators or triggers occur in the query or in another that is.
#[derive(Clone, Debug, Default)]
pub struct Play {
    theories: BTreeSet<TheoryId>,
    triggered_by: FxHashMap<Symbol, Vec<TheoryId>>,
    seen_ops: Vec<bool>,
    seen_sorts: Vec<bool>,
    waiting: Vec<TheoryId>,
}

/// The rules of a theory that say something about equality and truth, as steps and `otherwise` do not.
pub fn axioms_of(theories: &Theories, theory: TheoryId) -> impl Iterator<Item = RuleId> {
    let is_axiom =
        |id: &RuleId| matches!(theories.rule(*id).body, Body::Axiom(_) | Body::Equation { otherwise: false, .. });
    theories.theory(theory).rules.iter().copied().filter(is_axiom)
}

fn trigger_symbols(rule: &Rule, terms: &Terms) -> Vec<Symbol> {
    let roots: Vec<TermId> = rule.trigger_terms().collect();
    let bare = roots.iter().filter(|&&root| terms.as_variable(root).is_some());
    let mut symbols: Vec<Symbol> =
        bare.map(|&root| Symbol::Component(terms.signature.component(terms.sort(root)))).collect();
    let applications =
        terms.subterms(&roots).into_iter().filter(|&term| terms.as_variable(term).is_none() && !terms.is_value(term));
    symbols.extend(applications.map(|term| Symbol::Op(terms.op(term))));
    symbols
}

fn first_time(seen: &mut Vec<bool>, index: usize) -> bool {
    if seen.len() <= index {
        seen.resize(index + 1, false);
    }
    !std::mem::replace(&mut seen[index], true)
}

impl Play {
    /// Nothing is in play yet but the theories with a rule that needs no trigger.
    pub fn new(theories: &Theories, terms: &Terms) -> Play {
        let (seen_ops, seen_sorts) = (vec![false; terms.signature.op_ids().len()], Vec::new());
        let mut play = Play { seen_ops, seen_sorts, ..Play::default() };
        for theory in theories.theory_ids() {
            for rule in theories.theory(theory).rules.iter().map(|&id| theories.rule(id)) {
                if matches!(rule.body, Body::Step { .. }) {
                    continue;
                }
                let symbols = trigger_symbols(rule, terms);
                if symbols.is_empty() {
                    play.waiting.push(theory);
                }
                for symbol in symbols {
                    let woken = play.triggered_by.entry(symbol).or_default();
                    if woken.last() != Some(&theory) {
                        woken.push(theory);
                    }
                }
            }
        }
        play
    }

    pub fn theories(&self) -> Vec<TheoryId> {
        self.theories.iter().copied().collect()
    }

    /// Brings in what these terms (not their arguments) need, and says whether that added a theory.
    pub fn extend(&mut self, occurring: &[TermId], theories: &Theories, terms: &Terms) -> bool {
        let before = self.theories.len();
        for &term in occurring {
            self.notice(term, terms);
        }
        while let Some(theory) = self.waiting.pop() {
            if !self.theories.insert(theory) {
                continue;
            }
            self.waiting.extend(theories.theory(theory).within);
            // An oracle's theory is read in the light of those that it uses.
            if theories.theory(theory).oracle.is_some() {
                self.waiting.extend(
                    theories.theory(theory).uses.iter().filter(|&&used| theories.theory(used).oracle.is_none()),
                );
            }
            // Its values are built from those of free sorts, which another theory may bound.
            if theories.theory(theory).is_equational() {
                let (signature, used) = (&terms.signature, theories.closure_of_uses(theory));
                let ops = signature
                    .op_ids()
                    .map(|op| signature.op(op))
                    .filter(|op| op.theory.is_some_and(|it| used.contains(&it)));
                let parts = ops.flat_map(|op| &op.ranks).flat_map(|rank| &rank.args);
                parts
                    .filter(|&&sort| signature.sort(sort).cardinality.is_elastic())
                    .for_each(|&sort| self.notice_sort(sort, signature));
            }
            for rule in axioms_of(theories, theory).map(|id| theories.rule(id)) {
                for term in terms.subterms(&rule.terms()) {
                    self.notice(term, terms);
                }
                for condition in &rule.conditions {
                    if let Condition::Entails(asked, _) = condition {
                        self.waiting.push(*asked);
                    }
                }
            }
        }
        self.theories.len() > before
    }

    fn notice(&mut self, term: TermId, terms: &Terms) {
        let op = terms.op(term);
        if first_time(&mut self.seen_ops, op.index()) {
            self.waiting.extend(terms.head(term).theory);
            self.waiting.extend(self.triggered_by.get(&Symbol::Op(op)).into_iter().flatten());
        }
        self.notice_sort(terms.sort(term), &terms.signature);
    }

    fn notice_sort(&mut self, sort: SortId, signature: &Signature) {
        if !first_time(&mut self.seen_sorts, sort.index()) {
            return;
        }
        let mut sorts: SmallVec<[SortId; 4]> = smallvec![sort];
        while let Some(id) = sorts.pop() {
            let sort = signature.sort(id);
            self.waiting.extend(sort.theory);
            self.waiting
                .extend(self.triggered_by.get(&Symbol::Component(signature.component(id))).into_iter().flatten());
            let constructors = if let SortKind::Datatype(constructors) = &sort.kind { &constructors[..] } else { &[] };
            let fields = constructors
                .iter()
                .flat_map(|&constructor| &signature.op(constructor).ranks)
                .flat_map(|rank| &rank.args);
            sorts.extend(
                sort.parameters
                    .iter()
                    .chain(fields)
                    .copied()
                    .filter(|part| first_time(&mut self.seen_sorts, part.index())),
            );
        }
    }

    /// Why a model of the matched instances may not be a model of the theories in play, if it may not.
    /// `runs` says which rules are matched, rather than decided by an oracle.
    pub fn doubt(&self, theories: &Theories, terms: &Terms, runs: impl Fn(RuleId) -> bool) -> Option<String> {
        if let Some((_, misfit)) = theories.misfit(&self.theories(), terms) {
            return Some(misfit);
        }
        let mut users: std::collections::BTreeMap<OpId, BTreeSet<TheoryId>> = std::collections::BTreeMap::new();
        for &id in &self.theories {
            let theory = theories.theory(id);
            let name = &theory.name;
            let rules: Vec<&Rule> =
                axioms_of(theories, id).filter(|&rule| runs(rule)).map(|rule| theories.rule(rule)).collect();
            if theory
                .rules
                .iter()
                .any(|&rule| matches!(theories.rule(rule).body, Body::Equation { otherwise: true, .. }))
            {
                return Some(format!("theory {name} is not complete: it has an `otherwise`"));
            }
            match &theory.completeness {
                Completeness::Denied(reason) => return Some(format!("theory {name} is not complete: {reason}")),
                Completeness::Unclaimed if !rules.is_empty() => {
                    return Some(format!("theory {name} does not say `complete`"));
                }
                _ => {}
            }
            for rule in rules {
                if let Some(reason) = unmatchable(rule, terms) {
                    return Some(format!("theory {name} is not complete: its rule `{}` {reason}", rule.name));
                }
                for symbol in trigger_symbols(rule, terms) {
                    if let Symbol::Op(op) = symbol
                        && terms.signature.op(op).role != Role::Internal
                    {
                        users.entry(op).or_default().insert(id);
                    }
                }
            }
        }
        users.into_iter().find_map(|(op, users)| unvouched(op, &users, theories, terms))
    }
}

/// Why matching cannot find all the instances of a rule, if it cannot.
fn unmatchable(rule: &Rule, terms: &Terms) -> Option<String> {
    let roots: Vec<TermId> =
        rule.triggers.iter().filter_map(|t| if let Trigger::Term(term) = t { Some(*term) } else { None }).collect();
    terms.subterms(&roots).into_iter().find_map(|part| match terms.head(part) {
        op if op.axioms.assoc => {
            Some(format!("is triggered by `{}`, which `check` does not match in every grouping", op.name))
        }
        _ if terms.op(part) == OpId::TO_REAL => Some("has an Int in its trigger where a Real is due".into()),
        _ => None,
    })
}

/// The doubt about two theories that have `op` in their triggers, unless a complete theory uses both.
fn unvouched(op: OpId, users: &BTreeSet<TheoryId>, theories: &Theories, terms: &Terms) -> Option<String> {
    if users.len() < 2 {
        return None;
    }
    let claimed = theories.theory_ids().filter(|&id| theories.theory(id).completeness == Completeness::Claimed);
    let vouched: Vec<FxHashSet<TheoryId>> = claimed.map(|id| theories.closure_of_uses(id)).collect();
    // All at once: theories that are complete two by two need not be so together.
    if vouched.iter().any(|used| users.iter().all(|user| used.contains(user))) {
        return None;
    }
    let names: Vec<&str> = users.iter().map(|&user| &*theories.theory(user).name).collect();
    let op = &terms.signature.op(op).name;
    Some(format!(
        "theories {} have `{op}` in their triggers, and no theory that uses them together says `complete`",
        names.join(" and ")
    ))
}
