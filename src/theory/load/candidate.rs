//! The ways to read one node of a term, given the readings of its arguments.

use smallvec::{SmallVec, smallvec};

use super::construct::MacroId;
use super::generic::GenericRank;
use super::infer::Inference;
use super::scope::{Distance, Meaning, Origin, Scope};
use super::shape::{Cost, NUMERAL, Shape, Shapes, insert};
use super::template::{Parameter, TemplateId};
use super::view::ViewId;
use crate::syntax::ast::Reference;
use crate::syntax::tree::{Head, NodeId, Notation};
use crate::syntax::{Diagnostic, Result};
use crate::term::{Name, OpId, SortId};

/// The most instances that are tried for one use of an operator.
const MAX_GUESSES: usize = 64;

/// What a node turns out to be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Symbol {
    Op(OpId),
    /// An operator that has the leading arguments built in.
    Indexed(OpId),
    Macro(MacroId),
    Variable(SortId),
    /// A numeral of this sort.
    Literal(SortId),
    /// A numeric parameter, likewise.
    Number(u32, SortId),
    /// A cast or a given term: nothing is applied.
    Transparent,
    /// An operator or macro of the instance on these arguments.
    Generic(TemplateId, Vec<Shape>),
}

#[derive(Clone, Debug)]
pub struct Candidate {
    pub symbol: Symbol,
    /// The last is due for any further arguments too.
    pub args: Shapes,
    pub result: Shape,
    pub cost: Cost,
    pub distance: Distance,
}

pub type Candidates = SmallVec<[Candidate; 3]>;

impl Candidate {
    pub fn new(symbol: Symbol, args: Shapes, result: Shape) -> Candidate {
        Candidate { symbol, args, result, cost: 0, distance: (0, Origin::Declared) }
    }

    pub fn leaf(symbol: Symbol, sort: SortId) -> Candidate {
        Candidate::new(symbol, Shapes::new(), Shape::Sort(sort))
    }

    pub fn due(&self, position: usize) -> &Shape {
        &self.args[position.min(self.args.len() - 1)]
    }

    pub fn has_unknown(&self) -> bool {
        match &self.symbol {
            Symbol::Generic(_, arguments) => arguments.iter().any(Shape::has_unknown),
            _ => self.args.iter().any(Shape::has_unknown),
        }
    }
}

fn takes(declared: usize, variadic: bool, given: usize) -> bool {
    declared == given || (variadic && given > declared)
}

impl Inference<'_> {
    pub(super) fn candidates(&mut self, node: NodeId, due: Option<&Shape>) -> Result<Candidates> {
        let (tree, loader) = (self.tree, &mut *self.loader);
        let children = tree.children(node);
        Ok(match tree.head(node) {
            Head::Name(name) => {
                let mut candidates = self.named(&self.loader.context.scope, name, &[], children, due);
                // What fails as an operator of bit-vectors may be another of that name.
                match self.of_any_width(name, children) {
                    Ok(more) => candidates.extend(more),
                    Err(error) if candidates.is_empty() => return Err(error),
                    Err(_) => {}
                }
                if candidates.is_empty() && children.is_empty() { self.meta_constants(node, name) } else { candidates }
            }
            Head::Qualified(reference) => self.qualified(reference, children, due)?,
            Head::Given(term) => smallvec![Candidate::leaf(Symbol::Transparent, loader.module.terms.sort(*term))],
            Head::Cast(sort) => {
                let sort = Shape::Sort(loader.sort(sort)?);
                smallvec![Candidate::new(Symbol::Transparent, smallvec![sort.clone()], sort)]
            }
            Head::Literal(literal) => match literal.notation {
                Notation::Bits(width) => {
                    let sort = loader.bits_sort(width)?;
                    smallvec![Candidate::leaf(Symbol::Literal(sort), sort)]
                }
                notation => self.numerals(Symbol::Literal, notation == Notation::Integer, due),
            },
        })
    }

    /// A numeral is of any numeric sort in scope that holds it.
    fn numerals(&self, symbol: impl Fn(SortId) -> Symbol, is_whole: bool, due: Option<&Shape>) -> Candidates {
        let (scope, signature) = (&self.loader.context.scope, &self.loader.module.terms.signature);
        let in_scope = |sort| scope.has(&signature.sort(sort).name, |meaning| meaning == Meaning::Sort(sort));
        let at = |sort, cost| Candidate { cost, ..Candidate::leaf(symbol(sort), sort) };
        let mut candidates = Candidates::new();
        candidates.extend((is_whole && in_scope(SortId::INT)).then(|| at(SortId::INT, 0)));
        candidates.extend(in_scope(SortId::REAL).then(|| at(SortId::REAL, NUMERAL)));
        match due {
            Some(&Shape::Sort(sort)) if is_whole && signature.width(sort).is_some() => {
                candidates.push(at(sort, NUMERAL))
            }
            None if is_whole && scope.has(super::bits::BIT_VECTOR, Meaning::is_sort) => {
                candidates.push(Candidate { result: Shape::Bits, ..at(SortId::INT, 2 * NUMERAL) })
            }
            _ => {}
        }
        candidates
    }

    fn qualified(&mut self, reference: &Reference, children: &[NodeId], due: Option<&Shape>) -> Result<Candidates> {
        if let Some(member) = &reference.member {
            let names = self.loader.qualifier(reference)?;
            return Ok(self.named(&names, &member.text, &[], children, due));
        }
        let name = &reference.name.text;
        let generic = |meaning| if let Meaning::GenericOp(template) = meaning { Some(template) } else { None };
        let Some(&template) = self.loader.context.scope.nearest(name, generic).first() else {
            if let ("size", [sort], []) = (&**name, &reference.arguments[..], children) {
                let sort = self.loader.sort(sort)?;
                let size = self.loader.module.terms.signature.sort(sort).size();
                return Ok(self.numerals(|sort| Symbol::Number(size, sort), true, due));
            }
            return Err(Diagnostic::new(format!("`{name}` is not an operator of a theory with parameters")));
        };
        let given: Vec<Shape> = self.loader.arguments(template, reference)?.into_iter().map(Shape::from).collect();
        let mut candidates = self.named(&self.loader.context.scope, name, &given, children, due);
        candidates.retain(|candidate| matches!(candidate.symbol, Symbol::Generic(id, _) if id == template));
        Ok(candidates)
    }

    fn named(
        &self,
        scope: &Scope,
        name: &Name,
        given: &[Shape],
        children: &[NodeId],
        due: Option<&Shape>,
    ) -> Candidates {
        let mut candidates = Candidates::new();
        for (meaning, distance) in scope.lookup(name) {
            let before = candidates.len();
            match meaning {
                Meaning::Op(op @ (OpId::EQ | OpId::DISTINCT | OpId::ITE)) => {
                    self.polymorphic(op, children, due, &mut candidates)
                }
                Meaning::Op(op) if self.loader.module.terms.signature.op(op).is_quote() => {
                    self.quotations(op, children, &mut candidates)
                }
                Meaning::Op(op) => self.ranked(Symbol::Op(op), meaning, children.len(), &mut candidates),
                Meaning::Macro(id) => self.ranked(Symbol::Macro(id), meaning, children.len(), &mut candidates),
                Meaning::GenericOp(template) => self.generic(template, name, given, children, due, &mut candidates),
                Meaning::Variable(sort) if children.is_empty() => {
                    candidates.push(Candidate::leaf(Symbol::Variable(sort), sort))
                }
                Meaning::Number(value) if children.is_empty() => {
                    candidates.extend(self.numerals(|sort| Symbol::Number(value, sort), true, due))
                }
                _ => {}
            }
            candidates[before..].iter_mut().for_each(|candidate| candidate.distance = distance);
        }
        // A variable is not overloaded: it hides what is further away, and what is nearer hides it.
        let is_variable = |candidate: &Candidate| matches!(candidate.symbol, Symbol::Variable(_));
        match candidates.iter().min_by_key(|candidate| (candidate.distance, !is_variable(candidate))) {
            Some(nearest) if is_variable(nearest) => smallvec![nearest.clone()],
            _ => {
                candidates.retain(|candidate| !is_variable(candidate));
                candidates
            }
        }
    }

    fn ranked(&self, symbol: Symbol, meaning: Meaning, arity: usize, candidates: &mut Candidates) {
        let (ranks, variadic) = self.loader.ranks(meaning);
        for rank in ranks.iter().filter(|rank| takes(rank.args.len(), variadic, arity)) {
            let args = rank.args.iter().map(|&sort| Shape::Sort(sort)).collect();
            candidates.push(Candidate::new(symbol.clone(), args, Shape::Sort(rank.result)));
        }
    }

    /// `=`, `distinct` and `if`, at each sort that their arguments suggest.
    pub(super) fn polymorphic(&self, op: OpId, children: &[NodeId], due: Option<&Shape>, candidates: &mut Candidates) {
        let alike = match (op, children) {
            (OpId::ITE, [_, branches @ ..]) if branches.len() == 2 => branches,
            (OpId::EQ, [_, _]) | (OpId::DISTINCT, [_, _, ..]) => children,
            _ => return,
        };
        let mut shapes = Shapes::new();
        for (shape, _) in alike.iter().flat_map(|&child| self.readings(child)) {
            self.loader.widen(shape, &mut shapes);
        }
        if op == OpId::ITE {
            due.into_iter().for_each(|due| self.loader.widen(due, &mut shapes));
            shapes.extend(
                self.readings(alike[0]).iter().map(|reading| reading.0.clone()).filter(|shape| *shape == Shape::Bits),
            );
        }
        self.combine_partial(&mut shapes);
        let (signature, bool) = (&self.loader.module.terms.signature, Shape::Sort(SortId::BOOL));
        for shape in shapes {
            // Two sorts may be connected and yet have no common supersort.
            if let (Shape::Sort(sort), false) = (&shape, op == OpId::ITE)
                && signature.component(*sort) != *sort
            {
                let component = Shape::Component(signature.component(*sort));
                candidates.push(Candidate::new(Symbol::Op(op), smallvec![component], bool.clone()));
            }
            candidates.push(match op {
                OpId::ITE => Candidate::new(Symbol::Op(op), smallvec![bool.clone(), shape.clone()], shape),
                _ => Candidate::new(Symbol::Op(op), smallvec![shape], bool.clone()),
            });
        }
    }

    /// Adds what two partly unknown shapes say together.
    fn combine_partial(&self, shapes: &mut Shapes) {
        let partial: Vec<Shape> =
            shapes.iter().filter(|shape| shape.has_unknown()).take(MAX_GUESSES).cloned().collect();
        for (position, a) in partial.iter().enumerate() {
            partial[..position].iter().filter_map(|b| self.loader.merge(a, b)).for_each(|both| insert(shapes, both));
        }
    }

    fn generic(
        &self,
        template: TemplateId,
        name: &Name,
        given: &[Shape],
        children: &[NodeId],
        due: Option<&Shape>,
        candidates: &mut Candidates,
    ) {
        let ranks = self.loader.templates[template.index()].generic.ranks.get(name).into_iter().flatten();
        for rank in ranks.filter(|rank| takes(rank.args.len(), rank.variadic, children.len())) {
            for arguments in self.guesses(template, rank, given, children, due) {
                let args = rank.args.iter().map(|arg| self.loader.substitute(arg, &arguments)).collect();
                let result = self.loader.substitute(&rank.result, &arguments);
                let candidate = Candidate::new(Symbol::Generic(template, arguments), args, result);
                candidates.push(Candidate { cost: self.guess_cost, ..candidate });
            }
        }
    }

    /// The lists of arguments that the node's surroundings suggest for the theory.
    fn guesses(
        &self,
        id: TemplateId,
        rank: &GenericRank,
        given: &[Shape],
        children: &[NodeId],
        due: Option<&Shape>,
    ) -> Vec<Vec<Shape>> {
        let template = &self.loader.templates[id.index()];
        let mut options = vec![Shapes::new(); template.parameters.len()];
        due.into_iter().for_each(|due| self.suggest(id, &rank.result, due, false, &mut options));
        for (position, &child) in children.iter().enumerate() {
            for (shape, _) in self.readings(child) {
                self.suggest(id, &rank.args[position.min(rank.args.len() - 1)], shape, true, &mut options);
            }
        }
        let mut guesses = vec![Vec::new()];
        for (position, mut shapes) in options.into_iter().enumerate() {
            match (given.get(position), template.parameters[position]) {
                (Some(shape), _) => shapes = smallvec![shape.clone()],
                (None, Parameter::Theory(source)) if shapes.is_empty() => shapes = self.views_of(source),
                _ => self.combine_partial(&mut shapes),
            }
            shapes.retain(|shape| *shape != Shape::Unknown);
            shapes.extend(shapes.is_empty().then_some(Shape::Unknown));
            let extended = shapes
                .iter()
                .flat_map(|shape| guesses.iter().map(move |guess| [guess, std::slice::from_ref(shape)].concat()));
            guesses = extended.take(MAX_GUESSES).collect();
        }
        // What the term leaves open, an instance that is already there may settle.
        if guesses.iter().flatten().any(Shape::has_unknown) {
            let existing = template.instances.keys().map(|known| known.iter().map(|&each| each.into()).collect());
            guesses.extend(existing.filter(|guess: &Vec<Shape>| guess.starts_with(given)).take(MAX_GUESSES));
        }
        guesses
    }

    /// Notes the arguments for which `pattern` would be, or would accept, the shape.
    fn suggest(&self, template: TemplateId, pattern: &Shape, shape: &Shape, may_widen: bool, options: &mut [Shapes]) {
        match (pattern, self.loader.as_member(shape)) {
            (_, _) if matches!(shape, Shape::Bits | Shape::Component(_)) => {}
            (&Shape::Parameter(position), _) => {
                let mut wider = Shapes::new();
                if may_widen {
                    self.loader.widen(shape, &mut wider);
                }
                // A theory that puts its parameter below its own sort is not meant on that sort.
                wider.retain(|wider| self.loader.as_member(wider).is_none_or(|member| member.template != template));
                [shape.clone()].into_iter().chain(wider).for_each(|shape| insert(&mut options[position], shape));
            }
            (Shape::Member(pattern), Some(member)) if pattern.template == member.template => {
                for (pattern, shape) in pattern.arguments.iter().zip(&member.arguments) {
                    self.suggest(template, pattern, shape, false, options);
                }
            }
            (Shape::Member(upper), _) if may_widen => {
                let is_own = |lower: &Shape| matches!(lower, Shape::Member(own) if own.template == upper.template);
                for lower in self.loader.lower_shapes(upper).filter(|lower| !is_own(lower)) {
                    self.suggest(template, &lower, shape, true, options);
                }
            }
            _ => {}
        }
    }

    fn views_of(&self, source: TemplateId) -> Shapes {
        let views = self.loader.views.iter().enumerate().filter(|(_, view)| view.source == source);
        let in_scope = |id, name| self.loader.context.scope.has(name, |meaning| meaning == Meaning::View(id));
        let mut views: Vec<_> = views.filter(|(index, view)| in_scope(ViewId::new(*index), &view.name)).collect();
        if views.iter().any(|(_, view)| !view.is_implied) {
            views.retain(|(_, view)| !view.is_implied);
        }
        views.into_iter().map(|(index, _)| Shape::View(ViewId::new(index))).collect()
    }
}
