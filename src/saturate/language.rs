//! Terms as a language of egg, and what is noted as egg merges their classes.

use std::cell::RefCell;

use egg::{Analysis, DidMerge, EGraph, Id, Justification, Language};
use smallvec::SmallVec;

use crate::term::{OpId, TermId};

/// The arguments of one node.
pub type Ids = SmallVec<[Id; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    /// A numeral, a truth value or an element: no two are equal.
    Value(TermId),
    Constant(TermId),
    Op(OpId),
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node {
    pub symbol: Symbol,
    pub args: Ids,
}

impl Clone for Node {
    // egg clones nodes all the time, and the derived clone would copy the arguments one by one.
    #[inline]
    fn clone(&self) -> Node {
        Node::new(self.symbol, &self.args)
    }
}

impl Node {
    #[inline]
    pub fn new(symbol: Symbol, args: &[Id]) -> Node {
        Node { symbol, args: Ids::from_slice(args) }
    }
}

impl Language for Node {
    type Discriminant = Symbol;

    fn discriminant(&self) -> Symbol {
        self.symbol
    }

    fn matches(&self, other: &Node) -> bool {
        self.symbol == other.symbol && self.args.len() == other.args.len()
    }

    #[inline]
    fn children(&self) -> &[Id] {
        &self.args
    }

    #[inline]
    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.args
    }
}

/// Gives each class the node of its value, if it has one.
#[derive(Default)]
pub struct Observer {
    /// The first two different values that were merged.
    pub clash: Option<(Id, Id)>,
    /// The nodes that egg has found congruent, and whether that merged two classes.
    pub congruent: RefCell<Vec<(Id, Id, bool)>>,
}

impl Analysis<Node> for Observer {
    type Data = Option<Id>;

    fn make(_: &mut EGraph<Node, Observer>, node: &Node, id: Id) -> Option<Id> {
        matches!(node.symbol, Symbol::Value(_)).then_some(id)
    }

    fn pre_union(egraph: &EGraph<Node, Observer>, a: Id, b: Id, why: &Option<Justification>) {
        if a != b && matches!(why, Some(Justification::Congruence)) {
            egraph.analysis.congruent.borrow_mut().push((a, b, egraph.find(a) != egraph.find(b)));
        }
    }

    fn merge(&mut self, kept: &mut Option<Id>, other: Option<Id>) -> DidMerge {
        self.clash = self.clash.or(kept.zip(other));
        *kept = kept.or(other);
        // No parent's data depends on it.
        DidMerge(false, false)
    }
}
