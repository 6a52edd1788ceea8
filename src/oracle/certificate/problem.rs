//! Linear hypotheses in a simplex of their own, which tells which of them conflict.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::kernel::Budget;
use crate::oracle::integer::{Gap, Lattice, Obstacle, Split};
use crate::oracle::simplex::{
    Delta, Explanation, Failure, Reason, Side, Simplex, Sum, Variable, collect_sum, make_primitive,
};
use crate::proof::{Constraint, Literal, Relation, is_integer, literal, sorted};
use crate::term::{Number, OpId, SortId, TermId, Terms};

pub struct Problem {
    simplex: Simplex,
    variables: IndexMap<TermId, Variable, FxBuildHasher>,
    hypotheses: Vec<Literal>,
    /// The first two bounds that crossed.
    clash: Option<Explanation>,
}

impl Problem {
    pub fn new() -> Problem {
        let mut simplex = Simplex::new();
        // On level 0 the simplex would drop facts from its explanations.
        simplex.push();
        Problem { simplex, variables: IndexMap::default(), hypotheses: Vec::new(), clash: None }
    }

    pub fn is_empty(&self) -> bool {
        self.hypotheses.is_empty()
    }

    pub fn assume(&mut self, hypothesis: Literal, constraint: &Constraint, terms: &Terms) {
        if self.clash.is_none() {
            self.clash = self.impose(constraint, Reason::Assumed(self.hypotheses.len() as u32), terms).err();
            self.hypotheses.push(hypothesis);
        }
    }

    /// Takes back what `work` assumes.
    pub fn in_scope<T>(&mut self, work: impl FnOnce(&mut Problem) -> T) -> T {
        let (count, clash) = (self.hypotheses.len(), self.clash.clone());
        self.simplex.push();
        let result = work(self);
        self.simplex.pop(1);
        self.hypotheses.truncate(count);
        self.clash = clash;
        result
    }

    /// Some hypotheses that have no solution over the reals, sorted. If there are none, it is left at a solution.
    pub fn conflict(&mut self, budget: &Budget) -> Option<Vec<Literal>> {
        let solved = self.clash.clone().map_or_else(|| self.simplex.solve(budget), |clash| Err(clash.into()));
        let Err(Failure::Infeasible(explanation)) = solved else {
            self.simplex.refresh();
            return None;
        };
        let named = |reason| if let Reason::Assumed(at) = reason { Some(self.hypotheses[at as usize]) } else { None };
        Some(sorted(explanation.into_iter().filter_map(named).collect()))
    }

    fn impose(&mut self, constraint: &Constraint, reason: Reason, terms: &Terms) -> Result<(), Explanation> {
        let Problem { simplex, variables, .. } = self;
        if constraint.sum.is_empty() {
            return if constraint.is_absurd() { Err(vec![reason]) } else { Ok(()) };
        }
        let summand = |(&term, coefficient): (&TermId, &Number)| {
            let variable = variables.entry(term).or_insert_with(|| simplex.add_variable(is_integer(terms, term)));
            (*variable, coefficient.clone())
        };
        let mut sum = collect_sum(constraint.sum.iter().map(summand).collect());
        let divisor = make_primitive(&mut sum);
        let (variable, side) = (simplex.define(sum), Side::Upper.times(&divisor));
        let limit = Delta::from(-&(&constraint.constant / &divisor));
        if constraint.relation == Relation::Equal {
            simplex.tighten(variable, !side, limit.clone(), reason)?;
        }
        let limit = if constraint.relation == Relation::Less { side.excluding(&limit, false) } else { limit };
        simplex.tighten(variable, side, limit, reason).map(drop)
    }

    /// Whether the solution satisfies an equation.
    pub fn satisfies(&self, equation: &Constraint) -> bool {
        let summand = |(term, coefficient): (&TermId, &Number)| Some((*self.variables.get(term)?, coefficient.clone()));
        self.simplex.evaluate_sum(&equation.sum.iter().filter_map(summand).collect())
            == Delta::from(-&equation.constant)
    }

    /// A bound on a sum of integers whose value is not whole: one that the tight constraints fix, if there is one.
    pub fn branch(&self, terms: &mut Terms, budget: &Budget) -> Option<Literal> {
        let Problem { simplex, variables, .. } = self;
        let is_fractional =
            |&&variable: &&Variable| simplex.is_integer(variable) && !simplex.value(variable).is_integer();
        let fractional = *variables.values().find(is_fractional)?;
        let sum: Sum =
            match Lattice::of_equations(simplex, budget).and_then(|_| Lattice::of_tight_bounds(simplex, budget)) {
                Err(Obstacle::NoSolution(Gap { split: Split { sum, .. }, .. }))
                    if !simplex.evaluate_sum(&sum).is_integer() =>
                {
                    sum
                }
                _ => vec![(fractional, Number::ONE)],
            };
        let mut summands = Vec::new();
        for (variable, coefficient) in &sum {
            let (&term, _) = variables.iter().find(|(_, known)| *known == variable)?;
            let factor = terms.numeral(coefficient.clone(), SortId::INT);
            summands.push(terms.multiply(factor, term));
        }
        let total = if let [only] = summands[..] { only } else { terms.make(OpId::INT_ADD, &summands) };
        let floor = terms.numeral(simplex.evaluate_sum(&sum).floor(), SortId::INT);
        let bound = terms.make(OpId::INT_LE, &[total, floor]);
        Some(literal(terms, bound, true))
    }
}
