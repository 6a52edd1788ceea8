//! The statements of a rule file, as written.

use std::sync::Arc;

use super::Span;
use super::tree::{Literal, NodeId, Tree};
use crate::term::Name;

/// A name and where it stands.
#[derive(Clone, Debug)]
pub struct Word {
    pub text: Name,
    pub span: Span,
}

/// `name`, `name[arguments]` or `name[arguments].member`. An argument may be a numeral.
#[derive(Clone, Debug)]
pub struct Reference {
    pub name: Word,
    pub arguments: Vec<Reference>,
    pub member: Option<Word>,
    pub span: Span,
}

impl Reference {
    pub fn is_plain(&self) -> bool {
        self.arguments.is_empty() && self.member.is_none()
    }
}

impl From<Word> for Reference {
    fn from(name: Word) -> Reference {
        Reference { span: name.span.clone(), name, arguments: Vec::new(), member: None }
    }
}

#[derive(Clone, Debug)]
pub enum Statement {
    Use(Import),
    Theory(Arc<Block>),
    Combination(Arc<Block>),
    View(View),
    Sorts(Vec<Word>, Vec<Attribute>),
    /// Each sort of a group lies below each of the next.
    Subsorts(Vec<Vec<Reference>>),
    Ops(Ops),
    Variables(Vec<Word>, Reference),
    Define(Define),
    Datatype(Datatype),
    Cost(Word, usize),
    Rule(Rule),
    /// With the sorts that must be infinite.
    Complete(Span, Vec<Reference>),
    Oracle {
        name: Word,
        convex: bool,
    },
    Query(Query),
}

#[derive(Clone, Debug)]
pub enum Import {
    Named(Reference),
    Path(Word),
}

/// A theory or a combination method.
#[derive(Clone, Debug)]
pub struct Block {
    pub name: Word,
    pub parameters: Vec<Parameter>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Word,
    /// A theory, or `Nat`; with none, the parameter is a sort.
    pub bound: Option<Reference>,
}

#[derive(Clone, Debug)]
pub struct View {
    pub name: Word,
    pub source: Reference,
    pub target: Reference,
    pub mappings: Vec<(Word, Image)>,
}

/// What a view maps a name to, or the value of an attribute.
#[derive(Clone, Debug)]
pub enum Image {
    Name(Reference),
    Literal(Literal, Span),
}

impl Image {
    pub fn span(&self) -> &Span {
        let (Image::Name(Reference { span, .. }) | Image::Literal(_, span)) = self;
        span
    }
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: Word,
    pub value: Option<Image>,
}

/// An `op` or `const` statement.
#[derive(Clone, Debug)]
pub struct Ops {
    pub names: Vec<Word>,
    pub args: Vec<Reference>,
    pub result: Reference,
    pub attributes: Vec<Attribute>,
    pub is_const: bool,
}

/// A parameter of a macro, or a field of a constructor.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: Option<Word>,
    pub sort: Reference,
}

#[derive(Clone, Debug)]
pub struct Define {
    pub name: Word,
    pub parameters: Vec<Field>,
    pub result: Option<Reference>,
    pub tree: Tree,
    pub body: NodeId,
}

#[derive(Clone, Debug)]
pub struct Datatype {
    pub name: Word,
    pub constructors: Vec<(Word, Vec<Field>)>,
}

/// A `rule`, `eq` or `step`.
#[derive(Clone, Debug)]
pub struct Rule {
    pub name: Name,
    pub span: Span,
    pub tree: Tree,
    pub triggers: Vec<NodeId>,
    pub conditions: Vec<NodeId>,
    pub body: Body,
}

#[derive(Clone, Copy, Debug)]
pub enum Body {
    Axiom(NodeId),
    Equation { left: NodeId, right: NodeId, otherwise: bool },
    Step { left: NodeId, right: NodeId },
}

#[derive(Clone, Debug)]
pub struct Query {
    pub name: Name,
    pub tree: Tree,
    pub question: Question,
    pub assumptions: Vec<NodeId>,
    pub expected: Option<NodeId>,
}

#[derive(Clone, Debug)]
pub enum Question {
    Check(NodeId),
    Prove(NodeId),
    Reduce(NodeId),
    Simplify(NodeId),
    /// With the number after `first`, as has `Unify`.
    Variants(NodeId, Option<usize>),
    Unify(Vec<NodeId>, Option<usize>),
    Search(Search),
    Completion {
        theory: Reference,
        ordering: Vec<Word>,
    },
}

#[derive(Clone, Debug)]
pub struct Search {
    pub start: NodeId,
    pub arrow: Word,
    pub pattern: NodeId,
    pub conditions: Vec<NodeId>,
    pub max_depth: Option<usize>,
    pub max_states: Option<usize>,
}
