//! Builds the terms that inference has resolved, and expands macros.

use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Loader;
use super::candidate::Symbol;
use super::infer::Inference;
use super::scope::Meaning;
use super::shape::Shape;
use crate::syntax::tree::{Head, NodeId};
use crate::syntax::{Diagnostic, MAX_DIGITS, Result, is_too_long};
use crate::term::{Args, Name, Number, Op, OpId, Rank, SortId, TermId, define_id};
use crate::theory::Variable;

/// How many applications the macros of one statement may expand to, and how many arguments one may have.
const MAX_EXPANSION: usize = 5_000_000;

define_id! {
    /// A `define`, or what a view makes of an operator.
    MacroId
}

pub struct Macro {
    rank: Rank,
    /// The subterms of its body, each after its arguments. Variable `i` is its parameter `i`.
    steps: Vec<TermId>,
    /// Whether it stands for an `assoc` operator, and so takes more than two arguments.
    folds: bool,
}

/// The variables that the terms of one statement have named so far.
#[derive(Default)]
pub struct Variables {
    pub list: Vec<Variable>,
    /// Where each of those first stands.
    pub first_uses: Vec<NodeId>,
    /// A variable that first stands before this node is made a fresh constant.
    pub frozen_before: NodeId,
    pub frozen: Vec<(Name, TermId)>,
    /// Those that a `value` condition binds.
    pub numeric: Vec<Name>,
    /// The terms that are numerals once those are.
    pub constants: FxHashSet<TermId>,
    pub expanded: usize,
}

impl Inference<'_> {
    pub(super) fn build(&mut self, root: NodeId, variables: &mut Variables) -> Result<TermId> {
        let (tree, nodes) = (self.tree, self.tree.subtree(root));
        let mut merged = vec![false; nodes.len()];
        for node in nodes.clone() {
            for (position, &child) in tree.children(node).iter().enumerate() {
                merged[child - nodes.start] = self.merges(node, position, child);
            }
        }
        let mut built = vec![TermId::TRUE; nodes.len()];
        let mut pending = Vec::new();
        for node in nodes.clone().filter(|node| !merged[node - nodes.start]) {
            let mut args = Args::new();
            pending.extend(tree.children(node).iter().rev());
            while let Some(&child) = pending.pop() {
                if merged[child - nodes.start] {
                    pending.extend(tree.children(child).iter().rev());
                } else {
                    args.push(self.convert(child, built[child - nodes.start], variables)?);
                }
            }
            built[node - nodes.start] = self.apply(node, &args, variables).map_err(|error| tree.locate(node, error))?;
        }
        Ok(built[root - nodes.start])
    }

    /// Whether the child's arguments become the parent's, as in a long sum.
    fn merges(&self, parent: NodeId, position: usize, child: NodeId) -> bool {
        let symbol = &self.choice(parent).symbol;
        let (&Symbol::Op(op), true) = (symbol, *symbol == self.choice(child).symbol) else { return false };
        let op = self.loader.module.terms.signature.op(op);
        op.axioms.assoc || (op.is_variadic() && position == 0 && !self.tree.is_parenthesized(child))
    }

    /// Turns an `Int` into the `Real` that is due at the node.
    pub(super) fn convert(&mut self, node: NodeId, term: TermId, variables: &mut Variables) -> Result<TermId> {
        if self.converts(node, term) { self.loader.make(OpId::TO_REAL, &[term], variables) } else { Ok(term) }
    }

    pub(super) fn converts(&self, node: NodeId, term: TermId) -> bool {
        let terms = &self.loader.module.terms;
        let Some(Shape::Sort(due)) = self.choice(node).due else { return false };
        let below = |lower, upper| terms.signature.is_subsort(lower, upper);
        !below(terms.sort(term), due) && below(terms.sort(term), SortId::INT) && below(SortId::REAL, due)
    }

    fn apply(&mut self, node: NodeId, args: &[TermId], variables: &mut Variables) -> Result<TermId> {
        match (self.choice(node).symbol.clone(), self.tree.head(node)) {
            (Symbol::Op(op), _) => self.loader.make(op, args, variables),
            (Symbol::Indexed(op), _) => {
                let arity = self.loader.module.terms.signature.op(op).ranks[0].args.len();
                self.loader.make(op, &args[args.len() - arity..], variables)
            }
            (Symbol::Macro(id), _) => self.loader.expand(id, args, variables),
            (Symbol::Variable(sort), Head::Name(name)) => Ok(self.loader.variable(name, sort, node, variables)),
            (Symbol::Literal(sort), Head::Literal(literal)) => self.loader.numeral(literal.value.clone(), sort),
            (Symbol::Number(value, sort), _) => self.loader.numeral(i64::from(value).into(), sort),
            (_, Head::Given(term)) => Ok(*term),
            _ => Ok(args[0]),
        }
    }
}

impl Loader {
    /// The ranks of an operator or macro, and whether it takes any number of arguments.
    pub(super) fn ranks(&self, meaning: Meaning) -> (&[Rank], bool) {
        match meaning {
            Meaning::Op(op) => {
                let op = self.module.terms.signature.op(op);
                (&op.ranks, op.is_variadic())
            }
            Meaning::Macro(id) => (std::slice::from_ref(&self.macros[id.index()].rank), self.macros[id.index()].folds),
            _ => (&[], false),
        }
    }

    pub(super) fn add_macro(&mut self, args: Vec<SortId>, result: SortId, body: TermId, folds: bool) -> MacroId {
        let steps = if args.is_empty() { vec![body] } else { self.module.terms.subterms(&[body]) };
        self.macros.push(Arc::new(Macro { rank: Rank { args, result }, steps, folds }));
        MacroId::new(self.macros.len() - 1)
    }

    pub(super) fn expand(&mut self, id: MacroId, args: &[TermId], variables: &mut Variables) -> Result<TermId> {
        let definition = self.macros[id.index()].clone();
        match args {
            [] => return Ok(definition.steps[0]),
            [first, rest @ ..] if args.len() > definition.rank.args.len() => {
                return rest.iter().try_fold(*first, |left, &right| self.expand(id, &[left, right], variables));
            }
            _ => {}
        }
        variables.expanded += definition.steps.len() - args.len().min(definition.steps.len());
        if variables.expanded > MAX_EXPANSION {
            return Err(too_large());
        }
        let mut done = FxHashMap::with_capacity_and_hasher(definition.steps.len(), FxBuildHasher);
        let mut last = args[0];
        for &step in &definition.steps {
            let terms = &self.module.terms;
            let inner: Args = terms.args(step).iter().map(|arg| done[arg]).collect();
            last = match terms.as_variable(step) {
                Some(position) => args[position],
                None if inner.is_empty() => step,
                None => self.make(terms.op(step), &inner, variables)?,
            };
            done.insert(step, last);
        }
        Ok(last)
    }

    fn variable(&mut self, name: &Name, sort: SortId, node: NodeId, variables: &mut Variables) -> TermId {
        let terms = &mut self.module.terms;
        if let Some((_, constant)) = variables.frozen.iter().find(|(known, _)| known == name) {
            return *constant;
        }
        if node < variables.frozen_before {
            let op = terms.signature.add_op(Op::free(name.clone(), Vec::new(), sort));
            variables.frozen.push((name.clone(), terms.app(op, &[])));
            return terms.app(op, &[]);
        }
        let index = variables.list.iter().position(|known| known.name == *name).unwrap_or_else(|| {
            variables.list.push(Variable { name: name.clone(), sort });
            variables.first_uses.push(node);
            variables.list.len() - 1
        });
        let term = terms.variable(index, sort);
        variables.constants.extend(variables.numeric.contains(name).then_some(term));
        term
    }

    fn numeral(&mut self, value: Number, sort: SortId) -> Result<TermId> {
        if let Some(width) = self.module.terms.signature.width(sort)
            && (value.is_negative() || value.bits() > width.into())
        {
            return Err(Diagnostic::new(format!("this numeral does not fit in {width} bits")));
        }
        Ok(self.module.terms.numeral(value, sort))
    }

    /// [`Terms::make`](crate::term::Terms::make), within the limits, and with the theory of the result loaded.
    pub(super) fn make(&mut self, op: OpId, args: &[TermId], variables: &mut Variables) -> Result<TermId> {
        let (terms, constants) = (&mut self.module.terms, &mut variables.constants);
        let linear = match op {
            OpId::INT_SCALE | OpId::INT_PRODUCT if args.iter().any(|arg| constants.contains(arg)) => {
                Some(OpId::INT_SCALE)
            }
            OpId::REAL_SCALE | OpId::REAL_PRODUCT if args.iter().any(|arg| constants.contains(arg)) => {
                Some(OpId::REAL_SCALE)
            }
            OpId::DIV | OpId::NONLINEAR_DIV if constants.contains(&args[1]) => Some(OpId::DIV),
            OpId::MOD | OpId::NONLINEAR_MOD if constants.contains(&args[1]) => Some(OpId::MOD),
            _ => None,
        };
        let term = match linear {
            Some(op) => terms.app(op, args),
            None => terms.make(op, args),
        };
        let is_constant = |&arg: &TermId| constants.contains(&arg) || terms.as_number(arg).is_some();
        if !constants.is_empty()
            && terms.builtin(term).is_some()
            && !terms.is_value(term)
            && args.iter().all(is_constant)
        {
            constants.insert(term);
        }
        if terms.args(term).len() > MAX_EXPANSION || is_too_long(terms, term) {
            return Err(too_large());
        }
        if terms.head(term).theory.is_none()
            && let Some(owner) = super::attribute::implied_theory(terms.op(term))
        {
            self.standard_theory(owner, &[])?;
        }
        Ok(term)
    }
}

fn too_large() -> Diagnostic {
    let limits = format!("{MAX_EXPANSION} applications in a statement, {} digits in a number", 2 * MAX_DIGITS);
    Diagnostic::new(format!("this term expands beyond the limits ({limits})"))
}
