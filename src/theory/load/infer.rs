//! Resolves overloads, numerals and instances from the whole of a term.
//!
//! A pass upwards finds the sorts that each subterm could have, and the least cost of each. A pass
//! downwards then knows the sort that is due at each node, and picks the cheapest way to give it.

use smallvec::SmallVec;

use super::Loader;
use super::candidate::{Candidate, Candidates, Symbol};
use super::construct::Variables;
use super::scope::Meaning;
use super::shape::{Cost, GUESS, Shape};
use super::template::Argument;
use crate::limits::checkpoint;
use crate::syntax::tree::{Head, NodeId, Tree};
use crate::syntax::{Diagnostic, Result};
use crate::term::{Name, OpId, SortId, TermId};

/// The most readings that are kept for one subterm.
const MAX_READINGS: usize = 64;

type Readings = SmallVec<[(Shape, Cost); 2]>;

pub struct Inference<'a> {
    pub loader: &'a mut Loader,
    pub tree: &'a Tree,
    /// What it costs to read a name as that of an instance which no `use` has named.
    pub guess_cost: Cost,
    /// The node that the tables start at.
    base: NodeId,
    readings: Vec<Readings>,
    choices: Vec<Choice>,
}

/// What the pass downwards decided for a node.
#[derive(Clone)]
pub struct Choice {
    pub symbol: Symbol,
    pub due: Option<Shape>,
}

impl Loader {
    /// The term at `root`, of the sort that is due if one is.
    pub(super) fn term(
        &mut self,
        tree: &Tree,
        root: NodeId,
        due: Option<SortId>,
        variables: &mut Variables,
    ) -> Result<TermId> {
        let mut inference = Inference::new(self, tree, &[root]);
        inference.settle(&[root], |inference| inference.decide(root, due.map(Shape::Sort)))?;
        let term = inference.build(root, variables)?;
        inference.convert(root, term, variables)
    }

    pub(super) fn formula(&mut self, tree: &Tree, root: NodeId, variables: &mut Variables) -> Result<TermId> {
        self.term(tree, root, Some(SortId::BOOL), variables)
    }

    /// Two terms that could be equal. Only the second may be converted to the sort of the other.
    pub(super) fn pair(
        &mut self,
        tree: &Tree,
        sides: [NodeId; 2],
        variables: &mut Variables,
    ) -> Result<(TermId, TermId)> {
        let mut inference = Inference::new(self, tree, &sides);
        inference.settle(&sides, |inference| inference.decide_alike(sides))?;
        let (left, right) = (inference.build(sides[0], variables)?, inference.build(sides[1], variables)?);
        if inference.convert(sides[0], left, variables)? != left {
            return Err(inference.unlike(&sides));
        }
        Ok((left, inference.convert(sides[1], right, variables)?))
    }
}

impl<'a> Inference<'a> {
    pub(super) fn new(loader: &'a mut Loader, tree: &'a Tree, roots: &[NodeId]) -> Inference<'a> {
        let base = roots.iter().map(|&root| tree.subtree(root).start).min().unwrap_or(0);
        let size = roots.iter().max().map_or(0, |last| last + 1 - base);
        let choices = vec![Choice { symbol: Symbol::Transparent, due: None }; size];
        Inference { loader, tree, guess_cost: 0, base, readings: vec![Readings::new(); size], choices }
    }

    /// Runs both passes. If that leaves a tie, it runs them again in favour of the instances that were named.
    pub(super) fn settle(&mut self, roots: &[NodeId], decide: impl Fn(&mut Self) -> Result<()>) -> Result<()> {
        self.read(roots)?;
        decide(self).or_else(|error| {
            self.guess_cost = GUESS;
            self.read(roots).and_then(|()| decide(self)).map_err(|_| error)
        })
    }

    fn read(&mut self, roots: &[NodeId]) -> Result<()> {
        let tree = self.tree;
        for node in roots.iter().flat_map(|&root| tree.subtree(root)) {
            self.readings[node - self.base] = self.read_node(node).map_err(|error| tree.locate(node, error))?;
        }
        Ok(())
    }

    /// The sorts that the node could have, cheapest first.
    pub(super) fn readings(&self, node: NodeId) -> &[(Shape, Cost)] {
        &self.readings[node - self.base]
    }

    pub(super) fn choice(&self, node: NodeId) -> &Choice {
        &self.choices[node - self.base]
    }

    fn read_node(&mut self, node: NodeId) -> Result<Readings> {
        let candidates = self.candidates(node, None)?;
        let mut readings = Readings::new();
        for candidate in &candidates {
            let Some(cost) = self.cost(candidate, self.tree.children(node)) else { continue };
            match readings.iter_mut().find(|(shape, _)| *shape == candidate.result) {
                Some((_, known)) => *known = cost.min(*known),
                None => readings.push((candidate.result.clone(), cost)),
            }
        }
        if readings.is_empty() {
            return Err(self.unreadable(node, &candidates));
        }
        readings.sort_by_key(|&(_, cost)| cost);
        readings.truncate(MAX_READINGS);
        Ok(readings)
    }

    /// The least that it costs to read the node as a term of this shape.
    pub(super) fn cost_as(&self, node: NodeId, due: &Shape) -> Option<Cost> {
        self.readings(node)
            .iter()
            .filter_map(|(shape, cost)| Some(cost.saturating_add(self.loader.fit(shape, due)?)))
            .min()
    }

    fn cost(&self, candidate: &Candidate, children: &[NodeId]) -> Option<Cost> {
        checkpoint();
        let add =
            |sum: Cost, (position, &child)| Some(sum.saturating_add(self.cost_as(child, candidate.due(position))?));
        children.iter().enumerate().try_fold(candidate.cost, add)
    }

    pub(super) fn decide(&mut self, root: NodeId, due: Option<Shape>) -> Result<()> {
        self.choices[root - self.base].due = due;
        for node in self.tree.subtree(root).rev() {
            self.decide_node(node).map_err(|error| self.tree.locate(node, error))?;
        }
        Ok(())
    }

    fn decide_alike(&mut self, sides: [NodeId; 2]) -> Result<()> {
        let mut candidates = Candidates::new();
        self.polymorphic(OpId::EQ, &sides, None, &mut candidates);
        let Some(mut common) = self.best(sides[0], candidates, &sides, None)? else { return Err(self.unlike(&sides)) };
        self.realize(sides[0], &mut common).map_err(|error| self.tree.locate(sides[0], error))?;
        sides.iter().try_for_each(|&side| self.decide(side, Some(common.due(0).clone())))
    }

    fn decide_node(&mut self, node: NodeId) -> Result<()> {
        let (children, due) = (self.tree.children(node), self.choice(node).due.clone());
        let candidates = self.candidates(node, due.as_ref())?;
        let Some(mut chosen) = self.best(node, candidates, children, due.as_ref())? else {
            return Err(self.unexpected(node, &due.unwrap_or(Shape::Unknown)));
        };
        self.realize(node, &mut chosen)?;
        for (position, &child) in children.iter().enumerate() {
            self.choices[child - self.base].due = Some(chosen.due(position).clone());
        }
        self.choices[node - self.base].symbol = chosen.symbol;
        Ok(())
    }

    /// The cheapest candidate that fits. It is an error if another, that means something else, is as good.
    fn best(
        &self,
        node: NodeId,
        mut all: Candidates,
        children: &[NodeId],
        due: Option<&Shape>,
    ) -> Result<Option<Candidate>> {
        all.retain(|candidate| {
            let fit = due.map_or(Some(0), |due| self.loader.fit(&candidate.result, due));
            let total = fit.and_then(|fit| Some(fit.saturating_add(self.cost(candidate, children)?)));
            total.map(|total| candidate.cost = total).is_some()
        });
        let merit = |candidate: &Candidate| {
            let is_generic = matches!(candidate.symbol, Symbol::Generic(..));
            (candidate.has_unknown(), candidate.cost, candidate.distance, is_generic)
        };
        let Some(position) = (0..all.len()).min_by_key(|&position| merit(&all[position])) else { return Ok(None) };
        let best = all.swap_remove(position);
        if best.has_unknown() {
            return Err(self.undetermined(node, &best));
        }
        match all.iter().find(|other| merit(other) == merit(&best) && !self.agree(&best, other)) {
            Some(other) => Err(self.ambiguous(node, [&best, other])),
            None => Ok(Some(best)),
        }
    }

    fn agree(&self, a: &Candidate, b: &Candidate) -> bool {
        let signature = &self.loader.module.terms.signature;
        let alike = |(a, b): (&Shape, &Shape)| match (a, b) {
            (Shape::Sort(a) | Shape::Component(a), Shape::Sort(b) | Shape::Component(b)) => {
                signature.component(*a) == signature.component(*b)
            }
            _ => self.loader.merge(a, b).is_some(),
        };
        match (&a.symbol, &b.symbol) {
            (Symbol::Generic(a, these), Symbol::Generic(b, those)) => {
                a == b && these.iter().zip(those).all(|(this, that)| self.loader.merge(this, that).is_some())
            }
            (this, that) => this == that && a.args.iter().zip(&b.args).all(alike),
        }
    }

    /// Makes the instances that the chosen candidate names, and finds its symbol in them.
    fn realize(&mut self, node: NodeId, chosen: &mut Candidate) -> Result<()> {
        for shape in
            chosen.args.iter_mut().chain([&mut chosen.result]).filter(|shape| matches!(shape, Shape::Member(_)))
        {
            *shape = self.loader.realize(shape)?.into();
        }
        let Symbol::Generic(template, arguments) = &chosen.symbol else { return Ok(()) };
        let arguments = arguments.iter().map(|shape| self.loader.realize(shape)).collect::<Result<Vec<Argument>>>()?;
        let theory = self.loader.used_instance(*template, &arguments)?;
        let (names, name) = (self.loader.names_of(theory), self.name(node).expect("a generic symbol has a name"));
        let is = |shape: &Shape, &sort: &SortId| self.loader.merge(shape, &Shape::Sort(sort)).is_some();
        for meaning in names.declared(name) {
            let found = self.loader.ranks(meaning).0.iter().find(|rank| {
                let alike = rank.args.len() == chosen.args.len() && is(&chosen.result, &rank.result);
                alike && chosen.args.iter().zip(&rank.args).all(|(shape, sort)| is(shape, sort))
            });
            chosen.symbol = match (meaning, found) {
                (Meaning::Op(op), Some(_)) => Symbol::Op(op),
                (Meaning::Macro(id), Some(_)) => Symbol::Macro(id),
                _ => continue,
            };
            chosen.args = found.into_iter().flat_map(|rank| &rank.args).map(|&sort| Shape::Sort(sort)).collect();
            return Ok(());
        }
        Err(Diagnostic::new(format!(
            "`{}` has no `{name}` on these sorts",
            self.loader.module.theories.theory(theory).name
        )))
    }

    /// The name at the node, without what qualifies it.
    pub(super) fn name(&self, node: NodeId) -> Option<&'a Name> {
        match self.tree.head(node) {
            Head::Name(name) => Some(name),
            Head::Qualified(reference) => Some(&reference.member.as_ref().unwrap_or(&reference.name).text),
            _ => None,
        }
    }
}
