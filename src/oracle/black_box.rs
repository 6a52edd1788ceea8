//! An oracle made from a procedure that only says whether a conjunction of literals is satisfiable.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::kernel::{Assumption, Conflict, Host, Lit, Oracle, Probe, Unknown, Verdict};
use crate::term::{OpId, TermId, Terms};

pub type Procedure = Arc<dyn Fn(&[Assumption], &Terms) -> Result<bool, Unknown> + Send + Sync>;

/// A model, known only by which terms it makes equal. It grows as values are asked for.
#[derive(Default)]
struct Arrangement {
    /// Satisfiable literals that settle all that has been told of the model.
    literals: Vec<Assumption>,
    values: FxHashMap<TermId, TermId>,
    representatives: Vec<TermId>,
}

pub struct BlackBox {
    procedure: Procedure,
    asserted: Vec<Lit>,
    levels: Vec<usize>,
    model: Arrangement,
    doubt: Option<Unknown>,
}

impl BlackBox {
    pub fn new(procedure: Procedure) -> BlackBox {
        BlackBox { procedure, asserted: Vec::new(), levels: Vec::new(), model: Arrangement::default(), doubt: None }
    }

    fn satisfiable(&self, literals: &[Assumption], host: &Host<'_>) -> Result<bool, Unknown> {
        host.budget.check()?;
        (self.procedure)(literals, host.terms)
    }

    /// The positions of some of the contradictory literals that are still contradictory.
    /// It tries to drop a run of them at once, with the runs halving down to one literal.
    fn core(&self, literals: &[Assumption], host: &Host<'_>) -> Vec<usize> {
        let mut kept: Vec<usize> = (0..literals.len()).collect();
        let mut run = kept.len();
        while run > 1 {
            run = run.div_ceil(2);
            for start in (0..kept.len()).step_by(run).rev() {
                let mut rest = kept.clone();
                rest.drain(start..rest.len().min(start + run));
                if self.satisfiable(&rest.iter().map(|&at| literals[at]).collect::<Vec<_>>(), host) == Ok(false) {
                    kept = rest;
                }
            }
        }
        kept
    }

    /// Makes the model one that also satisfies these literals, if there is such a model.
    fn try_assuming(&mut self, more: &[Assumption], host: &Host<'_>) -> bool {
        let before = self.model.literals.len();
        self.model.literals.extend(more);
        let possible = self.satisfiable(&self.model.literals, host).unwrap_or_else(|reason| {
            self.doubt = Some(reason);
            true
        });
        if !possible {
            self.model.literals.truncate(before);
        }
        possible
    }

    /// Puts the term in a class of its own if it can, and else in the first that will have it.
    fn place(&mut self, term: TermId, host: &mut Host<'_>) -> TermId {
        let terms = &mut *host.terms;
        let component = |term| terms.signature.component(terms.sort(term));
        let rivals: Vec<_> =
            self.model.representatives.iter().copied().filter(|&it| component(it) == component(term)).collect();
        let apart: Vec<Assumption> = rivals.iter().map(|&rival| (terms.app(OpId::EQ, &[rival, term]), false)).collect();
        if !self.try_assuming(&apart, host)
            && let Some(at) = apart.iter().position(|&(equality, _)| self.try_assuming(&[(equality, true)], host))
        {
            return rivals[at];
        }
        self.model.representatives.push(term);
        term
    }
}

impl Oracle for BlackBox {
    fn add_term(&mut self, _: TermId, _: &mut Host<'_>) {}

    fn add_atom(&mut self, _: TermId, _: Lit, _: &mut Host<'_>) {}

    fn assert(&mut self, lit: Lit, _: &mut Host<'_>) -> Result<(), Conflict> {
        self.asserted.push(lit);
        Ok(())
    }

    fn check(&mut self, host: &mut Host<'_>) -> Verdict {
        match self.probe(&[], false, host) {
            Probe::Model => Verdict::Model,
            Probe::Refuted { reasons, .. } => Verdict::Conflict(reasons),
            Probe::Continue => Verdict::Continue,
            Probe::Unknown(reason) => Verdict::Unknown(reason),
        }
    }

    fn push(&mut self) {
        self.levels.push(self.asserted.len());
    }

    fn pop(&mut self, levels: usize) {
        if let Some(size) = self.levels.drain(self.levels.len() - levels..).next() {
            self.asserted.truncate(size);
        }
    }

    fn values(&mut self, terms: &[TermId], host: &mut Host<'_>) -> Vec<TermId> {
        let value = |&term: &TermId| {
            let value = self.model.values.get(&term).copied().unwrap_or_else(|| self.place(term, host));
            self.model.values.insert(term, value);
            value
        };
        terms.iter().map(value).collect()
    }

    fn probe(&mut self, assumptions: &[Assumption], _: bool, host: &mut Host<'_>) -> Probe {
        let atom = |lit: &Lit| (host.atoms.formula(lit.var()).expect("an announced atom"), lit.is_positive());
        let mut literals: Vec<Assumption> = self.asserted.iter().map(atom).chain(assumptions.iter().copied()).collect();
        let count = self.asserted.len();
        let probe = match self.satisfiable(&literals, host) {
            Ok(true) => Probe::Model,
            Ok(false) => {
                let core = self.core(&literals, host);
                let reasons = core.iter().filter_map(|&at| self.asserted.get(at).copied()).collect();
                Probe::Refuted { reasons, used: core.iter().filter_map(|at| at.checked_sub(count)).collect() }
            }
            Err(reason) => Probe::Unknown(reason),
        };
        if !matches!(probe, Probe::Model) {
            literals.truncate(count);
        }
        (self.model, self.doubt) = (Arrangement { literals, ..Arrangement::default() }, None);
        probe
    }

    fn doubt(&self) -> Option<Unknown> {
        self.doubt.clone()
    }
}
