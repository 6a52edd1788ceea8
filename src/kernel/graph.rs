//! The view of an e-graph that matching needs.

use crate::term::{OpId, SortId, TermId};

/// Applications grouped into classes of equal terms.
///
/// The methods that list nodes append to `out`. They may list nodes with other operators, or one
/// node twice, and they need list only one of several congruent nodes.
pub trait Graph {
    /// One application.
    type Node: Copy;
    /// A handle on a class. Two handles name the same class if [`Graph::find`] agrees on them.
    type Class: Copy + Eq;

    fn find(&self, class: Self::Class) -> Self::Class;
    fn op(&self, node: Self::Node) -> OpId;
    fn args(&self, node: Self::Node) -> &[Self::Class];
    fn class(&self, node: Self::Node) -> Self::Class;

    /// The connected component of the sorts of the class's terms.
    fn component(&self, class: Self::Class) -> SortId;

    /// The class of a constant, numeral or truth value.
    fn leaf(&self, term: TermId) -> Option<Self::Class>;

    /// The class of the application, modulo commutativity if the operator has it.
    fn lookup(&self, op: OpId, args: &[Self::Class]) -> Option<Self::Class>;

    fn with_op(&self, op: OpId, out: &mut Vec<Self::Node>);
    fn members(&self, class: Self::Class, op: OpId, out: &mut Vec<Self::Node>);
    fn parents(&self, class: Self::Class, op: OpId, out: &mut Vec<Self::Node>);

    /// A node of each class of this component of sorts.
    fn in_component(&self, component: SortId, out: &mut Vec<Self::Node>);

    /// The pairs of classes of this component that may have to differ, one after the other.
    fn pairs(&self, _component: SortId, _out: &mut Vec<Self::Node>) {}
}
