//! Theories as defined, and their instances.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::generic::Generic;
use super::scope::{Meaning, Origin, Scope};
use super::view::ViewId;
use super::{Context, Loader};
use crate::syntax::ast::{self, Block, Statement};
use crate::syntax::{Diagnostic, Result, Span, show_sort};
use crate::term::{Name, Role, SortId, TheoryId, define_id};
use crate::theory::{Rule, Theory};

/// The most instances that one theory may have.
const MAX_INSTANCES: usize = 2_000;
/// The longest that the name of an instance may be, written out.
const MAX_NAME: usize = 10_000;

define_id! {
    /// A `theory` statement.
    TemplateId
}

/// What stands for a parameter of a theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Argument {
    Sort(SortId),
    Number(u32),
    View(ViewId),
}

/// What a parameter takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parameter {
    Sort,
    Number,
    /// A view of this theory.
    Theory(TemplateId),
}

/// A theory as defined. One without parameters has one instance.
#[derive(Clone)]
pub struct Template {
    pub block: Arc<Block>,
    pub parameters: Vec<Parameter>,
    /// The names around its definition, for as long as it may have further instances.
    scope: Arc<Scope>,
    directory: Arc<Path>,
    pub generic: Arc<Generic>,
    pub instances: IndexMap<Vec<Argument>, TheoryId, FxBuildHasher>,
}

#[derive(Clone)]
pub struct Instance {
    pub template: TemplateId,
    pub arguments: Vec<Argument>,
    pub exports: Arc<Scope>,
    /// Its rules, until a `use` at the top level of a file puts them in force.
    pub dormant: Option<Vec<Rule>>,
}

impl Loader {
    pub(super) fn define_theory(&mut self, block: &Arc<Block>) -> Result<()> {
        let name = &block.name;
        if self.context.scope.declared(&name.text).any(|meaning| meaning.as_theory().is_some()) {
            return Err(Diagnostic::at(name.span.clone(), format!("the theory `{}` is defined twice", name.text)));
        }
        let parameters = block.parameters.iter().map(|each| self.parameter(each)).collect::<Result<Vec<_>>>()?;
        let id = TemplateId::new(self.templates.len());
        let mut scope = Scope::inside(&self.context.scope);
        if !parameters.is_empty() {
            scope.bind(&name.text, Meaning::GenericSort(id), Origin::Declared);
        }
        self.templates.push(Template {
            block: block.clone(),
            parameters,
            scope: Arc::new(scope),
            directory: self.context.directory.clone(),
            generic: Arc::default(),
            instances: IndexMap::default(),
        });
        if block.parameters.is_empty() {
            let theory = self.instantiate(id, &[]);
            // Holding on to the file's scope would make every later declaration copy it.
            self.templates[id.index()].scope = Arc::default();
            theory.map_err(|error| error.or_at(&name.span))?;
        } else {
            for statement in &block.body {
                if let Statement::Use(import) = statement {
                    self.fetch(import)?;
                }
            }
            if self.context.is_standard {
                self.untried.push(id);
            } else {
                self.try_template(id)?;
            }
        }
        self.scope_mut().bind(&name.text, Meaning::Theory(id), Origin::Declared);
        self.context.defined.push(id);
        Ok(())
    }

    fn try_template(&mut self, id: TemplateId) -> Result<()> {
        let generic = self.generic(id).map_err(|error| error.or_at(&self.templates[id.index()].block.name.span))?;
        self.templates[id.index()].generic = Arc::new(generic);
        Ok(())
    }

    fn parameter(&mut self, parameter: &ast::Parameter) -> Result<Parameter> {
        let Some(bound) = &parameter.bound else { return Ok(Parameter::Sort) };
        if &*bound.name.text == "Nat" && !self.context.scope.has("Nat", |meaning| meaning.as_theory().is_some()) {
            return Ok(Parameter::Number);
        }
        self.interface(bound).map(Parameter::Theory)
    }

    /// The instance for these arguments, which the current file or theory now uses.
    pub(super) fn used_instance(&mut self, template: TemplateId, arguments: &[Argument]) -> Result<TheoryId> {
        let theory = self.instantiate(template, arguments)?;
        self.note_use(theory);
        Ok(theory)
    }

    pub(super) fn instantiate(&mut self, id: TemplateId, arguments: &[Argument]) -> Result<TheoryId> {
        if let Some(&known) = self.templates[id.index()].instances.get(arguments) {
            return Ok(known);
        }
        let name = self.instance_name(id, arguments)?;
        let Template { block, scope, directory, .. } = &self.templates[id.index()];
        let (block, mut context) = (block.clone(), Context::inside(scope, directory.clone()));
        let (span, given_sorts) = (Some(block.name.span.clone()), self.sorts_given_by(arguments));
        let theory = self.module.theories.add_theory(Theory { span, given_sorts, ..Theory::named(name) });
        context.theory = Some(theory);
        let instance = Instance {
            template: id,
            arguments: arguments.to_vec(),
            exports: Arc::default(),
            dormant: Some(Vec::new()),
        };
        self.instances.insert(theory, instance);
        self.templates[id.index()].instances.insert(arguments.to_vec(), theory);
        let read = self.within(context, |loader| {
            block
                .parameters
                .iter()
                .zip(arguments)
                .for_each(|(parameter, &value)| loader.bind_argument(parameter, value));
            loader.statements(&block.body)
        });
        let (_, context) = read.inspect_err(|_| _ = self.templates[id.index()].instances.shift_remove(arguments))?;
        self.module.theories.theory_mut(theory).uses =
            context.uses.into_iter().filter(|&used| used != theory).collect();
        let (mut exports, signature) = (context.scope.exports(), &self.module.terms.signature);
        exports.remove(|meaning| meaning.as_op().is_some_and(|op| signature.op(op).role == Role::Internal));
        self.instances.entry(theory).and_modify(|instance| instance.exports = Arc::new(exports));
        Ok(theory)
    }

    fn sorts_given_by(&self, arguments: &[Argument]) -> Vec<SortId> {
        let sorts = |&argument: &Argument| match argument {
            Argument::Sort(sort) => vec![sort],
            Argument::Number(_) => Vec::new(),
            Argument::View(view) => self.views[view.index()].names.bindings().filter_map(|it| it.1.as_sort()).collect(),
        };
        arguments.iter().flat_map(sorts).collect()
    }

    /// Also checks the arguments, and the limits on expansion.
    fn instance_name(&self, id: TemplateId, arguments: &[Argument]) -> Result<String> {
        let template = &self.templates[id.index()];
        let name = &template.block.name.text;
        let kinds = arguments.iter().map(|argument| match argument {
            Argument::Sort(_) => Parameter::Sort,
            Argument::Number(_) => Parameter::Number,
            Argument::View(view) => Parameter::Theory(self.views[view.index()].source),
        });
        if !kinds.eq(template.parameters.iter().copied()) {
            return Err(self.wrong_arguments(id));
        }
        if template.instances.len() == MAX_INSTANCES {
            return Err(Diagnostic::new(format!("`{name}` has more instances than the limit of {MAX_INSTANCES}")));
        }
        let shown: Vec<String> = arguments.iter().map(|&argument| self.show_argument(argument)).collect();
        let written = if shown.is_empty() { name.to_string() } else { format!("{name}[{}]", shown.join(", ")) };
        check_name_length(name, &written).map(|()| written)
    }

    pub(super) fn wrong_arguments(&self, template: TemplateId) -> Diagnostic {
        let Block { name, parameters, .. } = &*self.templates[template.index()].block;
        let shown = parameters.iter().map(|parameter| match &parameter.bound {
            Some(bound) => format!("{} : {}", parameter.name.text, bound.name.text),
            None => parameter.name.text.to_string(),
        });
        Diagnostic::new(match shown.collect::<Vec<_>>().join(", ") {
            none if none.is_empty() => format!("the theory `{}` has no parameters", name.text),
            list => format!("the arguments must match `{}[{list}]`", name.text),
        })
    }

    pub(super) fn show_argument(&self, argument: Argument) -> String {
        match argument {
            Argument::Sort(sort) => show_sort(&self.module.terms.signature, sort).into(),
            Argument::Number(number) => number.to_string(),
            Argument::View(view) => self.views[view.index()].name.to_string(),
        }
    }

    fn bind_argument(&mut self, parameter: &ast::Parameter, argument: Argument) {
        let meaning = match argument {
            Argument::Sort(sort) => Meaning::Sort(sort),
            Argument::Number(number) => Meaning::Number(number),
            Argument::View(id) => {
                let view = self.views[id.index()].clone();
                self.scope_mut().import(&view.names, Origin::Parameter);
                self.note_use(view.target);
                return self.bind_view(&parameter.name.text, id, Origin::Parameter);
            }
        };
        self.scope_mut().bind(&parameter.name.text, meaning, Origin::Parameter);
    }

    /// The names of an instance; so far, for the one that is being read.
    pub(super) fn names_of(&self, theory: TheoryId) -> Arc<Scope> {
        match self.instances.get(&theory) {
            Some(_) if self.context.theory == Some(theory) => Arc::new(self.context.scope.exports()),
            Some(instance) => instance.exports.clone(),
            None => Arc::default(),
        }
    }

    /// The names that `use` of the theory gives, with no arguments. What they rest on counts as used.
    pub(super) fn template_names(&mut self, template: TemplateId) -> Result<Arc<Scope>> {
        if self.templates[template.index()].parameters.is_empty() {
            return self.used_instance(template, &[]).map(|theory| self.names_of(theory));
        }
        while let Some(untried) = self.untried.pop() {
            self.try_template(untried)?;
        }
        let generic = self.templates[template.index()].generic.clone();
        generic.uses.iter().for_each(|&theory| self.note_use(theory));
        Ok(generic.names.clone())
    }

    pub(super) fn note_use(&mut self, theory: TheoryId) {
        if self.context.uses.insert(theory) && self.context.theory.is_none() {
            self.put_in_force(theory);
        }
    }

    /// Puts the rules of the theory in force, and those of all that it uses.
    pub fn put_in_force(&mut self, theory: TheoryId) {
        let mut pending = vec![theory];
        while let Some(theory) = pending.pop() {
            if let Some(rules) = self.instances.get_mut(&theory).and_then(|instance| instance.dormant.take()) {
                for rule in rules {
                    self.module.theories.add_rule(rule);
                }
                let theories = &mut self.module.theories;
                if theories.theory(theory).is_generated() {
                    theories.generators.push(theory);
                }
                pending.extend(&theories.theory(theory).uses);
            }
        }
    }

    /// A theory that no statement names, for some sorts or operators of the current one.
    pub(super) fn implicit_theory(&mut self, name: impl Into<Name>, span: Option<Span>) -> TheoryId {
        let theory =
            self.module.theories.add_theory(Theory { span, within: self.context.theory, ..Theory::named(name) });
        self.note_use(theory);
        theory
    }
}

pub fn check_name_length(name: &str, written: &str) -> Result<()> {
    if written.len() > MAX_NAME + name.len() {
        let message = format!("this instance of `{name}`, written out, is over the limit of {MAX_NAME} bytes");
        return Err(Diagnostic::new(message));
    }
    Ok(())
}
