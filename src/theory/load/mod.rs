//! The loader: from statements to checked theories, rules and queries.

mod attribute;
mod bits;
mod candidate;
mod construct;
mod datatype;
mod generic;
mod import;
mod infer;
mod interface;
mod meta;
mod mismatch;
mod notes;
mod operator;
mod order;
mod query;
mod reference;
mod rule;
mod scope;
mod shape;
mod shortcuts;
mod statement;
mod table;
mod template;
mod view;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use datatype::{Constructor, Datatype};
pub(super) use import::identity;
pub use notes::{Definition, Notes, ViewDefinition};
pub use shortcuts::Shortcuts;
pub use template::Argument;

use self::construct::Macro;
use self::import::File;
use self::scope::{Meaning, Origin, Scope};
use self::shape::Member;
use self::template::{Instance, Template, TemplateId};
use self::view::View;
use super::{Combination, Module};
use crate::syntax::{Diagnostic, Result};
use crate::term::{Name, OpId, SortId, TheoryId};

/// How many imports and instances may be in progress at once.
const MAX_NESTING: usize = 100;

/// A module, and the names that are in scope for it.
#[derive(Clone)]
pub struct Loader {
    pub module: Module,
    pub notes: Notes,
    context: Context,
    /// How many contexts enclose the current one.
    nesting: usize,
    /// The names that every file starts with.
    prelude: Arc<Scope>,
    files: FxHashMap<PathBuf, File>,
    templates: Vec<Template>,
    /// The standard theories whose generic signature no `use` has needed yet. SMT-LIB needs only their instances.
    untried: Vec<TemplateId>,
    instances: FxHashMap<TheoryId, Instance>,
    /// For each sort of an instance with parameters, how it is made from them.
    origins: FxHashMap<SortId, Arc<Member>>,
    views: Vec<Arc<View>>,
    macros: Vec<Arc<Macro>>,
    custom_conditions: Vec<Name>,
    loads: usize,
}

/// The file or theory whose statements are being read.
#[derive(Clone)]
struct Context {
    scope: Arc<Scope>,
    directory: Arc<Path>,
    /// Whether this is the top level of a file of `theories/`.
    is_standard: bool,
    /// The theory, unless this is the top level of a file.
    theory: Option<TheoryId>,
    /// The implicit theory of a file's top-level rules, once it has one.
    file_theory: Option<TheoryId>,
    uses: IndexSet<TheoryId, FxBuildHasher>,
    defined: Vec<TemplateId>,
    methods: Vec<Combination>,
}

impl Context {
    fn inside(scope: &Arc<Scope>, directory: Arc<Path>) -> Context {
        let scope = Arc::new(Scope::inside(scope));
        Context {
            scope,
            directory,
            is_standard: false,
            theory: None,
            file_theory: None,
            uses: IndexSet::default(),
            defined: Vec::new(),
            methods: Vec::new(),
        }
    }
}

impl Default for Loader {
    fn default() -> Loader {
        let mut loader = Loader {
            module: Module::default(),
            notes: Notes::default(),
            context: Context::inside(&Arc::default(), Path::new("").into()),
            nesting: 0,
            prelude: Arc::default(),
            files: FxHashMap::default(),
            templates: Vec::new(),
            untried: Vec::new(),
            instances: FxHashMap::default(),
            origins: FxHashMap::default(),
            views: Vec::new(),
            macros: Vec::new(),
            custom_conditions: Vec::new(),
            loads: 0,
        };
        loader.prelude = Arc::new(loader.logic());
        loader.context.scope = Arc::new(Scope::inside(&loader.prelude));
        loader
    }
}

impl Loader {
    /// `Bool`, the connectives, equality and `if`.
    fn logic(&mut self) -> Scope {
        let mut scope = Scope::default();
        scope.bind(&"Bool".into(), Meaning::Sort(SortId::BOOL), Origin::Declared);
        let terms = &mut self.module.terms;
        for op in [OpId::TRUE, OpId::FALSE, OpId::NOT, OpId::AND, OpId::OR, OpId::EQ, OpId::DISTINCT] {
            scope.bind(&terms.signature.op(op).name, Meaning::Op(op), Origin::Declared);
        }
        scope.bind(&"if".into(), Meaning::Op(OpId::ITE), Origin::Declared);
        scope.bind(&"!=".into(), Meaning::Op(OpId::DISTINCT), Origin::Declared);
        let (p, q) = (terms.variable(0, SortId::BOOL), terms.variable(1, SortId::BOOL));
        for (name, body) in [("=>", terms.implies(p, q)), ("<=>", terms.equal(p, q))] {
            let connective = self.add_macro(vec![SortId::BOOL; 2], SortId::BOOL, body, false);
            scope.bind(&name.into(), Meaning::Macro(connective), Origin::Declared);
        }
        scope
    }

    /// Runs `read` in another context, and returns that context as `read` left it.
    fn within<T>(&mut self, context: Context, read: impl FnOnce(&mut Loader) -> Result<T>) -> Result<(T, Context)> {
        if self.nesting == MAX_NESTING {
            return Err(Diagnostic::new(format!("imports and instances nest deeper than the limit of {MAX_NESTING}"))
                .with_help("a theory may not use ever larger instances of itself"));
        }
        let outer = std::mem::replace(&mut self.context, context);
        self.nesting += 1;
        let result = read(self);
        self.nesting -= 1;
        let inner = std::mem::replace(&mut self.context, outer);
        Ok((result?, inner))
    }

    /// Runs `read` with more names in scope.
    fn with_names<T>(&mut self, names: &Scope, read: impl FnOnce(&mut Loader) -> Result<T>) -> Result<T> {
        let outer = self.context.scope.clone();
        self.context.scope = Arc::new(names.clone().within(&outer));
        let result = read(self);
        self.context.scope = outer;
        result
    }

    fn scope_mut(&mut self) -> &mut Scope {
        Arc::make_mut(&mut self.context.scope)
    }
}
