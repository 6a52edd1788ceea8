//! Equations compiled together with the machine that runs them.

use rustc_hash::FxHashSet;

use super::code::Code;
use super::compile::{Clause, Compiler, Definitions, definitions};
use super::heap::{Heap, Node};
use super::machine::{Context, Machine, World};
use crate::kernel::{Budget, Unknown};
use crate::term::{OpId, TermId, Terms};
use crate::theory::{Module, Rule, RuleId};

/// Equations, compiled once to normalize many terms. Sorts and operators with axioms must be declared before.
pub struct Rewriter {
    pub(super) code: Code,
    pub(super) machine: Machine,
}

impl Rewriter {
    /// Compiles the equations among `rules`.
    pub fn new<'a>(terms: &Terms, rules: impl IntoIterator<Item = &'a Rule>) -> Rewriter {
        Rewriter::compile(terms, &definitions(terms, rules.into_iter().filter_map(Clause::equation)), true)
    }

    /// Compiles equations without conditions, each a left and a right side.
    pub fn from_pairs(terms: &Terms, pairs: &[(TermId, TermId)]) -> Rewriter {
        Rewriter::compile(
            terms,
            &definitions(terms, pairs.iter().map(|&(left, right)| Clause::plain(left, right))),
            true,
        )
    }

    /// Compiles those equations among `rules` that the roots can lead to. Unless `shared` is asked for, nodes are
    /// shared only if there are axioms.
    pub(super) fn for_terms(
        module: &Module,
        rules: impl Iterator<Item = RuleId>,
        roots: &[TermId],
        shared: bool,
    ) -> Rewriter {
        let clauses = rules.filter_map(|id| Clause::equation(module.theories.rule(id)));
        Rewriter::for_clauses(&module.terms, clauses, roots, shared)
    }

    pub(super) fn for_clauses<'a>(
        terms: &Terms,
        clauses: impl Iterator<Item = Clause<'a>>,
        roots: &[TermId],
        shared: bool,
    ) -> Rewriter {
        let mut definitions = definitions(terms, clauses);
        let (mut pending, mut reached) = (roots.to_vec(), FxHashSet::default());
        while !pending.is_empty() {
            for term in terms.subterms(&std::mem::take(&mut pending)) {
                if reached.insert(terms.op(term)) {
                    pending.extend(terms.head(term).axioms.identity);
                    pending.extend(definitions.get(&terms.op(term)).into_iter().flatten().flat_map(Clause::terms));
                }
            }
        }
        definitions.retain(|op, _| reached.contains(op));
        let mut ops = reached.iter().map(|&op| terms.signature.op(op));
        let has_axioms = ops.any(|op| !op.axioms.is_empty() || op.is_reflective() || op.is_quote());
        Rewriter::compile(terms, &definitions, shared || has_axioms)
    }

    /// `shared` must hold if any term is to have an operator with axioms.
    pub(super) fn compile(terms: &Terms, definitions: &Definitions, shared: bool) -> Rewriter {
        let machine = Machine::new(Heap::new(terms, shared, definitions.keys().copied().collect()));
        let mut rewriter = Rewriter { code: Code::default(), machine };
        rewriter.compiler(terms).functions(definitions);
        rewriter
    }

    pub(super) fn compiler<'a>(&'a mut self, terms: &'a Terms) -> Compiler<'a> {
        Compiler::new(terms, &mut self.code, &mut self.machine)
    }

    /// The normal form of `term`, whose variables behave as constants.
    pub fn normalize(&mut self, terms: &mut Terms, term: TermId, budget: &Budget) -> Result<TermId, Unknown> {
        self.normalize_in(terms, term, budget)
    }

    pub(super) fn normalize_in(
        &mut self,
        world: &mut dyn World,
        term: TermId,
        budget: &Budget,
    ) -> Result<TermId, Unknown> {
        let node = self.evaluate(world, term, budget)?;
        Ok(self.machine.heap.export(world.terms(), node))
    }

    /// Runs the code that the machine was started on until it yields, which gives `true`, or ends.
    pub(super) fn resume(&mut self, world: &mut dyn World, budget: &Budget) -> Result<bool, Unknown> {
        self.machine.resume(&mut Context { code: &self.code, world, budget })
    }

    pub(super) fn apply(
        &mut self,
        world: &mut dyn World,
        op: OpId,
        args: &[Node],
        budget: &Budget,
    ) -> Result<Node, Unknown> {
        self.machine.apply(&mut Context { code: &self.code, world, budget }, op, args)
    }

    /// The node of the normal form. It is good until the machine runs again.
    pub(super) fn evaluate(&mut self, world: &mut dyn World, term: TermId, budget: &Budget) -> Result<Node, Unknown> {
        let (size, constants) = (self.code.size(), self.machine.constants.len());
        let entry = self.compiler(world.terms()).query(term);
        self.machine.reset_steps();
        let result = self.machine.call(&mut Context { code: &self.code, world, budget }, entry, &[]);
        self.code.truncate(size);
        self.machine.constants.truncate(constants);
        result
    }
}
