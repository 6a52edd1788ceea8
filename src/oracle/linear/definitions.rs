//! Lemmas that reduce `div`, `mod`, `abs`, `to_int` and `is_int` to linear constraints.

use crate::kernel::{Host, Lit};
use crate::term::{Builtin, Number, OpId, SortId, TermId};

/// The literal of `left <= right`.
pub fn at_most(left: TermId, right: TermId, host: &mut Host<'_>) -> Lit {
    let formula = host.terms.arithmetic(Builtin::Le, &[left, right]);
    host.literal(formula)
}

fn require(left: TermId, right: TermId, host: &mut Host<'_>) {
    let lit = at_most(left, right, host);
    host.lemma(&[lit]);
}

/// Sends the lemmas that fix the value of `term`, if its operator needs any.
pub fn define_term(term: TermId, host: &mut Host<'_>) {
    match (host.terms.op(term), host.terms.args(term)) {
        (OpId::DIV, &[dividend, divisor]) => {
            let remainder = remainder(dividend, divisor, host);
            require_below_divisor(remainder, divisor, host);
        }
        (OpId::MOD, &[dividend, divisor]) => {
            let remainder = remainder(dividend, divisor, host);
            require(term, remainder, host);
            require(remainder, term, host);
            require_below_divisor(term, divisor, host);
        }
        (OpId::INT_ABS | OpId::REAL_ABS, &[arg]) => {
            let negated = host.terms.arithmetic(Builtin::Neg, &[arg]);
            let zero = host.terms.numeral(Number::ZERO, host.terms.sort(term));
            [arg, negated, zero].into_iter().for_each(|below| require(below, term, host));
            let not_negative = at_most(zero, arg, host);
            for (case, value) in [(not_negative, arg), (!not_negative, negated)] {
                let reached = at_most(term, value, host);
                host.lemma(&[!case, reached]);
            }
        }
        (OpId::TO_INT, &[arg]) => {
            let floor = host.terms.make(OpId::TO_REAL, &[term]);
            let one = host.terms.numeral(Number::ONE, SortId::REAL);
            let next = host.terms.make(OpId::REAL_ADD, &[floor, one]);
            require(floor, arg, host);
            let reached = at_most(next, arg, host);
            host.lemma(&[!reached]);
        }
        _ => {}
    }
}

/// Makes `lit` say that `arg` is an integer.
pub fn define_is_int(arg: TermId, lit: Lit, host: &mut Host<'_>) {
    let floor = host.terms.make(OpId::TO_INT, &[arg]);
    let floor = host.terms.make(OpId::TO_REAL, &[floor]);
    let whole = at_most(arg, floor, host);
    host.lemma(&[!lit, whole]);
    host.lemma(&[lit, !whole]);
}

fn remainder(dividend: TermId, divisor: TermId, host: &mut Host<'_>) -> TermId {
    let quotient = host.terms.divide(Builtin::Div, dividend, divisor);
    let multiple = host.terms.multiply(divisor, quotient);
    host.terms.make(OpId::INT_SUB, &[dividend, multiple])
}

fn require_below_divisor(remainder: TermId, divisor: TermId, host: &mut Host<'_>) {
    let Some(greatest) = host.terms.as_number(divisor).map(|divisor| &divisor.abs() - &Number::ONE) else { return };
    let [zero, greatest] = [Number::ZERO, greatest].map(|value| host.terms.numeral(value, SortId::INT));
    require(zero, remainder, host);
    require(remainder, greatest, host);
}
