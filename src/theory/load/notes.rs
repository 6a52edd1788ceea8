//! What the loader tells the linter.

use std::sync::Arc;

use super::Loader;
use super::template::{Argument, Parameter, TemplateId};
use crate::syntax::{Diagnostic, Result, Source, Span};
use crate::term::{Name, OpId, SortId, TermId, TheoryId};

/// The value of a numeric parameter in a sample instance: small, so that search is quick.
const SAMPLE_NUMBER: u32 = 4;

/// Facts about the loaded files that no engine needs.
#[derive(Clone, Default)]
pub struct Notes {
    /// Whether a rule with an unbound variable is left out and noted in `faults`, instead of ending the load.
    pub tolerant: bool,
    pub faults: Vec<Diagnostic>,
    /// The texts that were loaded into the top-level scope, if `tolerant`.
    pub sources: Vec<Arc<Source>>,
    /// The implicit theories of their top-level rules.
    pub file_theories: Vec<TheoryId>,
    /// Each `complete` whose conditions hold.
    pub claims: Vec<(TheoryId, Span)>,
    /// The operators that are marked `partial`.
    pub partial: Vec<OpId>,
}

/// A theory that the loaded files define.
#[derive(Clone)]
pub struct Definition {
    template: TemplateId,
    pub name: Name,
    /// The names of those of its parameters that are sorts.
    pub sort_parameters: Vec<Name>,
}

/// A view that the loaded files define.
pub struct ViewDefinition {
    index: usize,
    pub name: Name,
    pub span: Span,
    pub source: TheoryId,
}

impl Loader {
    pub fn definitions(&self) -> Vec<Definition> {
        let definition = |&template: &TemplateId| {
            let block = &self.templates[template.index()].block;
            let sorts = block.parameters.iter().filter(|parameter| parameter.bound.is_none());
            let sort_parameters = sorts.map(|parameter| parameter.name.text.clone()).collect();
            Definition { template, name: block.name.text.clone(), sort_parameters }
        };
        self.context.defined.iter().map(definition).collect()
    }

    /// The instances of all the definitions, and the theories of top-level rules.
    pub fn defined_theories(&self) -> Vec<TheoryId> {
        let instances = self.context.defined.iter().flat_map(|id| self.templates[id.index()].instances.values());
        instances.chain(&self.notes.file_theories).copied().collect()
    }

    pub fn is_in_force(&self, theory: TheoryId) -> bool {
        self.instances.get(&theory).is_none_or(|instance| instance.dormant.is_none())
    }

    /// Puts in force an instance on these sorts. For a parameter that is a theory, it takes a view that there is.
    pub fn sample_instance(&mut self, definition: &Definition, sorts: &[SortId]) -> Result<TheoryId> {
        let mut arguments = self.formal_arguments(definition.template)?;
        let mut sorts = sorts.iter();
        for (argument, parameter) in arguments.iter_mut().zip(&self.templates[definition.template.index()].parameters) {
            let sample = match *parameter {
                Parameter::Sort => sorts.next().copied().map(Argument::Sort),
                Parameter::Number => Some(Argument::Number(SAMPLE_NUMBER)),
                Parameter::Theory(source) => self
                    .views
                    .iter()
                    .position(|view| view.source == source)
                    .map(|at| Argument::View(super::view::ViewId::new(at))),
            };
            *argument = sample.unwrap_or(*argument);
        }
        self.used_instance(definition.template, &arguments)
    }

    pub fn view_definitions(&self) -> Vec<ViewDefinition> {
        let is_loaded = |span: &Span| self.notes.sources.iter().any(|source| Arc::ptr_eq(source, &span.source));
        let views = self.views.iter().enumerate().filter(|(_, view)| !view.is_implied && is_loaded(&view.span));
        let definition = |(index, view): (usize, &Arc<super::View>)| {
            let source = *self.templates[view.source.index()].instances.values().next()?;
            Some(ViewDefinition { index, name: view.name.clone(), span: view.span.clone(), source })
        };
        views.filter_map(definition).collect()
    }

    /// What the view makes of a term of its source.
    pub fn through_view(&mut self, view: &ViewDefinition, term: TermId) -> Result<TermId> {
        self.translate(&self.views[view.index].clone(), term)
    }
}
