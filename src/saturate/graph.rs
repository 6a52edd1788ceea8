//! An e-graph of egg over shared terms, with the reason for each merge.
//!
//! An `Id` here names one node, as it was added, and so one term. egg's own explanations are not
//! used: they recurse on the depth of terms, and cannot carry the conditions of a rule.

use std::ops::Range;

use egg::{EGraph, Id};
use rustc_hash::FxHashMap;

use super::Step;
use super::language::{Ids, Node, Observer, Symbol};
use crate::kernel::{Instruction, Program, is_commutative};
use crate::limits::checkpoint;
use crate::term::{Args, OpId, SortId, TermId, Terms};
use crate::theory::RuleId;

/// Two nodes of one class.
pub type Link = (Id, Id);

/// Why two nodes are equal.
pub enum Cause {
    Congruence,
    /// They are the two orders of one commutative application.
    Symmetry,
    /// An equation, with these nodes for its variables. Few are ever shown, so the step is made later.
    Equation(RuleId, Ids),
    Stated(Box<Step>),
}

/// A merge of two classes. The merges make a forest, with one tree for each class.
pub struct Merge {
    pub ends: Link,
    pub cause: Cause,
    /// The earlier equalities that it rests on, as a range of [`TermGraph::links`].
    pub premises: Range<usize>,
}

struct NodeInfo {
    component: SortId,
    term: Option<TermId>,
    /// An older node that it is congruent to, or itself.
    twin: Id,
    dormant: bool,
}

#[derive(Default)]
pub struct TermGraph {
    pub egraph: EGraph<Node, Observer>,
    pub merges: Vec<Merge>,
    pub links: Vec<Link>,
    /// The equalities that the next merge will rest on.
    pub relied: Vec<Link>,
    /// While this is set, new nodes trigger no rule until a term that does is found to need them.
    pub adding_dormant: bool,
    nodes: Vec<NodeInfo>,
    /// By term.
    node_of: Vec<Option<Id>>,
    /// The parts of rules that steps have been made from.
    programs: FxHashMap<TermId, Program>,
}

/// Whether terms with this operator are kept just as they are written, or with two arguments in any order.
pub fn is_plain(terms: &Terms, op: OpId) -> bool {
    let op = terms.signature.op(op);
    op.builtin.is_none() && !op.axioms.assoc && op.axioms.identity.is_none()
}

fn leaf_symbol(terms: &Terms, leaf: TermId) -> Symbol {
    if terms.is_value(leaf) { Symbol::Value(leaf) } else { Symbol::Constant(leaf) }
}

impl TermGraph {
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// Grows whenever the graph learns anything.
    pub fn version(&self) -> usize {
        self.nodes.len() + self.merges.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> + use<> {
        (0..self.nodes.len()).map(Id::from)
    }

    #[inline]
    pub fn node(&self, id: Id) -> &Node {
        self.egraph.id_to_node(id)
    }

    #[inline]
    pub fn find(&self, id: Id) -> Id {
        self.egraph.find(id)
    }

    pub fn component(&self, id: Id) -> SortId {
        self.nodes[usize::from(id)].component
    }

    pub fn is_dormant(&self, id: Id) -> bool {
        self.nodes[usize::from(id)].dormant
    }

    /// Whether an older node is congruent to this one.
    pub fn is_redundant(&self, id: Id) -> bool {
        self.nodes[usize::from(id)].twin != id
    }

    /// The node of the value that is in the class of `id`.
    pub fn value(&self, id: Id) -> Option<Id> {
        self.egraph[id].data
    }

    /// The node that was added for just this term, as that of a constant or value always is.
    #[inline]
    pub fn leaf(&self, leaf: TermId) -> Option<Id> {
        self.node_of.get(leaf.index()).copied().flatten()
    }

    /// The terms that nodes were added for.
    pub fn known_terms(&self) -> Vec<TermId> {
        self.nodes.iter().filter_map(|node| node.term).collect()
    }

    /// The class of a term, if the graph has it.
    pub fn class_of(&self, terms: &Terms, root: TermId) -> Option<Id> {
        let mut found: FxHashMap<TermId, Id> = FxHashMap::default();
        let known = |found: &FxHashMap<TermId, Id>, term| found.get(&term).copied().or_else(|| self.leaf(term));
        for term in terms.subterms_except(&[root], |term| self.leaf(term).is_some()) {
            let args = terms.args(term).iter().map(|&arg| known(&found, arg)).collect::<Option<Ids>>()?;
            found.insert(term, self.egraph.lookup(Node::new(Symbol::Op(terms.op(term)), &args))?);
        }
        known(&found, root).map(|id| self.find(id))
    }

    pub fn clash(&self) -> Option<Link> {
        self.egraph.analysis.clash
    }

    /// The term that the node was added for.
    pub fn term(&mut self, terms: &mut Terms, root: Id) -> TermId {
        let mut stack = Ids::from_slice(&[root]);
        loop {
            let id = stack[stack.len() - 1];
            let known = |id: Id| self.nodes[usize::from(id)].term;
            let (symbol, args) = (self.node(id).symbol(), self.node(id).args());
            let made = known(id).or_else(|| {
                let args: Args = args.iter().map(|&arg| known(arg)).collect::<Option<Args>>()?;
                Some(match symbol {
                    Symbol::Value(leaf) | Symbol::Constant(leaf) => leaf,
                    Symbol::Op(op) if terms.signature.op(op).axioms.is_empty() => terms.app(op, &args),
                    Symbol::Op(op) => terms.make(op, &args),
                })
            });
            match made {
                None => stack.extend(args.iter().copied().filter(|&arg| known(arg).is_none())),
                Some(term) => {
                    self.name(id, term);
                    stack.pop();
                    if stack.is_empty() {
                        return term;
                    }
                }
            }
        }
    }

    fn name(&mut self, id: Id, term: TermId) {
        if self.nodes[usize::from(id)].term.replace(term).is_none() {
            self.node_of.resize(self.node_of.len().max(term.index() + 1), None);
            self.node_of[term.index()].get_or_insert(id);
        }
    }

    /// The node of a term, or of one that is congruent to it.
    pub fn add_term(&mut self, terms: &mut Terms, root: TermId) -> Id {
        if let Some(known) = self.leaf(root) {
            return self.touch(known);
        }
        // The terms that a node was found for which stands for another.
        let mut congruent: FxHashMap<TermId, Id> = FxHashMap::default();
        let mut stack = Args::from_slice(&[root]);
        while let Some(&term) = stack.last() {
            checkpoint();
            let node_of = |term: &TermId| congruent.get(term).copied().or_else(|| self.leaf(*term));
            let waiting = stack.len();
            stack.extend(terms.args(term).iter().rev().filter(|arg| node_of(arg).is_none()).copied());
            if stack.len() > waiting || stack.pop().as_ref().and_then(node_of).is_some() {
                continue;
            }
            let args: Ids = terms.args(term).iter().filter_map(node_of).collect();
            let symbol = if args.is_empty() { leaf_symbol(terms, term) } else { Symbol::Op(terms.op(term)) };
            let next = Id::from(self.size());
            let node = self.add(terms, symbol, &args, terms.sort(term));
            if node == next && congruent.is_empty() && terms.head(term).axioms.is_empty() {
                self.name(node, term);
            } else if self.term(terms, node) != term {
                congruent.insert(term, node);
            }
        }
        // The root need not be the last to be added: naming the node of a subterm can name it too.
        let node = congruent.get(&root).copied().or_else(|| self.leaf(root));
        self.touch(node.expect("each term that left the stack has a node"))
    }

    fn touch(&mut self, id: Id) -> Id {
        self.nodes[usize::from(id)].dormant &= self.adding_dormant;
        id
    }

    fn add(&mut self, terms: &Terms, symbol: Symbol, args: &[Id], sort: SortId) -> Id {
        let id = self.add_in_order(terms, symbol, args, sort);
        // egg knows nothing of commutativity, but finds all its consequences if it has both orders.
        if let (Symbol::Op(op), &[a, b]) = (symbol, args)
            && op != OpId::EQ
            && is_commutative(terms, op)
        {
            let relied = std::mem::take(&mut self.relied);
            let swapped = self.add_in_order(terms, symbol, &[b, a], sort);
            self.relied.extend(&relied);
            self.merge(id, swapped, Cause::Symmetry);
            self.relied = relied;
        }
        id
    }

    #[inline(always)]
    fn add_in_order(&mut self, terms: &Terms, symbol: Symbol, args: &[Id], sort: SortId) -> Id {
        let id = self.egraph.add_uncanonical(Node::new(symbol, args));
        if usize::from(id) == self.nodes.len() {
            let component = terms.signature.component(sort);
            self.nodes.push(NodeInfo { component, term: None, twin: id, dormant: self.adding_dormant });
            return id;
        }
        let found = self.egraph.id_to_node(id).args().iter().copied();
        args.iter().copied().zip(found).filter(|(a, b)| a != b).for_each(|link| self.relied.push(link));
        self.touch(id)
    }

    /// The node of an application, evaluated and kept modulo its axioms as [`Terms::make`] does.
    pub fn apply(&mut self, terms: &mut Terms, op: OpId, args: &[Id]) -> Id {
        if is_plain(terms, op) {
            return self.add(terms, Symbol::Op(op), args, terms.signature.op(op).ranks[0].result);
        }
        let mut parts = Args::new();
        for &arg in args {
            let value = self.value(arg).inspect(|&value| self.relied.push((arg, value)));
            parts.push(self.term(terms, value.unwrap_or(arg)));
        }
        let term = terms.make(op, &parts);
        self.add_term(terms, term)
    }

    /// The node of the program's term, with `bindings[i]` for variable `i`.
    pub fn instantiate(&mut self, terms: &mut Terms, program: &Program, bindings: &[Id]) -> Id {
        let results = program.run(|instruction, results: &[Id]| match instruction {
            Instruction::Variable(variable) => bindings[*variable],
            Instruction::Leaf(leaf) => self.add_term(terms, *leaf),
            Instruction::Apply(op, args) => match args[..] {
                [a, b] => self.apply(terms, *op, &[results[a], results[b]]),
                _ => self.apply(terms, *op, &args.iter().map(|&arg| results[arg]).collect::<Ids>()),
            },
        });
        results[results.len() - 1]
    }

    /// A part of a rule, with `values[i]` for variable `i`.
    pub fn substitute(&mut self, terms: &mut Terms, part: TermId, values: &[TermId]) -> TermId {
        self.programs.entry(part).or_insert_with(|| Program::new(terms, part)).instantiate(terms, values)
    }

    /// Merges two classes, on the strength of `cause` and of what has been relied on since the last merge.
    pub fn merge(&mut self, a: Id, b: Id, cause: Cause) -> bool {
        let merged = self.egraph.union(a, b);
        if merged {
            let start = self.links.len();
            self.relied.iter().for_each(|&link| self.links.push(link));
            self.merges.push(Merge { ends: (a, b), cause, premises: start..self.links.len() });
        }
        self.relied.clear();
        merged
    }

    /// Closes the graph under congruence.
    pub fn rebuild(&mut self) {
        if self.egraph.clean {
            return;
        }
        self.egraph.rebuild();
        for (a, b, merged) in self.egraph.analysis.congruent.take() {
            if merged {
                self.merges.push(Merge { ends: (a, b), cause: Cause::Congruence, premises: 0..0 });
            }
            let (a, b) = (self.oldest_twin(a), self.oldest_twin(b));
            self.nodes[usize::from(a.min(b))].dormant &= self.is_dormant(a.max(b));
            self.nodes[usize::from(a.max(b))].twin = a.min(b);
        }
    }

    fn oldest_twin(&mut self, mut id: Id) -> Id {
        while self.is_redundant(id) {
            let twin = self.nodes[usize::from(id)].twin;
            self.nodes[usize::from(id)].twin = self.nodes[usize::from(twin)].twin;
            id = twin;
        }
        id
    }
}
