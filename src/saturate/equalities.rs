//! The equalities that the combination's rules bring from the oracles.
//!
//! egg cannot split cases, and most oracles need to. So the combination is given one party: all the
//! oracles under Boolean search. Its shared terms are the classes that they see, and the terms that
//! those might be simplified to.

use egg::Id;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Step;
use super::extraction::Extraction;
use super::graph::TermGraph;
use super::modulo;
use super::prover::{Facts, Prover, Solver, conclude};
use super::sums::{Sums, is_linear};
use super::valuation::Valuation;
use crate::kernel::{
    Assumption, Atoms, Binding, Budget, Conflict, Firing, Host, Lit, Oracle, Outbox, Party, Probe, Shared, Unknown,
    Verdict, combine,
};
use crate::solve::{Model, Outcome};
use crate::term::{TermId, Terms};
use crate::theory::{Combination, Conclusion};

/// The solver as an oracle, which has been told the facts and hears nothing more.
struct Oracles<'a> {
    solver: &'a mut Solver,
    facts: &'a Facts,
    valuation: Valuation,
    /// A shared term takes the value of its normal form, so that they are paired even without a model.
    normal_forms: FxHashMap<TermId, TermId>,
}

impl Oracles<'_> {
    /// Whether the formula says that a term is equal to its normal form.
    fn is_proposed(&self, terms: &Terms, formula: TermId) -> bool {
        matches!(terms.args(formula), [a, b] if self.normal_forms.get(a) == Some(b) || self.normal_forms.get(b) == Some(a))
    }
}

impl Oracle for Oracles<'_> {
    fn add_term(&mut self, _: TermId, _: &mut Host<'_>) {}

    fn add_atom(&mut self, _: TermId, _: Lit, _: &mut Host<'_>) {}

    fn assert(&mut self, _: Lit, _: &mut Host<'_>) -> Result<(), Conflict> {
        Ok(())
    }

    fn check(&mut self, _: &mut Host<'_>) -> Verdict {
        Verdict::Model
    }

    fn push(&mut self) {}

    fn pop(&mut self, _: usize) {}

    fn values(&mut self, terms: &[TermId], host: &mut Host<'_>) -> Vec<TermId> {
        terms
            .iter()
            .map(|term| self.valuation.value(host.terms, *self.normal_forms.get(term).unwrap_or(term)))
            .collect()
    }

    fn probe(&mut self, assumptions: &[Assumption], _: bool, host: &mut Host<'_>) -> Probe {
        let denials = assumptions.iter().map(|&(atom, holds)| {
            let atom = host.terms.make(host.terms.op(atom), &host.terms.copy_args(atom));
            if holds { host.terms.not(atom) } else { atom }
        });
        let denials: Vec<TermId> = denials.collect();
        let (goal, used) = (host.terms.or(&denials), (0..assumptions.len()).collect());
        if self.is_proposed(host.terms, goal) && self.solver.proves_outright(host.terms, goal, host.budget) {
            return Probe::Refuted { reasons: Vec::new(), used };
        }
        match self.solver.check(host.terms, self.facts, Some(goal), host.budget) {
            Outcome::Sat(model) => {
                self.valuation = Valuation::new(model, 0);
                Probe::Model
            }
            Outcome::Unsat(core) => {
                let facts = core.into_iter().filter(|formula| self.facts.contains_key(formula));
                Probe::Refuted { reasons: facts.map(|fact| host.literal(fact)).collect(), used }
            }
            Outcome::Unknown(reason) => Probe::Unknown(reason),
        }
    }
}

/// Whether the class is only a part of longer sums, whose normal forms make its own needless.
fn is_inside_sum(extraction: &Extraction<'_>, terms: &Terms, class: Id) -> bool {
    let snapshot = extraction.snapshot;
    let mut around = snapshot.members(class).iter().chain(snapshot.parents(class));
    !snapshot.parents(class).is_empty() && around.all(|&row| is_linear(terms, snapshot.entry(row).op))
}

/// The terms to compare, and the normal form of each that has one.
#[derive(Default)]
struct Proposals {
    terms: IndexSet<TermId, FxBuildHasher>,
    normal_forms: FxHashMap<TermId, TermId>,
}

/// One round of questions about a graph.
pub struct Exchange<'a> {
    pub graph: &'a mut TermGraph,
    pub extraction: &'a Extraction<'a>,
    pub prover: &'a mut Prover,
    /// The term that is being simplified.
    pub root: Id,
    pub budget: &'a Budget,
}

impl Exchange<'_> {
    /// Merges what the first rule of the combination that has something to say concludes.
    pub fn run(mut self, terms: &mut Terms, seen: &[Id]) -> Result<(), Unknown> {
        let facts = self.prover.facts(self.graph, terms, seen);
        let model = match facts.is_empty() {
            true => Model::default(),
            false => match self.prover.bare.check(terms, &facts, None, self.budget) {
                Outcome::Sat(model) => model,
                Outcome::Unknown(_) => Model::default(),
                Outcome::Unsat(conditions) => {
                    let step = Step { conditions, ..Step::new("proof", TermId::FALSE, TermId::TRUE) };
                    conclude(self.graph, terms, &facts, step);
                    return Ok(());
                }
            },
        };
        let mut valuations = [Valuation::new(model.clone(), 0), Valuation::new(model, 1)];
        let Proposals { terms: proposed, normal_forms } = self.propose(terms, seen, &mut valuations)?;
        let shared = |(class, &term)| Shared { class, term, component: terms.signature.component(terms.sort(term)) };
        let shared = proposed.iter().enumerate().map(shared).collect();

        let ([valuation, _], combination) = (valuations, self.prover.config.combination.clone());
        let mut oracles = Oracles { solver: &mut self.prover.bare, facts: &facts, valuation, normal_forms };
        let (mut atoms, mut outbox) = (Atoms::default(), Outbox::default());
        let fact_of: FxHashMap<Lit, TermId> = facts.keys().map(|&fact| (atoms.literal(terms, fact), fact)).collect();
        let mut host = Host { terms, atoms: &mut atoms, assignment: &[], outbox: &mut outbox, budget: self.budget };
        // Only a single equality is of use here, so the party is as good as convex.
        for firing in combine(&combination, false, &mut [Party::new(&mut oracles, true, shared)], &mut host)? {
            let Some(step) = step_of(terms, &combination, &firing, &fact_of) else { continue };
            if step.conditions.is_empty() {
                self.prover.tautologies.insert(terms.equal(step.from, step.to));
            }
            conclude(self.graph, terms, &facts, step);
        }
        Ok(())
    }

    /// A term for each class that is seen and has no value yet, its normal form, and the value that it may be fixed to.
    fn propose(
        &mut self,
        terms: &mut Terms,
        seen: &[Id],
        valuations: &mut [Valuation; 2],
    ) -> Result<Proposals, Unknown> {
        let sums = Sums::new(self.extraction, self.graph, terms, self.budget)?;
        let flat = modulo::replaceable(self.graph, terms, self.extraction, self.prover.asserted.iter().copied());
        let (mut proposals, mut classes) = (Proposals::default(), FxHashSet::default());
        for &node in seen {
            self.budget.tick()?;
            let class = self.graph.find(node);
            let is_needless = || class != self.graph.find(self.root) && is_inside_sum(self.extraction, terms, class);
            if !classes.insert(class) || self.graph.value(class).is_some() || is_needless() {
                continue;
            }
            let term = self.graph.term(terms, node);
            proposals.terms.insert(term);
            if !self.extraction.snapshot.is_awake(class) {
                continue;
            }
            let shortened = modulo::shorten(self.graph, terms, self.extraction, &flat, class, self.budget)?;
            let normal = shortened.or_else(|| sums.normal_form(self.graph, terms, class));
            let normal = normal.or_else(|| sums.balanced(self.graph, terms, class));
            let factored = sums.factored(self.graph, terms, class);
            proposals.terms.extend(factored.filter(|&factored| self.graph.class_of(terms, factored) != Some(class)));
            if let Some(normal) = normal.filter(|&normal| self.graph.class_of(terms, normal) != Some(class)) {
                proposals.terms.insert(normal);
                proposals.normal_forms.insert(term, normal);
            }
            let [value, again] = valuations.each_mut().map(|valuation| valuation.value(terms, term));
            if value == again && terms.is_value(value) && terms.as_element(value).is_none() {
                proposals.terms.insert(value);
            }
        }
        Ok(proposals)
    }
}

/// The size of a term as far down as it is built in, which tells a sum from what it is simplified to.
fn size(terms: &Terms, term: TermId) -> (usize, bool) {
    (
        terms
            .subterms_except(&[term], |part| terms.builtin(part).is_none())
            .iter()
            .map(|&part| terms.args(part).len())
            .sum(),
        !terms.is_value(term),
    )
}

/// The step of a firing that concludes one equality, with the longer side first.
fn step_of(
    terms: &Terms,
    combination: &Combination,
    firing: &Firing,
    fact_of: &FxHashMap<Lit, TermId>,
) -> Option<Step> {
    let (rule, (_, reasons)) = (&combination.rules[firing.rule], firing.certificate.as_ref()?);
    let term_of =
        |variable: usize| if let Binding::Term(shared) = firing.bindings[variable] { Some(shared.term) } else { None };
    let (from, to) = match rule.conclusion {
        Conclusion::Equal(left, right) => (term_of(left)?, term_of(right)?),
        Conclusion::OneOf(variable) => match &firing.bindings[variable] {
            Binding::Equalities(pairs) if pairs.len() == 1 => pairs[0],
            _ => return None,
        },
        _ => return None,
    };
    let bindings =
        rule.variables.iter().enumerate().filter_map(|(at, name)| Some((name.clone(), term_of(at)?))).collect();
    let conditions = reasons.iter().map(|reason| fact_of[reason]).collect::<IndexSet<TermId, FxBuildHasher>>();
    let conditions = conditions.into_iter().collect();
    let [to, from] = if size(terms, from) < size(terms, to) { [from, to] } else { [to, from] };
    Some(Step { bindings, conditions, ..Step::new(rule.name.clone(), from, to) })
}
