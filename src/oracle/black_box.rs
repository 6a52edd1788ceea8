//! Cores and models from a procedure that only says whether a conjunction of literals is satisfiable.

use std::sync::Arc;

use super::conjunction::{Conjunction, Decision, Procedure, Valuation};
use crate::kernel::{Assumption, Budget, Unknown};
use crate::term::{OpId, TermId, Terms};

type Satisfiable = dyn Fn(&[Assumption], &Terms) -> Result<bool, Unknown> + Send + Sync;

#[derive(Clone)]
pub struct BlackBox(pub Arc<Satisfiable>);

impl BlackBox {
    fn satisfiable(&self, literals: &[Assumption], terms: &Terms, budget: &Budget) -> Result<bool, Unknown> {
        budget.check()?;
        self.0(literals, terms)
    }

    /// The positions of some of the contradictory literals that are still contradictory.
    /// It tries to drop a run of them at once, with the runs halving down to one literal.
    fn core(&self, literals: &[Assumption], terms: &Terms, budget: &Budget) -> Vec<usize> {
        let mut kept: Vec<usize> = (0..literals.len()).collect();
        let mut run = kept.len();
        while run > 1 {
            run = run.div_ceil(2);
            for start in (0..kept.len()).step_by(run).rev() {
                let mut rest = kept.clone();
                rest.drain(start..rest.len().min(start + run));
                let fewer: Vec<Assumption> = rest.iter().map(|&position| literals[position]).collect();
                if self.satisfiable(&fewer, terms, budget) == Ok(false) {
                    kept = rest;
                }
            }
        }
        kept
    }

    /// Which terms some model makes equal. Each term in turn gets a class of its own if it can, and
    /// else joins the first class that will have it.
    fn arrange(&self, conjunction: Conjunction<'_>, terms: &mut Terms, budget: &Budget) -> Result<Valuation, Unknown> {
        let (mut settled, mut classes, mut model) = (conjunction.literals.to_vec(), Vec::new(), Valuation::default());
        let mut settle = |more: &[Assumption], terms: &Terms| {
            settled.extend(more);
            let possible = self.satisfiable(&settled, terms, budget)?;
            settled.truncate(settled.len() - if possible { 0 } else { more.len() });
            Ok::<bool, Unknown>(possible)
        };
        'terms: for &term in conjunction.seen {
            let component = |term| terms.signature.component(terms.sort(term));
            let rivals: Vec<TermId> = classes.iter().copied().filter(|&it| component(it) == component(term)).collect();
            let apart: Vec<Assumption> = rivals.iter().map(|&it| (terms.app(OpId::EQ, &[it, term]), false)).collect();
            if !settle(&apart, terms)? {
                for (&rival, &(equality, _)) in rivals.iter().zip(&apart) {
                    if settle(&[(equality, true)], terms)? {
                        model.values.insert(term, rival);
                        continue 'terms;
                    }
                }
                return Err(Unknown::Oracle("an oracle's answers contradict each other".into()));
            }
            classes.push(term);
        }
        Ok(model)
    }
}

impl Procedure for BlackBox {
    fn decide(
        &mut self,
        conjunction: Conjunction<'_>,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Decision, Unknown> {
        if self.satisfiable(conjunction.literals, terms, budget)? {
            self.arrange(conjunction, terms, budget).map(Decision::Model)
        } else {
            Ok(Decision::Refuted(self.core(conjunction.literals, terms, budget)))
        }
    }
}
