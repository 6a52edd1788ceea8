//! Linear forms over terms, in which a layer above speaks with this oracle.

use super::{Linear, literals};
use crate::kernel::{Host, Lit};
use crate::oracle::simplex::{Side, Sum, content, scaled};
use crate::term::{Number, TermId, Terms};

/// Multiples of terms, plus a constant.
#[derive(Clone, Debug, Default)]
pub struct Form {
    pub summands: Vec<(TermId, Number)>,
    pub constant: Number,
}

impl Linear {
    fn form_of(&self, sum: Sum, constant: Number) -> Form {
        let summands = sum.into_iter().map(|(variable, coefficient)| (self.variables.term(variable), coefficient));
        Form { summands: summands.collect(), constant }
    }

    /// `left - right`, over terms whose operators are not linear.
    pub fn form(&mut self, sides: [TermId; 2], terms: &Terms) -> Form {
        let (sum, constant) = self.difference(&signed(sides), terms);
        self.form_of(sum, constant)
    }

    pub(super) fn difference(&mut self, summands: &[(TermId, Number)], terms: &Terms) -> (Sum, Number) {
        self.variables.linearize(summands, terms, Some(&mut self.simplex)).expect("every term gets a variable")
    }

    /// The forms that the bounds make zero, each with its reasons.
    pub fn equations(&self) -> Vec<(Form, Vec<Lit>)> {
        let bounds = self.simplex.bounds();
        let variables = bounds.in_force().filter(|bound| bound.side == Side::Lower).map(|bound| bound.variable);
        let equation = |variable| {
            let constant = -bounds.fixed(variable)?;
            Some((self.form_of(self.simplex.unfold(variable), constant), literals(bounds.reasons(variable))))
        };
        variables.filter_map(equation).collect()
    }

    /// The value of a form in the current model.
    pub fn value_of(&mut self, form: &Form, terms: &Terms) -> Number {
        let values = self.numbers(&form.summands.iter().map(|summand| summand.0).collect::<Vec<TermId>>(), terms);
        let mut total = form.constant.clone();
        form.summands.iter().zip(&values).for_each(|((_, coefficient), value)| total.add_product(coefficient, value));
        total
    }

    /// The literal of `sign * form <= 0`.
    pub fn at_most_zero(&mut self, form: &Form, sign: &Number, host: &mut Host<'_>) -> Lit {
        let (sum, constant) = self.difference(&form.summands, host.terms);
        let factor = if sum.is_empty() { sign.clone() } else { sign / &content(&sum) };
        let limit = -&(&(&constant + &form.constant) * &factor);
        let formula = self.variables.at_most(&scaled(&sum, &factor).collect(), &limit, &self.simplex, host.terms);
        host.literal(formula)
    }
}

/// The summands of `left - right`.
pub fn signed([left, right]: [TermId; 2]) -> [(TermId, Number); 2] {
    [(left, Number::ONE), (right, Number::MINUS_ONE)]
}
