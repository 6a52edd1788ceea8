//! Reads a solver's model.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::child::{Child, Failure, excerpt};
use super::script::Script;
use crate::kernel::Budget;
use crate::syntax::sexp::{Kind, Reader, Sexp};
use crate::term::{Builtin, Number, Op, Role, SortId, SortKind, TermId, Terms};

/// Enough for `(- (/ (- 1) 2))`.
const MAX_NUMERAL_DEPTH: usize = 4;

/// A solver that has just said `sat`.
pub struct ModelReader<'a> {
    pub child: &'a mut Child,
    pub script: &'a Script,
    pub solver_name: String,
    pub terms: &'a mut Terms,
    pub budget: &'a Budget,
}

impl ModelReader<'_> {
    /// The value of each named term. Solvers spell other values than literals as they like, and one
    /// value in several ways, so the solver is asked which of those terms are equal.
    pub fn read(&mut self) -> Result<FxHashMap<TermId, TermId>, Failure> {
        let named: Vec<TermId> = self.script.named.iter().copied().collect();
        let spelled = self.get_values(named.iter().map(|&term| self.name(term)).collect())?;
        let mut values = FxHashMap::default();
        for (&term, text) in named.iter().zip(&spelled) {
            values.extend(self.literal(term, text)?.map(|value| (term, value)));
        }
        for (&term, text) in named.iter().zip(&spelled) {
            if !values.contains_key(&term) {
                let peers = named.iter().copied().filter(|&other| self.terms.sort(other) == self.terms.sort(term));
                let equal = self.equal_to(term, peers.collect())?;
                let known = equal.iter().find_map(|other| values.get(other).copied());
                let value = known.unwrap_or_else(|| self.stand_in(term, text));
                values.extend(equal.into_iter().chain([term]).map(|member| (member, value)));
            }
        }
        Ok(values)
    }

    fn name(&self, term: TermId) -> String {
        self.script.printer(self.terms).term(term)
    }

    fn get_values(&mut self, questions: Vec<String>) -> Result<Vec<String>, Failure> {
        if questions.is_empty() {
            return Ok(Vec::new());
        }
        let reply = self.child.ask(format!("(get-value ({}))\n", questions.join(" ")), self.budget)?;
        let mut reader = Reader::new(&reply);
        let pairs = reader.read().ok().flatten().into_iter().flat_map(Sexp::items);
        let values: Vec<String> = pairs.filter_map(|pair| Some(pair.items().nth(1)?.text().to_owned())).collect();
        if values.len() == questions.len() { Ok(values) } else { Err(Failure::nonsense(&reply)) }
    }

    /// Those of `others` that equal `term` in the model.
    fn equal_to(&mut self, term: TermId, others: Vec<TermId>) -> Result<Vec<TermId>, Failure> {
        let questions = others.iter().map(|&other| format!("(= {} {})", self.name(term), self.name(other)));
        let answers = self.get_values(questions.collect())?;
        Ok(others.into_iter().zip(answers).filter(|(_, answer)| answer == "true").map(|(other, _)| other).collect())
    }

    /// The truth value or numeral that a term has, if it has one.
    fn literal(&mut self, term: TermId, text: &str) -> Result<Option<TermId>, Failure> {
        let sort = self.terms.sort(term);
        let mut reader = Reader::new(text);
        let Ok(Some(value)) = reader.read() else { return Err(Failure::nonsense(text)) };
        let number = number(value, MAX_NUMERAL_DEPTH);
        let literal = match (self.terms.signature.sort(sort).kind.clone(), number) {
            (SortKind::Bool, _) => text.parse().ok().map(TermId::from_bool),
            (SortKind::Int, number) => number.filter(Number::is_integer).map(|number| self.terms.numeral(number, sort)),
            (SortKind::Bits(_), _) => bits(value).map(|bits| self.terms.bits_literal(&bits, sort)),
            (SortKind::Real, Some(number)) => {
                let numeral = self.terms.numeral(number, sort);
                // Yices rounds an algebraic number to six places.
                let may_be_rounded = value.kind() != Kind::List && text.contains('.') && !text.ends_with(".0");
                return Ok((!may_be_rounded || !self.equal_to(term, vec![numeral])?.is_empty()).then_some(numeral));
            }
            (SortKind::Real, None) if value.kind() != Kind::List => None,
            _ => return Ok(None),
        };
        literal.map(Some).ok_or_else(|| Failure::nonsense(text))
    }

    /// The value of a term that has no literal: for a real number, a constant that says who vouches for it.
    fn stand_in(&mut self, term: TermId, text: &str) -> TermId {
        if self.terms.sort(term) != SortId::REAL {
            return term;
        }
        let about = if text.ends_with(')') { "" } else { "about " };
        let name = format!("{about}{} according to {}", excerpt(text).replace(['|', '\\'], ""), self.solver_name);
        let op =
            Op { builtin: Some(Builtin::Opaque), role: Role::Internal, ..Op::free(name, Vec::new(), SortId::REAL) };
        let op = self.terms.signature.add_op(op);
        self.terms.app(op, &[])
    }
}

fn number(value: Sexp<'_>, depth: usize) -> Option<Number> {
    if value.kind() != Kind::List {
        return match value.text().strip_prefix('-') {
            Some(digits) => Number::parse_decimal(digits).map(|size| -&size),
            None => Number::parse_decimal(value.text()),
        };
    }
    let (mut items, depth) = (value.items(), depth.checked_sub(1)?);
    let head = items.next()?.text();
    match (head, &items.map(|item| number(item, depth)).collect::<Option<Vec<Number>>>()?[..]) {
        ("-", [size]) => Some(-size),
        ("/", [dividend, divisor]) if !divisor.is_zero() => Some(dividend / divisor),
        _ => None,
    }
}

fn bits(value: Sexp<'_>) -> Option<BigInt> {
    let text = value.after_word("_").and_then(|mut rest| rest.next()).unwrap_or(value).text();
    let (prefix, digits) = text.split_at_checked(2)?;
    let radix = [("#b", 2), ("#x", 16), ("bv", 10)].into_iter().find(|&(known, _)| known == prefix)?.1;
    BigInt::parse_bytes(digits.as_bytes(), radix)
}
