//! `oracle bits`: bit-vectors, as circuits whose clauses join the engine's own search.

mod blast;
mod ceilings;
mod circuit;
mod clauses;
mod ring;
mod simplify;
#[cfg(test)]
mod tests;
mod word;

use std::collections::VecDeque;

use blast::Blaster;
use simplify::Simplifier;

use crate::kernel::{Assumption, Conflict, Host, Lit, Oracle, Probe, Unknown, Verdict};
use crate::term::{OpId, TermId, Terms, TheoryId};
use crate::theory::{Body, Theories};

/// An atom's literal is equivalent to a circuit, or else is compared with the model when the assignment is full.
pub struct Bits {
    blaster: Blaster,
    /// The atoms that have no circuit yet. They wait for the first facts, which may define variables.
    waiting: VecDeque<(TermId, Lit)>,
    /// The atoms whose circuit would be huge or redundant. They get it only if a model gives them the wrong value.
    deferred: Vec<(TermId, Lit)>,
    level: usize,
}

/// Whether the atom equates a wide `if` with one of its branches. Search wants it for congruence, but the circuit
/// of the `if` already gives it the right value wherever it matters.
fn picks_branch(terms: &Terms, atom: TermId) -> bool {
    let (OpId::EQ, &[branch, choice]) = (terms.op(atom), terms.args(atom)) else { return false };
    terms.op(choice) == OpId::ITE && terms.args(choice)[1..].contains(&branch) && terms.width(choice) > Some(1)
}

impl Bits {
    /// An oracle that simplifies words with the equations of these theories.
    pub fn new(group: &[TheoryId], theories: &Theories, terms: &Terms) -> Result<Bits, Unknown> {
        let rules = || group.iter().flat_map(|&theory| &theories.theory(theory).rules).map(|&id| theories.rule(id));
        for rule in rules() {
            let Body::Equation { left, right, .. } = rule.body else { continue };
            if let Some(&foreign) = terms.subterms(&[left, right]).iter().find(|&&term| terms.builtin(term).is_none()) {
                let (op, rule) = (&terms.head(foreign).name, &rule.name);
                return Err(Unknown::Oracle(format!("the oracle `bits` does not know `{op}`, which is in `{rule}`")));
            }
        }
        let simplifier = Simplifier::new(terms, &rules().collect::<Vec<_>>());
        Ok(Bits { blaster: Blaster::new(simplifier), waiting: VecDeque::new(), deferred: Vec::new(), level: 0 })
    }

    fn blast_waiting(&mut self, host: &mut Host<'_>) -> Result<(), Unknown> {
        for &(atom, lit) in self.waiting.iter().take_while(|_| self.level == 0) {
            if let (OpId::EQ, &[a, b], Some(true)) = (host.terms.op(atom), host.terms.args(atom), host.value(lit)) {
                self.blaster.simplifier.assume_equal(host.terms, a, b);
            }
        }
        while let Some(&(atom, lit)) = self.waiting.front() {
            let simplified = self.blaster.simplifier.simplify(host.terms, atom, host.budget)?;
            if self.blaster.simplifier.is_costly(simplified) || picks_branch(host.terms, atom) {
                self.deferred.push((atom, lit));
            } else {
                self.blaster.bind(atom, lit, host)?;
            }
            self.waiting.pop_front();
        }
        self.blaster.send_clauses(host)
    }

    /// Moves to the model of the current bits, and gives the positions of the deferred atoms that it gets wrong.
    fn read_model(&mut self, scattered: bool, host: &mut Host<'_>) -> Vec<usize> {
        self.blaster.read_model(scattered);
        let is_wrong = |&position: &usize| {
            let (atom, lit) = self.deferred[position];
            host.value(lit).is_some_and(|holds| self.blaster.value(atom, host) != TermId::from_bool(holds))
        };
        (0..self.deferred.len()).filter(is_wrong).collect()
    }

    /// Gives circuits to atoms until there is a model, or search has new clauses.
    fn refine(&mut self, host: &mut Host<'_>) -> Result<Verdict, Unknown> {
        self.blast_waiting(host)?;
        while host.outbox.is_empty() {
            let wrong = self.read_model(false, host);
            if wrong.is_empty() || self.read_model(true, host).is_empty() {
                return Ok(Verdict::Model);
            }
            for position in wrong.into_iter().rev() {
                let (atom, lit) = self.deferred[position];
                self.blaster.bind(atom, lit, host)?;
                self.deferred.swap_remove(position);
            }
            self.blaster.send_clauses(host)?;
        }
        Ok(Verdict::Continue)
    }
}

impl Oracle for Bits {
    fn add_term(&mut self, _term: TermId, _host: &mut Host<'_>) {}

    fn add_atom(&mut self, atom: TermId, lit: Lit, _host: &mut Host<'_>) {
        self.waiting.push_back((atom, lit));
    }

    fn assert(&mut self, _lit: Lit, _host: &mut Host<'_>) -> Result<(), Conflict> {
        Ok(())
    }

    fn propagate(&mut self, host: &mut Host<'_>) -> Result<(), Conflict> {
        // What fails here fails again in `check`, which can say why.
        self.blast_waiting(host).ok();
        Ok(())
    }

    fn check(&mut self, host: &mut Host<'_>) -> Verdict {
        self.refine(host).unwrap_or_else(Verdict::Unknown)
    }

    fn push(&mut self) {
        self.level += 1;
    }

    fn pop(&mut self, levels: usize) {
        self.level -= levels;
    }

    fn values(&mut self, terms: &[TermId], host: &mut Host<'_>) -> Vec<TermId> {
        terms.iter().map(|&term| self.blaster.value(term, host)).collect()
    }

    /// The bits are literals of the search, so they refute whatever the model falsifies.
    fn probe(&mut self, assumptions: &[Assumption], may_branch: bool, host: &mut Host<'_>) -> Probe {
        let mut open_inputs = Vec::new();
        for (position, &(atom, holds)) in assumptions.iter().enumerate() {
            if self.blaster.value(atom, host) == TermId::from_bool(holds) {
                continue;
            }
            match self.blaster.support(atom, host) {
                Ok((reasons, open)) if open.is_empty() => return Probe::Refuted { reasons, used: vec![position] },
                Ok((_, open)) => open_inputs.extend(open),
                Err(reason) => return Probe::Unknown(reason),
            }
        }
        if open_inputs.is_empty() {
            Probe::Model
        } else if may_branch {
            self.blaster.branch_on(&open_inputs, host);
            Probe::Continue
        } else {
            Probe::Unknown(Unknown::Oracle("the oracle `bits` needs a case split to tell".into()))
        }
    }

    fn spread(&mut self, _terms: &[TermId], host: &mut Host<'_>) {
        // With the scattered model wrong, the one that `check` found was the plain one.
        if !self.read_model(true, host).is_empty() {
            self.blaster.read_model(false);
        }
    }
}
