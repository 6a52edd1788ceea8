//! The integer solutions of linear equations, as sums of parameters that range over all integers.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::basis::Basis;
use super::gomory::MAX_BITS;
use super::{Cut, Gap, Split};
use crate::kernel::Budget;
use crate::oracle::simplex::{
    Delta, Explanation, Side, Simplex, Sum, Variable, collect_sum, content, make_primitive, scaled,
};
use crate::term::Number;

/// How many operations on coefficients one lattice may cost.
const MAX_WORK: usize = 400_000;
const MAX_CUTS: usize = 16;

/// Why there is no lattice.
#[derive(Debug)]
pub enum Obstacle {
    /// The reasons fix the sum of the split to a value that is not whole.
    NoSolution(Gap),
    TooLarge,
}

/// `sum + constant`, which equals what it came from because of the substitutions in `uses`.
#[derive(Debug, Default)]
pub struct Affine {
    pub sum: Sum,
    pub constant: Number,
    uses: Vec<usize>,
}

#[derive(Debug)]
struct Substitution {
    variable: Variable,
    value: Affine,
    /// The variable whose bounds gave the equation. There is none for a mere change of parameters.
    source: Option<Variable>,
}

/// Its parameters are the structural variables that have no substitution, and new ones numbered after the simplex's.
#[derive(Debug)]
pub struct Lattice {
    /// Each mentions only variables that have a later substitution, or none.
    substitutions: Vec<Substitution>,
    positions: FxHashMap<Variable, usize>,
    first_new: usize,
    /// Each new parameter, as a sum of structural integers.
    meanings: Vec<Sum>,
    work: usize,
}

impl Lattice {
    /// Solves the equations of the fixed variables.
    pub fn of_equations(simplex: &Simplex, budget: &Budget) -> Result<Lattice, Obstacle> {
        let bounds = simplex.bounds();
        let fixed =
            bounds.in_force().filter(|bound| bound.side == Side::Lower && bounds.fixed(bound.variable).is_some());
        Lattice::solve(simplex, fixed.map(|bound| bound.variable).collect(), budget)
    }

    /// Solves the equations that hold each variable that is at a bound there.
    pub fn of_tight_bounds(simplex: &Simplex, budget: &Budget) -> Result<Lattice, Obstacle> {
        let tight = simplex.bounds().in_force().filter(|bound| bound.value == simplex.evaluate(bound.variable));
        Lattice::solve(simplex, tight.map(|bound| bound.variable).collect(), budget)
    }

    fn solve(simplex: &Simplex, mut held: Vec<Variable>, budget: &Budget) -> Result<Lattice, Obstacle> {
        let (first_new, positions) = (simplex.count(), FxHashMap::default());
        let mut lattice = Lattice { substitutions: Vec::new(), positions, first_new, meanings: Vec::new(), work: 0 };
        held.sort_by_key(|&variable| (simplex.definition(variable).map(Vec::len), variable));
        held.dedup();
        for variable in held {
            budget.tick().map_err(|_| Obstacle::TooLarge)?;
            lattice.add_equation(simplex, variable)?;
        }
        Ok(lattice)
    }

    pub fn is_integer(&self, simplex: &Simplex, parameter: Variable) -> bool {
        parameter.index() >= self.first_new || simplex.is_integer(parameter)
    }

    /// A variable of the simplex in terms of the parameters, unless the work allowed is spent.
    pub fn express(&mut self, simplex: &Simplex, variable: Variable) -> Option<Affine> {
        let mut result = Affine::default();
        let mut pending: BTreeMap<usize, Number> = BTreeMap::new();
        let mut summands = simplex.unfold(variable);
        loop {
            for (variable, coefficient) in summands.drain(..) {
                self.work += 1 + coefficient.bits() as usize / 16;
                match self.positions.get(&variable) {
                    Some(&position) => *pending.entry(position).or_default() += &coefficient,
                    None => result.sum.push((variable, coefficient)),
                }
            }
            let Some((position, factor)) = pending.pop_first() else { break };
            if self.work > MAX_WORK {
                return None;
            }
            if !factor.is_zero() {
                let value = &self.substitutions[position].value;
                summands.extend(scaled(&value.sum, &factor));
                result.constant.add_product(&factor, &value.constant);
                result.uses.push(position);
            }
        }
        result.sum = collect_sum(result.sum);
        Some(result)
    }

    fn add_equation(&mut self, simplex: &Simplex, source: Variable) -> Result<(), Obstacle> {
        let mut equation = self.express(simplex, source).ok_or(Obstacle::TooLarge)?;
        equation.constant -= &simplex.evaluate(source).real;
        if equation.sum.is_empty() {
            return Ok(());
        }
        if let Some(real) = equation.sum.iter().position(|summand| !self.is_integer(simplex, summand.0)) {
            self.solve_for(real, equation, source);
            return Ok(());
        }
        equation.constant = &equation.constant / &make_primitive(&mut equation.sum);
        if !equation.constant.is_integer() {
            let mut reasons = self.explain(simplex, &equation);
            reasons.extend(simplex.bounds().reasons(source));
            let split = Split { sum: self.meaning(&equation.sum), floor: (-&equation.constant).floor() };
            return Err(Obstacle::NoSolution(Gap { reasons, split }));
        }
        while self.work <= MAX_WORK {
            let sum = &equation.sum;
            let least = (0..sum.len()).rev().min_by_key(|&position| sum[position].1.abs()).expect("a summand");
            if sum[least].1.abs().is_one() {
                self.solve_for(least, equation, source);
                return Ok(());
            }
            self.reduce_by(least, &mut equation.sum);
        }
        Err(Obstacle::TooLarge)
    }

    fn solve_for(&mut self, position: usize, mut equation: Affine, source: Variable) {
        let (variable, coefficient) = equation.sum.remove(position);
        let factor = -&coefficient.inverse();
        let (sum, constant) = (scaled(&equation.sum, &factor).collect(), &equation.constant * &factor);
        self.substitute(variable, Affine { sum, constant, uses: equation.uses }, Some(source));
    }

    fn substitute(&mut self, variable: Variable, value: Affine, source: Option<Variable>) {
        self.positions.insert(variable, self.substitutions.len());
        self.substitutions.push(Substitution { variable, value, source });
    }

    /// One step of Euclid's algorithm: trades the variable at `position` for a new parameter,
    /// which leaves the other coefficients as their remainders by its own.
    fn reduce_by(&mut self, position: usize, sum: &mut Sum) {
        let (variable, divisor) = sum.remove(position);
        let mut quotients = Sum::new();
        for (other, coefficient) in sum.iter_mut() {
            let quotient = nearest(&(&*coefficient / &divisor));
            *coefficient -= &(&quotient * &divisor);
            quotients.push((*other, quotient));
        }
        let parameter = Variable::new(self.first_new + self.meanings.len());
        let value = scaled(&quotients, &Number::MINUS_ONE).chain([(parameter, Number::ONE)]).collect();
        self.substitute(variable, Affine { sum: collect_sum(value), ..Affine::default() }, None);
        quotients.push((variable, Number::ONE));
        let meaning = self.meaning(&quotients);
        self.work += quotients.len() * meaning.len();
        self.meanings.push(meaning);
        sum.retain(|(_, coefficient)| !coefficient.is_zero());
        sum.push((parameter, divisor));
    }

    /// Trades these integer parameters for the coordinates of another basis, and gives what each of those means.
    pub fn change_basis(&mut self, parameters: &[Variable], basis: &Basis) -> &[Sum] {
        let first = self.meanings.len();
        for coordinate in &basis.coordinates {
            let sum: Sum = parameters.iter().zip(coordinate).map(|(&old, &times)| (old, times.into())).collect();
            self.meanings.push(self.meaning(&sum));
        }
        for (index, &old) in parameters.iter().enumerate() {
            let new = (self.first_new + first..).map(Variable::new);
            let sum = collect_sum(new.zip(&basis.vectors).map(|(new, vector)| (new, vector[index].into())).collect());
            self.substitute(old, Affine { sum, ..Affine::default() }, None);
        }
        &self.meanings[first..]
    }

    /// A sum of parameters as a sum of structural variables.
    fn meaning(&self, sum: &[(Variable, Number)]) -> Sum {
        let mut summands = Vec::new();
        for (variable, coefficient) in sum {
            match variable.index().checked_sub(self.first_new) {
                Some(new) => summands.extend(scaled(&self.meanings[new], coefficient)),
                None => summands.push((*variable, coefficient.clone())),
            }
        }
        collect_sum(summands)
    }

    /// The value that a parameter has at the simplex's point.
    pub fn value(&self, simplex: &Simplex, parameter: Variable) -> Delta {
        simplex.evaluate_sum(&self.meaning(&[(parameter, Number::ONE)]))
    }

    /// The values of the structural variables, given those of the parameters.
    pub fn point(&self, simplex: &Simplex, parameter_value: impl Fn(Variable) -> Delta) -> Vec<Delta> {
        let mut values: Vec<Option<Delta>> = vec![None; self.first_new + self.meanings.len()];
        let value_of = |values: &mut [Option<Delta>], variable: Variable| {
            values[variable.index()].get_or_insert_with(|| parameter_value(variable)).clone()
        };
        for Substitution { variable, value, .. } in self.substitutions.iter().rev() {
            let mut total = Delta::from(value.constant.clone());
            for (other, coefficient) in &value.sum {
                total.add_product(coefficient, &value_of(&mut values, *other));
            }
            values[variable.index()] = Some(total);
        }
        simplex.structural().iter().map(|&variable| value_of(&mut values, variable)).collect()
    }

    fn explain(&self, simplex: &Simplex, affine: &Affine) -> Explanation {
        let (mut open, mut seen, mut reasons) = (affine.uses.clone(), FxHashSet::default(), Vec::new());
        while let Some(position) = open.pop() {
            if seen.insert(position) {
                let Substitution { value, source, .. } = &self.substitutions[position];
                reasons.extend(source.iter().flat_map(|&source| simplex.bounds().reasons(source)));
                open.extend(&value.uses);
            }
        }
        reasons
    }

    /// Moves bounds inwards to the nearest values that the lattice has, where that excludes the current point.
    pub fn tighten_bounds(&mut self, simplex: &Simplex) -> Vec<Cut> {
        let mut cuts = Vec::new();
        for bound in simplex.bounds().in_force().filter(|bound| simplex.bounds().fixed(bound.variable).is_none()) {
            let Some(affine) = self.express(simplex, bound.variable).filter(|_| cuts.len() < MAX_CUTS) else { break };
            if affine.sum.is_empty() || !affine.sum.iter().all(|summand| self.is_integer(simplex, summand.0)) {
                continue;
            }
            let (period, phase) = (content(&affine.sum), Delta::from(affine.constant.clone()));
            let periods = bound.side.round(&(&(&bound.value - &phase) / &period));
            let limit = &(&periods * &period) + &phase.real;
            if bound.side.exceeds(&simplex.evaluate(bound.variable), &limit.clone().into()) {
                let sign = if bound.side == Side::Upper { Number::ONE } else { Number::MINUS_ONE };
                let mut reasons = self.explain(simplex, &affine);
                reasons.push(bound.reason);
                let sum = scaled(&simplex.unfold(bound.variable), &sign).collect();
                let steps: Sum = scaled(&affine.sum, &(&sign / &period)).collect();
                let split = Split { sum: self.meaning(&steps), floor: &periods * &sign };
                cuts.push(Cut { reasons, sum, limit: &limit * &sign, split });
            }
        }
        cuts
    }

    /// A new parameter whose value is not whole. Branching on it steps from one solution of the equations to the next.
    pub fn fractional_parameter(&self, simplex: &Simplex) -> Option<Sum> {
        let is_free = |new: usize| !self.positions.contains_key(&Variable::new(self.first_new + new));
        let free = self.meanings.iter().enumerate().filter(|(new, _)| is_free(*new)).map(|(_, meaning)| meaning);
        let small = free.filter(|meaning| meaning.iter().all(|(_, coefficient)| coefficient.bits() <= MAX_BITS));
        small.filter(|meaning| !simplex.evaluate_sum(meaning).is_integer()).min_by_key(|meaning| meaning.len()).cloned()
    }
}

/// The nearest integer.
fn nearest(number: &Number) -> Number {
    (number + &Number::from(2).inverse()).floor()
}
