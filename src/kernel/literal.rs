//! Propositional literals, and the formulas that they stand for.

use std::ops::Not;

use super::{ROOM, roomy};
use crate::term::{Builtin, OpId, TermId, Terms, define_id};

define_id! {
    /// A propositional variable.
    Var
}

/// A variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    pub const TRUE: Lit = Lit(0);
    pub const FALSE: Lit = Lit(1);

    #[inline]
    pub fn new(var: Var, positive: bool) -> Lit {
        Lit((var.index() as u32) << 1 | u32::from(!positive))
    }

    #[inline]
    pub const fn from_index(index: usize) -> Lit {
        Lit(index as u32)
    }

    #[inline]
    pub fn var(self) -> Var {
        Var::new(self.index() >> 1)
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// This literal if `keep`, and its negation otherwise.
    #[inline]
    pub fn signed(self, keep: bool) -> Lit {
        Lit(self.0 ^ u32::from(!keep))
    }

    /// A dense index, with a variable's two literals side by side.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// Gives each formula its variable. `not F` is the negation of `F`'s literal, `a < b` that of
/// `b <= a`, and `b = a` is `a = b`, so no variable stands for a `not` or a `<`.
#[derive(Clone, Debug)]
pub struct Atoms {
    formulas: Vec<Option<TermId>>,
    /// By term.
    literals: Vec<Option<Lit>>,
}

impl Default for Atoms {
    fn default() -> Atoms {
        let mut formulas = roomy();
        formulas.push(Some(TermId::TRUE));
        Atoms { formulas, literals: vec![Some(Lit::TRUE), Some(Lit::FALSE)] }
    }
}

impl Atoms {
    /// How many variables there are.
    pub fn count(&self) -> usize {
        self.formulas.len()
    }

    /// The formula that a variable stands for, unless it came from [`Atoms::fresh`].
    #[inline]
    pub fn formula(&self, var: Var) -> Option<TermId> {
        self.formulas[var.index()]
    }

    /// The formula that a literal stands for.
    pub fn signed_formula(&self, terms: &mut Terms, lit: Lit) -> Option<TermId> {
        self.formula(lit.var()).map(|formula| if lit.is_positive() { formula } else { terms.not(formula) })
    }

    /// The literal of a formula that [`Atoms::literal`] has been asked for.
    #[inline]
    pub fn find(&self, formula: TermId) -> Option<Lit> {
        self.literals.get(formula.index()).copied().flatten()
    }

    /// The literal of a formula, with a new variable if need be.
    pub fn literal(&mut self, terms: &mut Terms, formula: TermId) -> Lit {
        if let Some(known) = self.find(formula) {
            return known;
        }
        let (atom, positive) = Atoms::normalize(terms, formula);
        let lit = self.find(atom).unwrap_or_else(|| {
            self.formulas.push(Some(atom));
            Lit::new(Var::new(self.formulas.len() - 1), true)
        });
        if self.literals.len() < terms.count() {
            self.literals.resize(terms.count() + ROOM, None);
        }
        self.literals[atom.index()] = Some(lit);
        self.literals[formula.index()] = Some(lit.signed(positive));
        lit.signed(positive)
    }

    /// The formula that gets the variable, and whether `formula` is that one or its negation.
    pub fn normalize(terms: &mut Terms, mut formula: TermId) -> (TermId, bool) {
        let mut positive = true;
        while terms.op(formula) == OpId::NOT {
            (formula, positive) = (terms.args(formula)[0], !positive);
        }
        match (terms.builtin(formula), terms.args(formula)) {
            (Some(Builtin::Eq), &[a, b]) if a > b => (terms.app(OpId::EQ, &[b, a]), positive),
            (Some(Builtin::Lt), &[a, b]) => {
                let at_most = if terms.op(formula) == OpId::INT_LT { OpId::INT_LE } else { OpId::REAL_LE };
                (terms.app(at_most, &[b, a]), !positive)
            }
            _ => (formula, positive),
        }
    }

    /// A new variable that stands for no formula.
    pub fn fresh(&mut self) -> Lit {
        self.formulas.push(None);
        Lit::new(Var::new(self.formulas.len() - 1), true)
    }
}
