//! The operators of the theories of integers and reals.

use super::context::Context;
use super::operators::{Lookup, chain};
use crate::term::{Args, Builtin, Number, OpId, SortId, TermId, Terms};

impl Context {
    pub fn arithmetic(&mut self, name: &str, args: &[TermId]) -> Lookup {
        let due = match name {
            "+" | "-" | "*" | "abs" | "<=" | "<" | ">=" | ">" => {
                let is_integer = |&arg: &TermId| self.terms().signature.is_subsort(self.sort_of(arg), SortId::INT);
                if args.iter().all(is_integer) { SortId::INT } else { SortId::REAL }
            }
            "/" | "to_real" | "to_int" | "is_int" => SortId::REAL,
            "div" | "mod" => SortId::INT,
            // Not in the standard, but z3 reads `-1` as a numeral and scripts rely on it.
            _ if args.is_empty() => {
                let size = self.numeral(name.strip_prefix('-')?)?;
                return Some(Some(self.terms_mut().arithmetic(Builtin::Neg, &[size])));
            }
            _ => return None,
        };
        let args: Option<Args> = args.iter().map(|&arg| self.coerce(arg, due)).collect();
        Some(args.and_then(|args| operate(self.terms_mut(), name, &args)))
    }

    /// `((_ divisible divisor) dividend)`.
    pub fn divisible(&mut self, divisor: &str, dividend: TermId) -> Option<TermId> {
        let divisor = Number::parse_decimal(divisor).filter(|number| number.is_integer() && number.is_positive())?;
        let dividend = self.coerce(dividend, SortId::INT)?;
        let terms = self.terms_mut();
        let [divisor, zero] = [divisor, Number::ZERO].map(|number| terms.numeral(number, SortId::INT));
        let remainder = terms.divide(Builtin::Mod, dividend, divisor);
        Some(terms.equal(remainder, zero))
    }
}

/// The application to arguments of one numeric sort, if they are as many as it takes.
fn operate(terms: &mut Terms, name: &str, args: &[TermId]) -> Option<TermId> {
    let (&first, rest) = args.split_first()?;
    Some(match (name, rest) {
        ("+" | "to_real", []) => first,
        ("+", _) => terms.arithmetic(Builtin::Add, args),
        ("-", []) => terms.arithmetic(Builtin::Neg, args),
        ("-", _) => rest.iter().fold(first, |left, &right| terms.arithmetic(Builtin::Sub, &[left, right])),
        ("*", _) => rest.iter().fold(first, |left, &right| terms.multiply(left, right)),
        ("/", [_, ..]) => rest.iter().fold(first, |left, &right| terms.divide(Builtin::Ratio, left, right)),
        ("div", [_, ..]) => rest.iter().fold(first, |left, &right| terms.divide(Builtin::Div, left, right)),
        ("mod", &[divisor]) => terms.divide(Builtin::Mod, first, divisor),
        ("abs", []) => terms.arithmetic(Builtin::Abs, args),
        ("to_int", []) => terms.make(OpId::TO_INT, args),
        ("is_int", []) => terms.make(OpId::IS_INT, args),
        ("<=", [_, ..]) => chain(terms, args, |terms, a, b| terms.arithmetic(Builtin::Le, &[a, b])),
        ("<", [_, ..]) => chain(terms, args, |terms, a, b| terms.arithmetic(Builtin::Lt, &[a, b])),
        (">=", [_, ..]) => chain(terms, args, |terms, a, b| terms.arithmetic(Builtin::Le, &[b, a])),
        (">", [_, ..]) => chain(terms, args, |terms, a, b| terms.arithmetic(Builtin::Lt, &[b, a])),
        _ => return None,
    })
}
