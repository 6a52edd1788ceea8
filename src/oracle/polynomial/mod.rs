//! The oracle for nonlinear arithmetic: a layer around the linear one, to which each product is a variable.

mod basis;
mod external;
mod ideal;
mod products;
mod ring;
mod search;
mod tangents;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use basis::Support;
use external::External;
use products::Products;

use super::division;
use super::linear::Linear;
use crate::kernel::{Assumption, Conflict, Host, Lit, Oracle, Probe, Var, Verdict};
use crate::term::{Builtin, TermId, Terms, TheoryId};

/// How many rounds of tangent planes come before the external solver, and how many in all if it is of no help.
const EARLY_REFINEMENTS: usize = 4;
const MAX_REFINEMENTS: usize = 250;
const PLANES_PER_REFINEMENT: usize = 8;
/// After this many checks in a row without a linear model, the external solver takes over.
const MAX_STALLS: usize = 100;

/// Refutes by Gröbner bases and tangent planes, finds models by fixing factors, and leaves the rest to an external solver.
pub struct Nonlinear {
    linear: Linear,
    products: Products,
    external: External,
    seen: Vec<TermId>,
    atoms: IndexMap<Var, TermId, FxBuildHasher>,
    asserted: Vec<Lit>,
    levels: Vec<usize>,
    /// The last values that got every product right. Probes move the linear model away from them.
    model: FxHashMap<TermId, TermId>,
    refinements: usize,
    stalls: usize,
    rng: fastrand::Rng,
}

fn refuted(support: Support) -> Probe {
    Probe::Refuted { reasons: support.literals, used: support.assumptions }
}

impl Nonlinear {
    /// An oracle for these theories of arithmetic.
    pub fn new(theories: Vec<TheoryId>) -> Nonlinear {
        Nonlinear {
            linear: Linear::new(),
            products: Products::default(),
            external: External::Unsought(theories),
            seen: Vec::new(),
            atoms: IndexMap::default(),
            asserted: Vec::new(),
            levels: Vec::new(),
            model: FxHashMap::default(),
            refinements: 0,
            stalls: 0,
            rng: fastrand::Rng::with_seed(0),
        }
    }

    /// Whether the planes have made the integer problem too hard for branching.
    fn is_stalled(&self) -> bool {
        self.stalls >= MAX_STALLS
    }

    fn keep_linear_model(&mut self, host: &mut Host<'_>) {
        self.model = self.seen.iter().copied().zip(self.linear.values(&self.seen, host)).collect();
    }

    /// Goes on from a linear model, with the cheap methods first. Fails with the reasons for a conflict.
    fn decide(&mut self, host: &mut Host<'_>) -> Result<Verdict, Support> {
        let mut mismatches = self.mismatches(host);
        if mismatches.is_empty() {
            self.keep_linear_model(host);
            return Ok(Verdict::Model);
        }
        let mut ideal = self.ideal(&[], host)?;
        if self.send_consequences(&mut ideal, host) {
            return Ok(Verdict::Continue);
        }
        // What failed a few planes ago will mostly fail again, so the dear methods get rarer.
        if self.refinements <= EARLY_REFINEMENTS || self.refinements.is_multiple_of(8) {
            if self.find_model(&[], host) {
                self.keep_linear_model(host);
                return Ok(Verdict::Model);
            }
            ideal.invert_nonzeros(host)?;
        }
        self.rng.shuffle(&mut mismatches);
        let refine = |oracle: &mut Nonlinear, limit: usize, host: &mut Host<'_>| {
            let due = mismatches.iter().filter(|_| oracle.refinements < limit);
            let sent = due.filter(|mismatch| tangents::refine(mismatch, &mut oracle.linear, host));
            let any = sent.take(PLANES_PER_REFINEMENT).count() > 0;
            oracle.refinements += usize::from(any);
            any
        };
        if refine(self, EARLY_REFINEMENTS, host) {
            return Ok(Verdict::Continue);
        }
        Ok(match self.ask_external(&[], host) {
            Probe::Model => Verdict::Model,
            Probe::Refuted { reasons, .. } => Verdict::Conflict(reasons),
            Probe::Unknown(reason) if !refine(self, MAX_REFINEMENTS, host) => Verdict::Unknown(reason),
            Probe::Unknown(_) | Probe::Continue => Verdict::Continue,
        })
    }

    /// Goes on from a linear model of the assumptions.
    fn decide_with(&mut self, assumptions: &[Assumption], host: &mut Host<'_>) -> Result<Probe, Support> {
        if !self.mismatches(host).is_empty() {
            let ideal = self.ideal(assumptions, host)?;
            if !self.find_model(assumptions, host) {
                ideal.invert_nonzeros(host)?;
                return Ok(self.ask_external(assumptions, host));
            }
        }
        self.keep_linear_model(host);
        Ok(Probe::Model)
    }
}

impl Oracle for Nonlinear {
    fn add_term(&mut self, term: TermId, host: &mut Host<'_>) {
        self.seen.push(term);
        self.linear.add_term(term, host);
        match host.terms.builtin(term) {
            Some(Builtin::Product) => self.products.add(term, &mut self.linear, host),
            _ => division::define(term, host),
        }
    }

    fn add_atom(&mut self, atom: TermId, lit: Lit, host: &mut Host<'_>) {
        self.atoms.insert(lit.var(), atom);
        self.linear.add_atom(atom, lit, host);
    }

    fn assert(&mut self, lit: Lit, host: &mut Host<'_>) -> Result<(), Conflict> {
        self.asserted.push(lit);
        self.linear.assert(lit, host)
    }

    fn propagate(&mut self, host: &mut Host<'_>) -> Result<(), Conflict> {
        self.linear.propagate(host)
    }

    fn check(&mut self, host: &mut Host<'_>) -> Verdict {
        self.model.clear();
        if self.is_stalled() {
            match self.ask_external(&[], host) {
                Probe::Model => return Verdict::Model,
                Probe::Refuted { reasons, .. } => return Verdict::Conflict(reasons),
                Probe::Unknown(reason) if self.stalls >= 10 * MAX_STALLS => return Verdict::Unknown(reason),
                Probe::Continue | Probe::Unknown(_) => {}
            }
        }
        match self.linear.check(host) {
            verdict if self.products.is_empty() => verdict,
            Verdict::Model => {
                self.stalls = 0;
                self.decide(host).unwrap_or_else(|support| Verdict::Conflict(support.literals))
            }
            verdict => {
                self.stalls += 1;
                verdict
            }
        }
    }

    fn push(&mut self) {
        self.levels.push(self.asserted.len());
        self.linear.push();
    }

    fn pop(&mut self, levels: usize) {
        if let Some(size) = self.levels.drain(self.levels.len() - levels..).next() {
            self.asserted.truncate(size);
        }
        self.linear.pop(levels);
    }

    fn values(&mut self, terms: &[TermId], host: &mut Host<'_>) -> Vec<TermId> {
        if self.model.is_empty() {
            return self.linear.values(terms, host);
        }
        terms.iter().map(|term| *self.model.get(term).unwrap_or(term)).collect()
    }

    fn probe(&mut self, assumptions: &[Assumption], may_branch: bool, host: &mut Host<'_>) -> Probe {
        if self.is_stalled() {
            return self.ask_external(assumptions, host);
        }
        match self.linear.probe(assumptions, may_branch, host) {
            Probe::Unknown(_) if !self.products.is_empty() => self.ask_external(assumptions, host),
            Probe::Model if !self.products.is_empty() => self.decide_with(assumptions, host).unwrap_or_else(refuted),
            answer => answer,
        }
    }

    fn spread(&mut self, terms: &[TermId], host: &mut Host<'_>) {
        if self.is_stalled() {
            return;
        }
        self.linear.spread(terms, host);
        if !self.products.is_empty() && self.find_model(&[], host) {
            self.keep_linear_model(host);
        }
    }

    fn glance(&mut self, atom: TermId, terms: &Terms) -> Option<bool> {
        self.linear.glance(atom, terms)
    }

    fn phase(&self, lit: Lit) -> Option<bool> {
        self.linear.phase(lit)
    }
}
