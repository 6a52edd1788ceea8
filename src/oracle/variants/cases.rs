//! The cases of a defined operator: its applications to constructor terms with no repeated variable.

use super::algebra::{Origin, subsorts};
use super::constraints::Context;
use crate::kernel::Unknown;
use crate::rewrite::{Fresh, Unifiers};
use crate::term::{Args, OpId, Rank, SortId, TermId};

/// Compares the cases of one operator with its equations, and splits them.
pub struct Cases<'a, 'context> {
    pub context: &'a mut Context<'context>,
    /// The left sides that may match an application of the operator.
    pub lefts: Vec<TermId>,
    pub fresh: Fresh,
}

impl<'a, 'context> Cases<'a, 'context> {
    pub fn new(op: OpId, context: &'a mut Context<'context>) -> Self {
        let terms = &*context.terms;
        let may_match = |&left: &TermId| terms.op(left) == op || terms.head(left).axioms.identity.is_some();
        let lefts: Vec<TermId> =
            context.algebra.theory.equations.iter().map(|sides| sides.0).filter(may_match).collect();
        Cases { fresh: Fresh::beyond(&lefts, terms), lefts, context }
    }

    /// The operator on new variables.
    pub fn application(&mut self, op: OpId, rank: &Rank) -> TermId {
        let args: Args = rank.args.iter().map(|&sort| self.fresh.variable(sort, self.context.terms)).collect();
        self.context.terms.make(op, &args)
    }

    /// Whether no instance is a normal form. An identity can make a redex vanish, but only
    /// from an instance in which the term equals its own normal form.
    pub fn is_rewritten(&mut self, case: TermId) -> Result<bool, Unknown> {
        let normal = self.context.normalize(case)?;
        let fresh = Fresh::beyond(&[case], self.context.terms);
        Ok(normal != case && self.advance(&mut Unifiers::new(&[(case, normal)], fresh))? == Some(false))
    }

    /// Whether there is another unifier, unless a limit hides that.
    pub fn advance(&mut self, unifiers: &mut Unifiers) -> Result<Option<bool>, Unknown> {
        match unifiers.advance(self.context.terms, self.context.budget) {
            Err(Unknown::Limit(_)) => Ok(None),
            found => found.map(Some),
        }
    }

    /// The variables of which a left side wants to know more than that they are equal. `None` if none fits the case.
    pub fn needed_variables(&mut self, case: TermId) -> Result<Option<Vec<TermId>>, Unknown> {
        let mut needed: Option<Vec<TermId>> = None;
        for left in self.lefts.clone() {
            let mut unifiers = Unifiers::new(&[(case, left)], self.fresh);
            if self.advance(&mut unifiers)? == Some(true) {
                let terms = &mut *self.context.terms;
                let variables = terms.variables(&[case]).into_iter().filter(|&variable| {
                    let value = unifiers.apply(variable, terms);
                    terms.as_variable(value).is_none() || terms.sort(value) != terms.sort(variable)
                });
                needed.get_or_insert_default().extend(variables);
            }
        }
        Ok(needed)
    }

    /// The case with each of the values for the variable.
    pub fn instances(&mut self, case: TermId, variable: TermId, values: Vec<TermId>) -> Vec<TermId> {
        let instance = |value| self.context.terms.replace(case, |_, part| (part == variable).then_some(value));
        values.into_iter().map(instance).collect()
    }

    /// Cases that together have the instances of this one, unless the variable stands for an atom.
    pub fn split(&mut self, case: TermId, variable: TermId) -> Option<Vec<TermId>> {
        let sort = self.context.terms.sort(variable);
        let mut shapes = self.leaves(sort)?;
        for (op, rank) in self.context.algebra.builders(sort, self.context.terms) {
            if self.context.terms.signature.op(op).axioms.assoc {
                shapes.extend(self.lists(op, &rank));
            } else {
                shapes.push(self.application(op, &rank));
            }
        }
        Some(self.instances(case, variable, shapes))
    }

    /// Terms for the values that no constructor builds, unless the sort is itself one of atoms.
    fn leaves(&mut self, sort: SortId) -> Option<Vec<TermId>> {
        let Context { algebra, terms, .. } = self.context;
        let mut leaves = Vec::new();
        for lower in subsorts(sort, terms) {
            match algebra.origin(lower, terms) {
                Origin::Nowhere => {}
                Origin::Named(values) => leaves.extend(values),
                Origin::Atoms if lower == sort => return None,
                Origin::Atoms => leaves.push(self.fresh.variable(lower, terms)),
            }
        }
        Some(leaves)
    }

    /// The applications of an `assoc` constructor, by the shape of their last argument.
    fn lists(&mut self, op: OpId, rank: &Rank) -> Vec<TermId> {
        let [front, last] = [0, 1].map(|side| self.fresh.variable(rank.args[side], self.context.terms));
        let mut elements = self.leaves(rank.args[1]).unwrap_or_else(|| vec![last]);
        for (other, rank) in self.context.algebra.builders(rank.args[1], self.context.terms) {
            elements.extend((other != op).then(|| self.application(other, &rank)));
        }
        let terms = &mut *self.context.terms;
        elements.retain(|&element| Some(element) != terms.signature.op(op).axioms.identity);
        elements.into_iter().map(|element| terms.make(op, &[front, element])).collect()
    }
}
