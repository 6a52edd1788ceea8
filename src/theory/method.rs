//! Loads combination methods, and refuses a rule that concludes what no oracle has certified.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::load::identity;
use super::shipped::{RULES, Shipped};
use super::{Combination, Conclusion, MetaRule, MetaVariable, Premise};
use crate::syntax::ast::{self, Block, Import, Statement};
use crate::syntax::tree::{NodeId, Tree};
use crate::syntax::{Diagnostic, Result, Source, parse_file};
use crate::term::Name;

/// How deep the imports of combination files may nest.
const MAX_IMPORTS: usize = 100;

const THEORY: &str = "Theory";
const TERM: &str = "Term";
const EQUALITIES: &str = "Equalities";
const SOLUTION: &str = "Solution";
/// What the name of one theory is declared as.
const THEORY_NAME: &str = "const Theory";
const META_SORTS: [&str; 4] = [THEORY, TERM, EQUALITIES, SOLUTION];

const PREMISES: [&str; 7] = [
    "shared(T, x)",
    "convex(T)",
    "entails(T, x = y)",
    "entails_one_of(T, D)",
    "same_value(T, x, y)",
    "solve(T, x = y, S)",
    "canon(T, x) = canon(T, y)",
];

impl Combination {
    /// The method of `rules/` with this name, else the file at this path relative to `directory`.
    pub fn load(name: &str, directory: &Path) -> Result<Combination> {
        match shipped(name) {
            Some(file) => Importer::default().shipped(file),
            None => Importer::default().path(name, Some(directory)),
        }
    }

    pub(super) fn from_block(block: &Block, earlier: &[Combination], directory: &Path) -> Result<Combination> {
        Importer::default().block(block, Vec::new(), earlier, Some(directory))
    }
}

fn shipped(name: &str) -> Option<&'static Shipped> {
    RULES.iter().find(|file| file.stem == name || file.names_after(&["combination"]).any(|known| known == name))
}

/// Follows imports. A shipped file has no directory, and so imports only its like.
#[derive(Default)]
struct Importer {
    /// The files met so far, with the method of each that has been read to its end.
    files: Vec<(PathBuf, Option<Combination>)>,
}

impl Importer {
    fn file(
        &mut self,
        key: PathBuf,
        directory: Option<&Path>,
        read: impl FnOnce() -> Result<Arc<Source>>,
    ) -> Result<Combination> {
        if let Some((_, known)) = self.files.iter().find(|(known, _)| *known == key) {
            return known.clone().ok_or_else(|| Diagnostic::new("this import closes a cycle of files"));
        }
        if self.files.len() == MAX_IMPORTS {
            return Err(Diagnostic::new(format!("this method imports more files than the limit of {MAX_IMPORTS}")));
        }
        let position = self.files.len();
        self.files.push((key, None));
        let method = self.source(&read()?, directory)?;
        Ok(self.files[position].1.insert(method).clone())
    }

    fn shipped(&mut self, file: &Shipped) -> Result<Combination> {
        self.file(file.path.into(), None, || Ok(file.source()))
    }

    fn path(&mut self, name: &str, directory: Option<&Path>) -> Result<Combination> {
        if let Some(path) = directory.map(|directory| directory.join(name)).filter(|path| path.exists()) {
            return self.file(identity(&path), path.parent(), || Source::read_import(&path));
        }
        let stem = name.strip_prefix("rules/").unwrap_or(name).strip_suffix(".rules");
        match RULES.iter().find(|file| Some(file.stem) == stem) {
            Some(file) => self.shipped(file),
            None => Err(no_method(name)),
        }
    }

    fn import(&mut self, import: &Import, earlier: &[Combination], directory: Option<&Path>) -> Result<Combination> {
        match import {
            Import::Path(path) => self.path(&path.text, directory).map_err(|error| error.or_at(&path.span)),
            Import::Named(ast::Reference { name, .. }) => {
                match (earlier.iter().rfind(|known| known.name == name.text), shipped(&name.text)) {
                    (Some(known), _) => Ok(known.clone()),
                    (None, Some(file)) => self.shipped(file),
                    (None, None) => Err(no_method(&name.text)),
                }
                .map_err(|error| error.or_at(&name.span))
            }
        }
    }

    fn source(&mut self, source: &Arc<Source>, directory: Option<&Path>) -> Result<Combination> {
        let (mut methods, mut imported) = (Vec::new(), Vec::new());
        for statement in parse_file(source)? {
            match statement {
                Statement::Combination(block) => {
                    methods.push(self.block(&block, imported.clone(), &methods, directory)?)
                }
                Statement::Use(Import::Named(theory)) if is_standard_theory(&theory.name.text) => {}
                Statement::Use(import) => {
                    methods.push(self.import(&import, &methods, directory)?);
                    imported.extend(methods[methods.len() - 1].rules.clone());
                }
                _ => {}
            }
        }
        methods.pop().ok_or_else(|| Diagnostic::new(format!("`{}` defines no `combination`", source.name)))
    }

    fn block(
        &mut self,
        block: &Block,
        mut rules: Vec<MetaRule>,
        earlier: &[Combination],
        directory: Option<&Path>,
    ) -> Result<Combination> {
        let mut sorts: Vec<(Name, &'static str)> = Vec::new();
        for statement in &block.body {
            match statement {
                Statement::Use(Import::Named(theory)) if is_standard_theory(&theory.name.text) => {}
                Statement::Ops(ops) if ops.is_const && &*ops.result.name.text == THEORY => {
                    sorts.extend(ops.names.iter().map(|name| (name.text.clone(), THEORY_NAME)))
                }
                Statement::Use(import) => rules.extend(self.import(import, earlier, directory)?.rules),
                Statement::Variables(names, sort) => {
                    let sort = meta_sort(sort)?;
                    sorts.extend(names.iter().map(|name| (name.text.clone(), sort)));
                }
                Statement::Rule(rule) => rules.push(
                    Lowering { tree: &rule.tree, sorts: &sorts, variables: Vec::new(), named: Vec::new() }
                        .rule(rule)?,
                ),
                _ => {
                    return Err(Diagnostic::at(
                        block.name.span.clone(),
                        "a combination holds only `use`, `var`, `rule` and a `const` of sort Theory",
                    ));
                }
            }
            // A rule that came by two routes runs once.
            let mut seen = Vec::new();
            rules.retain(|rule| {
                let named: Vec<Name> = rule.named.iter().map(|&variable| rule.variables[variable].clone()).collect();
                let key = (rule.name.clone(), rule.premises.clone(), rule.conclusion, named);
                !seen.contains(&key) && {
                    seen.push(key);
                    true
                }
            });
        }
        Ok(Combination { name: block.name.text.clone(), rules })
    }
}

fn is_standard_theory(name: &str) -> bool {
    super::shipped::theory_file(name).is_some()
}

fn no_method(name: &str) -> Diagnostic {
    let stems: Vec<&str> = RULES.iter().map(|file| file.stem).collect();
    let names = RULES.iter().flat_map(|file| file.names_after(&["combination"]));
    Diagnostic::new(format!("there is no combination method or file `{name}`"))
        .with_help(format!("the standard methods are {}", stems.join(", ")))
        .suggesting(name, stems.into_iter().chain(names))
}

fn meta_sort(written: &ast::Reference) -> Result<&'static str> {
    META_SORTS.into_iter().find(|&sort| written.is_plain() && sort == &*written.name.text).ok_or_else(|| {
        Diagnostic::at(
            written.span.clone(),
            "the sorts of a combination are `Theory`, `Term`, `Equalities` and `Solution`",
        )
        .suggesting(&written.name.text, META_SORTS)
    })
}

/// Checks one rule.
struct Lowering<'a> {
    tree: &'a Tree,
    sorts: &'a [(Name, &'static str)],
    variables: Vec<Name>,
    named: Vec<MetaVariable>,
}

impl Lowering<'_> {
    fn rule(mut self, written: &ast::Rule) -> Result<MetaRule> {
        let ast::Body::Axiom(node) = written.body else {
            return Err(Diagnostic::at(written.span.clone(), "a combination holds no `eq` or `step`"));
        };
        let (mut premises, mut apart) = (Vec::new(), Vec::new());
        let mut pending: Vec<NodeId> = written.triggers.iter().chain(&written.conditions).rev().copied().collect();
        while let Some(node) = pending.pop() {
            match self.tree.as_call(node) {
                Some(("and", parts)) => pending.extend(parts.iter().rev()),
                Some(("!=", _)) => apart.push(node),
                _ => premises.push(self.premise(node)?),
            }
        }
        let bound = self.variables.len();
        // A rule is only ever used on terms that are not known to be equal.
        apart.into_iter().try_for_each(|premise| self.sides(premise, "!=").map(drop))?;
        let conclusion = self.conclusion(node, &premises)?;
        if let Some(stray) = self.variables.get(bound) {
            return Err(self.tree.error(node, format!("no premise binds the variable `{stray}`")));
        }
        let rule =
            MetaRule { name: written.name.clone(), variables: self.variables, named: self.named, premises, conclusion };
        if rule.uses_solver() && (rule.premises.len() > 1 || matches!(conclusion, Conclusion::Guess(..))) {
            let message = "a rule with `solve` or `canon` has no other premise, and makes no guess";
            return Err(Diagnostic::at(written.span.clone(), message));
        }
        if rule.uses_solver() && !rule.named.is_empty() {
            return Err(Diagnostic::at(written.span.clone(), "a rule with `solve` or `canon` cannot name its theory"));
        }
        Ok(rule)
    }

    fn premise(&mut self, node: NodeId) -> Result<Premise> {
        Ok(match self.tree.as_call(node) {
            Some(("shared", &[theory, term])) => {
                Premise::Shared { theory: self.variable(theory, THEORY)?, term: self.variable(term, TERM)? }
            }
            Some(("convex", &[theory])) => Premise::Convex { theory: self.variable(theory, THEORY)?, holds: true },
            Some(("not", &[denied])) => match self.tree.as_call(denied) {
                Some(("convex", &[theory])) => Premise::Convex { theory: self.variable(theory, THEORY)?, holds: false },
                _ => return Err(self.tree.error(node, "only `convex` may be negated")),
            },
            Some(("entails", &[theory, equality])) => {
                let (theory, (left, right)) = (self.variable(theory, THEORY)?, self.equality(equality)?);
                Premise::Entails { theory, left, right }
            }
            Some(("entails_one_of", &[theory, equalities])) => Premise::EntailsOneOf {
                theory: self.variable(theory, THEORY)?,
                equalities: self.variable(equalities, EQUALITIES)?,
            },
            Some(("same_value", &[theory, left, right])) => Premise::SameValue {
                theory: self.variable(theory, THEORY)?,
                left: self.variable(left, TERM)?,
                right: self.variable(right, TERM)?,
            },
            Some(("solve", &[theory, equality, solution])) => {
                let (theory, (left, right)) = (self.variable(theory, THEORY)?, self.equality(equality)?);
                Premise::Solve { theory, left, right, solution: self.variable(solution, SOLUTION)? }
            }
            Some(("=", &[left, right])) => match (self.canon(left)?, self.canon(right)?) {
                ((theory, left), (same, right)) if theory == same => Premise::SameCanon { theory, left, right },
                _ => return Err(self.tree.error(node, "only the canonical forms of one theory can be compared")),
            },
            other => {
                let names = PREMISES.iter().filter_map(|form| form.split('(').next());
                let error = self.tree.error(node, "this is not a question that a combination can ask");
                let error = error.with_help(format!("the questions are `{}`", PREMISES.join("`, `")));
                return Err(error.suggesting(other.map_or("", |call| call.0), names));
            }
        })
    }

    fn conclusion(&mut self, node: NodeId, premises: &[Premise]) -> Result<Conclusion> {
        let conclusion = match self.tree.as_call(node) {
            Some(("guess", &[guessed])) => {
                let holds = !matches!(self.tree.as_call(guessed), Some(("!=", _)));
                return self
                    .sides(guessed, if holds { "=" } else { "!=" })
                    .map(|(x, y)| Conclusion::Guess(x, y, holds));
            }
            Some(("=", _)) => self.equality(node).map(|(x, y)| Some(Conclusion::Equal(x, y)))?,
            Some((name, [])) if self.sort_of(name) == Some(SOLUTION) => {
                Some(Conclusion::Compose(self.variable(node, SOLUTION)?))
            }
            Some((name, [])) if self.sort_of(name).is_some() => {
                Some(Conclusion::OneOf(self.variable(node, EQUALITIES)?))
            }
            _ => None,
        };
        let certifies = |premise: &Premise| match (*premise, conclusion) {
            (
                Premise::Entails { left, right, .. } | Premise::SameCanon { left, right, .. },
                Some(Conclusion::Equal(x, y)),
            ) => (left, right) == (x, y) || (left, right) == (y, x),
            (Premise::EntailsOneOf { equalities, .. }, Some(Conclusion::OneOf(concluded))) => equalities == concluded,
            (Premise::Solve { solution, .. }, Some(Conclusion::Compose(concluded))) => solution == concluded,
            _ => false,
        };
        conclusion.filter(|_| premises.iter().any(certifies)).ok_or_else(|| {
            self.tree.error(node, "no oracle has certified this conclusion").with_help(
                "conclude `x = y` from `entails(T, x = y)`, `D` from `entails_one_of(T, D)`, or else `guess x = y`",
            )
        })
    }

    /// The theory and the term of `canon(T, x)`.
    fn canon(&mut self, node: NodeId) -> Result<(MetaVariable, MetaVariable)> {
        match self.tree.as_call(node) {
            Some(("canon", &[theory, term])) => Ok((self.variable(theory, THEORY)?, self.variable(term, TERM)?)),
            _ => Err(self.tree.error(node, "a premise can compare only `canon(T, x)` with `canon(T, y)`")),
        }
    }

    fn equality(&mut self, node: NodeId) -> Result<(MetaVariable, MetaVariable)> {
        self.sides(node, "=")
    }

    fn sides(&mut self, node: NodeId, relation: &str) -> Result<(MetaVariable, MetaVariable)> {
        match self.tree.as_call(node) {
            Some((name, &[left, right])) if name == relation => {
                Ok((self.variable(left, TERM)?, self.variable(right, TERM)?))
            }
            _ => Err(self.tree.error(node, "expected an equality between two variables of sort Term")),
        }
    }

    fn sort_of(&self, name: &str) -> Option<&'static str> {
        let declared = self.sorts.iter().rfind(|(known, _)| **known == *name).map(|&(_, sort)| sort);
        declared.or_else(|| is_standard_theory(name).then_some(THEORY_NAME))
    }

    fn variable(&mut self, node: NodeId, due: &str) -> Result<MetaVariable> {
        let sort = self.tree.as_name(node).and_then(|name| self.sort_of(name));
        let is_named = due == THEORY && sort == Some(THEORY_NAME);
        let Some(name) = self.tree.as_name(node).filter(|_| is_named || sort == Some(due)) else {
            let error = self.tree.error(node, format!("expected a variable of sort {due}"));
            let help = "`var T : Theory` ranges over all theories, and `const Mine : Theory` names one of your own";
            return Err(if due == THEORY { error.with_help(help) } else { error });
        };
        Ok(self.variables.iter().position(|known| known == name).unwrap_or_else(|| {
            self.named.extend(is_named.then_some(self.variables.len()));
            self.variables.push(name.clone());
            self.variables.len() - 1
        }))
    }
}
