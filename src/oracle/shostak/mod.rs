//! Canonizers and solvers, and `oracle shostak`, which decides a theory with its own.

mod boolean;
mod equations;
mod linear;

use rustc_hash::FxHashMap;

use boolean::Boolean;
use equations::Equations;
use linear::Linear;

use crate::kernel::{Assumption, Conflict, Host, Lit, Oracle, Probe, SolutionSet, Solvable, Unknown, Var, Verdict};
use crate::term::{OpId, SortId, TermId, Terms, TheoryId};
use crate::theory::Theories;

/// The theories in play that have a canonizer and a solver.
pub fn solvable(in_play: &[TheoryId], theories: &Theories, terms: &Terms) -> Result<Vec<Box<dyn Solvable>>, Unknown> {
    let mut found: Vec<Box<dyn Solvable>> = Vec::new();
    for &id in in_play {
        let theory = theories.theory(id);
        for sort in
            [SortId::INT, SortId::REAL].into_iter().filter(|&sort| terms.signature.sort(sort).theory == Some(id))
        {
            found.push(Box::new(Linear { name: theory.name.clone(), sort }));
        }
        if theory.oracle.as_ref().is_some_and(|oracle| &*oracle.name == "shostak") {
            found.push(Box::new(Equations::new(id, theories, terms)?));
        }
    }
    found.push(Box::new(Boolean::default()));
    Ok(found)
}

/// Solves the equations, and then compares the canonical forms of the sides of each disequation.
pub struct Shostak {
    solutions: SolutionSet,
    atoms: FxHashMap<Var, TermId>,
    /// The literals that have been asserted and may since have been taken back.
    asserted: Vec<Lit>,
    levels: Vec<usize>,
}

impl Shostak {
    pub fn new(theory: TheoryId, theories: &Theories, terms: &Terms) -> Result<Shostak, Unknown> {
        let solutions = SolutionSet::new(Box::new(Equations::new(theory, theories, terms)?));
        Ok(Shostak { solutions, atoms: FxHashMap::default(), asserted: Vec::new(), levels: Vec::new() })
    }

    /// The true literals that contradict these, each of which comes with its own reason or is assumed.
    fn refute(
        &mut self,
        literals: &[(Assumption, Option<Lit>)],
        host: &mut Host<'_>,
    ) -> Result<Option<(Conflict, usize)>, Unknown> {
        for equations in [true, false] {
            for (position, &((atom, holds), reason)) in literals.iter().enumerate() {
                let (OpId::EQ, &[a, b]) = (host.terms.op(atom), host.terms.args(atom)) else {
                    let (name, op) = (self.solutions.theory.name(), &host.terms.head(atom).name);
                    return Err(Unknown::Oracle(format!("the solver of {name} decides equations, and not `{op}`")));
                };
                if holds != equations {
                    continue;
                }
                let mut form = |side| self.solutions.form(host.terms, side, host.budget);
                let conflict = match (holds, form(a)? == form(b)?) {
                    (true, false) => self.solutions.solve(host.terms, (a, b), Vec::from_iter(reason), host.budget)?,
                    (false, true) => {
                        Some(self.solutions.reasons(host.terms, &[a, b]).into_iter().chain(reason).collect())
                    }
                    _ => None,
                };
                if let Some(conflict) = conflict {
                    return Ok(Some((conflict, position)));
                }
            }
        }
        Ok(None)
    }

    fn asserted(&self) -> impl Iterator<Item = (Assumption, Option<Lit>)> {
        self.asserted.iter().map(|&lit| ((self.atoms[&lit.var()], lit.is_positive()), Some(lit)))
    }
}

impl Oracle for Shostak {
    fn add_term(&mut self, _term: TermId, _host: &mut Host<'_>) {}

    fn add_atom(&mut self, atom: TermId, lit: Lit, _host: &mut Host<'_>) {
        self.atoms.insert(lit.var(), atom);
    }

    fn assert(&mut self, lit: Lit, _host: &mut Host<'_>) -> Result<(), Conflict> {
        self.asserted.push(lit);
        Ok(())
    }

    fn check(&mut self, host: &mut Host<'_>) -> Verdict {
        self.solutions.retract(|lit| host.value(lit) == Some(true));
        match self.refute(&self.asserted().collect::<Vec<_>>(), host) {
            Ok(None) => Verdict::Model,
            Ok(Some((conflict, _))) => Verdict::Conflict(conflict),
            Err(reason) => Verdict::Unknown(reason),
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
        terms.iter().map(|&term| self.solutions.form(host.terms, term, host.budget).unwrap_or(term)).collect()
    }

    fn probe(&mut self, assumptions: &[Assumption], _may_branch: bool, host: &mut Host<'_>) -> Probe {
        let equations: Vec<usize> = (0..assumptions.len()).filter(|&position| assumptions[position].1).collect();
        let mut literals: Vec<_> = assumptions.iter().map(|&assumption| (assumption, None)).collect();
        literals.extend(self.asserted().filter(|_| !equations.is_empty()));
        let size = self.solutions.size();
        let answer = self.refute(&literals, host);
        self.solutions.truncate(size);
        match answer {
            Ok(None) => Probe::Model,
            Ok(Some((reasons, last))) => {
                let is_used = |&position: &usize| position == last || assumptions[position].1;
                Probe::Refuted { reasons, used: (0..assumptions.len()).filter(is_used).collect() }
            }
            Err(reason) => Probe::Unknown(reason),
        }
    }
}
