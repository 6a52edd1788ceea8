//! Unifiers modulo equations: those modulo the axioms alone, of each variant of the two sides.

use super::{Narrower, Variant, Variants, keep_most_general, tidy};
use crate::kernel::{Budget, Unknown};
use crate::rewrite::instance::subsumes;
use crate::rewrite::unify::{Fresh, Unifiers};
use crate::term::{TermId, Terms};

/// The unifiers that go through one variant, whose terms are the sides of equations, two by two.
pub struct Solutions {
    variant: Variant,
    unifiers: Unifiers,
}

impl Solutions {
    pub fn new(variant: Variant, narrower: &Narrower, terms: &Terms) -> Solutions {
        let pairs: Vec<(TermId, TermId)> =
            variant.normal_forms().chunks_exact(2).map(|sides| (sides[0], sides[1])).collect();
        let unifiers = Unifiers::new(&pairs, Fresh::beyond(variant.row(), terms));
        Solutions { unifiers: unifiers.with(narrower.pruning(variant.row(), Vec::new())), variant }
    }

    /// The next values for the variables of `variants`, which the variant came from.
    pub fn next(
        &mut self,
        variants: &Variants,
        narrower: &mut Narrower,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Option<Vec<TermId>>, Unknown> {
        while self.unifiers.advance(terms, budget)? {
            // A unifier that makes a side reducible is found through another variant.
            let row = self.variant.row().iter().map(|&term| self.unifiers.apply(term, terms)).collect();
            if let Some(mut values) = narrower.normal_values(row, terms, budget)? {
                values.truncate(variants.variables.len());
                tidy(&variants.variables, &mut values, variants.fresh, terms);
                return Ok(Some(values));
            }
        }
        Ok(None)
    }
}

/// A complete set of unifiers modulo equations and axioms, found one at a time.
pub struct EquationalUnifiers {
    variants: Variants,
    solutions: Option<Solutions>,
    general: Vec<Vec<TermId>>,
}

impl EquationalUnifiers {
    pub fn new(equations: &[(TermId, TermId)], fresh: Fresh, terms: &Terms) -> EquationalUnifiers {
        let sides: Vec<TermId> = equations.iter().flat_map(|&(left, right)| [left, right]).collect();
        EquationalUnifiers { variants: Variants::new(&sides, fresh, terms), solutions: None, general: Vec::new() }
    }

    /// The variables that each unifier has values for.
    pub fn variables(&self) -> &[TermId] {
        self.variants.variables()
    }

    /// The unifiers so far that are not instances of others modulo the axioms.
    pub fn most_general(&self) -> &[Vec<TermId>] {
        &self.general
    }

    /// Finds a unifier that is not an instance of an earlier one, and says whether there was one.
    pub fn advance(&mut self, narrower: &mut Narrower, terms: &mut Terms, budget: &Budget) -> Result<bool, Unknown> {
        loop {
            while let Some(solutions) = &mut self.solutions
                && let Some(values) = solutions.next(&self.variants, narrower, terms, budget)?
            {
                if keep_most_general(&mut self.general, values, |general, special| {
                    subsumes(general, special, terms, budget)
                })? {
                    return Ok(true);
                }
            }
            let Some(variant) = self.variants.next(narrower, terms, budget)? else { return Ok(false) };
            self.solutions = Some(Solutions::new(variant, narrower, terms));
        }
    }
}
