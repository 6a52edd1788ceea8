//! What is worth trying on the cheapest term when rules and oracles have no more to say.
//!
//! Nothing is merged here. A new term only lets a rule match, and a new question is left to the solver.

use super::graph::TermGraph;
use super::prover::Prover;
use super::sums::is_linear;
use crate::kernel::{Budget, Unknown};
use crate::rewrite::{may_match, subsumes};
use crate::term::{Builtin, SortId, TermId, Terms};
use crate::theory::{Rule, Trigger};

/// How many operands of a sum or product are paired up, and how many questions one term leads to.
const MOST_OPERANDS: usize = 64;
const MOST_QUESTIONS: usize = 32;

#[derive(Default)]
pub struct Conjectures {
    /// The triggers that are a sum or a product of two patterns.
    pairs: Vec<TermId>,
    /// The sorts with a trigger `m = n`, whose terms can be equal though no rule concludes that.
    extensional: Vec<SortId>,
}

fn is_product(terms: &Terms, term: TermId) -> bool {
    matches!(terms.builtin(term), Some(Builtin::Product | Builtin::Scale))
}

/// The factors of a product, unless it has too many.
fn factors(terms: &Terms, product: TermId) -> Option<Vec<TermId>> {
    let mut factors = vec![product];
    while let Some(position) = factors.iter().position(|&factor| is_product(terms, factor)) {
        factors.splice(position..=position, terms.copy_args(factors[position]));
        (factors.len() <= MOST_OPERANDS).then_some(())?;
    }
    Some(factors)
}

/// The positions of the first two operands on which the trigger matches, and that match.
fn matching_pair(
    terms: &mut Terms,
    trigger: TermId,
    operands: &[TermId],
    budget: &Budget,
) -> Result<Option<([usize; 2], TermId)>, Unknown> {
    let fitting = |pattern: TermId| {
        let positions = (0..operands.len()).filter(|&at| may_match(pattern, operands[at], terms));
        positions.take(MOST_OPERANDS).collect::<Vec<usize>>()
    };
    let [firsts, seconds] = [0, 1].map(|side| fitting(terms.args(trigger)[side]));
    for (&first, &second) in firsts.iter().flat_map(|a| seconds.iter().map(move |b| (a, b))).filter(|(a, b)| a != b) {
        budget.tick()?;
        let pair = terms.make(terms.op(trigger), &[operands[first], operands[second]]);
        if subsumes(&[trigger], &[pair], terms, budget)? {
            return Ok(Some(([first, second], pair)));
        }
    }
    Ok(None)
}

/// A term in which two operands of `whole` stand together as the trigger wants them. For a sum
/// that is the pair alone, since normal forms make use of whatever it turns out to equal.
fn regroup(terms: &mut Terms, trigger: TermId, whole: TermId, budget: &Budget) -> Result<Option<TermId>, Unknown> {
    if !is_product(terms, trigger) {
        let summands = terms.fringe(&[whole], |op| is_linear(terms, Some(op)));
        return Ok(matching_pair(terms, trigger, &summands, budget)?.map(|(_, pair)| pair));
    }
    let factors = factors(terms, whole).unwrap_or_default();
    Ok(matching_pair(terms, trigger, &factors, budget)?.map(|(taken, pair)| {
        let others = (0..factors.len()).filter(|position| !taken.contains(position));
        others.fold(pair, |product, position| terms.multiply(product, factors[position]))
    }))
}

impl Conjectures {
    pub fn new<'a>(rules: impl Iterator<Item = &'a Rule>, terms: &Terms) -> Conjectures {
        let mut conjectures = Conjectures::default();
        for rule in rules {
            match rule.triggers[..] {
                [Trigger::Pair(side, _)] => conjectures.extensional.push(terms.sort(side)),
                [Trigger::Term(term)]
                    if matches!(terms.builtin(term), Some(Builtin::Add | Builtin::Product))
                        && terms.args(term).len() == 2 =>
                {
                    conjectures.pairs.push(term)
                }
                _ => {}
            }
        }
        conjectures
    }

    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty() && self.extensional.is_empty()
    }

    /// Brings together the operands of longer sums and products that a rule is about.
    pub fn add_regroupings(
        &self,
        cheapest: TermId,
        graph: &mut TermGraph,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<(), Unknown> {
        let parts = terms.subterms(&[cheapest]);
        for &trigger in &self.pairs {
            let is_alike = |part: TermId| match is_product(terms, trigger) {
                true => is_product(terms, part),
                false => is_linear(terms, Some(terms.op(part))),
            };
            let outer = parts.iter().filter(|&&part| !is_alike(part)).flat_map(|&part| terms.args(part));
            let is_whole = |&part: &TermId| is_alike(part) && terms.sort(part) == terms.sort(trigger);
            for whole in outer.copied().chain([cheapest]).filter(is_whole).collect::<Vec<TermId>>() {
                if let Some(regrouped) = regroup(terms, trigger, whole, budget)? {
                    graph.add_term(terms, regrouped);
                }
            }
        }
        Ok(())
    }

    /// Has the solver asked whether an array, a set or the like equals a part of itself.
    pub fn add_questions(&self, cheapest: TermId, graph: &mut TermGraph, terms: &mut Terms, prover: &mut Prover) {
        let mut wholes = terms.subterms(&[cheapest]);
        wholes.retain(|&whole| self.extensional.contains(&terms.sort(whole)));
        let with_parts = |&whole: &TermId| {
            let mut parts = terms.subterms(terms.args(whole));
            parts.retain(|&part| terms.sort(part) == terms.sort(whole));
            parts.into_iter().map(move |part| (whole, part))
        };
        for (whole, part) in wholes.iter().flat_map(with_parts).take(MOST_QUESTIONS).collect::<Vec<_>>() {
            let question = terms.equal(whole, part);
            prover.open_guards.insert((graph.add_term(terms, question), true));
        }
    }
}
