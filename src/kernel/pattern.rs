//! Triggers compiled to joins: one relation for each application, and a plan for each way in.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::term::{Builtin, OpId, SortId, TermId, Terms};
use crate::theory::Trigger;

/// Holds a class during matching. A rule's variable `i` is register `i`.
pub type Register = usize;

/// What one relation of a join ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    App {
        op: OpId,
        commutative: bool,
    },
    Leaf(TermId),
    /// Every class of a component of sorts.
    Any(SortId),
    /// Every two classes of a component that may have to differ.
    Pair(SortId),
}

/// `head(args) = result`.
#[derive(Clone, Debug)]
pub struct Relation {
    pub head: Head,
    pub args: SmallVec<[Register; 4]>,
    pub result: Register,
}

/// Where the candidates for a relation come from, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Access {
    Seed,
    Lookup,
    Members,
    /// The parents of a matched application, which are seldom many.
    Above(Register),
    Parents(Register),
    Scan,
}

/// What a step does with the class that it finds for a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Use {
    Fill,
    Compare,
    /// Compares, and keeps this handle on the class rather than the earlier one.
    Rename,
}

pub(super) type Slot = (Register, Use);

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub relation: usize,
    pub access: Access,
    pub args: SmallVec<[Slot; 4]>,
    pub result: Slot,
}

/// The triggers of a rule, with the conditions that can be read off the graph.
#[derive(Clone, Debug, Default)]
pub struct Pattern {
    pub(super) relations: Vec<Relation>,
    pub(super) registers: usize,
    /// Variables under an operator that fits every sort, with the component that they must be in.
    pub(super) sorted: Vec<(Register, SortId)>,
    known: FxHashMap<TermId, Register>,
    /// For a variable under operators that can be nested at its place: the first such relation. Instances take
    /// that one's own argument, since an equal term there would make a new application, and so more matches.
    namers: FxHashMap<Register, usize>,
    /// One for each relation as the seed, then one with no seed; made on first use.
    plans: Vec<OnceCell<Vec<Step>>>,
}

/// Whether the e-graph keeps the operator's two arguments in no order.
pub fn is_commutative(terms: &Terms, op: OpId) -> bool {
    let axioms = terms.signature.op(op).axioms;
    op == OpId::EQ || (axioms.comm && !axioms.assoc)
}

impl Pattern {
    /// Compiles the triggers of a rule with this many variables.
    pub fn new(terms: &Terms, triggers: &[Trigger], variables: usize) -> Pattern {
        let mut pattern = Pattern { registers: variables, plans: vec![OnceCell::new()], ..Pattern::default() };
        for trigger in triggers {
            let component = |term| terms.signature.component(terms.sort(term));
            match *trigger {
                Trigger::Term(term) if terms.as_variable(term).is_some() => {
                    let result = pattern.register(terms, term);
                    pattern.push(Relation { head: Head::Any(component(term)), args: SmallVec::new(), result });
                }
                Trigger::Term(term) => _ = pattern.register(terms, term),
                Trigger::Pair(left, right) => {
                    let args = SmallVec::from_slice(&[pattern.register(terms, left)]);
                    let result = pattern.register(terms, right);
                    pattern.push(Relation { head: Head::Pair(component(left)), args, result });
                }
            }
        }
        pattern
    }

    pub fn relations(&self) -> &[Relation] {
        &self.relations
    }

    /// Whether `term` is one of the applications that are matched.
    pub fn contains(&self, term: TermId) -> bool {
        self.known.contains_key(&term)
    }

    /// Whether every match gives the register a class.
    pub fn binds(&self, register: Register) -> bool {
        self.uses(register) > 0
    }

    /// In how many places the register stands. Only a merge at a place that it shares can make a new match.
    pub fn uses(&self, register: Register) -> usize {
        let places = self.relations.iter().flat_map(|relation| relation.args.iter().chain([&relation.result]));
        places.filter(|&&place| place == register).count()
    }

    /// Keeps only the matches in which both terms are present and equal. The second is no variable.
    pub fn require_equal(&mut self, terms: &Terms, kept: TermId, merged: TermId) {
        let (kept, merged) = (self.register(terms, kept), self.register(terms, merged));
        let relations =
            self.relations.iter_mut().flat_map(|relation| relation.args.iter_mut().chain([&mut relation.result]));
        for place in relations.chain(self.known.values_mut()).filter(|place| **place == merged) {
            *place = kept;
        }
    }

    fn push(&mut self, relation: Relation) {
        self.relations.push(relation);
        self.plans.push(OnceCell::new());
    }

    fn register(&mut self, terms: &Terms, root: TermId) -> Register {
        let place = |pattern: &Pattern, term| terms.as_variable(term).unwrap_or_else(|| pattern.known[&term]);
        for term in terms.subterms(&[root]) {
            if terms.as_variable(term).is_some() || self.contains(term) {
                continue;
            }
            let (op, args) = (terms.op(term), terms.args(term));
            let component = |term| terms.signature.component(terms.sort(term));
            let variables = args.iter().filter_map(|&arg| Some((terms.as_variable(arg)?, component(arg))));
            if matches!(terms.builtin(term), Some(Builtin::Eq | Builtin::Distinct | Builtin::Ite)) {
                self.sorted.extend(variables.clone());
            }
            for (variable, _) in variables.filter(|&(_, own)| own == component(term)) {
                self.namers.entry(variable).or_insert(self.relations.len());
            }
            let head = if args.is_empty() {
                Head::Leaf(term)
            } else {
                Head::App { op, commutative: is_commutative(terms, op) }
            };
            let args = args.iter().map(|&arg| place(self, arg)).collect();
            self.push(Relation { head, args, result: self.registers });
            self.known.insert(term, self.registers);
            self.registers += 1;
        }
        place(self, root)
    }

    pub(super) fn plan(&self, seed: Option<usize>) -> &[Step] {
        self.plans[seed.unwrap_or(self.relations.len())].get_or_init(|| self.order(seed))
    }

    /// Orders the join greedily, taking next the relation that is cheapest to reach.
    fn order(&self, seed: Option<usize>) -> Vec<Step> {
        let mut filled = vec![false; self.registers];
        // The classes of `true` and `false` are huge, so nothing is found by walking their members.
        let mut is_truth = vec![false; self.registers];
        for relation in self.relations.iter().filter(|r| matches!(r.head, Head::Leaf(term) if term.as_bool().is_some()))
        {
            is_truth[relation.result] = true;
        }
        let is_application = |register: Register| {
            !is_truth[register] && self.relations.iter().any(|it| it.result == register && !it.args.is_empty())
        };
        let mut left: Vec<usize> = (0..self.relations.len()).collect();
        let mut steps = Vec::with_capacity(left.len());
        loop {
            let access = |index: usize| {
                let relation = &self.relations[index];
                let mut filled_args = relation.args.iter().filter(|&&arg| filled[arg]);
                match relation.head {
                    _ if seed == Some(index) => Access::Seed,
                    Head::Leaf(_) => Access::Lookup,
                    Head::Any(_) if filled[relation.result] => Access::Lookup,
                    Head::Any(_) | Head::Pair(_) => Access::Scan,
                    Head::App { .. } if filled_args.clone().count() == relation.args.len() => Access::Lookup,
                    Head::App { .. } if filled[relation.result] && !is_truth[relation.result] => Access::Members,
                    Head::App { .. } => match filled_args.clone().find(|&&arg| is_application(arg)) {
                        Some(&arg) => Access::Above(arg),
                        None => filled_args.next().map_or(Access::Scan, |&arg| Access::Parents(arg)),
                    },
                }
            };
            let Some((position, access)) =
                left.iter().map(|&index| access(index)).enumerate().min_by_key(|next| next.1)
            else {
                return steps;
            };
            let relation = left.remove(position);
            let mut slot = |register: Register| match std::mem::replace(&mut filled[register], true) {
                false => (register, Use::Fill),
                true if self.namers.get(&register) == Some(&relation) => (register, Use::Rename),
                true => (register, Use::Compare),
            };
            let args = self.relations[relation].args.iter().map(|&arg| slot(arg)).collect();
            steps.push(Step { relation, access, args, result: slot(self.relations[relation].result) });
        }
    }
}
