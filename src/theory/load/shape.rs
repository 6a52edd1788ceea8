//! Sorts as inference sees them: of instances that may not exist yet, with parts that may be unknown.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Loader;
use super::scope::Meaning;
use super::template::{Argument, TemplateId};
use super::view::ViewId;
use crate::syntax::{Diagnostic, Result};
use crate::term::{Name, SortId};

/// What a reading of a term costs. The cheapest wins, so conversions are the last resort.
pub type Cost = u64;
/// A whole numeral read as something other than an `Int`.
pub const NUMERAL: Cost = 1;
/// An instance that no `use` has named, if there would be a tie otherwise.
pub const GUESS: Cost = 1 << 10;
/// An `Int` where a `Real` is due.
const CONVERSION: Cost = 1 << 20;
/// A term where one of a supersort is due.
const WIDENING: Cost = 1 << 36;

/// The most parts that a shape may have. A larger one counts as unknown.
const MAX_SIZE: usize = 500;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    Sort(SortId),
    Number(u32),
    View(ViewId),
    Member(Arc<Member>),
    Unknown,
    /// Whichever bit-vector sort is due.
    Bits,
    /// Any sort of this connected component.
    Component(SortId),
    /// In a generic signature: the argument at this position.
    Parameter(usize),
    /// Likewise: what the view at this position makes of the sort of this name.
    Image(usize, Name),
    /// Likewise: the view at this position, as one of this theory that its source uses.
    Restriction(usize, TemplateId),
}

pub type Shapes = SmallVec<[Shape; 3]>;

/// A sort of an instance.
#[derive(Debug, PartialEq, Eq)]
pub struct Member {
    pub template: TemplateId,
    pub sort: Name,
    pub arguments: Vec<Shape>,
    size: usize,
}

impl Member {
    pub fn new(template: TemplateId, sort: &Name, arguments: Vec<Shape>) -> Member {
        let size = |shape: &Shape| if let Shape::Member(member) = shape { member.size } else { 1 };
        Member { template, sort: sort.clone(), size: 1 + arguments.iter().map(size).sum::<usize>(), arguments }
    }

    pub fn shape(template: TemplateId, sort: &Name, arguments: Vec<Shape>) -> Shape {
        let member = Member::new(template, sort, arguments);
        if member.size > MAX_SIZE { Shape::Unknown } else { Shape::Member(Arc::new(member)) }
    }
}

impl From<Argument> for Shape {
    fn from(argument: Argument) -> Shape {
        match argument {
            Argument::Sort(sort) => Shape::Sort(sort),
            Argument::Number(number) => Shape::Number(number),
            Argument::View(view) => Shape::View(view),
        }
    }
}

impl Shape {
    pub fn as_argument(&self) -> Option<Argument> {
        match *self {
            Shape::Sort(sort) => Some(Argument::Sort(sort)),
            Shape::Number(number) => Some(Argument::Number(number)),
            Shape::View(view) => Some(Argument::View(view)),
            _ => None,
        }
    }

    pub fn has_unknown(&self) -> bool {
        match self {
            Shape::Member(member) => member.arguments.iter().any(Shape::has_unknown),
            _ => *self == Shape::Unknown,
        }
    }
}

pub fn insert(shapes: &mut Shapes, shape: Shape) {
    if !shapes.contains(&shape) {
        shapes.push(shape);
    }
}

impl Loader {
    pub(super) fn as_member<'a>(&'a self, shape: &'a Shape) -> Option<&'a Member> {
        match shape {
            Shape::Member(member) => Some(member),
            Shape::Sort(sort) => self.origins.get(sort).map(|member| &**member),
            _ => None,
        }
    }

    /// Puts arguments for the parameters of a generic signature.
    pub(super) fn substitute(&self, pattern: &Shape, arguments: &[Shape]) -> Shape {
        match pattern {
            Shape::Parameter(position) => arguments[*position].clone(),
            Shape::Image(position, name) => match arguments[*position] {
                Shape::View(view) => self.views[view.index()].sort(name).map_or(Shape::Unknown, Shape::Sort),
                Shape::Parameter(outer) | Shape::Restriction(outer, _) => Shape::Image(outer, name.clone()),
                _ => Shape::Unknown,
            },
            &Shape::Restriction(position, source) => match arguments[position] {
                Shape::View(view) => {
                    let mut restrictions = self.views[view.index()].restrictions.iter().copied();
                    restrictions.find(|it| self.views[it.index()].source == source).map_or(Shape::Unknown, Shape::View)
                }
                Shape::Parameter(outer) | Shape::Restriction(outer, _) => Shape::Restriction(outer, source),
                _ => Shape::Unknown,
            },
            Shape::Member(member) => {
                let inner = member.arguments.iter().map(|each| self.substitute(each, arguments)).collect();
                self.member(member, inner)
            }
            _ => pattern.clone(),
        }
    }

    /// The like sort of the instance on these arguments: the sort itself, if that exists.
    fn member(&self, like: &Member, arguments: Vec<Shape>) -> Shape {
        let known: Option<Vec<Argument>> = arguments.iter().map(Shape::as_argument).collect();
        let instance = known.and_then(|known| self.templates[like.template.index()].instances.get(&known));
        match instance.and_then(|&theory| self.sort_in(theory, &like.sort)) {
            Some(sort) => Shape::Sort(sort),
            None => Member::shape(like.template, &like.sort, arguments),
        }
    }

    /// What the two shapes say together, unless they disagree.
    pub(super) fn merge(&self, a: &Shape, b: &Shape) -> Option<Shape> {
        match (a, b) {
            (Shape::Unknown, other) | (other, Shape::Unknown) => Some(other.clone()),
            (Shape::Member(_), _) | (_, Shape::Member(_)) => {
                let (a, b) = (self.as_member(a)?, self.as_member(b)?);
                (a.template == b.template && a.sort == b.sort).then_some(())?;
                let merged = a.arguments.iter().zip(&b.arguments).map(|(a, b)| self.merge(a, b));
                Some(self.member(a, merged.collect::<Option<_>>()?))
            }
            _ => (a == b).then(|| a.clone()),
        }
    }

    /// The sorts that the member's theory puts below it.
    pub(super) fn lower_shapes(&self, upper: &Member) -> impl Iterator<Item = Shape> {
        let subsorts = self.templates[upper.template.index()].generic.subsorts.iter();
        subsorts.filter(|(_, name)| *name == upper.sort).map(|(lower, _)| self.substitute(lower, &upper.arguments))
    }

    /// Adds the shape, and the sorts that accept a term of it.
    pub(super) fn widen(&self, shape: &Shape, shapes: &mut Shapes) {
        let signature = &self.module.terms.signature;
        match *shape {
            Shape::Sort(sort) => {
                let converted = signature.is_subsort(sort, SortId::INT).then_some(SortId::REAL);
                for sort in [Some(sort), converted].into_iter().flatten() {
                    insert(shapes, Shape::Sort(sort));
                    signature.supersorts(sort).iter().for_each(|&upper| insert(shapes, Shape::Sort(upper)));
                }
            }
            Shape::Bits | Shape::Component(_) => {}
            _ => insert(shapes, shape.clone()),
        }
    }

    /// What it costs to have a term of one shape where another is due, if it may stand there.
    pub(super) fn fit(&self, actual: &Shape, due: &Shape) -> Option<Cost> {
        let signature = &self.module.terms.signature;
        let below =
            |lower, upper| signature.is_subsort(lower, upper).then_some(if lower == upper { 0 } else { WIDENING });
        match (actual, due) {
            (&Shape::Sort(actual), &Shape::Sort(due)) => below(actual, due)
                .or_else(|| Some(below(actual, SortId::INT)? + CONVERSION + below(SortId::REAL, due)?)),
            (&Shape::Sort(actual), &Shape::Component(due)) => (signature.component(actual) == due).then_some(WIDENING),
            (Shape::Bits, &Shape::Sort(due)) => signature.width(due).map(|_| 0),
            _ if self.merge(actual, due).is_some() => Some(0),
            _ => {
                let upper = self.as_member(due)?;
                // The list of lower shapes is transitive, so those of the same theory need no descent.
                let fit = |lower: Shape| match self.as_member(&lower) {
                    Some(own) if own.template == upper.template => self.merge(actual, &lower).map(|_| 0),
                    _ => self.fit(actual, &lower),
                };
                self.lower_shapes(upper).filter_map(fit).min().map(|cost| cost + WIDENING)
            }
        }
    }

    /// What the shape stands for, with the instances that it names made.
    pub(super) fn realize(&mut self, shape: &Shape) -> Result<Argument> {
        let unknown = || Diagnostic::new("the sort of this term cannot be inferred");
        let Shape::Member(member) = shape else { return shape.as_argument().ok_or_else(unknown) };
        let arguments = member.arguments.iter().map(|each| self.realize(each)).collect::<Result<Vec<_>>>()?;
        let theory = self.used_instance(member.template, &arguments)?;
        self.names_of(theory).declared(&member.sort).find_map(Meaning::as_sort).map(Argument::Sort).ok_or_else(unknown)
    }

    pub(super) fn show_shape(&self, shape: &Shape) -> String {
        match shape {
            Shape::Member(member) => {
                let theory = &self.templates[member.template.index()].block.name.text;
                let arguments: Vec<String> = member.arguments.iter().map(|each| self.show_shape(each)).collect();
                let member = if *theory == member.sort { String::new() } else { format!(".{}", member.sort) };
                format!("{theory}[{}]{member}", arguments.join(", "))
            }
            Shape::Component(sort) => self.show_argument(Argument::Sort(*sort)),
            _ => shape.as_argument().map_or("_".into(), |argument| self.show_argument(argument)),
        }
    }
}
