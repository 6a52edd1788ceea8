//! Linear constraints, and sums of them that are contradictions (Farkas's lemma).

use std::collections::BTreeMap;

use crate::proof::Literal;
use crate::term::{Builtin, Number, OpId, SortId, TermId, Terms};

/// How a constraint's left side compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Relation {
    Equal,
    AtMost,
    Less,
}

/// `sum + constant` has the relation to zero. Any term that is no linear operation is a variable.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub sum: BTreeMap<TermId, Number>,
    pub constant: Number,
    pub relation: Relation,
}

/// Whether the term can be read as a number of this sort. One of a wider sort stands for its value if that is
/// such a number, and for some number otherwise; so it must not have two sorts of numbers to choose from.
fn is_number(terms: &Terms, term: TermId, numbers: SortId) -> bool {
    let (sort, component) = (terms.sort(term), |sort| terms.signature.component(sort));
    terms.signature.is_subsort(sort, numbers)
        || (component(sort) == component(numbers) && component(SortId::INT) != component(SortId::REAL))
}

pub fn is_integer(terms: &Terms, term: TermId) -> bool {
    is_number(terms, term, SortId::INT)
}

/// Whether the arguments of an arithmetic operator are numbers of the sort that it asks for.
fn is_on_numbers(terms: &Terms, term: TermId) -> bool {
    let due = terms.head(term).ranks.first().and_then(|rank| rank.args.first());
    terms.args(term).iter().all(|&arg| due.is_some_and(|&due| is_number(terms, arg, due)))
}

impl Constraint {
    fn constant(constant: Number) -> Constraint {
        Constraint { sum: BTreeMap::new(), constant, relation: Relation::Equal }
    }

    /// What a true literal says, made as tight as the integers allow. A false equality says nothing linear.
    pub fn of(terms: &Terms, (atom, holds): Literal) -> Option<Constraint> {
        let is_numeric =
            |a, b| [SortId::INT, SortId::REAL].iter().any(|&it| is_number(terms, a, it) && is_number(terms, b, it));
        let (left, right, relation) = match (terms.op(atom), terms.args(atom), holds) {
            (OpId::TRUE, _, _) => return Some(Constraint::constant(Number::from(i64::from(!holds)))),
            (OpId::EQ, &[a, b], true) if is_numeric(a, b) => (a, b, Relation::Equal),
            _ if !is_on_numbers(terms, atom) => return None,
            (OpId::INT_LE | OpId::REAL_LE, &[a, b], true) => (a, b, Relation::AtMost),
            (OpId::INT_LE | OpId::REAL_LE, &[a, b], false) => (b, a, Relation::Less),
            _ => return None,
        };
        let mut constraint = Constraint { relation, ..Constraint::constant(Number::ZERO) };
        constraint.expand(terms, left, right);
        if !constraint.sum.is_empty() && constraint.sum.keys().all(|&variable| is_integer(terms, variable)) {
            constraint.tighten();
        }
        Some(constraint)
    }

    /// Adds `left - right`. A term's id is above its arguments', so each is opened once, with its whole weight.
    fn expand(&mut self, terms: &Terms, left: TermId, right: TermId) {
        let mut open = BTreeMap::from([(left, Number::ONE)]);
        *open.entry(right).or_default() -= &Number::ONE;
        while let Some((term, weight)) = open.pop_last() {
            let mut add = |part: TermId, factor: &Number| open.entry(part).or_default().add_product(&weight, factor);
            match (terms.builtin(term).filter(|_| is_on_numbers(terms, term)), terms.args(term), terms.as_number(term))
            {
                _ if weight.is_zero() => {}
                (_, _, Some(value)) => self.constant.add_product(&weight, value),
                (Some(Builtin::Add | Builtin::ToReal), parts, _) => {
                    parts.iter().for_each(|&part| add(part, &Number::ONE))
                }
                (Some(Builtin::Neg), &[part], _) => add(part, &Number::MINUS_ONE),
                (Some(Builtin::Sub), &[a, b], _) => {
                    [(a, Number::ONE), (b, Number::MINUS_ONE)].iter().for_each(|(part, sign)| add(*part, sign))
                }
                (Some(Builtin::Scale), &[a, b], _) if let Some(factor) = terms.as_number(a) => add(b, factor),
                (Some(Builtin::Scale), &[a, b], _) if let Some(factor) = terms.as_number(b) => add(a, factor),
                _ => _ = self.sum.insert(term, weight),
            }
        }
    }

    /// Makes the coefficients coprime integers, so that the sum is an integer and the constant can be rounded.
    fn tighten(&mut self) {
        let divisor = self.sum.values().fold(Number::ZERO, |common, coefficient| common.gcd(coefficient));
        self.sum.values_mut().for_each(|coefficient| *coefficient = &*coefficient / &divisor);
        let constant = &self.constant / &divisor;
        (self.constant, self.relation) = match self.relation {
            Relation::Equal if !constant.is_integer() => return *self = Constraint::constant(Number::ONE),
            Relation::Equal => (constant, Relation::Equal),
            Relation::AtMost => (constant.ceil(), Relation::AtMost),
            Relation::Less => (&constant.floor() + &Number::ONE, Relation::AtMost),
        };
    }

    /// Whether it has no variable, and is false.
    pub fn is_absurd(&self) -> bool {
        self.sum.values().all(Number::is_zero)
            && match self.relation {
                Relation::Equal => !self.constant.is_zero(),
                Relation::AtMost => self.constant.is_positive(),
                Relation::Less => !self.constant.is_negative(),
            }
    }

    /// The weighted sum of constraints. Only an equation may have a factor that is not positive.
    pub fn combine<'a>(parts: impl IntoIterator<Item = (&'a Constraint, &'a Number)>) -> Option<Constraint> {
        let mut total = Constraint::constant(Number::ZERO);
        for (part, factor) in parts {
            if part.relation != Relation::Equal && !factor.is_positive() {
                return None;
            }
            part.sum.iter().for_each(|(&variable, coefficient)| {
                total.sum.entry(variable).or_default().add_product(factor, coefficient)
            });
            total.constant.add_product(factor, &part.constant);
            total.relation = total.relation.max(part.relation);
        }
        Some(total)
    }
}

/// Whether the negations of the literals, times their factors, add up to something absurd.
pub fn is_contradiction(terms: &Terms, clause: &[(Literal, Number)]) -> bool {
    let parts: Option<Vec<Constraint>> =
        clause.iter().map(|&((atom, positive), _)| Constraint::of(terms, (atom, !positive))).collect();
    let total = parts.and_then(|parts| Constraint::combine(parts.iter().zip(clause.iter().map(|(_, factor)| factor))));
    total.is_some_and(|total| total.is_absurd())
}
