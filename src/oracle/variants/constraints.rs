//! What is left to satisfy in one branch of the search.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::algebra::Algebra;
use crate::kernel::{Budget, Unknown};
use crate::rewrite::Fresh;
use crate::term::{TermId, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Differ,
    /// The left side has a defined operator, and the right side is its value.
    Call,
    /// Likewise, where no equation gives it a value.
    Stuck,
}

/// Both sides are in normal form. Only the left side of a call has defined operators.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub relation: Relation,
    pub sides: [TermId; 2],
    pub support: Support,
}

/// The literals, and after those the choices of the search, that something rests on.
pub type Support = FixedBitSet;

/// The constraints of a branch, or what its failure rests on.
pub type Branch = Result<Constraints, Support>;

#[derive(Clone)]
pub struct Constraints {
    pub open: Vec<Constraint>,
    /// A value has only variables that are bound later, or never.
    bindings: Vec<(TermId, TermId)>,
    pub fresh: Fresh,
}

/// What the steps of the search work with.
pub struct Context<'a> {
    pub algebra: &'a mut Algebra,
    pub terms: &'a mut Terms,
    pub budget: &'a Budget,
}

impl Context<'_> {
    pub fn normalize(&mut self, term: TermId) -> Result<TermId, Unknown> {
        self.algebra.narrower.normalize(term, self.terms, self.budget)
    }

    pub fn instantiate(&mut self, term: TermId, values: &FxHashMap<TermId, TermId>) -> Result<TermId, Unknown> {
        self.budget.tick()?;
        let instance = self.terms.replace(term, |_, part| values.get(&part).copied());
        if instance == term { Ok(term) } else { self.normalize(instance) }
    }
}

impl Constraints {
    pub fn new(open: Vec<Constraint>, fresh: Fresh) -> Constraints {
        Constraints { open, bindings: Vec::new(), fresh }
    }

    /// Gives variables their values. The constraints that this changes rest on `cause` from then on.
    pub fn bind(
        &mut self,
        variables: &[TermId],
        values: &[TermId],
        cause: &Support,
        context: &mut Context<'_>,
    ) -> Result<(), Unknown> {
        let start = self.bindings.len();
        self.bindings.extend(
            variables.iter().copied().zip(values.iter().copied()).filter(|(variable, value)| variable != value),
        );
        self.fresh = self.fresh.max(Fresh::beyond(values, context.terms));
        let values: FxHashMap<TermId, TermId> = self.bindings[start..].iter().copied().collect();
        for Constraint { sides, support, .. } in &mut self.open {
            let instance = [context.instantiate(sides[0], &values)?, context.instantiate(sides[1], &values)?];
            if std::mem::replace(sides, instance) != instance {
                support.union_with(cause);
            }
        }
        Ok(())
    }

    /// What a disequation between identical terms rests on, if there is one.
    pub fn violation(&self) -> Option<Support> {
        let violated =
            self.open.iter().filter(|open| open.relation == Relation::Differ && open.sides[0] == open.sides[1]);
        violated.min_by_key(|violated| violated.support.count_ones(..)).map(|violated| violated.support.clone())
    }

    /// Takes all the steps that need no choice.
    pub fn simplify(mut self, context: &mut Context<'_>) -> Result<Branch, Unknown> {
        loop {
            if let Some(conflict) = self.violation().or_else(|| self.review_calls(context)) {
                return Ok(Err(conflict));
            }
            self.confine_results(context.terms);
            self.open.retain(|open| open.relation != Relation::Equal || open.sides[0] != open.sides[1]);
            let solved =
                self.open.iter().enumerate().find_map(|(at, open)| Some((at, solved_form(open, context.terms)?)));
            let Some((at, [variable, value])) = solved else { return Ok(Ok(self)) };
            let equation = self.open.remove(at);
            self.bind(&[variable], &[value], &equation.support, context)?;
        }
    }

    /// Turns a call that has been evaluated, or that repeats another, into an equation.
    /// A stuck call that has been evaluated is a conflict, if the branches of narrowing cover that.
    /// They do not where an identity evaluates it.
    fn review_calls(&mut self, Context { algebra, terms, .. }: &Context<'_>) -> Option<Support> {
        let is_covered = || algebra.defined().all(|op| terms.signature.op(op).axioms.identity.is_none());
        let mut results: FxHashMap<TermId, (TermId, Support)> = FxHashMap::default();
        for call in self.open.iter_mut().filter(|open| matches!(open.relation, Relation::Call | Relation::Stuck)) {
            if algebra.are_data(&call.sides[..1], terms) {
                if std::mem::replace(&mut call.relation, Relation::Equal) == Relation::Stuck && is_covered() {
                    return Some(call.support.clone());
                }
            } else if let Some((result, support)) = results.get(&call.sides[0]) {
                (call.relation, call.sides[0]) = (Relation::Equal, *result);
                call.support.union_with(support);
            } else {
                results.insert(call.sides[0], (call.sides[1], call.support.clone()));
            }
        }
        None
    }

    /// The value of a stuck call is of the call's sort, which may have narrowed with those of its arguments.
    fn confine_results(&mut self, terms: &mut Terms) {
        for at in 0..self.open.len() {
            let Constraint { relation, sides: [call, result], .. } = self.open[at];
            if relation == Relation::Stuck && !terms.signature.is_subsort(terms.sort(result), terms.sort(call)) {
                let confined = self.fresh.variable(terms.sort(call), terms);
                self.open[at].sides[1] = confined;
                let support = self.open[at].support.clone();
                self.open.push(Constraint { relation: Relation::Equal, sides: [confined, result], support });
            }
        }
    }

    /// The value of each bound variable, in terms of the others.
    pub fn solution(&self, context: &mut Context<'_>) -> Result<FxHashMap<TermId, TermId>, Unknown> {
        let mut values = FxHashMap::default();
        for &(variable, value) in self.bindings.iter().rev() {
            let value = context.instantiate(value, &values)?;
            values.insert(variable, value);
        }
        Ok(values)
    }
}

/// A variable and its value, if that is the one most general solution of an equation.
fn solved_form(constraint: &Constraint, terms: &Terms) -> Option<[TermId; 2]> {
    let [a, b] = constraint.sides;
    let is_solved = |&[variable, value]: &[TermId; 2]| {
        constraint.relation == Relation::Equal
            && terms.as_variable(variable).is_some()
            && terms.signature.is_subsort(terms.sort(value), terms.sort(variable))
            && !terms.subterms(&[value]).contains(&variable)
    };
    [[b, a], [a, b]].into_iter().find(is_solved)
}
