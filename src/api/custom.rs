//! Oracles and conditions that a library user writes.

use std::sync::Arc;

use super::{Module, View};
use crate::kernel::{Assumption, Unknown};
use crate::limits::uninterrupted;
use crate::oracle::BlackBox;
use crate::term::{TermId, Terms};

/// An atom, and whether it holds.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Literal<'a> {
    /// An application of one of the theory's predicates, or `=` on two terms.
    pub atom: View<'a>,
    /// False if the literal is the atom's negation.
    pub holds: bool,
}

/// A decision procedure for a theory that says `oracle NAME`.
///
/// Deciding conjunctions is enough: eqloom does the Boolean search, and derives from the answers the
/// explanations and the equalities that the combination needs. `examples/coloring.rs` has a whole one.
pub trait Oracle: Send + Sync {
    /// Whether the literals can all hold in the theory, or `None` if it cannot tell.
    ///
    /// A term whose operator is not the theory's stands for an unknown. The answers are trusted.
    fn satisfiable(&self, literals: &[Literal<'_>]) -> Option<bool>;
}

/// # Oracles of one's own
impl Module {
    /// Lets this oracle answer for each theory that says `oracle NAME`.
    pub fn add_oracle(&mut self, name: &str, oracle: impl Oracle + 'static) {
        let cannot_tell = Unknown::Oracle(format!("the oracle `{name}` cannot tell"));
        let decide = move |literals: &[Assumption], terms: &Terms| {
            let literals: Vec<_> =
                literals.iter().map(|&(id, holds)| Literal { atom: View { terms, id }, holds }).collect();
            uninterrupted(|| oracle.satisfiable(&literals)).ok_or_else(|| cannot_tell.clone())
        };
        self.registry.add_procedure(name, BlackBox(Arc::new(decide)));
    }

    /// Lets the rules that are loaded from now on have `name(…)` as a condition.
    ///
    /// The closure gets the matched terms. It says whether the condition holds of them in every model
    /// or in none, or else `None`, and then the query cannot be `sat`.
    ///
    /// ```
    /// use eqloom::{Answer, Input, Module, Options};
    ///
    /// let mut module = Module::new();
    /// module.add_condition("is_square", |arguments| {
    ///     let number = arguments[0].as_integer()?;
    ///     Some(number.checked_isqrt().is_some_and(|root| root * root == number))
    /// });
    /// let text = "
    ///     theory Divisors {
    ///       use Int
    ///       op divisors : Int -> Int
    ///       var n, c : Int
    ///       rule odd-count: on divisors(n) when value(n, c), c > 0, is_square(c) then divisors(n) mod 2 = 1
    ///     }
    ///     use Divisors
    ///     const i : Int
    ///     prove square: i - 9 = 40 => divisors(i) != 2";
    /// module.load(&Input::from_text("divisors.rules", text))?;
    /// assert_eq!(module.answers(&Options::default())[0].answer, Answer::Valid);
    /// # Ok::<(), eqloom::Error>(())
    /// ```
    pub fn add_condition(&mut self, name: &str, holds: impl Fn(&[View<'_>]) -> Option<bool> + Send + Sync + 'static) {
        let ask = move |args: &[TermId], terms: &Terms| {
            uninterrupted(|| holds(&args.iter().map(|&id| View { terms, id }).collect::<Vec<_>>()))
        };
        self.loader.declare_condition(name);
        self.registry.add_condition(name, Arc::new(ask));
    }
}
