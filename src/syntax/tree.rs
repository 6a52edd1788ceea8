//! Terms as written, before their names are resolved.

use std::ops::Range;
use std::sync::Arc;

use super::ast::{Image, Reference};
use super::{Diagnostic, Source, Span};
use crate::limits::checkpoint;
use crate::term::{Name, Number, TermId};

/// The position of a node in its tree. A node comes right after the nodes below it.
pub type NodeId = usize;

/// A range of bytes in the tree's source.
pub type Place = (u32, u32);

/// A numeral.
#[derive(Clone, Debug)]
pub struct Literal {
    pub value: Number,
    pub notation: Notation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Integer,
    Fraction,
    /// `0x…` or `0b…`, with this many bits.
    Bits(u32),
}

#[derive(Clone, Debug)]
pub enum Head {
    /// A name or an operator symbol.
    Name(Name),
    /// `Theory[Sort].name` or `name[Sort]`.
    Qualified(Box<Reference>),
    Literal(Box<Literal>),
    /// `… as Sort`.
    Cast(Box<Reference>),
    /// A term that was not written, but built by a caller.
    Given(TermId),
}

impl From<&Image> for Head {
    fn from(image: &Image) -> Head {
        match image {
            Image::Name(reference) if reference.is_plain() => Head::Name(reference.name.text.clone()),
            Image::Name(reference) => Head::Qualified(Box::new(reference.clone())),
            Image::Literal(literal, _) => Head::Literal(Box::new(literal.clone())),
        }
    }
}

#[derive(Clone, Debug)]
struct Node {
    head: Head,
    children: Range<u32>,
    /// The first node below it, or itself.
    first: u32,
    head_place: Place,
    place: Place,
    parenthesized: bool,
}

/// The terms of one statement, in an arena.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    source: Option<Arc<Source>>,
    nodes: Vec<Node>,
    children: Vec<NodeId>,
}

impl Tree {
    pub fn of(source: &Arc<Source>) -> Tree {
        Tree { source: Some(source.clone()), ..Tree::default() }
    }

    /// The tree of one application to terms that exist, and its root.
    pub fn application(head: Head, args: &[TermId]) -> (Tree, NodeId) {
        let mut tree = Tree::default();
        let children: Vec<NodeId> = args.iter().map(|&arg| tree.push(Head::Given(arg), (0, 0), &[])).collect();
        let root = tree.push(head, (0, 0), &children);
        (tree, root)
    }

    /// Adds a node over the last trees. `a > b` becomes `b < a`, and likewise `>=`.
    pub fn push(&mut self, mut head: Head, head_place: Place, children: &[NodeId]) -> NodeId {
        checkpoint();
        let start = self.children.len();
        self.children.extend(children);
        if let Head::Name(name) = &head
            && let Some(rest @ ("" | "=")) = name.strip_prefix('>')
        {
            head = Head::Name(format!("<{rest}").into());
            self.children[start..].reverse();
        }
        let first = children.first().map_or(self.nodes.len() as u32, |&child| self.nodes[child].first);
        let places = children.iter().map(|&child| self.nodes[child].place);
        let place = places.fold(head_place, |all, one| (all.0.min(one.0), all.1.max(one.1)));
        let children = start as u32..self.children.len() as u32;
        self.nodes.push(Node { head, children, first, head_place, place, parenthesized: false });
        self.nodes.len() - 1
    }

    /// Notes the `)` that ends a node, and the `(` before it if they only group.
    pub(super) fn close(&mut self, node: NodeId, open: Option<u32>, end: u32) {
        let node = &mut self.nodes[node];
        node.place = (open.unwrap_or(node.place.0), end);
        node.parenthesized = open.is_some();
    }

    pub fn head(&self, node: NodeId) -> &Head {
        &self.nodes[node].head
    }

    pub fn heads(&self) -> impl Iterator<Item = &Head> {
        self.nodes.iter().map(|node| &node.head)
    }

    pub fn children(&self, node: NodeId) -> &[NodeId] {
        let Range { start, end } = self.nodes[node].children;
        &self.children[start as usize..end as usize]
    }

    /// The node and all below it, each after its children.
    pub fn subtree(&self, node: NodeId) -> Range<NodeId> {
        self.nodes[node].first as usize..node + 1
    }

    pub fn is_parenthesized(&self, node: NodeId) -> bool {
        self.nodes[node].parenthesized
    }

    /// The name at the node and its arguments, unless it is something else.
    pub fn as_call(&self, node: NodeId) -> Option<(&str, &[NodeId])> {
        match self.head(node) {
            Head::Name(name) => Some((name, self.children(node))),
            _ => None,
        }
    }

    /// The name at the node, if it stands alone.
    pub fn as_name(&self, node: NodeId) -> Option<&Name> {
        match self.head(node) {
            Head::Name(name) if self.children(node).is_empty() => Some(name),
            _ => None,
        }
    }

    pub fn span(&self, node: NodeId) -> Option<Span> {
        self.span_of(self.nodes[node].place)
    }

    /// Where the node's name or operator stands.
    pub fn head_span(&self, node: NodeId) -> Option<Span> {
        self.span_of(self.nodes[node].head_place)
    }

    fn span_of(&self, (start, end): Place) -> Option<Span> {
        Some(Span::new(self.source.as_ref()?, start as usize, end as usize))
    }

    /// An error about the whole term at the node.
    pub fn error(&self, node: NodeId, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span: self.span(node), ..Diagnostic::new(message) }
    }

    /// Points an error that has no place yet at the node's name or operator.
    pub fn locate(&self, node: NodeId, error: Diagnostic) -> Diagnostic {
        Diagnostic { span: error.span.or_else(|| self.head_span(node)), ..error }
    }
}
