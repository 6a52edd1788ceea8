//! The part of a formula that its truth in a model rests on.

use rustc_hash::FxHashSet;

use super::Model;
use crate::term::{OpId, TermId, Terms};

/// The subterms of `formula` whose values fix its value: one case of a true disjunction, one branch of an `if`.
pub fn relevant_subterms(model: &Model, terms: &mut Terms, formula: TermId) -> FxHashSet<TermId> {
    let values = model.evaluate_subterms(terms, formula, &mut |_, _, _| None);
    let (mut relevant, mut stack) = (FxHashSet::default(), vec![formula]);
    while let Some(term) = stack.pop() {
        if !relevant.insert(term) {
            continue;
        }
        let args = terms.args(term);
        match (terms.op(term), values[&term]) {
            (OpId::OR, value @ Some(TermId::TRUE)) | (OpId::AND, value @ Some(TermId::FALSE)) => {
                let deciding = args.iter().filter(|arg| values[arg] == value);
                stack.extend(deciding.min_by_key(|arg| !relevant.contains(arg)));
            }
            (OpId::ITE, _) if let Some(condition) = values[&args[0]] => {
                stack.extend([args[0], args[if condition == TermId::TRUE { 1 } else { 2 }]]);
            }
            _ => stack.extend_from_slice(args),
        }
    }
    relevant
}
