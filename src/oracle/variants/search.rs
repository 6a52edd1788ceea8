//! The search for constructor terms that satisfy some constraints.
//!
//! Equations and calls are solved one at a time, by the unifiers of their constructor variants.
//! The variables of the disequations then get ground values, so that a solution is a true model.
//! A failure goes back to the last choice that it rests on.

use super::algebra::{Origin, Sample};
use super::constraints::{Branch, Constraint, Constraints, Context, Relation, Support};
use super::gaps::Gaps;
use crate::kernel::Unknown;
use crate::rewrite::{Solutions, Variants};
use crate::syntax::show_sort;
use crate::term::TermId;

/// How many choices may end without having covered all their cases.
const MAX_SETBACKS: usize = 3;

/// The ways to satisfy an equation or a call.
struct Narrowing {
    /// The branches in which the call has no value.
    stuck: Vec<Constraints>,
    variants: Variants,
    solutions: Option<Solutions>,
}

enum Options {
    Narrowing(Box<Narrowing>),
    /// Values for a variable, the last first.
    Values(TermId, Sample),
}

struct Choice {
    /// The other constraints.
    rest: Constraints,
    options: Options,
    /// What each option rests on, this choice included.
    cause: Support,
    /// What the failures so far rest on.
    conflict: Support,
}

pub struct Search<'a, 'context> {
    context: &'a mut Context<'context>,
    gaps: &'a Gaps,
    /// The number of literals, after which the choices are numbered.
    literals: usize,
    sample_size: usize,
    choices: Vec<Choice>,
    setbacks: Vec<Unknown>,
}

impl<'a, 'context> Search<'a, 'context> {
    pub fn new(context: &'a mut Context<'context>, gaps: &'a Gaps, literals: usize, sample_size: usize) -> Self {
        Search { context, gaps, literals, sample_size, choices: Vec::new(), setbacks: Vec::new() }
    }

    /// A branch with only disequations and stuck calls left, all of which hold; or the literals that exclude one.
    pub fn run(mut self, start: Constraints) -> Result<Branch, Unknown> {
        let mut branch = start.simplify(self.context)?;
        loop {
            let mark = self.literals + self.choices.len();
            match branch {
                Ok(mut rest) => {
                    let mut cause = Support::new();
                    cause.grow_and_insert(mark);
                    let Some(options) = self.options(&mut rest, &mut cause)? else { return Ok(Ok(rest)) };
                    self.choices.push(Choice { rest, options, conflict: cause.clone(), cause });
                }
                Err(conflict) if self.choices.is_empty() || self.setbacks.len() >= MAX_SETBACKS => {
                    return self.setbacks.into_iter().next().map_or(Ok(Err(conflict)), Err);
                }
                Err(ref conflict) if !conflict.contains(mark - 1) => {
                    self.choices.pop();
                    continue;
                }
                Err(conflict) => self.choices[mark - 1 - self.literals].conflict.union_with(&conflict),
            }
            branch = self.next_branch()?;
        }
    }

    /// The next option of the latest choice. If it has none, the choice is dropped and fails.
    fn next_branch(&mut self) -> Result<Branch, Unknown> {
        let mut choice = self.choices.pop().expect("a choice has been made");
        match choice.next(self.context) {
            Ok(Some(constraints)) => {
                self.choices.push(choice);
                return constraints.simplify(self.context);
            }
            Ok(None) => {}
            Err(reason @ Unknown::Limit(_)) => self.setbacks.push(reason),
            Err(reason) => return Err(reason),
        }
        choice.conflict.remove(self.literals + self.choices.len());
        Ok(Err(choice.conflict))
    }

    /// Takes the next thing to choose out of the constraints, and adds what it rests on to `cause`.
    fn options(&mut self, rest: &mut Constraints, cause: &mut Support) -> Result<Option<Options>, Unknown> {
        let terms = &mut *self.context.terms;
        let goals =
            rest.open.iter().enumerate().filter(|(_, open)| matches!(open.relation, Relation::Equal | Relation::Call));
        let Some((position, _)) = goals.min_by_key(|(_, goal)| terms.variables(&goal.sides).len()) else {
            return self.values(rest);
        };
        let goal = rest.open.remove(position);
        cause.union_with(&goal.support);
        let constraint = |relation, sides| Constraint { relation, sides, support: cause.clone() };
        let mut fresh = rest.fresh;
        let ways = self.gaps.ways(goal.sides[0], &mut fresh, terms);
        let branch = |equations: Vec<(TermId, TermId)>| {
            let mut stuck = rest.clone();
            stuck.fresh = fresh;
            stuck.open.push(constraint(Relation::Stuck, goal.sides));
            // An argument that is itself a call has to be evaluated.
            stuck.open.extend(equations.into_iter().map(|sides| constraint(Relation::Call, sides.into())));
            stuck
        };
        let (stuck, variants) = (ways.into_iter().map(branch).collect(), Variants::new(&goal.sides, rest.fresh, terms));
        Ok(Some(Options::Narrowing(Box::new(Narrowing { stuck, variants, solutions: None }))))
    }

    /// Values for a variable. Those of a finite sort come first, since their failure is a refutation.
    /// One that may be an atom needs none: an atom of its own makes the fewest terms equal.
    fn values(&mut self, rest: &Constraints) -> Result<Option<Options>, Unknown> {
        let Context { algebra, terms, budget } = self.context;
        let sides: Vec<TermId> = rest.open.iter().flat_map(|open| open.sides).collect();
        let mut best: Option<(TermId, Sample)> = None;
        let mut sorts = Vec::new();
        for variable in terms.variables(&sides) {
            let sort = terms.sort(variable);
            if !sorts.contains(&sort) && !matches!(algebra.origin(sort, terms), Origin::Atoms) {
                let sample = algebra.sample(sort, self.sample_size, terms, budget)?;
                if best.as_ref().is_none_or(|(_, known)| sample.exhaustive && !known.exhaustive) {
                    best = Some((variable, sample));
                }
                sorts.push(sort);
            }
        }
        Ok(best.map(|(variable, mut sample)| {
            // Starting each variable elsewhere keeps apart the terms that nothing makes equal.
            let start = self.choices.len() % sample.values.len().max(1);
            sample.values.rotate_left(start);
            sample.values.reverse();
            Options::Values(variable, sample)
        }))
    }
}

impl Choice {
    fn next(&mut self, context: &mut Context<'_>) -> Result<Option<Constraints>, Unknown> {
        let bound = |variables: &[TermId], values: &[TermId], context: &mut Context<'_>| {
            let mut constraints = self.rest.clone();
            constraints.bind(variables, values, &self.cause, context).map(|()| constraints)
        };
        match &mut self.options {
            Options::Values(variable, sample) => match sample.values.pop() {
                Some(value) => bound(&[*variable], &[value], context).map(Some),
                None if sample.exhaustive => Ok(None),
                None => {
                    let sort = show_sort(&context.terms.signature, context.terms.sort(*variable));
                    Err(Unknown::Limit(format!("no small value of the sort {sort} satisfies the disequations")))
                }
            },
            Options::Narrowing(narrowing) => narrowing.next(bound, &mut self.conflict, context),
        }
    }
}

impl Narrowing {
    fn next(
        &mut self,
        bound: impl Fn(&[TermId], &[TermId], &mut Context<'_>) -> Result<Constraints, Unknown>,
        conflict: &mut Support,
        context: &mut Context<'_>,
    ) -> Result<Option<Constraints>, Unknown> {
        let Narrowing { stuck, variants, solutions } = self;
        if let Some(branch) = stuck.pop() {
            return Ok(Some(branch));
        }
        loop {
            let Context { algebra, terms, budget } = context;
            if let Some(current) = solutions
                && let Some(values) = current.next(variants, &mut algebra.narrower, terms, budget)?
            {
                return bound(variants.variables(), &values, context).map(Some);
            }
            *solutions = None;
            let Some(variant) = variants.next(&mut algebra.narrower, terms, budget)? else { return Ok(None) };
            if let Some(violation) = bound(variants.variables(), variant.values(), context)?.violation() {
                conflict.union_with(&violation);
                variants.prune();
            } else if context.algebra.are_data(variant.row(), context.terms) {
                *solutions = Some(Solutions::new(variant, &context.algebra.narrower, context.terms));
            }
        }
    }
}
