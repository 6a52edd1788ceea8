//! What is worth trying on the cheapest term when rules and oracles have no more to say.
//!
//! Nothing is merged here. A new term only lets a rule match, and a new question is left to the solver.

use super::graph::TermGraph;
use super::language::Symbol;
use super::prover::Prover;
use super::sums::is_linear;
use crate::kernel::{Budget, Unknown};
use crate::rewrite::{may_match, subsumes};
use crate::term::{Builtin, Number, OpId, SortId, TermId, Terms};
use crate::theory::{Rule, Trigger};

/// How many operands of a sum or product are paired up, and how many questions one term leads to.
const MOST_OPERANDS: usize = 64;
const MOST_QUESTIONS: usize = 32;
/// Up to how many subterms a term is pruned, and in how many ways.
const LARGEST_PRUNED: usize = 200;
const MOST_PRUNINGS: usize = 64;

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

/// Terms that may do in place of this one, where it stands: it with an operand less, a branch, or what it updates.
fn lighter_forms(terms: &mut Terms, term: TermId, extensional: &[SortId]) -> Vec<TermId> {
    let (op, args) = (terms.op(term), terms.copy_args(term));
    match (op, &args[..]) {
        (OpId::AND | OpId::OR, _) => {
            (0..args.len()).rev().map(|at| terms.make(op, &[&args[..at], &args[at + 1..]].concat())).collect()
        }
        (OpId::ITE, &[condition, then, otherwise]) => {
            let opposite = (terms.op(condition) == OpId::NOT).then(|| terms.not(condition));
            [then, otherwise].into_iter().chain(opposite.map(|it| terms.ite(it, otherwise, then))).collect()
        }
        (OpId::NOT, _) => vec![terms.without_denial(term)],
        _ if extensional.contains(&terms.sort(term)) => {
            args.into_iter().filter(|&arg| terms.sort(arg) == terms.sort(term)).collect()
        }
        _ => Vec::new(),
    }
}

/// The first few terms that come of putting a lighter form in the place of one part.
fn prunings(terms: &mut Terms, whole: TermId, extensional: &[SortId]) -> Vec<TermId> {
    let (parts, mut pruned) = (terms.subterms(&[whole]), Vec::new());
    for &part in parts.iter().rev().filter(|_| parts.len() <= LARGEST_PRUNED) {
        for form in lighter_forms(terms, part, extensional).into_iter().take(MOST_PRUNINGS - pruned.len()) {
            pruned.push(terms.replace(whole, |_, it| (it == part).then_some(form)));
        }
        pruned.retain(|&term| term != whole);
    }
    pruned
}

/// Pairs that may be equal in each case of a guard: a part of the term, and a value or a smaller part.
pub fn guesses(cheapest: TermId, assumptions: &[TermId], terms: &mut Terms) -> Vec<(TermId, TermId)> {
    let (parts, mut guesses) = (terms.subterms(&[cheapest]), Vec::new());
    let mut values = terms.subterms(assumptions);
    values.retain(|&value| terms.as_number(value).is_some());
    values.extend([TermId::TRUE, TermId::FALSE]);
    values.extend([SortId::INT, SortId::REAL].map(|sort| terms.numeral(Number::ZERO, sort)));
    for (position, &whole) in parts.iter().enumerate().rev().filter(|_| parts.len() <= LARGEST_PRUNED) {
        let fits = |&&other: &&TermId| !terms.args(whole).is_empty() && terms.sort(other) == terms.sort(whole);
        let others = values.iter().chain(&parts[..position]).filter(fits);
        guesses.extend(others.map(|&other| (whole, other)).take(MOST_QUESTIONS - guesses.len()));
    }
    guesses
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

    /// Whether there can be nothing to try on the graph.
    pub fn are_needless(&self, graph: &TermGraph) -> bool {
        let is_logical =
            |id| matches!(graph.node(id).symbol(), Symbol::Op(OpId::AND | OpId::OR | OpId::ITE | OpId::NOT));
        self.pairs.is_empty() && self.extensional.is_empty() && !graph.ids().any(is_logical)
    }

    /// Gives the oracles terms with less logic in them to compare.
    pub fn add_prunings(cheapest: TermId, graph: &mut TermGraph, terms: &mut Terms) {
        for pruned in prunings(terms, cheapest, &[]) {
            graph.add_term(terms, pruned);
        }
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

    /// Has the solver asked whether an array, a set or the like equals a part of itself, or itself with a part less.
    pub fn add_questions(&self, cheapest: TermId, graph: &mut TermGraph, terms: &mut Terms, prover: &mut Prover) {
        let mut wholes = terms.subterms(&[cheapest]);
        wholes.retain(|&whole| self.extensional.contains(&terms.sort(whole)));
        let with_parts = |&whole: &TermId| {
            let mut parts = terms.subterms(terms.args(whole));
            parts.retain(|&part| terms.sort(part) == terms.sort(whole));
            parts.extend(prunings(terms, whole, &self.extensional));
            parts.into_iter().map(move |part| (whole, part))
        };
        for (whole, part) in wholes.iter().flat_map(with_parts).take(MOST_QUESTIONS).collect::<Vec<_>>() {
            let question = terms.equal(whole, part);
            prover.open_guards.insert((graph.add_term(terms, question), true));
        }
    }
}
