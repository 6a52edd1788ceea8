//! The signature of a theory in terms of its parameters, from which instances are inferred.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Loader;
use super::scope::{Meaning, Origin, Scope};
use super::shape::{Member, Shape};
use super::template::{Argument, Parameter, TemplateId};
use crate::syntax::Result;
use crate::term::{Name, Rank, Sort, SortId, TheoryId};

/// What stands for the first numeric parameter when a theory is checked. The others count down from it.
const FORMAL_NUMBER: u32 = 251;

#[derive(Default)]
pub struct Generic {
    /// What `use` brings into scope.
    pub names: Arc<Scope>,
    /// The theories that it uses whatever its arguments are.
    pub uses: Vec<TheoryId>,
    pub ranks: FxHashMap<Name, Vec<GenericRank>>,
    /// Each sort that lies below one of its own, with the name of that.
    pub subsorts: Vec<(Shape, Name)>,
}

pub struct GenericRank {
    pub args: Vec<Shape>,
    pub result: Shape,
    pub variadic: bool,
}

/// An instance on fresh arguments, made in a copy of the loader so that it leaves no trace.
struct Trial<'a> {
    original: &'a Loader,
    copy: Loader,
    arguments: Vec<Argument>,
}

impl Loader {
    /// Checks a theory once for all arguments, and reads off its signature.
    pub(super) fn generic(&self, template: TemplateId) -> Result<Generic> {
        let mut copy = self.clone();
        let arguments = copy.formal_arguments(template)?;
        let theory = copy.instantiate(template, &arguments)?;
        let trial = Trial { original: self, copy, arguments };
        let (mut generic, mut names) = (Generic::default(), Scope::default());
        names.bind(&self.templates[template.index()].block.name.text, Meaning::Theory(template), Origin::Declared);
        for (name, meaning, origin) in trial.copy.names_of(theory).bindings() {
            match (meaning, origin) {
                _ if trial.was_there(meaning) => names.bind(name, meaning, origin),
                (Meaning::Sort(sort), Origin::Declared) => {
                    names.bind(name, Meaning::GenericSort(template), origin);
                    generic.subsorts.extend(trial.below(sort).map(|lower| (lower, name.clone())));
                }
                (_, Origin::Declared) => {
                    names.bind(name, Meaning::GenericOp(template), origin);
                    let (ranks, variadic) = trial.copy.ranks(meaning);
                    let ranks = ranks.iter().map(|rank| trial.rank(rank, variadic));
                    generic.ranks.entry(name.clone()).or_default().extend(ranks);
                }
                _ => {}
            }
        }
        let mut pending = vec![theory];
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(user) = pending.pop() {
            for &used in trial.copy.module.theories.theory(user).uses.iter().filter(|&&used| seen.insert(used)) {
                let is_old = used.index() < self.module.theories.theory_ids().len();
                (if is_old { &mut generic.uses } else { &mut pending }).push(used);
            }
        }
        Ok(Generic { names: Arc::new(names), ..generic })
    }

    /// Arguments of which nothing is known but what the parameters demand.
    pub(super) fn formal_arguments(&mut self, template: TemplateId) -> Result<Vec<Argument>> {
        let template = self.templates[template.index()].clone();
        let formal = |(position, (kind, written)): (usize, (&Parameter, &crate::syntax::ast::Parameter))| match *kind {
            Parameter::Sort => {
                Ok(Argument::Sort(self.module.terms.signature.add_sort(Sort::free(&*written.name.text))))
            }
            Parameter::Number => Ok(Argument::Number(FORMAL_NUMBER.saturating_sub(2 * position as u32))),
            Parameter::Theory(source) => self.formal_view(&written.name, source).map(Argument::View),
        };
        template.parameters.iter().zip(&template.block.parameters).enumerate().map(formal).collect()
    }
}

impl Trial<'_> {
    /// Whether the meaning holds outside the copy too.
    fn was_there(&self, meaning: Meaning) -> bool {
        let (loader, signature) = (self.original, &self.original.module.terms.signature);
        match meaning {
            Meaning::Sort(sort) => sort.index() < signature.sort_ids().len(),
            Meaning::Op(op) => op.index() < signature.op_ids().len(),
            Meaning::Macro(id) => id.index() < loader.macros.len(),
            Meaning::View(view) => view.index() < loader.views.len(),
            Meaning::Theory(id) | Meaning::GenericSort(id) | Meaning::GenericOp(id) => {
                id.index() < loader.templates.len()
            }
            Meaning::Variable(_) | Meaning::Number(_) => false,
        }
    }

    fn below(&self, upper: SortId) -> impl Iterator<Item = Shape> {
        let signature = &self.copy.module.terms.signature;
        let lower = signature.sort_ids().filter(move |&sort| signature.supersorts(sort).contains(&upper));
        lower.map(|sort| self.shape(Argument::Sort(sort)))
    }

    fn rank(&self, rank: &Rank, variadic: bool) -> GenericRank {
        let shape = |&sort: &SortId| self.shape(Argument::Sort(sort));
        GenericRank { args: rank.args.iter().map(shape).collect(), result: shape(&rank.result), variadic }
    }

    fn shape(&self, argument: Argument) -> Shape {
        if let Some(position) = self.arguments.iter().position(|&formal| formal == argument) {
            return Shape::Parameter(position);
        }
        if let Argument::View(view) = argument
            && !self.was_there(Meaning::View(view))
        {
            let views = &self.copy.views;
            let is_whole = |formal: &Argument| matches!(formal, Argument::View(it) if views[it.index()].restrictions.contains(&view));
            let position = self.arguments.iter().position(is_whole);
            return position
                .map_or(Shape::Unknown, |position| Shape::Restriction(position, views[view.index()].source));
        }
        let Argument::Sort(sort) = argument else { return argument.into() };
        for (position, formal) in self.arguments.iter().enumerate() {
            if let Argument::View(view) = formal
                && let Some(name) = self.copy.views[view.index()].name_of(sort)
            {
                return Shape::Image(position, name.clone());
            }
        }
        let instance = self.copy.origins.get(&sort).filter(|member| self.was_there(Meaning::Theory(member.template)));
        match instance {
            Some(member) => {
                let arguments = member
                    .arguments
                    .iter()
                    .map(|each| each.as_argument().map_or(Shape::Unknown, |known| self.shape(known)));
                Member::shape(member.template, &member.sort, arguments.collect())
            }
            None if self.was_there(Meaning::Sort(sort)) => Shape::Sort(sort),
            None => Shape::Unknown,
        }
    }
}
