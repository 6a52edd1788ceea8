//! What an oracle can know about the size of a sort that it does not own.

use crate::kernel::Unknown;
use crate::syntax::show_sort;
use crate::term::{Number, Signature, SortId, SortKind, TermId, Terms};

/// Whether a model may give the sort as many values as it likes.
pub fn is_roomy(sort: SortId, signature: &Signature) -> bool {
    signature.sort(sort).cardinality.may_be_infinite()
}

/// The doubt about a model that takes the sort to be roomy.
pub fn too_few_values(sort: SortId, purpose: &str, signature: &Signature) -> Unknown {
    Unknown::Oracle(format!("the sort {} may have too few values {purpose}", show_sort(signature, sort)))
}

/// A term for each value of `Bool`, an enumeration or a bit-vector sort, if it has no more than `at_most`.
pub fn named_values(sort: SortId, at_most: usize, terms: &mut Terms) -> Option<Vec<TermId>> {
    let values = match terms.signature.sort(sort).kind.clone() {
        SortKind::Bool => vec![TermId::TRUE, TermId::FALSE],
        SortKind::Bits(width) if width <= at_most.ilog2() => {
            (0..1i64 << width).map(|value| terms.numeral(Number::from(value), sort)).collect()
        }
        SortKind::Datatype(constructors)
            if constructors.iter().all(|&op| terms.signature.op(op).ranks[0].args.is_empty()) =>
        {
            constructors.iter().map(|&op| terms.app(op, &[])).collect()
        }
        _ => return None,
    };
    (values.len() <= at_most).then_some(values)
}
