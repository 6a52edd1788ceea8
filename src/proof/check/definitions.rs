//! The clauses that give built-in operators their meaning. They are part of the proof format.

use crate::proof::{Literal, literal};
use crate::term::{Builtin, Number, OpId, SortId, TermId, Terms};

/// A clause of formulas with their signs.
type Formulas = Vec<(TermId, bool)>;

/// The clauses that define the term's operator on its arguments.
pub fn definition(terms: &mut Terms, term: TermId) -> Vec<Vec<Literal>> {
    let args = terms.copy_args(term);
    let is_formula = |term| terms.sort(term) == SortId::BOOL;
    let clauses = match (terms.op(term), &args[..]) {
        (OpId::OR, _) => disjunction((term, true), args.iter().map(|&arg| (arg, true)).collect()),
        (OpId::AND, _) => disjunction((term, false), args.iter().map(|&arg| (arg, false)).collect()),
        (OpId::DISTINCT, _) => {
            let pairs = args.iter().enumerate().flat_map(|(index, &b)| args[..index].iter().map(move |&a| (a, b)));
            disjunction((term, false), pairs.map(|(a, b)| (terms.equal(a, b), true)).collect())
        }
        (OpId::EQ, &[a, b]) if is_formula(a) && is_formula(b) => choice(term, a, (b, true), (b, false)),
        (OpId::ITE, &[condition, then, otherwise]) if is_formula(term) => {
            choice(term, condition, (then, true), (otherwise, true))
        }
        (OpId::ITE, &[condition, then, otherwise]) => {
            vec![
                vec![(condition, false), (terms.equal(term, then), true)],
                vec![(condition, true), (terms.equal(term, otherwise), true)],
            ]
        }
        _ => arithmetic(terms, term, &args).unwrap_or_default(),
    };
    clauses
        .into_iter()
        .map(|clause| clause.into_iter().map(|(formula, positive)| literal(terms, formula, positive)).collect())
        .collect()
}

fn disjunction((whole, sign): (TermId, bool), mut cases: Formulas) -> Vec<Formulas> {
    let mut clauses: Vec<Formulas> =
        cases.iter().map(|&(case, positive)| vec![(whole, sign), (case, !positive)]).collect();
    cases.push((whole, !sign));
    clauses.push(cases);
    clauses
}

fn choice(whole: TermId, condition: TermId, then: (TermId, bool), otherwise: (TermId, bool)) -> Vec<Formulas> {
    let clauses = |(holds, (branch, sign)): (bool, (TermId, bool))| {
        [true, false].map(|value| vec![(condition, !holds), (branch, sign != value), (whole, value)])
    };
    [(true, then), (false, otherwise)].into_iter().flat_map(clauses).collect()
}

fn at_most(terms: &mut Terms, left: TermId, right: TermId) -> TermId {
    terms.arithmetic(Builtin::Le, &[left, right])
}

fn arithmetic(terms: &mut Terms, term: TermId, args: &[TermId]) -> Option<Vec<Formulas>> {
    let facts = |terms: &mut Terms, pairs: &[(TermId, TermId)]| -> Vec<Formulas> {
        pairs.iter().map(|&(left, right)| vec![(at_most(terms, left, right), true)]).collect()
    };
    Some(match (terms.op(term), args) {
        (op @ (OpId::DIV | OpId::MOD), &[dividend, divisor]) => {
            let greatest = &terms.as_number(divisor).filter(|divisor| !divisor.is_zero())?.abs() - &Number::ONE;
            let [zero, greatest] = [Number::ZERO, greatest].map(|value| terms.numeral(value, SortId::INT));
            let quotient = terms.divide(Builtin::Div, dividend, divisor);
            let multiple = terms.multiply(divisor, quotient);
            let rest = terms.make(OpId::INT_SUB, &[dividend, multiple]);
            let bounded = if op == OpId::DIV { rest } else { term };
            facts(terms, &[(zero, bounded), (bounded, greatest), (bounded, rest), (rest, bounded)])
        }
        (OpId::INT_ABS | OpId::REAL_ABS, &[arg]) => {
            let (negated, zero) =
                (terms.arithmetic(Builtin::Neg, &[arg]), terms.numeral(Number::ZERO, terms.sort(term)));
            let mut clauses = facts(terms, &[(arg, term), (negated, term), (zero, term)]);
            for (is_negative, value) in [(false, arg), (true, negated)] {
                clauses.push(vec![(at_most(terms, zero, arg), is_negative), (at_most(terms, term, value), true)]);
            }
            clauses
        }
        (OpId::TO_INT, &[arg]) => {
            let (floor, one) = (terms.make(OpId::TO_REAL, &[term]), terms.numeral(Number::ONE, SortId::REAL));
            let next = terms.make(OpId::REAL_ADD, &[floor, one]);
            vec![vec![(at_most(terms, floor, arg), true)], vec![(at_most(terms, next, arg), false)]]
        }
        (OpId::IS_INT, &[arg]) => {
            let floor = terms.make(OpId::TO_INT, &[arg]);
            let floor = terms.make(OpId::TO_REAL, &[floor]);
            disjunction((term, true), vec![(at_most(terms, arg, floor), true)])
        }
        _ => return None,
    })
}

/// For `a = b` on numbers: it holds, or `a <= b` fails, or `b <= a` does.
pub fn trichotomy(terms: &mut Terms, equality: TermId) -> Option<[Literal; 3]> {
    let (OpId::EQ, &[a, b]) = (terms.op(equality), terms.args(equality)) else { return None };
    let has_both = |&numbers: &SortId| [a, b].iter().all(|&side| terms.signature.is_subsort(terms.sort(side), numbers));
    let op = OpId::arithmetic(Builtin::Le, [SortId::INT, SortId::REAL].into_iter().find(has_both)?)?;
    let parts = [(equality, true), (terms.make(op, &[a, b]), false), (terms.make(op, &[b, a]), false)];
    Some(parts.map(|(formula, positive)| literal(terms, formula, positive)))
}
