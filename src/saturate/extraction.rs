//! The cheapest term of each class, by Knuth's generalisation of shortest paths.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use egg::Id;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::graph::{Link, TermGraph};
use super::language::Symbol;
use super::snapshot::{Row, Snapshot};
use crate::term::{Args, Builtin, OpId, TermId, Terms};

/// The cost of an application from the costs of its arguments. The term is given for a constant or value.
pub type Cost<'a> = dyn Fn(&Terms, OpId, Option<TermId>, &[u64]) -> u64 + 'a;

/// The sum of the operators' `cost` attributes. A flat application counts as the binary ones that it stands for.
pub fn declared_cost(terms: &Terms, op: OpId, _leaf: Option<TermId>, args: &[u64]) -> u64 {
    let op = terms.signature.op(op);
    let is_flat = op.axioms.assoc || matches!(op.builtin, Some(Builtin::Add | Builtin::And | Builtin::Or));
    let uses = if is_flat { args.len().max(2) - 1 } else { 1 };
    args.iter().fold(u64::from(op.cost) * uses as u64, |sum, &arg| sum.saturating_add(arg))
}

pub fn cost_of(terms: &Terms, root: TermId, cost: &Cost<'_>) -> u64 {
    let subterms = terms.subterms(&[root]);
    let mut costs: FxHashMap<TermId, u64> = FxHashMap::with_capacity_and_hasher(subterms.len(), Default::default());
    for term in subterms {
        let args: SmallVec<[u64; 4]> = terms.args(term).iter().map(|arg| costs[arg]).collect();
        costs.insert(term, cost(terms, terms.op(term), args.is_empty().then_some(term), &args));
    }
    costs[&root]
}

/// The cheapest node of a class.
#[derive(Clone, Copy, Default)]
pub struct Choice {
    pub row: Row,
    pub cost: u64,
    /// Greater than the ranks of its arguments' classes.
    pub rank: usize,
}

pub struct Extraction<'a> {
    pub snapshot: &'a Snapshot,
    /// By class.
    choices: Vec<Option<Choice>>,
    /// The classes, by rank.
    order: Vec<Id>,
    /// These two are by rank.
    terms: OnceCell<Vec<TermId>>,
    lowest_terms: OnceCell<Vec<TermId>>,
}

impl<'a> Extraction<'a> {
    /// Of equally cheap nodes it takes a value, and otherwise the oldest, so the input stays unless it is beaten.
    pub fn new(snapshot: &'a Snapshot, graph: &TermGraph, terms: &Terms, cost: &Cost<'_>) -> Extraction<'a> {
        let choices = vec![None; snapshot.id_bound()];
        let mut this =
            Extraction { snapshot, choices, order: Vec::new(), terms: OnceCell::new(), lowest_terms: OnceCell::new() };
        let offer = |this: &Extraction<'_>, row: Row| {
            let args: SmallVec<[u64; 4]> = snapshot.args(row).iter().map(|&arg| this.choice(arg).cost).collect();
            let symbol = graph.node(snapshot.entry(row).id).symbol();
            let cost = match symbol {
                Symbol::Value(leaf) | Symbol::Constant(leaf) => cost(terms, terms.op(leaf), Some(leaf), &[]),
                Symbol::Op(op) => cost(terms, op, None, &args),
            };
            Reverse((cost, !matches!(symbol, Symbol::Value(_)), row))
        };
        let mut waiting: Vec<usize> = snapshot.rows().map(|row| snapshot.args(row).len()).collect();
        let leaves = snapshot.rows().filter(|&row| waiting[row as usize] == 0);
        let mut offers: BinaryHeap<_> = leaves.map(|row| offer(&this, row)).collect();
        let is_open = |this: &Extraction<'_>, row| this.choices[usize::from(snapshot.entry(row).class)].is_none();
        while let Some(Reverse((cost, _, row))) = offers.pop() {
            if !is_open(&this, row) {
                continue;
            }
            let class = snapshot.entry(row).class;
            this.choices[usize::from(class)] = Some(Choice { row, cost, rank: this.order.len() });
            this.order.push(class);
            for &parent in snapshot.parents(class) {
                waiting[parent as usize] -= 1;
                if waiting[parent as usize] == 0 && is_open(&this, parent) {
                    offers.push(offer(&this, parent));
                }
            }
        }
        this
    }

    pub fn choice(&self, class: Id) -> Choice {
        self.choices[usize::from(class)].expect("every class has a finite term")
    }

    pub fn class_at(&self, rank: usize) -> Id {
        self.order[rank]
    }

    /// The cheapest node of the class.
    pub fn node(&self, class: Id) -> Id {
        self.snapshot.entry(self.choice(class).row).id
    }

    /// The cheapest term of the class.
    pub fn term(&self, graph: &TermGraph, terms: &mut Terms, class: Id) -> TermId {
        self.terms.get_or_init(|| self.all_terms(graph, terms))[self.choice(class).rank]
    }

    /// A term of the class whose sort is as low as any's.
    pub fn lowest_term(&self, graph: &TermGraph, terms: &mut Terms, class: Id) -> TermId {
        self.lowest_terms.get_or_init(|| self.all_lowest_terms(graph, terms))[self.choice(class).rank]
    }

    /// The node, with `made[r]` for an argument whose class has the rank `r`.
    fn make(&self, graph: &TermGraph, terms: &mut Terms, row: Row, made: &[TermId]) -> TermId {
        let args: Args = self.snapshot.args(row).iter().map(|&arg| made[self.choice(arg).rank]).collect();
        match graph.node(self.snapshot.entry(row).id).symbol() {
            Symbol::Value(leaf) | Symbol::Constant(leaf) => leaf,
            Symbol::Op(op) => terms.make(op, &args),
        }
    }

    fn all_lowest_terms(&self, graph: &TermGraph, terms: &mut Terms) -> Vec<TermId> {
        let mut made = self.all_terms(graph, terms);
        let mut waiting: Vec<Row> = self.snapshot.rows().collect();
        while let Some(row) = waiting.pop() {
            let (term, class) = (self.make(graph, terms, row, &made), self.snapshot.entry(row).class);
            let known = &mut made[self.choice(class).rank];
            if terms.signature.supersorts(terms.sort(term)).contains(&terms.sort(*known)) {
                *known = term;
                waiting.extend(self.snapshot.parents(class));
            }
        }
        made
    }

    fn all_terms(&self, graph: &TermGraph, terms: &mut Terms) -> Vec<TermId> {
        let mut made: Vec<TermId> = Vec::with_capacity(self.order.len());
        for &class in &self.order {
            made.push(self.make(graph, terms, self.choice(class).row, &made));
        }
        made
    }

    /// The equalities that turn these nodes into the cheapest terms of their classes, from the top down.
    pub fn links(&self, graph: &TermGraph, nodes: &[Id]) -> Vec<Link> {
        let (mut links, mut seen) = (Vec::new(), FxHashSet::default());
        let mut stack: Vec<Id> = nodes.iter().rev().copied().collect();
        while let Some(node) = stack.pop() {
            let cheapest = self.node(self.snapshot.class_of(node));
            links.push((node, cheapest));
            if seen.insert(cheapest) {
                stack.extend(graph.node(cheapest).args().iter().rev());
            }
        }
        links
    }
}
