//! Looks for declarations that nothing names.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::finding::Finding;
use crate::syntax::ast::{Block, Image, Import, Question, Reference, Statement, Word};
use crate::syntax::tree::{Head, Tree};
use crate::syntax::{Diagnostic, Source, parse_file};

pub fn check(source: &Arc<Source>) -> Vec<Finding> {
    let statements = parse_file(source).unwrap_or_default();
    let in_file = Mentions::of(&statements);
    // A file with no query is there for others to use, and they may name what it does not.
    let is_closed = statements.iter().any(|statement| matches!(statement, Statement::Query(_)));
    let mut unused = in_file.unused(&statements, |kind| kind == "variable" || is_closed || kind == "constant");
    for statement in &statements {
        match statement {
            Statement::Theory(block) => {
                unused.extend(Mentions::of(&block.body).unused(&block.body, |kind| kind == "variable"));
                let is_axiomatic = is_axiomatic(block);
                unused
                    .extend(in_file.unused(&block.body, |kind| is_axiomatic && !matches!(kind, "variable" | "macro")));
            }
            Statement::Combination(block) => unused.extend(Mentions::of(&block.body).unused(&block.body, |_| true)),
            _ => {}
        }
    }
    unused
}

/// Whether rules alone give the theory's names their meaning. Otherwise it is an interface, or an oracle's.
fn is_axiomatic(block: &Block) -> bool {
    let has = |is_wanted: fn(&Statement) -> bool| block.body.iter().any(is_wanted);
    has(|statement| matches!(statement, Statement::Rule(_)))
        && !has(|statement| matches!(statement, Statement::Oracle { .. }))
}

/// The names that some statements use.
#[derive(Default)]
struct Mentions<'a>(FxHashSet<&'a str>);

impl<'a> Mentions<'a> {
    fn of(statements: &'a [Statement]) -> Mentions<'a> {
        let mut mentions = Mentions::default();
        statements.iter().for_each(|statement| mentions.statement(statement));
        mentions
    }

    fn unused(&self, statements: &[Statement], is_checked: impl Fn(&str) -> bool) -> Vec<Finding> {
        let declared = statements.iter().filter_map(declared).filter(|(kind, _)| is_checked(kind));
        let names = declared.flat_map(|(kind, names)| names.iter().map(move |name| (kind, name)));
        let warning = |(kind, Word { text, span }): (&str, &Word)| {
            Finding::warning(Diagnostic::at(span.clone(), format!("the {kind} `{text}` is never used")))
        };
        names.filter(|(_, name)| !self.0.contains(&*name.text)).map(warning).collect()
    }

    fn statement(&mut self, statement: &'a Statement) {
        match statement {
            Statement::Use(Import::Named(reference)) | Statement::Variables(_, reference) => {
                self.references([reference])
            }
            Statement::Theory(block) | Statement::Combination(block) => {
                block.body.iter().for_each(|inner| self.statement(inner))
            }
            Statement::View(view) => {
                self.0.extend(view.mappings.iter().map(|(name, _)| &*name.text));
                self.images(view.mappings.iter().map(|(_, image)| image));
            }
            Statement::Sorts(_, attributes) => self.images(attributes.iter().flat_map(|attribute| &attribute.value)),
            Statement::Subsorts(groups) => self.references(groups.iter().flatten()),
            Statement::Ops(ops) => {
                self.references(ops.args.iter().chain([&ops.result]));
                self.images(ops.attributes.iter().flat_map(|attribute| &attribute.value));
            }
            Statement::Define(define) => {
                self.references(define.parameters.iter().map(|parameter| &parameter.sort).chain(&define.result));
                self.tree(&define.tree);
            }
            Statement::Datatype(datatype) => {
                self.references(datatype.constructors.iter().flat_map(|(_, fields)| fields).map(|field| &field.sort))
            }
            Statement::Rule(rule) => self.tree(&rule.tree),
            Statement::Complete(_, sorts) => self.references(sorts),
            Statement::Query(query) => {
                self.tree(&query.tree);
                if let Question::Completion { theory, .. } = &query.question {
                    self.references([theory]);
                }
            }
            _ => {}
        }
    }

    fn images(&mut self, images: impl Iterator<Item = &'a Image>) {
        self.references(
            images.filter_map(|image| if let Image::Name(reference) = image { Some(reference) } else { None }),
        );
    }

    fn references(&mut self, references: impl IntoIterator<Item = &'a Reference>) {
        let mut pending: Vec<&Reference> = references.into_iter().collect();
        while let Some(reference) = pending.pop() {
            self.0.extend(reference.member.iter().chain([&reference.name]).map(|word| &*word.text));
            pending.extend(&reference.arguments);
        }
    }

    fn tree(&mut self, tree: &'a Tree) {
        for head in tree.heads() {
            match head {
                Head::Name(name) => _ = self.0.insert(name),
                Head::Qualified(reference) | Head::Cast(reference) => self.references([&**reference]),
                Head::Literal(_) | Head::Given(_) => {}
            }
        }
    }
}

/// The kind and the names of what a statement declares. A constructor is used by being a value of its sort.
fn declared(statement: &Statement) -> Option<(&'static str, &[Word])> {
    Some(match statement {
        Statement::Sorts(names, _) => ("sort", names),
        Statement::Ops(ops)
            if ops.attributes.iter().any(|attribute| matches!(&*attribute.name.text, "ctor" | "builtin")) =>
        {
            return None;
        }
        Statement::Ops(ops) => (if ops.is_const { "constant" } else { "operator" }, &ops.names),
        Statement::Variables(names, _) => ("variable", names),
        Statement::Define(define) => ("macro", std::slice::from_ref(&define.name)),
        _ => return None,
    })
}
