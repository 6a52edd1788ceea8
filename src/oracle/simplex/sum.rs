//! Weighted sums of variables.

use crate::term::{Number, define_id};

define_id! {
    /// A variable of the simplex.
    Variable
}

/// Variables in ascending order, each with a coefficient that is not zero.
pub type Sum = Vec<(Variable, Number)>;

/// Makes a [`Sum`] of summands in any order, with repetitions.
pub fn collect_sum(mut summands: Vec<(Variable, Number)>) -> Sum {
    summands.sort_unstable_by_key(|summand| summand.0);
    add_like_summands(summands)
}

/// Adds up the coefficients of sorted summands, and drops those that cancel.
pub fn add_like_summands<T: PartialEq>(mut summands: Vec<(T, Number)>) -> Vec<(T, Number)> {
    summands.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        if same {
            kept.1 += &next.1;
        }
        same
    });
    summands.retain(|summand| !summand.1.is_zero());
    summands
}

/// The greatest number of which all the coefficients are integer multiples.
pub fn content(sum: &[(Variable, Number)]) -> Number {
    let keeps_one = |common: &Number, coefficient: &Number| common.is_one() && coefficient.is_integer();
    sum.iter().fold(Number::ZERO, |common, (_, next)| if keeps_one(&common, next) { common } else { common.gcd(next) })
}

/// Divides a sum that is not empty so that its coefficients are coprime integers and the first is positive.
/// Returns the divisor.
pub fn make_primitive(sum: &mut Sum) -> Number {
    let divisor = if sum[0].1.is_negative() { -&content(sum) } else { content(sum) };
    if !divisor.is_one() {
        sum.iter_mut().for_each(|(_, coefficient)| *coefficient = &*coefficient / &divisor);
    }
    divisor
}

/// The summands of `factor * sum`.
pub fn scaled<'a>(sum: &'a [(Variable, Number)], factor: &'a Number) -> impl Iterator<Item = (Variable, Number)> + 'a {
    sum.iter().map(move |(variable, coefficient)| (*variable, coefficient * factor))
}
