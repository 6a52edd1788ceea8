//! Makes an oracle of a procedure that decides one conjunction of literals at a time.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::kernel::{Assumption, Budget, Conflict, Host, Lit, Oracle, Probe, Unknown, Var, Verdict};
use crate::term::{Op, OpId, Role, SortId, TermId, Terms, TheoryId};

/// What a procedure is asked.
#[derive(Clone, Copy)]
pub struct Conjunction<'a> {
    pub literals: &'a [Assumption],
    /// All the terms that the oracle sees, each after those of its arguments that it sees.
    pub seen: &'a [TermId],
}

/// A model of a conjunction.
#[derive(Default)]
pub struct Valuation {
    /// Any terms, equal exactly where the model makes the seen terms equal. One that is left out stands for itself.
    pub values: FxHashMap<TermId, TermId>,
    /// Why it may not be a model after all.
    pub doubt: Option<Unknown>,
}

impl Valuation {
    fn value(&self, term: TermId) -> TermId {
        self.values.get(&term).copied().unwrap_or(term)
    }
}

pub enum Decision {
    Model(Valuation),
    /// The literals at these positions have no model.
    Refuted(Vec<usize>),
}

/// A decision procedure that need keep nothing from one question to the next.
pub trait Procedure: Send {
    fn decide(&mut self, conjunction: Conjunction<'_>, terms: &mut Terms, budget: &Budget)
    -> Result<Decision, Unknown>;

    /// Sends the lemmas that it needs about a new term.
    fn define(&mut self, _term: TermId, _host: &mut Host<'_>) {}
}

/// A formula that says nothing, and makes the oracle of `theory` see `term`. The combination then
/// tells it which of its other terms equal that one.
pub fn mention(term: TermId, theory: TheoryId, terms: &mut Terms) -> TermId {
    let free = Op::free("mentioned", vec![terms.sort(term)], SortId::BOOL);
    let op = terms.signature.add_op(Op { role: Role::Internal, theory: Some(theory), ..free });
    terms.app(op, &[term])
}

/// Keeps the asserted literals on a trail, and hands them all to the procedure at each check.
pub struct ConjunctionOracle<P> {
    procedure: P,
    /// Formulas that hold in the theory, until they have been sent as lemmas.
    facts: Vec<TermId>,
    seen: IndexSet<TermId, FxBuildHasher>,
    atoms: FxHashMap<Var, TermId>,
    trail: Vec<Lit>,
    levels: Vec<usize>,
    model: Valuation,
    /// The asserted literals and the number of seen terms for which `model` was found.
    modelled: Option<(Vec<Lit>, usize)>,
}

impl<P: Procedure> ConjunctionOracle<P> {
    /// The `facts` are sent as lemmas once the oracle has something to do.
    pub fn new(procedure: P, facts: Vec<TermId>) -> Self {
        ConjunctionOracle {
            procedure,
            facts,
            seen: IndexSet::default(),
            atoms: FxHashMap::default(),
            trail: Vec::new(),
            levels: Vec::new(),
            model: Valuation::default(),
            modelled: None,
        }
    }

    fn decide(&mut self, assumptions: &[Assumption], host: &mut Host<'_>) -> Probe {
        let asserted = self.trail.iter().map(|lit| (self.atoms[&lit.var()], lit.is_positive()));
        let literals: Vec<Assumption> = asserted.chain(assumptions.iter().copied()).collect();
        let seen: Vec<TermId> = self.seen.iter().copied().collect();
        match self.procedure.decide(Conjunction { literals: &literals, seen: &seen }, host.terms, host.budget) {
            Ok(Decision::Model(model)) => {
                (self.model, self.modelled) = (model, Some((self.trail.clone(), seen.len())));
                Probe::Model
            }
            Ok(Decision::Refuted(core)) => Probe::Refuted {
                reasons: core.iter().filter_map(|&position| self.trail.get(position).copied()).collect(),
                used: core.iter().filter_map(|position| position.checked_sub(self.trail.len())).collect(),
            },
            Err(reason) => Probe::Unknown(reason),
        }
    }

    fn has_model(&self) -> bool {
        self.modelled.as_ref().is_some_and(|(trail, seen)| *trail == self.trail && *seen == self.seen.len())
    }

    fn holds_in_model(&self, (atom, value): Assumption, terms: &Terms) -> bool {
        let (OpId::EQ, &[a, b]) = (terms.op(atom), terms.args(atom)) else { return false };
        self.seen.contains(&a) && self.seen.contains(&b) && (self.model.value(a) == self.model.value(b)) == value
    }
}

impl<P: Procedure> Oracle for ConjunctionOracle<P> {
    fn needs_spare_values(&self) -> bool {
        true
    }

    fn add_term(&mut self, term: TermId, host: &mut Host<'_>) {
        self.seen.insert(term);
        self.procedure.define(term, host);
    }

    fn add_atom(&mut self, atom: TermId, lit: Lit, host: &mut Host<'_>) {
        if host.terms.head(atom).role != Role::Internal {
            self.atoms.insert(lit.var(), atom);
        }
    }

    fn assert(&mut self, lit: Lit, _host: &mut Host<'_>) -> Result<(), Conflict> {
        self.trail.extend(self.atoms.contains_key(&lit.var()).then_some(lit));
        Ok(())
    }

    fn check(&mut self, host: &mut Host<'_>) -> Verdict {
        if self.seen.is_empty() && self.atoms.is_empty() {
            return Verdict::Model;
        }
        if !self.facts.is_empty() {
            for fact in std::mem::take(&mut self.facts) {
                let lit = host.literal(fact);
                host.lemma(&[lit]);
            }
            return Verdict::Continue;
        }
        if self.has_model() {
            return Verdict::Model;
        }
        match self.decide(&[], host) {
            Probe::Model => Verdict::Model,
            Probe::Refuted { reasons, .. } => Verdict::Conflict(reasons),
            Probe::Continue => Verdict::Continue,
            Probe::Unknown(reason) => Verdict::Unknown(reason),
        }
    }

    fn push(&mut self) {
        self.levels.push(self.trail.len());
    }

    fn pop(&mut self, levels: usize) {
        if let Some(size) = self.levels.drain(self.levels.len() - levels..).next() {
            self.trail.truncate(size);
        }
    }

    fn values(&mut self, terms: &[TermId], _host: &mut Host<'_>) -> Vec<TermId> {
        terms.iter().map(|&term| self.model.value(term)).collect()
    }

    fn probe(&mut self, assumptions: &[Assumption], _may_branch: bool, host: &mut Host<'_>) -> Probe {
        if self.has_model() && assumptions.iter().all(|&assumption| self.holds_in_model(assumption, host.terms)) {
            return Probe::Model;
        }
        self.decide(assumptions, host)
    }

    fn doubt(&self) -> Option<Unknown> {
        self.model.doubt.clone()
    }
}
