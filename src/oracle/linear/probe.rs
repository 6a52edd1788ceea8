//! Deciding the asserted literals together with assumptions.

use super::argument::Argument;
use super::atoms::Atom;
use super::cases::{self, Hole};
use super::constraint::{Constraint, Relation};
use super::definitions::at_most;
use super::equalities::Split;
use super::{Linear, literals};
use crate::kernel::{Assumption, Host, Lit, Probe, Unknown};
use crate::oracle::simplex::{Explanation, Failure, Reason};
use crate::term::{OpId, TermId};

/// An atom, whether its relation is assumed to hold, and the reason that stands for that.
type Supposed = (Atom, bool, Reason);

fn refuted(explanation: Explanation) -> Probe {
    let position =
        |reason: &Reason| if let Reason::Assumed(position) = *reason { Some(position as usize) } else { None };
    let mut used: Vec<usize> = explanation.iter().filter_map(position).collect();
    used.sort_unstable();
    used.dedup();
    Probe::Refuted { reasons: literals(explanation), used }
}

impl Linear {
    pub(super) fn decide_with(&mut self, assumptions: &[Assumption], may_branch: bool, host: &mut Host<'_>) -> Probe {
        let constraints: Option<Vec<Constraint>> =
            assumptions.iter().map(|&(atom, _)| self.constraint(atom, host.terms)).collect();
        let Some(constraints) = constraints else {
            return Probe::Unknown(Unknown::Oracle("arithmetic can only assume comparisons".into()));
        };
        let count = self.simplex.count();
        let answer = match self.suppose(assumptions, constraints) {
            Err(explanation) => refuted(explanation),
            Ok(supposed) => match self.search(&supposed, assumptions, may_branch, host) {
                Ok(()) => Probe::Model,
                Err(Failure::Infeasible(explanation)) => refuted(explanation),
                Err(Failure::Unknown(Unknown::Limit(_))) if may_branch && self.branch_on(&supposed, host) => {
                    self.failed_searches += 1;
                    Probe::Continue
                }
                Err(Failure::Unknown(reason)) => Probe::Unknown(reason),
            },
        };
        self.simplex.truncate(count);
        answer
    }

    /// Gives each assumption its variable. Refutes, without moving the model, one that is about a fixed variable.
    fn suppose(
        &mut self,
        assumptions: &[Assumption],
        constraints: Vec<Constraint>,
    ) -> Result<Vec<Supposed>, Explanation> {
        let mut supposed = Vec::new();
        for (position, (&(formula, assumed), constraint)) in assumptions.iter().zip(constraints).enumerate() {
            let reason = Reason::Assumed(position as u32);
            match constraint {
                Constraint::Constant(value) if value == assumed => {}
                Constraint::Constant(_) => return Err(vec![reason]),
                Constraint::On { sum, relation, value, holds } => {
                    let atom = Atom {
                        variable: self.simplex.define(sum),
                        relation,
                        value,
                        lit: Lit::TRUE,
                        formula,
                        split: Split::Whole(0),
                    };
                    self.simplex.wake(atom.variable);
                    if atom.is_satisfied(&self.simplex) != (holds == assumed)
                        && let Some(mut explanation) = self.simplex.explain_fixed(atom.variable)
                    {
                        explanation.push(reason);
                        return Err(explanation);
                    }
                    supposed.push((atom, holds == assumed, reason));
                }
            }
        }
        Ok(supposed)
    }

    /// Moves to a model of the assumptions, or else stays.
    fn search(
        &mut self,
        supposed: &[Supposed],
        assumptions: &[Assumption],
        may_branch: bool,
        host: &mut Host<'_>,
    ) -> Result<(), Failure> {
        if supposed.iter().all(|(atom, holds, _)| atom.is_satisfied(&self.simplex) == *holds) {
            return Ok(());
        }
        let hole = |atom: &Atom, reason| Hole { variable: atom.variable, value: atom.value.clone(), reason };
        let assumed = supposed.iter().filter(|(atom, holds, _)| atom.relation == Relation::Equal && !holds);
        let asserted = self.disequalities.iter().map(|&position| self.atoms.get(position));
        let holes: Vec<Hole> = (assumed.map(|(atom, _, reason)| hole(atom, *reason)))
            .chain(asserted.map(|atom| hole(atom, Reason::Asserted(!atom.lit))))
            .collect();
        // Giving up loses nothing where the engine's own search, which learns from conflicts, can take over.
        let failures = if may_branch { self.failed_searches } else { 0 };
        let start = self.simplex.point();
        self.simplex.push();
        let imposed =
            supposed.iter().try_for_each(|(atom, holds, reason)| atom.impose(*holds, *reason, &mut self.simplex));
        let (budget, argument) = (host.budget, Argument::new(&self.variables, assumptions, host));
        let outcome = imposed
            .map_err(Failure::from)
            .and_then(|()| cases::solve(&mut self.simplex, &holes, failures, argument, budget));
        self.simplex.pop(1);
        match outcome {
            Ok(()) => self.valuation.forget(),
            Err(_) => self.simplex.move_to(&start),
        }
        outcome
    }

    /// Leaves the assumptions that the model violates to the engine's search. Says whether there is anything to decide.
    /// Sides that are so hard to part are first tried equal, which the model already allows.
    fn branch_on(&self, supposed: &[Supposed], host: &mut Host<'_>) -> bool {
        let mut sent = false;
        for (atom, ..) in supposed.iter().filter(|(atom, holds, _)| atom.is_satisfied(&self.simplex) != *holds) {
            let (left, right): (TermId, TermId) = (host.terms.args(atom.formula)[0], host.terms.args(atom.formula)[1]);
            let backwards = (host.terms.op(atom.formula) == OpId::EQ).then(|| at_most(right, left, host));
            for lit in backwards.into_iter().chain([at_most(left, right, host)]) {
                if host.value(lit).is_none() {
                    host.branch(lit.signed(host.terms.op(atom.formula) == OpId::EQ));
                    sent = true;
                }
            }
        }
        sent
    }
}
