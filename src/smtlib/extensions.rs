//! Operators beyond the standard that clients of z3 and cvc5 write, in terms of those within it.

use super::context::{Attempt, Context};
use super::operators::{Identifier, Lookup};
use crate::term::{Args, Builtin, Number, SortId, TermId};

/// The highest power that is multiplied out.
const MAX_EXPONENT: i64 = 1024;

/// The standard name of an operator that z3 has another for. Its `_i` divisions are the standard's.
pub fn standard_name(name: &str) -> &str {
    match name {
        "implies" => "=>",
        "iff" => "=",
        "bvudiv_i" | "bvurem_i" | "bvsdiv_i" | "bvsrem_i" | "bvsmod_i" => &name[..name.len() - 2],
        _ => name,
    }
}

impl Context {
    pub fn extension(&mut self, name: &str, args: &[TermId]) -> Attempt<Lookup> {
        Ok(Some(match (name, args) {
            ("^", &[base, exponent]) => {
                let exponent = self.terms().as_number(exponent).filter(|it| it.is_integer()).and_then(Number::to_i64);
                let Some(count @ 1..=MAX_EXPONENT) = exponent else { return Ok(Some(None)) };
                return self.arithmetic("*", &vec![base; count as usize]);
            }
            ("rem", &[_, divisor]) => self.arithmetic("mod", args)?.flatten().map(|modulus| {
                let terms = self.terms_mut();
                let zero = terms.numeral(Number::ZERO, SortId::INT);
                let (keeps, negated) =
                    (terms.arithmetic(Builtin::Le, &[zero, divisor]), terms.arithmetic(Builtin::Neg, &[modulus]));
                terms.ite(keeps, modulus, negated)
            }),
            ("set.is_empty", &[set]) => {
                let empty = self.apply_library("set.empty", &[], Some(self.sort_of(set)))?.flatten();
                empty.map(|empty| self.terms_mut().equal(set, empty))
            }
            ("bag.member", _) => self.apply_library("bag.count", args, None)?.flatten().map(|count| {
                let zero = self.terms_mut().numeral(Number::ZERO, SortId::INT);
                self.terms_mut().arithmetic(Builtin::Lt, &[zero, count])
            }),
            _ => return Ok(None),
        }))
    }

    pub fn indexed_extension(&mut self, Identifier { name, indices, .. }: &Identifier<'_>, args: &[TermId]) -> Lookup {
        let numbers = indices.iter().map(|index| Number::parse_decimal(index.text()).filter(Number::is_integer));
        let numbers = || numbers.collect::<Option<Vec<Number>>>();
        Some(match (*name, &indices[..], args) {
            ("update" | "update-field", [field], &[record, value]) => {
                field.symbol().ok().and_then(|field| self.update(record, field, value))
            }
            ("at-most" | "at-least", [_], _) => {
                numbers().and_then(|bound| self.count(name, &bound[0], &vec![Number::ONE; args.len()], args))
            }
            ("pble" | "pbge" | "pbeq", ..) => numbers().and_then(|all| self.count(name, &all[0], &all[1..], args)),
            _ => return None,
        })
    }

    /// The record with another value in one field. One that has no such field stays as it is.
    fn update(&mut self, record: TermId, field: &str, value: TermId) -> Option<TermId> {
        let (constructor, tester, selectors, position) =
            self.constructors(self.sort_of(record)).iter().find_map(|&op| {
                let (tester, selectors) = self.destructors(op)?;
                let position = selectors.iter().position(|&it| &*self.terms().signature.op(it).name == field)?;
                Some((op, tester, selectors.to_vec(), position))
            })?;
        let mut fields: Args = selectors.iter().map(|&selector| self.terms_mut().app(selector, &[record])).collect();
        fields[position] = value;
        let (updated, has_field) = (self.apply_op(constructor, &fields)?, self.terms_mut().app(tester, &[record]));
        Some(self.terms_mut().ite(has_field, updated, record))
    }

    /// Compares the sum of the weights of the true formulas with a bound.
    fn count(&mut self, relation: &str, bound: &Number, weights: &[Number], formulas: &[TermId]) -> Option<TermId> {
        let terms = self.terms_mut();
        (weights.len() == formulas.len() && formulas.iter().all(|&it| terms.sort(it) == SortId::BOOL)).then_some(())?;
        let [zero, bound] = [&Number::ZERO, bound].map(|number| terms.numeral(number.clone(), SortId::INT));
        let summand = |(weight, &formula): (&Number, &TermId)| {
            let weight = terms.numeral(weight.clone(), SortId::INT);
            terms.ite(formula, weight, zero)
        };
        let summands: Args = weights.iter().zip(formulas).map(summand).chain([zero]).collect();
        let sum = terms.arithmetic(Builtin::Add, &summands);
        Some(match relation {
            "at-most" | "pble" => terms.arithmetic(Builtin::Le, &[sum, bound]),
            "at-least" | "pbge" => terms.arithmetic(Builtin::Le, &[bound, sum]),
            _ => terms.equal(sum, bound),
        })
    }
}
