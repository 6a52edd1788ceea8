//! The arguments on which the equations give an operator no value. There it is unspecified, as a
//! selector is on the wrong constructor.

use rustc_hash::FxHashMap;

use super::algebra::{Algebra, Origin, subsorts, tuples};
use crate::kernel::{Budget, Unknown};
use crate::rewrite::{Fresh, Unifiers};
use crate::term::{Args, OpId, TermId, Terms};

/// How often the cases of one operator are split by constructors.
const MAX_SPLITS: usize = 2000;
/// A case that splitting does not settle is tried on about this many ground instances,
const MAX_TRIALS: f64 = 600.0;
/// with each variable drawn from a sample of this size.
const SAMPLE_SIZE: usize = 24;
/// In a case with at most this many variables, so many of the smallest values are also tried repeated.
const REPEATED_VALUES: usize = 3;

#[derive(Default)]
pub struct Gaps {
    /// For each partial operator, applications that cover those without a value. None stands for any.
    cases: FxHashMap<OpId, Option<Vec<TermId>>>,
    /// Any way to fill the gaps keeps the equations true.
    pub are_free: bool,
}

impl Gaps {
    pub fn new(algebra: &mut Algebra, terms: &mut Terms, budget: &Budget) -> Result<Gaps, Unknown> {
        let mut gaps = Gaps::default();
        for op in algebra.theory.ops.clone().into_iter().filter(|&op| algebra.is_defined(op)).collect::<Vec<OpId>>() {
            let axioms = terms.signature.op(op).axioms;
            let missing = missing_cases(op, algebra, terms, budget)?;
            // An identity turns an application into a value with no equation, which narrowing does not see.
            if axioms.identity.is_some() || !algebra.theory.unusable.is_empty() {
                gaps.cases.insert(op, None);
            } else if !missing.is_empty() {
                gaps.cases.insert(op, Some(missing).filter(|_| axioms.is_empty()));
            }
        }
        let equations = &algebra.theory.equations;
        let is_exact = |gaps: &Gaps, left: TermId| gaps.cases.get(&terms.op(left)).is_none_or(Option::is_some);
        while let Some(&(left, _)) =
            equations.iter().find(|&&(left, right)| is_exact(&gaps, left) && gaps.occur_in(&[right], terms))
        {
            gaps.cases.insert(terms.op(left), None);
        }
        let is_nested = |op: &OpId| terms.signature.op(*op).axioms.assoc;
        let are_free = !gaps.cases.keys().any(is_nested)
            && !equations.iter().any(|&(left, _)| gaps.occur_in(terms.args(left), terms));
        Ok(Gaps { are_free, ..gaps })
    }

    /// Whether the terms have a partial operator.
    pub fn occur_in(&self, roots: &[TermId], terms: &Terms) -> bool {
        terms.subterms(roots).iter().any(|&part| self.cases.contains_key(&terms.op(part)))
    }

    /// The ways for `call` to have no value, each as equations on its arguments.
    pub fn ways(&self, call: TermId, fresh: &mut Fresh, terms: &mut Terms) -> Vec<Vec<(TermId, TermId)>> {
        let cases = match self.cases.get(&terms.op(call)) {
            _ if self.occur_in(terms.args(call), terms) => return vec![Vec::new()],
            None => return Vec::new(),
            Some(None) => return vec![Vec::new()],
            Some(Some(cases)) => cases,
        };
        let equate = |&case: &TermId| {
            let case = fresh.rename(case, terms);
            terms.args(call).iter().copied().zip(terms.args(case).iter().copied()).collect()
        };
        cases.iter().map(equate).collect()
    }
}

/// Applications of `op` to constructor terms that cover those that no equation rewrites.
fn missing_cases(op: OpId, algebra: &mut Algebra, terms: &mut Terms, budget: &Budget) -> Result<Vec<TermId>, Unknown> {
    let lefts: Vec<TermId> =
        algebra.theory.equations.iter().map(|&(left, _)| left).filter(|&left| terms.op(left) == op).collect();
    let mut fresh = Fresh::beyond(&lefts, terms);
    let mut cases: Vec<TermId> = Vec::new();
    for rank in terms.signature.op(op).ranks.clone() {
        let args: Args = rank.args.iter().map(|&sort| fresh.variable(sort, terms)).collect();
        cases.push(terms.make(op, &args));
    }
    let (mut missing, mut splits) = (Vec::new(), 0);
    while let Some(case) = cases.pop() {
        if terms.op(case) != op || algebra.narrower.normalize(case, terms, budget)? != case {
            continue;
        }
        let Some(needed) = needed_variables(case, &lefts, fresh, terms, budget)? else {
            missing.push(case);
            continue;
        };
        let split =
            needed.into_iter().find_map(|variable| Some((variable, shapes(variable, algebra, &mut fresh, terms)?)));
        match split.filter(|_| splits < MAX_SPLITS) {
            Some((variable, shapes)) => {
                splits += 1;
                cases.extend(
                    shapes.into_iter().map(|shape| terms.replace(case, |_, part| (part == variable).then_some(shape))),
                );
            }
            None if has_stuck_instance(case, &lefts, algebra, terms, budget)? => missing.push(case),
            None => {}
        }
    }
    Ok(missing)
}

/// The variables of which a left side wants to know more than that they are equal. `None` if none fits the case.
fn needed_variables(
    case: TermId,
    lefts: &[TermId],
    fresh: Fresh,
    terms: &mut Terms,
    budget: &Budget,
) -> Result<Option<Vec<TermId>>, Unknown> {
    let mut needed: Option<Vec<TermId>> = None;
    for &left in lefts {
        let mut unifiers = Unifiers::new(&[(case, left)], fresh);
        if unifiers.advance(terms, budget)? {
            let variables = terms.variables(&[case]).into_iter().filter(|&variable| {
                let value = unifiers.apply(variable, terms);
                terms.as_variable(value).is_none() || terms.sort(value) != terms.sort(variable)
            });
            needed.get_or_insert_default().extend(variables);
        }
    }
    Ok(needed)
}

/// Terms that together cover the values of a variable, each with more structure than it has.
fn shapes(variable: TermId, algebra: &Algebra, fresh: &mut Fresh, terms: &mut Terms) -> Option<Vec<TermId>> {
    let mut shapes = Vec::new();
    for sort in subsorts(terms.sort(variable), terms) {
        match algebra.origin(sort, terms) {
            Origin::Nowhere => {}
            Origin::Named(values) => shapes.extend(values),
            Origin::Atoms if sort == terms.sort(variable) => return None,
            Origin::Atoms => shapes.push(fresh.variable(sort, terms)),
        }
    }
    for (op, rank) in algebra.builders(terms.sort(variable), terms) {
        if terms.signature.op(op).axioms.assoc || terms.signature.op(op).axioms.identity.is_some() {
            return None;
        }
        let args: Args = rank.args.iter().map(|&sort| fresh.variable(sort, terms)).collect();
        shapes.push(terms.make(op, &args));
    }
    Some(shapes)
}

/// Terms that repeat one small value more often than any left side has arguments under an `assoc` constructor.
fn repetitions(
    variable: TermId,
    small: &[TermId],
    lefts: &[TermId],
    algebra: &Algebra,
    terms: &mut Terms,
) -> Vec<TermId> {
    let mut repetitions = Vec::new();
    for (op, rank) in algebra.builders(terms.sort(variable), terms) {
        let widths =
            terms.subterms(lefts).into_iter().filter(|&part| terms.op(part) == op).map(|part| terms.args(part).len());
        let Some(widest) = widths.max().filter(|_| terms.signature.op(op).axioms.assoc) else { continue };
        for &value in small.iter().take(REPEATED_VALUES) {
            if rank.args.iter().all(|&due| terms.signature.is_subsort(terms.sort(value), due)) {
                repetitions.push(terms.make(op, &vec![value; widest + 1]));
            }
        }
    }
    repetitions
}

fn has_stuck_instance(
    case: TermId,
    lefts: &[TermId],
    algebra: &mut Algebra,
    terms: &mut Terms,
    budget: &Budget,
) -> Result<bool, Unknown> {
    let variables = terms.variables(&[case]);
    let each = (MAX_TRIALS.powf(1.0 / variables.len() as f64) as usize).max(2);
    let mut lists = Vec::new();
    for &variable in &variables {
        let mut values = algebra.sample(terms.sort(variable), SAMPLE_SIZE, terms, budget)?.values;
        // The smallest values, and some from all over the sample.
        let spread = values.split_off(values.len().min(each.div_ceil(2)));
        values.extend(spread.iter().rev().step_by(spread.len().div_ceil(each / 2).max(1)));
        if variables.len() <= REPEATED_VALUES {
            values.extend(repetitions(variable, &values, lefts, algebra, terms));
        }
        lists.push(values);
    }
    for values in tuples(&lists.iter().map(Vec::as_slice).collect::<Vec<_>>()) {
        budget.tick()?;
        let instance =
            terms.replace(case, |_, part| variables.iter().position(|&variable| variable == part).map(|at| values[at]));
        let normal = algebra.narrower.normalize(instance, terms, budget)?;
        if !algebra.are_data(&[normal], terms) {
            return Ok(true);
        }
    }
    Ok(false)
}
