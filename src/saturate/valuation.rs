//! Values for all terms: those of a model where it has them, and scattered ones elsewhere.
//!
//! Only terms with one value can be equal, so these values pick the few questions worth a proof.

use rustc_hash::FxHashMap;

use crate::solve::Model;
use crate::term::{Args, Number, SortKind, TermId, Terms};

/// Scattered numbers lie within this distance of zero.
const SCATTER: i64 = 1 << 24;
/// A longer number is replaced by a scattered one, or a tower of products would have no end.
const LONGEST_NUMBER: u64 = 4096;

pub struct Valuation {
    model: Model,
    seed: u64,
    values: FxHashMap<TermId, TermId>,
}

impl Valuation {
    pub fn new(model: Model, seed: u64) -> Valuation {
        Valuation { model, seed, values: FxHashMap::default() }
    }

    pub fn value(&mut self, terms: &mut Terms, root: TermId) -> TermId {
        for term in terms.subterms_except(&[root], |term| self.values.contains_key(&term)) {
            let args: Args = terms.args(term).iter().map(|arg| self.values[arg]).collect();
            let applied = if args.is_empty() { term } else { terms.make(terms.op(term), &args) };
            let is_final = terms.is_value(applied) || args.iter().all(|&arg| terms.args(arg).is_empty());
            let known = if is_final { self.model.evaluate(terms, applied, &mut |_, _, _| None) } else { None };
            let value = match known {
                Some(value) if terms.as_number(value).is_none_or(|number| number.bits() <= LONGEST_NUMBER) => value,
                // An application of an oracle's operator to values is at least in a normal form.
                _ if terms.builtin(term).is_some() || !terms.head(term).axioms.is_empty() => {
                    self.scatter(terms, applied)
                }
                _ => self.scatter(terms, term),
            };
            self.values.insert(term, value);
        }
        self.values[&root]
    }

    /// A value that depends only on the term and the seed. In a sort without literals, it is the term.
    fn scatter(&self, terms: &mut Terms, term: TermId) -> TermId {
        let mut random = fastrand::Rng::with_seed(self.seed << 32 | term.index() as u64);
        let sort = terms.sort(term);
        match terms.signature.sort(sort).kind {
            SortKind::Bool => TermId::from_bool(random.bool()),
            SortKind::Int | SortKind::Real => terms.numeral(Number::from(random.i64(-SCATTER..SCATTER)), sort),
            SortKind::Bits(_) => terms.bits_literal(&random.i64(..).into(), sort),
            SortKind::Free | SortKind::Datatype(_) => term,
        }
    }
}
