//! The case splits behind a lemma, written down for a proof so that nothing has to search for them again.

use super::variables::Variables;
use crate::kernel::{Assumption, Atoms, Claim, Host};
use crate::oracle::integer::Split;
use crate::oracle::simplex::{Delta, Reason, Side, Simplex, Variable, scaled};
use crate::term::{Number, TermId, Terms};

/// A limit on one side of a variable.
pub type Limit = (Variable, Side, Delta);

/// Turns the simplex's explanations into claims about formulas.
pub struct Argument<'a> {
    variables: &'a Variables,
    assumptions: &'a [Assumption],
    atoms: &'a Atoms,
    terms: &'a mut Terms,
    claims: &'a mut Vec<Claim>,
    /// How many claims there were before its own.
    earlier: usize,
    /// What each open case supposes, by depth.
    cases: Vec<Assumption>,
}

impl<'a> Argument<'a> {
    /// There is none unless a proof is wanted.
    pub fn new(
        variables: &'a Variables,
        assumptions: &'a [Assumption],
        host: &'a mut Host<'_>,
    ) -> Option<Argument<'a>> {
        let claims = host.outbox.claims.as_mut()?;
        let (atoms, terms, earlier) = (&*host.atoms, &mut *host.terms, claims.len());
        Some(Argument { variables, assumptions, atoms, terms, claims, earlier, cases: Vec::new() })
    }

    fn formulas(&self, reasons: &[Reason]) -> Vec<Assumption> {
        let formula = |reason: &Reason| match *reason {
            Reason::Asserted(lit) => Some((self.atoms.formula(lit.var())?, lit.is_positive())),
            Reason::Assumed(position) => Some(self.assumptions[position as usize]),
            Reason::Case(depth) => Some(self.cases[depth as usize - 1]),
            Reason::Fact => None,
        };
        reasons.iter().filter_map(formula).collect()
    }

    fn formula_of(&mut self, (variable, side, value): &Limit, simplex: &Simplex) -> Assumption {
        // A strict limit is the negation of one on the other side.
        let holds = value.tiny.is_zero();
        let sign = if (*side == Side::Upper) == holds { Number::ONE } else { Number::MINUS_ONE };
        let sum = scaled(&simplex.unfold(*variable), &sign).collect();
        (self.variables.at_most(&sum, &(&value.real * &sign), simplex, self.terms), holds)
    }

    /// On each side of the split, the reasons imply the conclusion over the reals.
    pub fn by_split(&mut self, reasons: &[Reason], conclusion: TermId, split: &Split, simplex: &Simplex) {
        let below = self.variables.at_most(&split.sum, &split.floor, simplex, self.terms);
        let mut conflict = self.formulas(reasons);
        conflict.push((conclusion, false));
        self.claims.extend([true, false].map(|holds| Claim::Direct([&conflict[..], &[(below, holds)]].concat())));
        self.claims.push(Claim::Resolved(conflict));
    }

    /// `Reason::Case(depth)` stands for this limit from now on.
    pub fn open_case(&mut self, depth: usize, limit: &Limit, simplex: &Simplex) {
        let supposed = self.formula_of(limit, simplex);
        self.cases.truncate(depth - 1);
        self.cases.push(supposed);
    }

    pub fn dead_end(&mut self, reasons: &[Reason]) {
        if reasons.iter().any(|reason| matches!(reason, Reason::Case(_))) {
            self.claims.push(Claim::Direct(self.formulas(reasons)));
        }
    }

    /// The reasons have refuted both sides, between which lies no integer or only the hole.
    pub fn close_case(&mut self, reasons: &[Reason], sides: &[Limit; 2], hole: Option<Reason>, simplex: &Simplex) {
        let mut neither = self.formulas(hole.as_slice());
        neither.extend(sides.iter().map(|side| self.formula_of(side, simplex)).map(|(atom, holds)| (atom, !holds)));
        self.claims.push(Claim::Direct(neither));
        self.claims.push(Claim::Resolved(self.formulas(reasons)));
    }

    /// Takes its claims back, as they led to no lemma.
    pub fn withdraw(self) {
        self.claims.truncate(self.earlier);
    }
}
