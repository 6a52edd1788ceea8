//! `oracle variants`: satisfiability over the constructor terms of a theory, from its equations alone.

mod algebra;
mod cases;
mod constraints;
mod cover;
mod gaps;
mod search;

use rustc_hash::{FxHashMap, FxHashSet};

use self::algebra::{Algebra, MAX_NAMED_VALUES, Origin, is_rigid, subsorts};
use self::constraints::{Constraint, Constraints, Context, Relation, Support};
use self::gaps::Gaps;
use self::search::Search;
use super::conjunction::{Conjunction, ConjunctionOracle, Decision, Procedure, Valuation};
use super::equalities::Equalities;
use super::equational::Equational;
use super::finite::{is_roomy, named_values, too_few_values};
use crate::kernel::{Attachment, Budget, Unknown};
use crate::rewrite::Fresh;
use crate::syntax::{show, show_sort};
use crate::term::{Args, SortId, TermId, Terms, TheoryId};
use crate::theory::Theories;

/// A variable is tried on at least this many values.
const MIN_SAMPLE_SIZE: usize = 64;

pub fn attach(group: Vec<TheoryId>, theories: &Theories, terms: &mut Terms) -> Result<Attachment, Unknown> {
    let mut theory = Equational::new(group.clone(), |term| is_rigid(term, terms), theories, terms);
    // Without an equation on constructors, it would hold apart terms that are equal.
    if let Some((_, reason)) = theory.unusable.iter().find(|(left, _)| terms.head(*left).is_constructor()) {
        return Err(reason.clone());
    }
    for sort in sorts_in_use(&theory, terms) {
        theory.constants.extend(named_values(sort, MAX_NAMED_VALUES, terms).unwrap_or_default());
    }
    let (facts, decides_equations) = (theory.mentions(terms), theory.unusable.is_empty());
    let oracle = Box::new(ConjunctionOracle::new(VariantSat { theory, prepared: None }, facts));
    Ok(Attachment { theories: group, decides_equations, oracle })
}

/// The sorts that its operators take and give, with their subsorts.
fn sorts_in_use(theory: &Equational, terms: &Terms) -> Vec<SortId> {
    let ranks = theory.ops.iter().flat_map(|&op| &terms.signature.op(op).ranks);
    let mut sorts: Vec<SortId> =
        ranks.flat_map(|rank| rank.args.iter().chain([&rank.result])).flat_map(|&sort| subsorts(sort, terms)).collect();
    sorts.sort_unstable();
    sorts.dedup();
    sorts
}

struct VariantSat {
    theory: Equational,
    /// Made at the first question, whose budget bounds the work.
    prepared: Option<(Algebra, Gaps)>,
}

/// A conjunction over constructor terms, with a variable for each alien term and for each call.
struct Problem {
    /// For each term of the conjunction.
    images: FxHashMap<TermId, TermId>,
    constraints: Constraints,
}

impl Problem {
    fn new(equalities: &Equalities, context: &mut Context<'_>) -> Result<Problem, Unknown> {
        let mut fresh = Fresh(0);
        let mut unknowns: FxHashMap<TermId, TermId> = FxHashMap::default();
        for alien in context.algebra.theory.aliens(&equalities.terms, context.terms) {
            let terms = &mut *context.terms;
            unknowns
                .insert(alien, if is_rigid(alien, terms) { alien } else { fresh.variable(terms.sort(alien), terms) });
        }
        for part in context
            .terms
            .subterms_except(&equalities.terms, |part| !context.algebra.theory.owns(context.terms.op(part)))
        {
            let args: Args = context.terms.args(part).iter().map(|arg| unknowns[arg]).collect();
            let term = context.terms.make(context.terms.op(part), &args);
            unknowns.insert(part, context.normalize(term)?);
        }
        let normal_forms: Vec<TermId> = equalities.terms.iter().map(|term| unknowns[term]).collect();
        let mut constraints = Constraints::new(Vec::new(), fresh);
        let data = name_calls(&normal_forms, &mut constraints, context)?;
        let images: FxHashMap<TermId, TermId> =
            equalities.terms.iter().map(|term| (*term, data[&unknowns[term]])).collect();
        for (relation, literals) in
            [(Relation::Equal, &equalities.equations), (Relation::Differ, &equalities.disequations)]
        {
            for literal in literals {
                let mut support = Support::new();
                support.grow_and_insert(literal.position);
                constraints.open.push(Constraint {
                    relation,
                    sides: [images[&literal.left], images[&literal.right]],
                    support,
                });
            }
        }
        Ok(Problem { images, constraints })
    }
}

/// A constructor term for each subterm of `roots`. Each application of a defined operator becomes a call.
fn name_calls(
    roots: &[TermId],
    constraints: &mut Constraints,
    context: &mut Context<'_>,
) -> Result<FxHashMap<TermId, TermId>, Unknown> {
    let mut data: FxHashMap<TermId, TermId> = FxHashMap::default();
    for part in context.terms.subterms(roots) {
        let op = context.terms.op(part);
        let args: Args = context.terms.args(part).iter().map(|arg| data[arg]).collect();
        let mut term = if args[..] == *context.terms.args(part) { part } else { context.terms.make(op, &args) };
        if context.algebra.is_defined(op) {
            let value = constraints.fresh.variable(context.terms.sort(part), context.terms);
            constraints.open.push(Constraint {
                relation: Relation::Call,
                sides: [context.normalize(term)?, value],
                support: Support::new(),
            });
            term = value;
        }
        data.insert(part, term);
    }
    Ok(data)
}

/// The values of the terms in a solved branch. The variables that it leaves free get different values where they can.
fn valuation(
    mut values: FxHashMap<TermId, TermId>,
    solved: &Constraints,
    sample_size: usize,
    context: &mut Context<'_>,
) -> Result<FxHashMap<TermId, TermId>, Unknown> {
    let solution = solved.solution(context)?;
    for value in values.values_mut() {
        *value = context.instantiate(*value, &solution)?;
    }
    let mut ground = FxHashMap::default();
    let open: Vec<TermId> = values.values().copied().collect();
    for (index, variable) in context.terms.variables(&open).into_iter().enumerate() {
        let sort = context.terms.sort(variable);
        if !matches!(context.algebra.origin(sort, context.terms), Origin::Atoms) {
            let sample = context.algebra.sample(sort, sample_size, context.terms, context.budget)?.values;
            ground.extend(sample.iter().rev().cycle().nth(index).map(|&value| (variable, value)));
        }
    }
    for value in values.values_mut() {
        *value = context.instantiate(*value, &ground)?;
    }
    Ok(values)
}

/// Why the stuck calls of a solved branch may not be free to have the values that it gives them.
fn doubt_calls(solved: &Constraints, gaps: &Gaps, Context { algebra, terms, .. }: &Context<'_>) -> Option<Unknown> {
    let mut calls = solved.open.iter().filter(|open| open.relation == Relation::Stuck).map(|stuck| stuck.sides[0]);
    let call = calls.find(|&call| !gaps.are_free || !algebra.are_data(terms.args(call), terms))?;
    Some(Unknown::Incomplete(format!("the equations do not reduce {} to constructors", show(terms, call).brief())))
}

/// Why the model may use more atoms than their sort has. Those that are values of seen terms exist.
fn doubt_atoms(values: &FxHashMap<TermId, TermId>, Context { algebra, terms, .. }: &Context<'_>) -> Option<Unknown> {
    let is_atom = |term: TermId| terms.as_variable(term).or(terms.as_element(term)).is_some();
    let existing: FxHashSet<TermId> = values
        .iter()
        .filter(|(term, value)| terms.sort(**term) == terms.sort(**value))
        .map(|(_, &value)| value)
        .collect();
    let invented = terms
        .subterms(&values.values().copied().collect::<Vec<TermId>>())
        .into_iter()
        .filter(|&part| is_atom(part) && !existing.contains(&part));
    let sort = invented
        .map(|atom| terms.sort(atom))
        .find(|&sort| !algebra.theory.owns_sort(sort, terms) && !is_roomy(sort, &terms.signature))?;
    Some(too_few_values(sort, "for the constructor terms over it", &terms.signature))
}

/// Why a value may be a part of itself: no oracle sees the whole of a cycle that runs through another theory.
fn doubt_knots(seen: &[TermId], Context { algebra, terms, .. }: &Context<'_>) -> Option<Unknown> {
    let sort = seen.iter().map(|&term| terms.sort(term)).find(|sort| algebra.knots.contains(sort))?;
    let sort = show_sort(&terms.signature, sort);
    Some(Unknown::Incomplete(format!("a value of {sort} may contain itself through another theory's constructor")))
}

impl Procedure for VariantSat {
    fn decide(
        &mut self,
        conjunction: Conjunction<'_>,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Decision, Unknown> {
        let (algebra, gaps) = match &mut self.prepared {
            Some(prepared) => prepared,
            missing => {
                let mut algebra = Algebra::new(self.theory.clone(), terms, budget)?;
                let gaps = Gaps::new(&mut Context { algebra: &mut algebra, terms, budget })?;
                missing.insert((algebra, gaps))
            }
        };
        let equalities = Equalities::new(conjunction, terms);
        let context = &mut Context { algebra, terms, budget };
        let Problem { images, constraints } = Problem::new(&equalities, context)?;
        let sample_size = (2 * images.len()).next_power_of_two().max(MIN_SAMPLE_SIZE);
        Ok(match Search::new(context, gaps, conjunction.literals.len(), sample_size).run(constraints) {
            Ok(Ok(solved)) => {
                let values = valuation(images, &solved, sample_size, context)?;
                let doubt = self
                    .theory
                    .doubt(conjunction.seen, context.terms)
                    .or_else(|| doubt_calls(&solved, gaps, context))
                    .or_else(|| doubt_atoms(&values, context))
                    .or_else(|| doubt_knots(conjunction.seen, context));
                Decision::Model(Valuation { values, doubt })
            }
            Ok(Err(conflict)) => Decision::Refuted(conflict.ones().collect()),
            // The terms with one normal form are still equal, and other theories may need to know.
            Err(reason @ Unknown::Limit(_)) => Decision::Model(Valuation { values: images, doubt: Some(reason) }),
            Err(reason) => return Err(reason),
        })
    }
}
