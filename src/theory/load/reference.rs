//! Resolves the names of sorts, theories and views.

use std::sync::Arc;

use super::Loader;
use super::scope::{Meaning, Scope};
use super::template::{Argument, Parameter, TemplateId};
use super::view::ViewId;
use crate::syntax::ast::Reference;
use crate::syntax::{Diagnostic, Result};
use crate::term::{SortId, TheoryId};

impl Loader {
    pub(super) fn sort(&mut self, reference: &Reference) -> Result<SortId> {
        let name = &reference.name.text;
        let found = match &reference.member {
            Some(member) => self.qualifier(reference).and_then(|names| {
                only_sort(&names, &member.text)?.ok_or_else(|| {
                    Diagnostic::at(member.span.clone(), format!("`{name}` has no sort `{}`", member.text))
                        .suggesting(&member.text, names.names(Meaning::is_sort).map(|known| &**known))
                })
            }),
            None if reference.arguments.is_empty() => self.find_sort(name, &[]),
            None => self.sort_template(name).and_then(|template| {
                let arguments = self.arguments(template, reference)?;
                self.find_sort(name, &arguments)
            }),
        };
        found.map_err(|error| error.or_at(&reference.span))
    }

    /// The sort in scope that is written `name` or `name[arguments]`.
    pub fn find_sort(&mut self, name: &str, arguments: &[Argument]) -> Result<SortId> {
        if arguments.is_empty()
            && let Some(sort) = only_sort(&self.context.scope, name)?
        {
            return Ok(sort);
        }
        let template = self.sort_template(name)?;
        let theory = self.used_instance(template, arguments)?;
        let names = self.names_of(theory);
        only_sort(&names, name)?.ok_or_else(|| {
            let theory = &self.module.theories.theory(theory).name;
            Diagnostic::new(format!("`{theory}` is a theory with no sort of its own name"))
                .with_help(format!("its sorts are written `{theory}.Name`"))
        })
    }

    /// The theory with parameters whose instances have a sort of this name.
    fn sort_template(&self, name: &str) -> Result<TemplateId> {
        let generic = |meaning| match meaning {
            Meaning::GenericSort(id) | Meaning::Theory(id) if !self.templates[id.index()].parameters.is_empty() => {
                Some(id)
            }
            _ => None,
        };
        match self.context.scope.nearest(name, generic)[..] {
            [only] => Ok(only),
            [] if self.has_sort(name) => Err(Diagnostic::new(format!("the sort `{name}` has no parameters"))),
            [] => {
                let error = Diagnostic::new(format!("there is no sort `{name}`"));
                Err(self.hint(error, name, Meaning::is_sort, &["sort", "datatype"]))
            }
            _ => Err(ambiguous_sort(name)),
        }
    }

    /// The theory or instance that is named, which now counts as used.
    pub(super) fn theory(&mut self, reference: &Reference) -> Result<TheoryId> {
        let found = self.template(&reference.name.text).and_then(|template| {
            let arguments = self.arguments(template, reference)?;
            self.used_instance(template, &arguments)
        });
        found.map_err(|error| error.or_at(&reference.span))
    }

    /// A theory that views map from.
    pub(super) fn interface(&mut self, reference: &Reference) -> Result<TemplateId> {
        let template = self.template(&reference.name.text).map_err(|error| error.or_at(&reference.span))?;
        if !reference.is_plain() || !self.templates[template.index()].parameters.is_empty() {
            return Err(Diagnostic::at(reference.span.clone(), "a theory that views map from may have no parameters"));
        }
        Ok(template)
    }

    /// The names of the view or theory before the dot.
    pub(super) fn qualifier(&mut self, reference: &Reference) -> Result<Arc<Scope>> {
        if !reference.arguments.is_empty() {
            return self.theory(reference).map(|theory| self.names_of(theory));
        }
        if let Some(view) = self.context.scope.nearest(&reference.name.text, Meaning::as_view).first() {
            let view = self.views[view.index()].clone();
            self.note_use(view.target);
            return Ok(view.names.clone());
        }
        let template = self.template(&reference.name.text).map_err(|error| error.or_at(&reference.name.span))?;
        self.template_names(template)
    }

    /// What the reference gives for the first parameters of the theory.
    pub(super) fn arguments(&mut self, template: TemplateId, reference: &Reference) -> Result<Vec<Argument>> {
        let parameters = self.templates[template.index()].parameters.clone();
        if reference.arguments.len() > parameters.len() {
            return Err(self.wrong_arguments(template));
        }
        parameters.into_iter().zip(&reference.arguments).map(|(kind, written)| self.argument(kind, written)).collect()
    }

    fn view_of(&self, source: TemplateId, meaning: Meaning) -> Option<ViewId> {
        meaning.as_view().filter(|view| self.views[view.index()].source == source)
    }

    fn argument(&mut self, parameter: Parameter, written: &Reference) -> Result<Argument> {
        let (scope, name) = (&self.context.scope, &*written.name.text);
        let expected = |what: String| Diagnostic::at(written.span.clone(), format!("expected {what}"));
        match parameter {
            Parameter::Sort => self.sort(written).map(Argument::Sort),
            Parameter::Number => {
                let named = scope
                    .nearest(name, |meaning| if let Meaning::Number(value) = meaning { Some(value) } else { None });
                let number = named.first().copied().or(name.parse().ok()).filter(|_| written.is_plain());
                number.map(Argument::Number).ok_or_else(|| expected("a whole number below 2^32".into()))
            }
            Parameter::Theory(source) => {
                let view = scope.nearest(name, |meaning| self.view_of(source, meaning)).first().copied();
                let view = view.filter(|_| written.is_plain()).or_else(|| self.inclusion(source, written));
                view.map(Argument::View).ok_or_else(|| {
                    let views = self.context.scope.names(|meaning| self.view_of(source, meaning).is_some());
                    expected(format!("a view of `{}`", self.templates[source.index()].block.name.text))
                        .suggesting(name, views.map(|known| &**known))
                })
            }
        }
    }
}

fn only_sort(scope: &Scope, name: &str) -> Result<Option<SortId>> {
    match scope.nearest(name, Meaning::as_sort)[..] {
        [_, _, ..] => Err(ambiguous_sort(name)),
        ref found => Ok(found.first().copied()),
    }
}

fn ambiguous_sort(name: &str) -> Diagnostic {
    Diagnostic::new(format!("more than one theory in use has a sort `{name}`"))
        .with_help(format!("write `Theory.{name}`"))
}
