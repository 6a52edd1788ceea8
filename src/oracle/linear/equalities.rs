//! Splitting an equality into two inequalities, once the model or the conflicts call for it.
//!
//! A clause that is learnt from `x >= 0` serves more cases than one that is learnt from `x = 0`.

use super::constraint::{Relation, comparison};
use super::definitions::at_most;
use super::{Linear, literals};
use crate::kernel::{Conflict, Host, Lit};
use crate::oracle::simplex::Explanation;

const CONFLICTS_BEFORE_SPLIT: u32 = 3;

/// How far an equality atom has been split.
#[derive(Clone, Copy, Debug)]
pub enum Split {
    /// It has been in this many conflicts.
    Whole(u32),
    /// Lemmas make it the conjunction of these.
    Halves([Lit; 2]),
}

impl Split {
    /// Whether asserting the halves says all that asserting the equality would.
    pub fn is_implied(self, host: &Host<'_>) -> bool {
        matches!(self, Split::Halves(halves) if halves.iter().all(|&half| host.value(half) == Some(true)))
    }
}

impl Linear {
    pub(super) fn split_equality(&mut self, position: u32, host: &mut Host<'_>) {
        let atom = self.atoms.get_mut(position);
        let (_, [left, right]) = comparison(atom.formula, host.terms).expect("an equality");
        let halves = [at_most(left, right, host), at_most(right, left, host)];
        halves.iter().for_each(|&half| host.lemma(&[!atom.lit, half]));
        host.lemma(&[atom.lit, !halves[0], !halves[1]]);
        atom.split = Split::Halves(halves);
    }

    /// The conflict of an explanation. Splits the equalities that keep taking part in one.
    pub(super) fn conflict(&mut self, explanation: Explanation, host: &mut Host<'_>) -> Conflict {
        let conflict = literals(explanation);
        for &lit in &conflict {
            let Some(position) = self.atoms.find(lit) else { continue };
            let atom = self.atoms.get_mut(position);
            if let (Relation::Equal, Split::Whole(conflicts)) = (atom.relation, &mut atom.split) {
                *conflicts += 1;
                if *conflicts == CONFLICTS_BEFORE_SPLIT {
                    self.split_equality(position, host);
                }
            }
        }
        conflict
    }
}
