//! The operators of the theories of integers and reals.

use super::context::{Attempt, Context};
use super::operators::{Lookup, chain};
use crate::term::{Args, Builtin, Number, OpId, SortId, TermId, Terms};

impl Context {
    pub fn arithmetic(&mut self, name: &str, args: &[TermId]) -> Attempt<Lookup> {
        let due = match name {
            "+" | "-" | "*" | "abs" | "<=" | "<" | ">=" | ">" => {
                let is_integer = |&arg: &TermId| self.terms().signature.is_subsort(self.sort_of(arg), SortId::INT);
                if args.iter().all(is_integer) { SortId::INT } else { SortId::REAL }
            }
            "/" | "to_real" | "to_int" | "is_int" => SortId::REAL,
            "div" | "mod" => SortId::INT,
            // Not in the standard, but z3 reads `-1` as a numeral and scripts rely on it.
            _ if args.is_empty() => {
                let size = name.strip_prefix('-').and_then(|digits| self.numeral(digits));
                return Ok(size.map(|size| Some(self.terms_mut().arithmetic(Builtin::Neg, &[size]))));
            }
            _ => return Ok(None),
        };
        let args: Option<Args> = args.iter().map(|&arg| self.coerce(arg, due)).collect();
        let Some(args) = args else { return Ok(Some(None)) };
        let is_constant = || args.iter().all(|&arg| self.terms().is_value(arg));
        if args.len() > 2 && (matches!(name, "-" | "*" | "/" | "div") || name == "+" && is_constant()) {
            let step = |context: &mut Context, a, b| {
                Ok(operate(context.terms_mut(), name, &[a, b]).expect("a binary operator"))
            };
            return self.fold(args[0], &args[1..], step).map(|term| Some(Some(term)));
        }
        Ok(Some(operate(self.terms_mut(), name, &args)))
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

/// The application to arguments of one numeric sort, if they are as many as it takes. A longer
/// list of an operator that groups to the left is taken two at a time.
fn operate(terms: &mut Terms, name: &str, args: &[TermId]) -> Option<TermId> {
    let (&first, rest) = args.split_first()?;
    Some(match (name, rest) {
        ("+" | "*" | "to_real", []) => first,
        ("+", _) => terms.arithmetic(Builtin::Add, args),
        ("-", []) => terms.arithmetic(Builtin::Neg, args),
        ("-", [_]) => terms.arithmetic(Builtin::Sub, args),
        ("*", &[factor]) => terms.multiply(first, factor),
        ("/", &[divisor]) => terms.divide(Builtin::Ratio, first, divisor),
        ("div", &[divisor]) => terms.divide(Builtin::Div, first, divisor),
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
