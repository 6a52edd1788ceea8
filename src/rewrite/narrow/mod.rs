//! Folding variant narrowing, and unification modulo equations by way of it.

mod solutions;
mod variants;

use rustc_hash::FxHashMap;

pub use self::solutions::{EquationalUnifiers, Solutions};
pub use self::variants::{Variant, Variants};
use super::Rewriter;
use super::instance::{extensions, subsumes};
use super::unify::{Fresh, Pruning, carriers};
use crate::kernel::{Budget, Unknown};
use crate::term::{OpId, TermId, Terms};

/// How many equal arguments of an operator are tried for a redex.
const MAX_REPEATS: usize = 5;

/// Equations without conditions, which are taken to be confluent and terminating from left to right.
pub struct Narrower {
    rewriter: Rewriter,
    /// A term is reducible if it has an instance of one of these.
    lefts: Vec<TermId>,
    repeats: FxHashMap<OpId, usize>,
    /// An identity can make a redex vanish, so then a reducible term may have irreducible instances.
    redexes_persist: bool,
}

impl Narrower {
    pub fn new(equations: &[(TermId, TermId)], terms: &mut Terms, budget: &Budget) -> Result<Narrower, Unknown> {
        let mut lefts: Vec<TermId> = Vec::new();
        for &(left, right) in equations {
            let wider = extensions([left, right], terms, budget)?;
            for left in wider.into_iter().map(|sides| sides[0]).chain([left]) {
                keep_most_general(&mut lefts, left, |general, special| {
                    subsumes(&[*general], &[*special], terms, budget)
                })?;
            }
        }
        let redexes_persist = terms.subterms(&lefts).iter().all(|&part| terms.head(part).axioms.identity.is_none());
        let rewriter = Rewriter::from_pairs(terms, equations);
        let mut narrower = Narrower { rewriter, lefts, repeats: FxHashMap::default(), redexes_persist };
        for &(left, _) in equations {
            narrower.count_repeats(terms.op(left), terms, budget)?;
        }
        Ok(narrower)
    }

    /// Notes how many equal arguments of `op` make a redex, as two do if it is idempotent.
    fn count_repeats(&mut self, op: OpId, terms: &mut Terms, budget: &Budget) -> Result<(), Unknown> {
        let axioms = terms.signature.op(op).axioms;
        let (true, &[carrier]) = (axioms.assoc && axioms.comm, &carriers(op, &terms.signature)[..]) else {
            return Ok(());
        };
        let variable = Fresh(0).variable(carrier, terms);
        for count in 2..=MAX_REPEATS {
            let repeated = terms.make(op, &vec![variable; count]);
            if self.normalize(repeated, terms, budget)? != repeated {
                self.repeats.insert(op, count);
                break;
            }
        }
        Ok(())
    }

    pub fn normalize(&mut self, term: TermId, terms: &mut Terms, budget: &Budget) -> Result<TermId, Unknown> {
        self.rewriter.normalize(terms, term, budget)
    }

    /// The normal forms of some values, unless they and their instances can be passed over as reducible.
    fn normal_values(
        &mut self,
        mut values: Vec<TermId>,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Option<Vec<TermId>>, Unknown> {
        for value in &mut values {
            let normal = self.normalize(*value, terms, budget)?;
            if normal != std::mem::replace(value, normal) && self.redexes_persist {
                return Ok(None);
            }
        }
        Ok(Some(values))
    }

    fn pruning(&self, irreducible: &[TermId], singles: Vec<TermId>) -> Pruning {
        Pruning { irreducible: irreducible.to_vec(), repeats: self.repeats.clone(), singles }
    }
}

/// The variables of an `assoc comm` left side that need only stand for one argument each: whatever
/// else they match can go to the one variable that takes the rest, here or in the extended rule.
fn singles(left: TermId, terms: &Terms) -> Vec<TermId> {
    let (axioms, args) = (terms.head(left).axioms, terms.args(left));
    let (true, &[carrier]) = (axioms.assoc && axioms.comm, &carriers(terms.op(left), &terms.signature)[..]) else {
        return Vec::new();
    };
    let nested = terms.variables(&args.iter().flat_map(|&arg| terms.args(arg)).copied().collect::<Vec<TermId>>());
    let is_loose =
        |arg: TermId| terms.as_variable(arg).is_some() && terms.sort(arg) == carrier && !nested.contains(&arg);
    let mut runs: Vec<&[TermId]> = args.chunk_by(|a, b| a == b).filter(|run| is_loose(run[0])).collect();
    if let Some(rest) = runs.iter().position(|run| run.len() == 1) {
        runs.remove(rest);
    }
    runs.into_iter().map(|run| run[0]).collect()
}

/// Adds `new` unless a member subsumes it, drops the members that it subsumes, and says whether it was added.
pub fn keep_most_general<T>(
    members: &mut Vec<T>,
    new: T,
    mut subsumes: impl FnMut(&T, &T) -> Result<bool, Unknown>,
) -> Result<bool, Unknown> {
    // The latest members are the most alike.
    for member in members.iter().rev() {
        if subsumes(member, &new)? {
            return Ok(false);
        }
    }
    for member in std::mem::take(members) {
        if !subsumes(&new, &member)? {
            members.push(member);
        }
    }
    members.push(new);
    Ok(true)
}

/// Renames the variables of `row`, which starts with the values of `variables`. One that is the whole
/// value of a variable of its sort gets that one's name, and the others are numbered from `fresh`.
fn tidy(variables: &[TermId], row: &mut [TermId], mut fresh: Fresh, terms: &mut Terms) {
    let mut names: FxHashMap<TermId, TermId> = FxHashMap::default();
    for (&variable, &value) in variables.iter().zip(&*row) {
        if terms.as_variable(value).is_some() && terms.sort(value) == terms.sort(variable) {
            names.entry(value).or_insert(variable);
        }
    }
    // Rows that differ only in their names should come out the same, whatever the order of `comm` arguments.
    let occurring: Vec<Vec<TermId>> = row.iter().map(|&term| terms.variables(&[term])).collect();
    let mut others = terms.variables(row);
    others.sort_by_cached_key(|other| {
        occurring.iter().map(|variables| !variables.contains(other)).collect::<Vec<bool>>()
    });
    for variable in others {
        names.entry(variable).or_insert_with(|| fresh.variable(terms.sort(variable), terms));
    }
    for term in row {
        *term = terms.replace(*term, |_, part| names.get(&part).copied());
    }
}
