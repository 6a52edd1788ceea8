//! The external solver that is asked what the polynomial oracle cannot settle.

use super::Nonlinear;
use crate::kernel::{Assumption, Host, Lit, Oracle, Probe, Unknown};
use crate::oracle::conjunction::ConjunctionOracle;
use crate::oracle::process::{ExternalSolver, Process};
use crate::term::TheoryId;

pub enum External {
    /// Not looked for yet. It would decide these theories.
    Unsought(Vec<TheoryId>),
    /// It has been told of this many terms and atoms.
    Ready { process: Box<ConjunctionOracle<Process>>, terms: usize, atoms: usize },
    /// There is none, or it has failed.
    Unavailable(Unknown),
}

impl Nonlinear {
    pub fn without_external_solver(self) -> Nonlinear {
        let reason = Unknown::Oracle("the nonlinear arithmetic needs an external solver".into());
        Nonlinear { external: External::Unavailable(reason), ..self }
    }

    /// Asks the external solver about the asserted literals and the assumptions. After one failure it is not asked again.
    pub(super) fn ask_external(&mut self, assumptions: &[Assumption], host: &mut Host<'_>) -> Probe {
        let (process, terms, atoms) = match &mut self.external {
            External::Ready { process, terms, atoms } => (process, terms, atoms),
            External::Unavailable(reason) => return Probe::Unknown(reason.clone()),
            External::Unsought(theories) => {
                self.external = seek(std::mem::take(theories));
                return self.ask_external(assumptions, host);
            }
        };
        for &term in &self.seen[std::mem::replace(terms, self.seen.len())..] {
            process.add_term(term, host);
        }
        for (&var, &atom) in &self.atoms[std::mem::replace(atoms, self.atoms.len())..] {
            process.add_atom(atom, Lit::new(var, true), host);
        }
        process.push();
        let answer = match self.asserted.iter().try_for_each(|&lit| process.assert(lit, host)) {
            Ok(()) => process.probe(assumptions, false, host),
            Err(reasons) => Probe::Refuted { reasons, used: Vec::new() },
        };
        process.pop(1);
        match &answer {
            Probe::Model => self.model = self.seen.iter().copied().zip(process.values(&self.seen, host)).collect(),
            Probe::Unknown(reason) => self.external = External::Unavailable(reason.clone()),
            _ => {}
        }
        answer
    }
}

fn seek(theories: Vec<TheoryId>) -> External {
    match ExternalSolver::first_on_path() {
        Some(solver) => External::Ready { process: Box::new(Process::oracle(solver, theories)), terms: 0, atoms: 0 },
        None => External::Unavailable(Unknown::Oracle(
            "the nonlinear arithmetic needs an external solver, and none of z3, cvc5 and Yices is on PATH".into(),
        )),
    }
}
