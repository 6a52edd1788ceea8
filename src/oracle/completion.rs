//! `oracle completion`: superposition of the asserted equations with a theory's saturated axioms.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::conjunction::{Conjunction, ConjunctionOracle, Decision, Procedure, Valuation};
use super::equalities::{Definitions, Equalities, Sides};
use super::equational::Equational;
use super::finite::{is_roomy, too_few_values};
use crate::kernel::{Attachment, Budget, Unknown};
use crate::rewrite::{Completion, Identities};
use crate::syntax::show;
use crate::term::{SortId, TermId, Terms, TheoryId};
use crate::theory::Theories;

/// Superposition stops at this much effort, and `EFFORT_PER_EQUATION` for each equation that was asserted.
const MAX_EFFORT: usize = 40_000;
const EFFORT_PER_EQUATION: usize = 2_000;
const FIRST_STAGE: usize = 100;

pub fn attach(group: Vec<TheoryId>, theories: &Theories, terms: &mut Terms) -> Attachment {
    let mut axioms = Equational::new(group.clone(), |term| terms.variables(&[term]).is_empty(), theories, terms);
    let units: Vec<TermId> = axioms.ops.iter().filter_map(|&op| terms.signature.op(op).axioms.identity).collect();
    axioms.constants.extend(axioms.aliens(&units, terms));
    axioms.constants.sort_unstable();
    axioms.constants.dedup();
    let (facts, decides_equations) = (axioms.mentions(terms), axioms.unusable.is_empty());
    let stand_ins = StandIns { leaves: FxHashMap::default(), identities: Identities::new(axioms.ops.clone(), terms) };
    let procedure = Superposition { axioms, stand_ins, saturated: None, last: None };
    Attachment { theories: group, decides_equations, oracle: Box::new(ConjunctionOracle::new(procedure, facts)) }
}

struct StandIns {
    /// A leaf for each term of another theory, so that no equation applies inside it.
    leaves: FxHashMap<TermId, TermId>,
    identities: Identities,
}

impl StandIns {
    fn purify(&mut self, root: TermId, axioms: &Equational, terms: &mut Terms) -> TermId {
        let pure = terms.replace(root, |terms, term| {
            let count = self.leaves.len();
            // An element of the input, such as a string, could be taken for a stand-in.
            let is_alien =
                !axioms.owns(terms.op(term)) && !terms.args(term).is_empty() || terms.as_element(term).is_some();
            is_alien.then(|| *self.leaves.entry(term).or_insert_with(|| terms.element(count, terms.sort(term))))
        });
        self.identities.translate(pure, terms)
    }
}

/// The axioms with some asserted equations.
struct Presentation {
    equations: Vec<Sides>,
    definitions: Definitions,
    completion: Completion,
    max_effort: usize,
}

struct Superposition {
    axioms: Equational,
    stand_ins: StandIns,
    /// The axioms alone, as far as they could be saturated.
    saturated: Option<Completion>,
    /// Kept because probes mostly add disequations, which do not change it.
    last: Option<Presentation>,
}

impl Superposition {
    fn present(&mut self, equations: &[Sides], terms: &mut Terms, budget: &Budget) -> Result<Presentation, Unknown> {
        let Superposition { axioms, stand_ins, saturated, .. } = self;
        let mut completion = match saturated {
            Some(known) => known.clone(),
            None => {
                let purify = |&(left, right): &(TermId, TermId)| {
                    [left, right].map(|side| stand_ins.purify(side, axioms, terms)).into()
                };
                let mut pure: Vec<(TermId, TermId)> = axioms.equations.iter().map(purify).collect();
                pure.extend(&stand_ins.identities.laws);
                saturated.insert(Completion::search(&pure, &[], |_, _| true, terms, budget)?).clone()
            }
        };
        let (definitions, residues) = Definitions::new(equations, &axioms.constants, &|op| axioms.owns(op), terms);
        let max_effort = completion.effort() + MAX_EFFORT + EFFORT_PER_EQUATION * residues.len();
        for (left, right, support) in residues {
            completion.assume([left, right].map(|side| stand_ins.purify(side, axioms, terms)), support, terms);
        }
        Ok(Presentation { equations: equations.to_vec(), definitions, completion, max_effort })
    }

    /// Saturates in ever longer stages, since a refutation often needs only the first few equations.
    fn refute(
        &mut self,
        presentation: &mut Presentation,
        equalities: &Equalities,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Decision, Unknown> {
        let Presentation { definitions, completion, max_effort, .. } = presentation;
        let mut stage = FIRST_STAGE * (1 + equalities.equations.len());
        loop {
            let effort = (completion.effort() + stage).min(*max_effort);
            completion.run(effort, terms, budget)?;
            let decision = equalities.decide(terms, |term, terms| {
                let mut support = FixedBitSet::new();
                let expanded = definitions.expand(term, &|op| self.axioms.owns(op), &mut support, terms);
                let pure = self.stand_ins.purify(expanded, &self.axioms, terms);
                Ok((completion.normalize(pure, &mut support, terms, budget)?, support))
            })?;
            if matches!(decision, Decision::Refuted(_)) || completion.effort() < effort || effort == *max_effort {
                return Ok(decision);
            }
            stage *= 2;
        }
    }

    /// Why the normal forms may not be a model that the other theories can share.
    fn doubt(&self, completion: &Completion, terms: &Terms) -> Option<Unknown> {
        if !completion.is_saturated() {
            return Some(completion.unfinished());
        }
        let signature = &terms.signature;
        let ranks = || self.axioms.ops.iter().flat_map(|&op| &signature.op(op).ranks);
        let is_argument =
            |&sort: &SortId| ranks().flat_map(|rank| &rank.args).any(|&due| signature.is_subsort(sort, due));
        let is_scarce = |&sort: &SortId| !self.axioms.owns_sort(sort, terms) && !is_roomy(sort, signature);
        let sorts = ranks().flat_map(|rank| rank.args.iter().copied().chain([rank.result]));
        if let Some(sort) = sorts.filter(is_scarce).find(is_argument) {
            return Some(too_few_values(sort, "for a model of the equations", signature));
        }
        // The ordering cannot tell two arrangements of a list apart, so it may give an instance no direction either.
        let mut axioms = self.axioms.ops.iter().map(|&op| signature.op(op).axioms);
        let is_total = axioms.all(|axioms| axioms.comm || !axioms.assoc);
        let awkward = completion.equations().find(|it| !it.is_regular(terms) || !it.oriented && !is_total);
        let shown = awkward.map(|equation| equation.sides.map(|side| show(terms, side).brief().to_string()));
        shown.map(|[left, right]| {
            Unknown::Oracle(format!("completion derived {left} = {right}, which cannot rewrite every instance"))
        })
    }
}

impl Procedure for Superposition {
    fn decide(
        &mut self,
        conjunction: Conjunction<'_>,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Decision, Unknown> {
        let equalities = Equalities::new(conjunction, terms);
        let mut presentation = match self.last.take().filter(|last| last.equations == equalities.equations) {
            Some(kept) => kept,
            None => self.present(&equalities.equations, terms, budget)?,
        };
        let mut decision = self.refute(&mut presentation, &equalities, terms, budget)?;
        if let Decision::Model(Valuation { doubt, .. }) = &mut decision {
            *doubt = self.axioms.doubt(conjunction.seen, terms).or_else(|| self.doubt(&presentation.completion, terms));
        }
        self.last = Some(presentation);
        Ok(decision)
    }
}
