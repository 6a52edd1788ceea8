//! Making integers whole by small moves.

use num_integer::Integer;

use crate::kernel::Budget;
use crate::oracle::simplex::{Delta, Failure, Simplex, Variable};
use crate::term::Number;

/// Makes integers whole where that is cheap, and returns the structural ones that still are not.
pub fn patch(simplex: &mut Simplex, budget: &Budget) -> Result<Vec<Variable>, Failure> {
    if fractional(simplex).is_empty() {
        return Ok(Vec::new());
    }
    for variable in (0..simplex.count()).map(Variable::new) {
        let value = simplex.value(variable);
        if simplex.is_non_basic(variable) && simplex.is_integer(variable) && !value.is_integer() {
            let amount = &Delta::from(value.floor()) - value;
            simplex.shift(variable, &amount);
        }
    }
    simplex.solve(budget)?;
    for basic in fractional(simplex) {
        budget.tick()?;
        if let Some((variable, amount)) = find_move(simplex, basic) {
            simplex.shift(variable, &amount);
        }
    }
    Ok(fractional(simplex))
}

fn fractional(simplex: &mut Simplex) -> Vec<Variable> {
    simplex.refresh();
    let structural = simplex.structural().iter().copied();
    structural.filter(|&variable| simplex.is_integer(variable) && !simplex.value(variable).is_integer()).collect()
}

/// A move of one non-basic variable that makes `basic` whole and spoils nothing.
fn find_move(simplex: &Simplex, basic: Variable) -> Option<(Variable, Delta)> {
    let value = Some(simplex.value(basic)).filter(|value| !value.is_integer())?;
    simplex.row(basic)?.entries.iter().find_map(|entry| {
        let amounts = if simplex.is_integer(entry.variable) {
            whole_steps(value, &entry.coefficient)?.map(|steps| Number::from(steps).into())
        } else {
            [value.floor(), value.ceil()].map(|target| &(&Delta::from(target) - value) / &entry.coefficient)
        };
        let amount = amounts.into_iter().find(|amount| is_harmless(simplex, entry.variable, amount))?;
        Some((entry.variable, amount))
    })
}

/// The two integers `k` nearest to zero for which `value + k * coefficient` is whole.
fn whole_steps(value: &Delta, coefficient: &Number) -> Option<[i64; 2]> {
    let modulus = coefficient.denominator();
    let residue = &value.real * &modulus;
    if !value.tiny.is_zero() || !residue.is_integer() {
        return None;
    }
    let reduce = |number: &Number| number.rem_euclid(&modulus).to_i64().map(i128::from);
    let (residue, factor, modulus) = (reduce(&residue)?, reduce(&coefficient.numerator())?, modulus.to_i64()?);
    let up = (-residue * factor.extended_gcd(&modulus.into()).x).rem_euclid(modulus.into()) as i64;
    Some(if up <= modulus / 2 { [up, up - modulus] } else { [up - modulus, up] })
}

fn is_harmless(simplex: &Simplex, variable: Variable, amount: &Delta) -> bool {
    let accepts = |variable: Variable, change: &Delta| {
        let value = simplex.value(variable);
        simplex.bounds().violated(variable, &(value + change)).is_none()
            && (change.is_integer() || !simplex.is_integer(variable) || !value.is_integer())
    };
    accepts(variable, amount)
        && simplex.column(variable).all(|(row, coefficient)| accepts(row.basic, &(amount * coefficient)))
}
