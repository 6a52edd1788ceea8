//! Terms as sums of the simplex's variables, and back.

use std::collections::BinaryHeap;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::kernel::{ROOM, roomy};
use crate::oracle::simplex::{Simplex, Sum, Variable, collect_sum};
use crate::term::{Args, Builtin, Number, OpId, SortId, TermId, Terms};

/// What a term is to linear arithmetic.
pub enum Shape<'a> {
    Numeral(&'a Number),
    Sum(&'a [TermId]),
    Difference(TermId, TermId),
    Multiple(&'a Number, TermId),
    Variable,
}

impl Shape<'_> {
    #[inline]
    pub fn of(term: TermId, terms: &Terms) -> Shape<'_> {
        static MINUS_ONE: Number = Number::MINUS_ONE;
        match (terms.builtin(term), terms.args(term)) {
            (Some(Builtin::Numeral), _) => terms.as_number(term).map_or(Shape::Variable, Shape::Numeral),
            (Some(Builtin::Add | Builtin::ToReal), args) => Shape::Sum(args),
            (Some(Builtin::Sub), &[a, b]) => Shape::Difference(a, b),
            (Some(Builtin::Neg), &[arg]) => Shape::Multiple(&MINUS_ONE, arg),
            (Some(Builtin::Scale | Builtin::Product), &[a, b]) => match (terms.as_number(a), terms.as_number(b)) {
                (Some(factor), _) => Shape::Multiple(factor, b),
                (_, Some(factor)) => Shape::Multiple(factor, a),
                _ => Shape::Variable,
            },
            _ => Shape::Variable,
        }
    }

    /// Visits the arguments that a linear operator adds up, each with its factor.
    #[inline]
    pub fn each_part(&self, mut visit: impl FnMut(TermId, &Number)) {
        match *self {
            Shape::Sum(args) => args.iter().for_each(|&arg| visit(arg, &Number::ONE)),
            Shape::Difference(a, b) => {
                visit(a, &Number::ONE);
                visit(b, &Number::MINUS_ONE);
            }
            Shape::Multiple(factor, arg) => visit(arg, factor),
            Shape::Numeral(_) | Shape::Variable => {}
        }
    }
}

/// The structural variable of each term whose operator is not linear.
#[derive(Debug)]
pub struct Variables {
    by_term: FxHashMap<TermId, Variable>,
    /// By variable.
    terms: Vec<Option<TermId>>,
    /// Subterms with their coefficients, during `linearize`.
    open: BinaryHeap<(TermId, Number)>,
}

impl Variables {
    pub fn new() -> Variables {
        let by_term = FxHashMap::with_capacity_and_hasher(ROOM / 4, FxBuildHasher);
        Variables { by_term, terms: roomy(), open: BinaryHeap::with_capacity(ROOM / 4) }
    }

    pub fn find(&self, term: TermId) -> Option<Variable> {
        self.by_term.get(&term).copied()
    }

    /// The term of a structural variable.
    pub fn term(&self, variable: Variable) -> TermId {
        self.terms[variable.index()].expect("a structural variable")
    }

    fn declare(&mut self, term: TermId, integer: bool, simplex: &mut Simplex) -> Variable {
        *self.by_term.entry(term).or_insert_with(|| {
            let variable = simplex.add_variable(integer);
            self.terms.resize(variable.index(), None);
            self.terms.push(Some(term));
            variable
        })
    }

    /// The variable of a term of the shape [`Shape::Variable`].
    pub fn get(&mut self, term: TermId, terms: &Terms, simplex: &mut Simplex) -> Variable {
        let (sort, signature) = (terms.sort(term), &terms.signature);
        let real =
            signature.is_subsort(sort, SortId::REAL) || signature.component(sort) != signature.component(SortId::INT);
        self.declare(term, signature.is_subsort(sort, SortId::INT) || !real, simplex)
    }

    /// Gives the arguments of a supersort the numeric sort that an arithmetic operator asks for.
    pub fn declare_arguments(&mut self, application: TermId, terms: &Terms, simplex: &mut Simplex) {
        if terms.args(application).iter().all(|&arg| terms.sort(arg).is_numeric()) {
            return;
        }
        let head = terms.head(application);
        let due = head.ranks.first().and_then(|rank| rank.args.first());
        if let Some(&due) = due.filter(|due| due.is_numeric() && head.builtin.is_some()) {
            for &arg in terms.args(application).iter().filter(|&&arg| !terms.sort(arg).is_numeric()) {
                self.declare(arg, due == SortId::INT, simplex);
            }
        }
    }

    /// Multiples of terms as a sum and a constant. Without `declare`, there is none if a term has no variable yet.
    pub fn linearize(
        &mut self,
        roots: &[(TermId, Number)],
        terms: &Terms,
        mut declare: Option<&mut Simplex>,
    ) -> Option<(Sum, Number)> {
        let (mut summands, mut constant) = (Vec::new(), Number::ZERO);
        self.open.clear();
        roots.iter().for_each(|root| self.open.push(root.clone()));
        // A term's id is above its arguments', so each shared subterm comes up once, with its whole coefficient.
        while let Some((term, mut factor)) = self.open.pop() {
            while let Some((_, more)) = self.open.peek().filter(|next| next.0 == term) {
                factor += more;
                self.open.pop();
            }
            match Shape::of(term, terms) {
                _ if factor.is_zero() => {}
                Shape::Numeral(value) => constant.add_product(&factor, value),
                Shape::Variable => {
                    let known = self.find(term);
                    summands.push((known.or_else(|| Some(self.get(term, terms, declare.as_mut()?)))?, factor));
                }
                combination => combination.each_part(|arg, weight| self.open.push((arg, weight * &factor))),
            }
        }
        Some((collect_sum(summands), constant))
    }

    /// The formula `sum <= limit`, for a sum of structural variables with integer coefficients.
    pub fn at_most(&self, sum: &Sum, limit: &Number, simplex: &Simplex, terms: &mut Terms) -> TermId {
        let integral = simplex.is_integral(sum);
        let (sort, add, compare) = match integral {
            true => (SortId::INT, OpId::INT_ADD, OpId::INT_LE),
            false => (SortId::REAL, OpId::REAL_ADD, OpId::REAL_LE),
        };
        let mut summand = |(variable, coefficient): &(Variable, Number)| {
            let mut term = self.term(*variable);
            if simplex.is_integer(*variable) && !integral {
                term = terms.app(OpId::TO_REAL, &[term]);
            }
            if coefficient.is_one() {
                return term;
            }
            let factor = terms.numeral(coefficient.clone(), sort);
            terms.multiply(factor, term)
        };
        let summands: Args = sum.iter().map(&mut summand).collect();
        let total = match summands[..] {
            [] => return TermId::from_bool(!limit.is_negative()),
            [only] => only,
            _ => terms.app(add, &summands),
        };
        let limit = terms.numeral(if integral { limit.floor() } else { limit.clone() }, sort);
        terms.app(compare, &[total, limit])
    }
}
