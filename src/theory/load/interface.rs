//! What other front ends ask of the loader, to build terms without a rule file.

use std::sync::Arc;

use super::Loader;
use super::construct::Variables;
use super::scope::{Meaning, Scope};
use super::template::Argument;
use crate::limits::uninterrupted;
use crate::syntax::ast::Statement;
use crate::syntax::tree::{Head, NodeId, Tree};
use crate::syntax::{Result, Source, parse_reference, parse_term};
use crate::term::{Name, OpId, SortId, TermId, TheoryId};
use crate::theory::RuleId;
use crate::theory::shipped::{self, THEORIES};

/// The top-level scope at some moment.
#[derive(Clone)]
pub struct ScopeMark(Arc<Scope>);

impl Loader {
    /// Reads a ground term; `Some(SortId::BOOL)` asks for a formula.
    pub fn parse_term(&mut self, text: &str, due: Option<SortId>) -> Result<TermId> {
        let (tree, root) = parse_term(&Source::new("<term>", text))?;
        self.ground_term(&tree, root, due)
    }

    pub fn parse_sort(&mut self, text: &str) -> Result<SortId> {
        self.sort(&parse_reference(&Source::new("<sort>", text))?)
    }

    /// Applies a name in scope (`f`, `+`, `>=`, `=`, `and`, `=>`, `if`, …) with overloads and instances inferred.
    pub fn apply(&mut self, name: &str, args: &[TermId], due: Option<SortId>) -> Result<TermId> {
        let (tree, root) = Tree::application(Head::Name(name.into()), args);
        self.ground_term(&tree, root, due)
    }

    pub(super) fn ground_term(&mut self, tree: &Tree, root: NodeId, due: Option<SortId>) -> Result<TermId> {
        let mut variables = Variables::default();
        let term = self.term(tree, root, due, &mut variables)?;
        match variables.list.first() {
            Some(stray) => Err(tree.error(variables.first_uses[0], format!("`{}` is a variable of rules", stray.name))),
            None => Ok(term),
        }
    }

    /// A theory of `theories/` or an instance of one, put in force. Its names do not enter the scope.
    pub fn standard_theory(&mut self, name: &str, arguments: &[Argument]) -> Result<TheoryId> {
        // It is small, and a script can go on after a limit only if no theory is half loaded.
        uninterrupted(|| {
            let template = self.standard_template(name)?;
            self.instantiate(template, arguments).inspect(|&theory| self.put_in_force(theory))
        })
    }

    /// Likewise for a theory in scope, else a standard one.
    pub fn instance(&mut self, name: &str, arguments: &[Argument]) -> Result<TheoryId> {
        let template = self.template(name)?;
        self.used_instance(template, arguments)
    }

    pub fn sort_in(&self, theory: TheoryId, name: &str) -> Option<SortId> {
        self.instances.get(&theory)?.exports.declared(name).find_map(Meaning::as_sort)
    }

    /// The theory's own operator of this name; the first, if it is overloaded.
    pub fn op_in(&self, theory: TheoryId, name: &str) -> Option<OpId> {
        self.instances.get(&theory)?.exports.declared(name).find_map(Meaning::as_op)
    }

    /// Lets rules use `name(…)` as a `Condition::Custom`.
    pub fn declare_condition(&mut self, name: &str) {
        self.custom_conditions.push(name.into());
    }

    pub fn has_sort(&self, name: &str) -> bool {
        self.context.scope.has(name, Meaning::is_sort)
    }

    /// Whether an operator or macro of this name is in scope.
    pub fn has_symbol(&self, name: &str) -> bool {
        self.context.scope.has(name, |meaning| meaning.is_symbol() && !matches!(meaning, Meaning::Variable(_)))
    }

    /// Every name in scope, sorted.
    pub fn names(&self) -> Vec<Name> {
        let names: std::collections::BTreeSet<&Name> = self.context.scope.names(|_| true).collect();
        names.into_iter().cloned().collect()
    }

    pub fn mark_scope(&self) -> ScopeMark {
        ScopeMark(self.context.scope.clone())
    }

    /// Forgets the names that were declared since the mark.
    pub fn restore_scope(&mut self, mark: ScopeMark) {
        self.context.scope = mark.0;
    }

    /// Whether a theory or instance of this name is loaded or standard.
    pub fn knows_theory(&self, name: &str) -> bool {
        let theories = &self.module.theories;
        theories.theory_ids().any(|id| &*theories.theory(id).name == name)
            || self.templates.iter().any(|template| &*template.block.name.text == name)
            || shipped::theory_file(name).is_some()
    }

    /// Whether a rule of this name is in a theory that is loaded or standard, in force or not.
    pub fn knows_rule(&self, name: &str) -> bool {
        let theories = &self.module.theories;
        let mut defined = self.templates.iter().flat_map(|template| &template.block.body);
        (0..theories.rule_count()).any(|index| &*theories.rule(RuleId::new(index)).name == name)
            || defined.any(|statement| matches!(statement, Statement::Rule(rule) if &*rule.name == name))
            || THEORIES.iter().flat_map(|file| file.names_after(&["rule", "eq", "step"])).any(|known| known == name)
    }

    /// Changes whenever the loader keeps a new operator or term, other than by [`Loader::declare_op`].
    /// The store may be truncated to a mark only if this is what it was then, and the scope is too.
    pub fn revision(&self) -> usize {
        self.loads + self.module.theories.theory_ids().len() + self.module.theories.rule_count()
    }
}
