//! The states one step away: each rule at each position, with the context normalized again.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Explorer;
use crate::kernel::Unknown;
use crate::rewrite::code::Label;
use crate::rewrite::compile::{Clause, faces};
use crate::rewrite::heap::{Node, Nodes};
use crate::term::{Name, OpId, Signature, SortId, TermId, Terms};
use crate::theory::Rule;

/// Its node is in `Machine::results`, at the same index.
pub struct Successor {
    pub step: u32,
    pub guard: TermId,
}

/// What decides which code runs at a position.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Site {
    op: OpId,
    sort: SortId,
    /// The operator above, if it is `assoc`.
    under: Option<OpId>,
    symbolic: bool,
}

#[derive(Clone, Copy)]
struct Compiled {
    step: u32,
    entry: Label,
    inexact: bool,
}

/// The steps in force. Each is compiled for the sites at which it is needed.
pub struct Steps<'a> {
    clauses: Vec<Clause<'a>>,
    /// By sort: whether a term can have a subterm to which a step applies.
    mobile: Vec<bool>,
    sites: FxHashMap<Site, Range<usize>>,
    compiled: Vec<Compiled>,
}

/// The components whose terms can hold one of these sorts, under operators that are `open`.
pub fn components_around(
    signature: &Signature,
    sorts: impl Iterator<Item = SortId>,
    open: impl Fn(OpId) -> bool,
) -> FxHashSet<SortId> {
    let mut around: FxHashSet<SortId> = sorts.map(|sort| signature.component(sort)).collect();
    let mut count = 0;
    while around.len() > std::mem::replace(&mut count, around.len()) {
        for rank in signature.op_ids().filter(|&op| open(op)).flat_map(|op| &signature.op(op).ranks) {
            if rank.args.iter().any(|&arg| around.contains(&signature.component(arg))) {
                around.insert(signature.component(rank.result));
            }
        }
    }
    around
}

impl<'a> Steps<'a> {
    pub fn new(terms: &Terms, rules: &'a [Rule]) -> Steps<'a> {
        let (signature, clauses) = (&terms.signature, Vec::from_iter(rules.iter().filter_map(Clause::step)));
        let mobile = components_around(signature, clauses.iter().map(|it| terms.sort(it.left)), |_| true);
        let mobile = signature.sort_ids().map(|sort| mobile.contains(&signature.component(sort))).collect();
        Steps { clauses, mobile, sites: FxHashMap::default(), compiled: Vec::new() }
    }

    pub fn terms(&self) -> Vec<TermId> {
        self.clauses.iter().flat_map(Clause::terms).collect()
    }

    pub fn name(&self, step: u32) -> Option<Name> {
        self.clauses[step as usize].name.cloned()
    }
}

impl Site {
    fn admits(&self, terms: &Terms, left: TermId) -> bool {
        let (signature, is_variable) = (&terms.signature, |term| terms.as_variable(term).is_some());
        // With extension, the position above has found these already.
        if self.under.is_some_and(|above| above == terms.op(left) || is_variable(left)) {
            return false;
        }
        let is_open = |face| is_variable(face) || self.symbolic && signature.sort(terms.sort(face)).has_literals();
        signature.component(terms.sort(left)) == signature.component(self.sort)
            && faces(terms, left).into_iter().any(|face| terms.op(face) == self.op || is_open(face))
    }
}

impl Explorer<'_, '_> {
    /// The nodes from the state down to the current position lie on top of `Machine::kept`.
    pub(super) fn successors(&mut self, index: usize) -> Result<Vec<Successor>, Unknown> {
        let (symbolic, mut successors, mut path) = (self.enter(index), Vec::new(), Vec::new());
        let machine = &mut self.rewriter.machine;
        machine.kept.push(machine.kept[index]);
        loop {
            self.budget.tick()?;
            self.rewrite_here(&path, symbolic, &mut successors)?;
            let mut from = 0;
            while !self.descend(from, &mut path) {
                self.rewriter.machine.kept.pop();
                let Some(last) = path.pop() else { return Ok(successors) };
                from = last + 1;
            }
        }
    }

    /// Prepares to run code on a state, and says whether unknown values are about.
    pub(super) fn enter(&mut self, index: usize) -> bool {
        self.inquiry.assumed = self.states[index].constraint;
        self.rewriter.machine.results.clear();
        self.rewriter.machine.reset_steps();
        let (machine, signature) = (&self.rewriter.machine, &self.inquiry.module.terms.signature);
        if machine.heap.is_symbolic() && !machine.heap.has_known_shape(signature, machine.kept[index]) {
            self.note_inexact("the shape of a state is not known, and a pattern");
        }
        self.rewriter.machine.heap.is_symbolic()
    }

    fn ancestor(&self, height: usize) -> Node {
        let kept = &self.rewriter.machine.kept;
        kept[kept.len() - 1 - height]
    }

    /// Moves to the first argument from `from` on that is worth a visit.
    fn descend(&mut self, from: usize, path: &mut Vec<usize>) -> bool {
        let (node, heap) = (self.ancestor(0), &self.rewriter.machine.heap);
        let (args, comm) = (heap.args(node), self.inquiry.module.terms.signature.op(heap.op(node)).axioms.comm);
        let is_worth = |&index: &usize| {
            self.steps.mobile.get(heap.sort(args[index]).index()) == Some(&true)
                && !(comm && index > 0 && args[index - 1] == args[index])
        };
        // Neither a quoted term nor a branch of an undecided `if` is a part of the state.
        let is_open = heap.op(node) != OpId::ITE && !self.inquiry.module.terms.signature.op(heap.op(node)).is_quote();
        let Some(index) = (from..args.len()).find(is_worth).filter(|_| is_open) else {
            return false;
        };
        let arg = args[index];
        self.rewriter.machine.kept.push(arg);
        path.push(index);
        true
    }

    fn rewrite_here(&mut self, path: &[usize], symbolic: bool, successors: &mut Vec<Successor>) -> Result<(), Unknown> {
        let (heap, signature) = (&self.rewriter.machine.heap, &self.inquiry.module.terms.signature);
        let under = path.last().map(|_| heap.op(self.ancestor(1))).filter(|&op| signature.op(op).axioms.assoc);
        let site = Site { op: heap.op(self.ancestor(0)), sort: heap.sort(self.ancestor(0)), under, symbolic };
        let first = successors.len();
        for index in self.code_for(site) {
            let (Compiled { step, entry, inexact }, subject) = (self.steps.compiled[index], self.ancestor(0));
            if inexact {
                self.note_inexact(&format!("the step `{}`", self.steps.name(step).unwrap_or_default()));
            }
            self.rewriter.machine.start(&self.rewriter.code, entry, &[subject]);
            while let Some(guard) = self.next_result(successors.len() + 1)? {
                successors.push(Successor { step, guard });
            }
        }
        (first..successors.len()).try_for_each(|result| self.put_in_context(result, path))
    }

    fn code_for(&mut self, site: Site) -> Range<usize> {
        let (steps, terms) = (&mut self.steps, &self.inquiry.module.terms);
        let compile = || {
            let first = steps.compiled.len();
            for (step, clause) in (0..).zip(&steps.clauses).filter(|(_, clause)| site.admits(terms, clause.left)) {
                let mut compiler = self.rewriter.compiler(terms).for_symbolic_subjects(site.symbolic);
                let entry = compiler.step(clause, site.op);
                steps.compiled.push(Compiled { step, entry, inexact: compiler.is_inexact() });
            }
            first..steps.compiled.len()
        };
        steps.sites.entry(site).or_insert_with(compile).clone()
    }

    fn put_in_context(&mut self, result: usize, path: &[usize]) -> Result<(), Unknown> {
        for (height, &index) in (1..).zip(path.iter().rev()) {
            let (parent, machine) = (self.ancestor(height), &self.rewriter.machine);
            let (op, mut args) = (machine.heap.op(parent), Nodes::from_slice(machine.heap.args(parent)));
            args[index] = machine.results[result];
            self.rewriter.machine.results[result] = self.rewriter.apply(self.inquiry, op, &args, self.budget)?;
        }
        Ok(())
    }
}
