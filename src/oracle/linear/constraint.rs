//! Atoms as constraints on one sum.

use crate::oracle::simplex::{Delta, Side, Simplex, Sum, make_primitive};
use crate::term::{Builtin, Number, TermId, Terms};

/// How a sum relates to a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    AtMost,
    Equal,
}

/// What an atom says.
#[derive(Debug)]
pub enum Constraint {
    Constant(bool),
    /// The atom has the truth value `holds` exactly when the primitive sum has this relation to the value.
    On {
        sum: Sum,
        relation: Relation,
        value: Delta,
        holds: bool,
    },
}

/// The operator and the sides of a comparison.
pub fn comparison(atom: TermId, terms: &Terms) -> Option<(Builtin, [TermId; 2])> {
    match (terms.builtin(atom)?, terms.args(atom)) {
        (operator @ (Builtin::Eq | Builtin::Le | Builtin::Lt), &[left, right]) => Some((operator, [left, right])),
        _ => None,
    }
}

impl Constraint {
    /// Compares `sum + constant` with zero.
    pub fn new(operator: Builtin, (mut sum, constant): (Sum, Number), simplex: &Simplex) -> Constraint {
        if sum.is_empty() {
            return Constraint::Constant(match operator {
                Builtin::Eq => constant.is_zero(),
                Builtin::Le => !constant.is_positive(),
                _ => constant.is_negative(),
            });
        }
        let divisor = make_primitive(&mut sum);
        let (value, integral) = (Delta::from(&-&constant / &divisor), simplex.is_integral(&sum));
        if operator == Builtin::Eq {
            return match integral && !value.is_integer() {
                true => Constraint::Constant(false),
                false => Constraint::On { sum, relation: Relation::Equal, value, holds: true },
            };
        }
        // Dividing by a negative number turns the atom into the negation of an upper bound.
        let holds = divisor.is_positive();
        let value = match ((operator == Builtin::Lt) == holds, integral) {
            (true, _) => Side::Upper.excluding(&value, integral),
            (false, true) => value.floor().into(),
            (false, false) => value,
        };
        Constraint::On { sum, relation: Relation::AtMost, value, holds }
    }

    /// Its truth value, if the bounds of its sum or those of the summands settle it.
    pub fn glance(&self, simplex: &Simplex) -> Option<bool> {
        let (sum, relation, value, holds) = match self {
            Constraint::Constant(value) => return Some(*value),
            Constraint::On { sum, relation, value, holds } => (sum, relation, value, holds),
        };
        let bounds = simplex.bounds();
        let of_summands = |side: Side| {
            sum.iter().try_fold(Delta::ZERO, |mut total, (variable, coefficient)| {
                total.add_product(coefficient, bounds.value(*variable, side.times(coefficient))?);
                Some(total)
            })
        };
        let direct = simplex.find(sum).and_then(|variable| {
            relation.within(value, bounds.value(variable, Side::Lower), bounds.value(variable, Side::Upper))
        });
        let related = direct
            .or_else(|| relation.within(value, of_summands(Side::Lower).as_ref(), of_summands(Side::Upper).as_ref()));
        related.map(|related| related == *holds)
    }
}

impl Relation {
    /// Whether all or none of the numbers between these bounds have the relation to `value`.
    pub fn within(self, value: &Delta, lower: Option<&Delta>, upper: Option<&Delta>) -> Option<bool> {
        if lower.is_some_and(|lower| lower > value) {
            return Some(false);
        }
        match self {
            Relation::AtMost => (upper? <= value).then_some(true),
            Relation::Equal if upper? < value => Some(false),
            Relation::Equal => (lower == upper).then_some(true),
        }
    }
}
