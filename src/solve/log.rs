//! Records the steps of a proof as search goes. All of it does nothing unless a proof is wanted.

use rustc_hash::{FxHashMap, FxHashSet};

use super::prepare::Restriction;
use super::solver::Solver;
use crate::kernel::{Claim, Lit, Var};
use crate::proof::{Literal, Step, literal, sorted};
use crate::term::{Name, OpId, SortId, TermId};

/// Why a clause holds.
#[derive(Clone, Debug)]
pub enum Ground {
    Resolution,
    Congruence,
    Oracle(usize),
    /// By the canonizer and solver of this theory.
    Solver(Name),
    /// It is about which subsorts a term is in.
    Membership,
}

/// A refutation in which every lemma of an oracle is still a trusted step.
#[derive(Clone, Debug, Default)]
pub struct Refutation {
    /// Each with how many of the facts had been derived by then.
    pub steps: Vec<(Step, usize)>,
    /// The literals of level 0, which an oracle may leave out of a lemma.
    pub facts: Vec<Literal>,
}

#[derive(Default)]
pub struct Log {
    pub refutation: Refutation,
    lemmas: FxHashSet<Vec<Lit>>,
    /// The clauses of the claims of oracles, sorted. A lemma that is one of them needs no step.
    claimed: FxHashSet<Vec<Literal>>,
    /// A constant for each variable that stands for no formula.
    names: FxHashMap<Var, TermId>,
}

impl Log {
    /// A log that starts by naming the predicate of each of these sorts.
    pub fn new(predicates: impl Iterator<Item = (SortId, OpId)>) -> Log {
        let steps = predicates.map(|(sort, op)| (Step::Predicate { sort, op }, 0)).collect();
        Log { refutation: Refutation { steps, facts: Vec::new() }, ..Log::default() }
    }

    fn has_claimed(&self, clause: &[Literal]) -> bool {
        !self.claimed.is_empty() && self.claimed.contains(&sorted(clause.to_vec()))
    }
}

impl Solver {
    #[inline]
    pub fn is_logging(&self) -> bool {
        self.log.is_some()
    }

    fn logged_literal(&mut self, lit: Lit) -> Literal {
        let names = self.log.as_mut().map(|log| &mut log.names);
        let fresh = || {
            names.map(|names| *names.entry(lit.var()).or_insert_with(|| self.terms.fresh_constant("bit", SortId::BOOL)))
        };
        (self.atoms.formula(lit.var()).or_else(fresh).unwrap_or(TermId::TRUE), lit.is_positive())
    }

    pub fn log_step(&mut self, step: Step) {
        let known = self.log.as_ref().map_or(usize::MAX, |log| log.refutation.facts.len());
        let new: Vec<Lit> = self.sat.facts().iter().skip(known).copied().collect();
        let new: Vec<Literal> = new.into_iter().map(|lit| self.logged_literal(lit)).collect();
        if let Some(Log { refutation, .. }) = self.log.as_deref_mut() {
            refutation.facts.extend(new);
            refutation.steps.push((step, refutation.facts.len()));
        }
    }

    #[inline]
    pub fn log_clause(&mut self, ground: Ground, clause: impl IntoIterator<Item = Lit>) {
        let Some(log) = &mut self.log else { return };
        let mut lits: Vec<Lit> = clause.into_iter().collect();
        lits.sort_unstable();
        lits.dedup();
        if !matches!(ground, Ground::Resolution) && !log.lemmas.insert(lits.clone()) {
            return;
        }
        let clause: Vec<Literal> = lits.into_iter().map(|lit| self.logged_literal(lit)).collect();
        if matches!(ground, Ground::Oracle(_)) && self.log.as_ref().is_some_and(|log| log.has_claimed(&clause)) {
            return;
        }
        self.log_step(match ground {
            Ground::Resolution => Step::Resolution(clause),
            Ground::Membership => Step::Membership(clause),
            Ground::Solver(oracle) => Step::Trusted { oracle, clause },
            Ground::Congruence => Step::Congruence(clause),
            Ground::Oracle(oracle) => Step::Trusted { oracle: self.oracles.seats[oracle].stats.name.clone(), clause },
        });
    }

    /// Logs that these true literals imply `lit`; with `Lit::FALSE`, that they conflict.
    #[inline]
    pub fn log_implication(&mut self, ground: Ground, reasons: &[Lit], lit: Lit) {
        self.log_clause(ground, reasons.iter().map(|&reason| !reason).chain([lit]).filter(|&lit| lit != Lit::FALSE));
    }

    /// Logs the claims that have been sent, as this oracle's.
    pub fn log_claims(&mut self, oracle: usize) {
        for claim in self.outbox.claims.as_mut().map(std::mem::take).unwrap_or_default() {
            let (Claim::Direct(conflict) | Claim::Resolved(conflict)) = &claim;
            let clause = sorted(conflict.iter().map(|&(atom, holds)| literal(&mut self.terms, atom, !holds)).collect());
            if self.log.as_mut().is_some_and(|log| log.claimed.insert(clause.clone())) {
                self.log_step(match claim {
                    Claim::Direct(_) => Step::Trusted { oracle: self.oracles.seats[oracle].stats.name.clone(), clause },
                    Claim::Resolved(_) => Step::Resolution(clause),
                });
            }
        }
    }

    pub fn log_instance(&mut self, axiom: usize, bindings: &[TermId]) {
        self.log_step(Step::Instance { rule: self.instances.axioms[axiom].id, bindings: bindings.to_vec() });
    }

    /// Logs the choice among symmetric constants, and that the restriction follows from it.
    pub fn log_restriction(&mut self, Restriction { subject, unused, formula }: &Restriction) {
        if self.is_logging() {
            let restricted = literal(&mut self.terms, *formula, true);
            self.log_step(Step::Symmetry { subject: *subject, constants: unused.clone() });
            self.log_step(Step::Resolution(vec![restricted]));
        }
    }

    /// Logs that the equality holds in each case of a disjunction that is asserted, and so holds.
    pub fn log_common_equality(&mut self, disjunction: TermId, equality: TermId) {
        if self.is_logging() {
            let concluded = literal(&mut self.terms, equality, true);
            for case in self.terms.copy_args(disjunction) {
                self.log_step(Step::Congruence(vec![(case, false), concluded]));
            }
            self.log_step(Step::Resolution(vec![concluded]));
        }
    }
}
