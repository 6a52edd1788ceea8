//! Files, and `use`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::scope::{Meaning, Origin, Scope};
use super::template::TemplateId;
use super::{Context, Loader};
use crate::syntax::ast::{Import, Statement, Word};
use crate::syntax::{Diagnostic, Result, Source, parse_file};
use crate::term::TheoryId;
use crate::theory::Query;
use crate::theory::shipped::{self, THEORIES};

/// A file that has been met. Each is read once, however often it is used.
#[derive(Clone)]
pub enum File {
    Loading,
    Loaded(Arc<Contents>),
}

pub struct Contents {
    names: Scope,
    uses: Vec<TheoryId>,
    defined: Vec<TemplateId>,
}

impl Loader {
    /// Loads a file into the top-level scope. After an error, the statements before it stay loaded.
    pub fn load_file(&mut self, path: &Path) -> Result<Vec<Query>> {
        self.load_text_of(path, &Source::read_import(path)?)
    }

    /// Likewise, once the file has been read.
    pub fn load_text_of(&mut self, path: &Path, source: &Arc<Source>) -> Result<Vec<Query>> {
        let (key, directory) = (identity(path), path.parent().unwrap_or(path));
        if let Some(File::Loaded(contents)) = self.files.get(&key).cloned() {
            // Another file has used this one, so only its queries are new.
            self.import_contents(&contents);
            let mut statements = parse_file(source)?;
            statements.retain(|statement| matches!(statement, Statement::Query(_) | Statement::Variables(..)));
            return self.file_statements(&statements);
        }
        let before = self.context.defined.len();
        self.files.insert(key.clone(), File::Loading);
        let queries = self.load(source, directory);
        self.files.remove(&key);
        if queries.is_ok() {
            let defined = self.context.defined[before..].to_vec();
            let uses = self.context.uses.iter().copied().chain(self.context.file_theory).collect();
            self.files
                .insert(key, File::Loaded(Arc::new(Contents { names: self.context.scope.exports(), uses, defined })));
        }
        queries
    }

    /// Likewise for a text, whose `use "path"` is relative to `directory`.
    pub fn load(&mut self, source: &Arc<Source>, directory: &Path) -> Result<Vec<Query>> {
        self.loads += 1;
        self.context.directory = directory.into();
        let queries = self.file_statements(&parse_file(source)?);
        self.notes.sources.extend(self.notes.tolerant.then(|| source.clone()));
        self.notes.file_theories.extend(self.context.file_theory);
        queries
    }

    /// `use name`.
    pub fn use_theory(&mut self, name: &str) -> Result<()> {
        let template = self.imported_template(name)?;
        self.use_template(template)
    }

    /// `use`s every theory that the loaded files define.
    pub fn use_defined_theories(&mut self) -> Result<()> {
        self.context.defined.clone().into_iter().try_for_each(|template| self.use_template(template))
    }

    pub(super) fn import(&mut self, import: &Import) -> Result<()> {
        match import {
            Import::Path(path) => {
                let contents = self.file_at(path)?;
                self.import_contents(&contents);
                contents.defined.iter().try_for_each(|&template| self.use_template(template))
            }
            Import::Named(reference) => {
                let name = &reference.name;
                let template = self.imported_template(&name.text).map_err(|error| error.or_at(&name.span))?;
                if !reference.is_plain() {
                    let theory = self.theory(reference)?;
                    let exports = self.names_of(theory);
                    self.scope_mut().import(&exports, Origin::Imported);
                }
                self.use_template(template)
            }
        }
    }

    /// Reads the file that an import needs, and imports nothing.
    pub(super) fn fetch(&mut self, import: &Import) -> Result<()> {
        match import {
            Import::Path(path) => self.file_at(path).map(drop),
            Import::Named(used) => {
                self.template(&used.name.text).map(drop).map_err(|error| error.or_at(&used.name.span))
            }
        }
    }

    /// The theory of this name in scope, else the standard one.
    pub(super) fn template(&mut self, name: &str) -> Result<TemplateId> {
        match self.context.scope.nearest(name, Meaning::as_theory)[..] {
            [] => self.standard_template(name),
            [only] => Ok(only),
            _ => Err(Diagnostic::new(format!("two imported files define a theory `{name}`"))),
        }
    }

    pub(super) fn standard_template(&mut self, name: &str) -> Result<TemplateId> {
        let contents = self.standard_file(name)?;
        let found = contents.names.declared(name).find_map(Meaning::as_theory);
        Ok(found.expect("a theory that the file was chosen for"))
    }

    /// A standard theory comes with whatever its file has in scope at the top level.
    fn imported_template(&mut self, name: &str) -> Result<TemplateId> {
        let template = self.template(name)?;
        if !self.context.scope.has(name, |meaning| meaning == Meaning::Theory(template)) {
            let contents = self.standard_file(name)?;
            self.import_contents(&contents);
        }
        Ok(template)
    }

    fn use_template(&mut self, template: TemplateId) -> Result<()> {
        let names = self.template_names(template)?;
        self.scope_mut().import(&names, Origin::Imported);
        Ok(())
    }

    fn import_contents(&mut self, contents: &Contents) {
        self.scope_mut().import(&contents.names, Origin::Imported);
        contents.uses.iter().for_each(|&theory| self.note_use(theory));
    }

    fn standard_file(&mut self, theory: &str) -> Result<Arc<Contents>> {
        let Some(file) = shipped::theory_file(theory) else {
            let own = self.context.scope.names(|meaning| meaning.as_theory().is_some()).map(|name| &**name);
            let standard = THEORIES.iter().flat_map(|file| file.theories()).collect::<Vec<_>>();
            return Err(Diagnostic::new(format!("there is no theory `{theory}`"))
                .with_help(format!("define it above this line, or name one of {}", standard.join(", ")))
                .suggesting(theory, own.chain(standard)));
        };
        self.file(file.path.into(), Path::new(""), || Ok(file.source()))
    }

    fn file_at(&mut self, written: &Word) -> Result<Arc<Contents>> {
        let path = self.context.directory.join(&*written.text);
        self.file(identity(&path), path.parent().unwrap_or(&path), || Source::read_import(&path))
            .map_err(|error| error.or_at(&written.span))
    }

    fn file(
        &mut self,
        key: PathBuf,
        directory: &Path,
        read: impl FnOnce() -> Result<Arc<Source>>,
    ) -> Result<Arc<Contents>> {
        match self.files.get(&key) {
            Some(File::Loaded(contents)) => return Ok(contents.clone()),
            Some(File::Loading) => return Err(Diagnostic::new("this import closes a cycle of files")),
            None => {}
        }
        let mut statements = parse_file(&read()?)?;
        statements.retain(|statement| !matches!(statement, Statement::Query(_)));
        self.files.insert(key.clone(), File::Loading);
        let is_standard = THEORIES.iter().any(|file| key == Path::new(file.path));
        let context = Context { is_standard, ..Context::inside(&self.prelude, directory.into()) };
        let read = self.within(context, |file| file.file_statements(&statements));
        self.files.remove(&key);
        let Context { scope, uses, file_theory, defined, .. } = read?.1;
        let uses = uses.into_iter().chain(file_theory).collect();
        let contents = Arc::new(Contents { names: scope.exports(), uses, defined });
        self.files.insert(key, File::Loaded(contents.clone()));
        Ok(contents)
    }
}

/// One path for all the ways to spell that of a file.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.into())
}
