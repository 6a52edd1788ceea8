//! Small ground terms, and the instances of rules on them.

use super::bench::Bench;
use crate::term::{Number, OpId, SortId, SortKind, TermId, Terms};
use crate::theory::{Body, Condition, Rule, Trigger};

/// How many of the rules' numerals are tried, each with its neighbours.
const MAX_NUMERALS: usize = 6;

/// The conjunction of a rule's conditions, unless one of them has no meaning as a formula.
pub fn premise(rule: &Rule, terms: &mut Terms) -> Option<TermId> {
    let formula = |condition: &Condition| match *condition {
        Condition::Formula(formula) | Condition::Entails(_, formula) => Some(formula),
        Condition::Value { term, variable } => {
            let variable = terms.variable(variable, rule.variables[variable].sort);
            Some(terms.equal(term, variable))
        }
        Condition::Match { .. } | Condition::Custom { .. } => None,
    };
    let formulas: Vec<TermId> = rule.conditions.iter().map(formula).collect::<Option<_>>()?;
    Some(terms.and(&formulas))
}

/// What the rule says of all values of its variables.
pub fn statement(rule: &Rule, terms: &mut Terms) -> Option<TermId> {
    let conclusion = match rule.body {
        Body::Axiom(formula) => formula,
        Body::Equation { left, right, otherwise: false } => terms.equal(left, right),
        _ => return None,
    };
    premise(rule, terms).map(|premise| terms.implies(premise, conclusion))
}

/// The terms that a query must have for the rule to match.
pub fn triggers(rule: &Rule, terms: &mut Terms) -> Vec<TermId> {
    let term = |trigger: &Trigger| match *trigger {
        Trigger::Term(term) => term,
        Trigger::Pair(left, right) => terms.equal(left, right),
    };
    rule.triggers.iter().map(term).collect()
}

/// The members of the pool that a variable of this sort can stand for.
pub fn of_sort(pool: &[TermId], sort: SortId, terms: &Terms) -> Vec<TermId> {
    pool.iter().copied().filter(|&term| terms.signature.is_subsort(terms.sort(term), sort)).collect()
}

/// Up to `limit` ways to take one from each list, those that keep to the fronts of the lists first.
pub fn tuples(lists: &[Vec<TermId>], limit: usize) -> Vec<Vec<TermId>> {
    let count = |depth: usize| lists.iter().fold(1usize, |product, list| product.saturating_mul(list.len().min(depth)));
    let longest = lists.iter().map(Vec::len).max().unwrap_or(1);
    let depth = (1..=longest).take_while(|&depth| count(depth) <= limit).last().unwrap_or(1);
    let mut tuples = vec![Vec::new()];
    for list in lists {
        let extended =
            tuples.iter().flat_map(|tuple| list.iter().take(depth).map(move |&term| [tuple, &[term][..]].concat()));
        tuples = extended.collect();
    }
    // What lies further back is still tried, in one place at a time.
    for (position, list) in lists.iter().enumerate().filter(|_| count(1) > 0) {
        for &term in list.iter().skip(depth) {
            let pick = |(at, list): (usize, &Vec<TermId>)| if at == position { term } else { list[0] };
            tuples.push(lists.iter().enumerate().map(pick).collect());
        }
    }
    tuples
}

/// The constructors that give a term of the sort, each with the sorts of its arguments.
pub fn constructors(sort: SortId, terms: &Terms) -> Vec<(OpId, Vec<SortId>)> {
    let signature = &terms.signature;
    let ops =
        signature.op_ids().filter(|&op| signature.op(op).is_constructor() || matches!(op, OpId::TRUE | OpId::FALSE));
    let ranks = ops.flat_map(|op| signature.op(op).ranks.iter().map(move |rank| (op, rank)));
    ranks
        .filter(|(_, rank)| signature.is_subsort(rank.result, sort))
        .map(|(op, rank)| (op, rank.args.clone()))
        .collect()
}

/// Terms for the variables of the rules: two constants a sort, small values, and what the rules name.
pub fn pool(rules: &[Rule], bench: &mut Bench) -> Vec<TermId> {
    let sorts: indexmap::IndexSet<SortId> =
        rules.iter().flat_map(|rule| &rule.variables).map(|variable| variable.sort).collect();
    let written = bench.terms().subterms(&rules.iter().flat_map(Rule::terms).collect::<Vec<_>>());
    let numbers: Vec<Number> =
        written.iter().filter_map(|&term| bench.terms().as_number(term).cloned()).take(MAX_NUMERALS).collect();
    let mut pool = indexmap::IndexSet::<TermId>::new();
    for &sort in &sorts {
        pool.extend([bench.constant(sort, 0), bench.constant(sort, 1)]);
        pool.extend(numerals(sort, &numbers, bench.terms_mut()));
        for (op, fields) in constructors(sort, bench.terms()) {
            let args: Vec<TermId> = fields.iter().map(|&field| bench.constant(field, 0)).collect();
            pool.insert(bench.terms_mut().make(op, &args));
        }
    }
    let terms = bench.terms();
    pool.extend(
        written
            .iter()
            .filter(|&&term| !terms.is_value(term) && terms.args(term).is_empty() && terms.as_variable(term).is_none()),
    );
    pool.into_iter().collect()
}

/// The values at which a rule is likely to fail: around zero, around `named`, and far out.
pub fn numerals(sort: SortId, named: &[Number], terms: &mut Terms) -> Vec<TermId> {
    let far = &named.iter().fold(Number::ONE, |sum, number| &sum + &number.abs().ceil()) * &Number::from(10);
    let mut values = vec![Number::ZERO, Number::ONE, Number::MINUS_ONE];
    values.extend(named.iter().flat_map(|number| [number.clone(), number + &Number::ONE, number - &Number::ONE]));
    values.extend([Number::from(2), Number::from(2).inverse(), -&far, far]);
    match terms.signature.sort(sort).kind {
        SortKind::Real => values.into_iter().map(|value| terms.numeral(value, sort)).collect(),
        SortKind::Int => values.into_iter().map(|value| terms.numeral(value.floor(), sort)).collect(),
        SortKind::Bits(_) => {
            values.into_iter().map(|value| terms.bits_literal(&value.to_big().to_integer(), sort)).collect()
        }
        _ => Vec::new(),
    }
}

/// A rule on ground terms.
#[derive(Clone)]
pub struct Instance {
    /// The position of the rule in the list that the instance was made from.
    pub rule: usize,
    pub values: Vec<TermId>,
    pub formula: TermId,
}

impl Instance {
    pub fn new(rules: &[Rule], rule: usize, values: Vec<TermId>, terms: &mut Terms) -> Option<Instance> {
        let formula = statement(&rules[rule], terms).map(|statement| terms.substitute(statement, &values))?;
        (formula != TermId::TRUE).then_some(Instance { rule, values, formula })
    }
}

/// About `limit` instances of each rule, on terms of the pool.
pub fn instances(rules: &[Rule], pool: &[TermId], limit: usize, terms: &mut Terms) -> Vec<Instance> {
    let mut instances = Vec::new();
    for (position, rule) in rules.iter().enumerate() {
        let lists: Vec<_> = rule.variables.iter().map(|variable| of_sort(pool, variable.sort, terms)).collect();
        instances.extend(
            tuples(&lists, limit).into_iter().filter_map(|values| Instance::new(rules, position, values, terms)),
        );
    }
    instances
}

pub fn formulas(instances: &[Instance]) -> Vec<TermId> {
    instances.iter().map(|instance| instance.formula).collect::<indexmap::IndexSet<_>>().into_iter().collect()
}

/// One instance for each of the formulas.
pub fn behind(formulas: &[TermId], instances: &[Instance]) -> Vec<Instance> {
    formulas
        .iter()
        .filter_map(|&formula| instances.iter().find(|instance| instance.formula == formula))
        .cloned()
        .collect()
}
