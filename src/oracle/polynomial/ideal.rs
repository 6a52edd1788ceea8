//! What the equations among the literals imply for the others.

use super::Nonlinear;
use super::basis::{Basis, Support, Supported};
use super::products::require_zero;
use super::ring::Monomial;
use crate::kernel::{Assumption, Host, Lit};
use crate::oracle::linear::{Form, comparison};
use crate::term::{Builtin, Number, TermId, Terms};

/// How many polynomials that are not zero get an inverse.
const MAX_INVERSES: usize = 12;

/// A polynomial that is compared with zero, and whether the comparison holds.
struct Claim {
    difference: Supported,
    operator: Builtin,
    holds: bool,
}

impl Claim {
    fn allows(&self, value: &Number) -> bool {
        self.holds == if self.operator == Builtin::Eq { value.is_zero() } else { !value.is_positive() }
    }
}

/// The basis of some equations, and the other literals reduced by it.
pub struct Ideal {
    basis: Basis,
    claims: Vec<Claim>,
}

impl Ideal {
    /// Completes the basis. Fails if it makes a constant of some claim's polynomial, which the claim does not allow.
    fn refine(&mut self, host: &Host<'_>) -> Result<(), Support> {
        self.basis.complete(host.budget)?;
        for claim in self.claims.iter_mut().take_while(|_| host.budget.check().is_ok()) {
            claim.difference = self.basis.reduce(claim.difference.clone(), host.budget);
            if claim.difference.polynomial.as_constant().is_some_and(|value| !claim.allows(&value)) {
                return Err(claim.difference.support.clone());
            }
        }
        Ok(())
    }

    /// Rabinowitsch's trick: a polynomial that is not zero has an inverse. It finds that `x = 0` follows from `x * x = 0`.
    pub fn invert_nonzeros(mut self, host: &Host<'_>) -> Result<(), Support> {
        let is_nonzero = |claim: &&Claim| !claim.holds && claim.difference.polynomial.degree() > 0;
        if self.basis.members().iter().all(|member| member.polynomial.degree() < 2) {
            return Ok(());
        }
        // The assumptions of a probe come last.
        for (index, claim) in self.claims.iter().rev().filter(is_nonzero).take(MAX_INVERSES).enumerate() {
            let inverse = Monomial::from_iter([TermId::new(host.terms.count() + index)]);
            let product = claim.difference.polynomial.multiple(&inverse, &Number::ONE);
            let polynomial = product.chain([(Monomial::default(), Number::MINUS_ONE)]).collect();
            self.basis.add(Supported { polynomial, support: claim.difference.support.clone() });
            self.basis.complete(host.budget)?;
        }
        Ok(())
    }
}

impl Nonlinear {
    /// The ideal of the asserted literals and the assumptions, or the reasons why they contradict each other.
    pub(super) fn ideal(&mut self, assumptions: &[Assumption], host: &Host<'_>) -> Result<Ideal, Support> {
        let mut ideal = Ideal { basis: Basis::default(), claims: Vec::new() };
        for (form, literals) in self.linear.equations() {
            let support = Support { literals, ..Support::default() };
            ideal.basis.add(Supported { polynomial: self.products.expand(&form), support });
        }
        for lit in self.asserted.clone() {
            let support = Support { literals: vec![lit], ..Support::default() };
            let claim = self.claim((self.atoms[&lit.var()], lit.is_positive()), support, host.terms);
            ideal.claims.extend(claim.filter(|claim| claim.operator != Builtin::Eq || !claim.holds));
        }
        for (position, &assumption) in assumptions.iter().enumerate() {
            match self.claim(assumption, Support { assumptions: vec![position], ..Support::default() }, host.terms) {
                Some(Claim { difference, operator: Builtin::Eq, holds: true }) => ideal.basis.add(difference),
                other => ideal.claims.extend(other),
            }
        }
        ideal.refine(host).map(|()| ideal)
    }

    fn claim(&mut self, (atom, holds): Assumption, support: Support, terms: &Terms) -> Option<Claim> {
        let (operator, sides) = comparison(atom, terms).filter(|(operator, _)| *operator != Builtin::Lt)?;
        let polynomial = self.products.expand(&self.linear.form(sides, terms));
        Some(Claim { difference: Supported { polynomial, support }, operator, holds })
    }

    /// Sends the equations of the ideal that are linear in known terms and that the linear model breaks.
    /// Says whether there were any.
    pub(super) fn send_consequences(&mut self, ideal: &mut Ideal, host: &mut Host<'_>) -> bool {
        let mut zeros = ideal.basis.members().to_vec();
        for (_, polynomial) in self.products.all().take_while(|_| host.budget.check().is_ok()) {
            let reduced = ideal
                .basis
                .reduce(Supported { polynomial: polynomial.clone(), support: Support::default() }, host.budget);
            let negated = polynomial.multiple(&Monomial::default(), &Number::MINUS_ONE).collect::<Vec<_>>();
            zeros.push(Supported { polynomial: reduced.polynomial.plus(negated), ..reduced });
        }
        let linear =
            zeros.into_iter().filter_map(|zero| Some((self.products.flatten(&zero.polynomial)?, zero.support)));
        let mut broken: Vec<(Form, Vec<Lit>)> = linear.map(|(form, support)| (form, support.literals)).collect();
        broken.retain(|(form, _)| !self.linear.value_of(form, host.terms).is_zero());
        for (form, reasons) in &broken {
            require_zero(form, reasons, &mut self.linear, host);
        }
        !broken.is_empty()
    }
}
