//! Terms as a language of egg, and what is noted as egg merges their classes.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};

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

/// egg hashes, compares and clones nodes all the time, so the common ones take two words and no allocation.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Node {
    Leaf(Symbol),
    Unary(OpId, Id),
    Binary(OpId, [Id; 2]),
    Wide(Box<(OpId, Vec<Id>)>),
}

impl Node {
    #[inline(always)]
    pub fn new(symbol: Symbol, args: &[Id]) -> Node {
        match (symbol, args) {
            (Symbol::Op(op), &[only]) => Node::Unary(op, only),
            (Symbol::Op(op), &[a, b]) => Node::Binary(op, [a, b]),
            (Symbol::Op(op), _) => Node::Wide(Box::new((op, args.to_vec()))),
            _ => Node::Leaf(symbol),
        }
    }

    #[inline]
    pub fn symbol(&self) -> Symbol {
        match self {
            Node::Leaf(symbol) => *symbol,
            Node::Unary(op, _) | Node::Binary(op, _) => Symbol::Op(*op),
            Node::Wide(wide) => Symbol::Op(wide.0),
        }
    }

    #[inline]
    pub fn args(&self) -> &[Id] {
        match self {
            Node::Leaf(_) => &[],
            Node::Unary(_, only) => std::slice::from_ref(only),
            Node::Binary(_, both) => both,
            Node::Wide(wide) => &wide.1,
        }
    }
}

impl Hash for Node {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Node::Leaf(symbol) => symbol.hash(state),
            Node::Unary(op, only) => (op, only).hash(state),
            Node::Binary(op, [a, b]) => (op, a, b).hash(state),
            Node::Wide(wide) => wide.hash(state),
        }
    }
}

impl Language for Node {
    /// Only egg's own matcher would use an index by it.
    type Discriminant = ();

    fn discriminant(&self) {}

    fn matches(&self, other: &Node) -> bool {
        self.symbol() == other.symbol() && self.args().len() == other.args().len()
    }

    #[inline]
    fn children(&self) -> &[Id] {
        self.args()
    }

    #[inline]
    fn children_mut(&mut self) -> &mut [Id] {
        match self {
            Node::Leaf(_) => &mut [],
            Node::Unary(_, only) => std::slice::from_mut(only),
            Node::Binary(_, both) => both,
            Node::Wide(wide) => &mut wide.1,
        }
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
        matches!(node.symbol(), Symbol::Value(_)).then_some(id)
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
