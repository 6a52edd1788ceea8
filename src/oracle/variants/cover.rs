//! A proof that the equations rewrite every ground instance of a case whose arguments are normal forms.
//!
//! Suppose that they do not, and take the lightest instance that they miss, where an identity weighs 1,
//! an `assoc` operator nothing and any other symbol 2. Splitting narrows it down. A branch is closed if
//! the equations rewrite it, or by induction: with some arguments of its lists left out it is a lighter
//! instance, so a left side matches that, and each way to do so makes the equations rewrite the branch too.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::MIN_SAMPLE_SIZE;
use super::cases::Cases;
use super::constraints::Context;
use crate::kernel::Unknown;
use crate::rewrite::{Fresh, Unifiers, may_be_identity, subsumes};
use crate::term::{OpId, SortId, TermId, Terms};

/// How many symbols the proofs for one operator may compare.
const MAX_WORK: usize = 100_000;
/// About how many lighter cases are tried for one branch.
const MAX_LIGHTER: usize = 64;
/// How often what the induction hypothesis gives may be split.
const FEW_SPLITS: usize = 6;

#[derive(Default)]
pub struct Cover {
    work: usize,
}

impl Cover {
    /// Whether it finds a proof for `root`.
    pub fn proves(&mut self, root: TermId, cases: &mut Cases<'_, '_>) -> Result<bool, Unknown> {
        let (mut open, mut seen) = (VecDeque::from([root]), FxHashSet::default());
        while let Some(branch) = open.pop_front() {
            if !self.afford(branch, cases)? {
                return Ok(false);
            }
            let is_new = seen.insert(Fresh(0).rename(branch, cases.context.terms));
            if is_new && !cases.is_rewritten(branch)? && !self.by_induction(branch, root, cases)? {
                let Some(branches) = split(branch, cases)? else { return Ok(false) };
                open.extend(branches);
            }
        }
        Ok(true)
    }

    /// Counts the work of comparing a case with the left sides, and says whether it is allowed.
    fn afford(&mut self, case: TermId, Cases { context, lefts, .. }: &Cases<'_, '_>) -> Result<bool, Unknown> {
        let parts = context.terms.subterms(&[&[case], &lefts[..]].concat());
        self.work += parts.into_iter().map(|part| context.terms.args(part).len()).sum::<usize>();
        context.budget.tick().map(|()| self.work <= MAX_WORK)
    }

    fn by_induction(&mut self, branch: TermId, root: TermId, cases: &mut Cases<'_, '_>) -> Result<bool, Unknown> {
        for lighter in lighter_cases(branch, cases.context) {
            let Context { terms, budget, .. } = cases.context;
            if is_well_sorted(lighter, terms)
                && subsumes(&[root], &[lighter], terms, budget)?
                && self.carries_over(lighter, branch, cases)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the equations rewrite each instance of `branch` for which a left side matches `lighter`.
    fn carries_over(&mut self, lighter: TermId, branch: TermId, cases: &mut Cases<'_, '_>) -> Result<bool, Unknown> {
        for left in cases.lefts.clone() {
            let mut unifiers = Unifiers::new(&[(lighter, left)], cases.fresh);
            loop {
                match (self.afford(lighter, cases)?, cases.advance(&mut unifiers)?) {
                    (true, Some(false)) => break,
                    (true, Some(true)) => {}
                    _ => return Ok(false),
                }
                let instance = unifiers.apply(branch, cases.context.terms);
                if !self.by_few_splits(instance, cases)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn by_few_splits(&mut self, case: TermId, cases: &mut Cases<'_, '_>) -> Result<bool, Unknown> {
        let (mut open, mut splits) = (VecDeque::from([cases.fresh.rename(case, cases.context.terms)]), 0);
        while let Some(branch) = open.pop_front() {
            if !cases.is_rewritten(branch)? {
                splits += 1;
                let may_split = splits <= FEW_SPLITS && self.afford(branch, cases)?;
                let Some(branches) = (if may_split { split(branch, cases)? } else { None }) else { return Ok(false) };
                open.extend(branches);
            }
        }
        Ok(true)
    }
}

/// Splits the oldest variable that a left side asks about, so that each gets its turn.
fn split(branch: TermId, cases: &mut Cases<'_, '_>) -> Result<Option<Vec<TermId>>, Unknown> {
    let mut variables = cases.context.terms.variables(&[branch]);
    let Some(needed) = cases.needed_variables(branch)? else { return enumerate(branch, &variables, cases) };
    variables.sort_by_key(|variable| (!needed.contains(variable), cases.context.terms.as_variable(*variable)));
    Ok(variables.into_iter().find_map(|variable| cases.split(branch, variable)))
}

/// A branch that no left side fits may still have no normal instance, if equations make its sorts finite.
fn enumerate(branch: TermId, variables: &[TermId], cases: &mut Cases<'_, '_>) -> Result<Option<Vec<TermId>>, Unknown> {
    for &variable in variables {
        let Context { algebra, terms, budget } = cases.context;
        let sample = algebra.sample(terms.sort(variable), MIN_SAMPLE_SIZE, terms, budget)?;
        if sample.exhaustive {
            return Ok(Some(cases.instances(branch, variable, sample.values)));
        }
    }
    Ok(None)
}

/// The branch with arguments of its lists left out. Under any substitution it is lighter, and its
/// arguments are normal forms if those of the branch are.
fn lighter_cases(branch: TermId, context: &mut Context<'_>) -> Vec<TermId> {
    let mut found: IndexSet<TermId, FxBuildHasher> = IndexSet::from_iter([branch]);
    let mut done = 0;
    while let Some(&case) = found.get_index(done).filter(|_| found.len() <= MAX_LIGHTER) {
        for list in free_lists(case, context) {
            for shorter in shorter_lists(list, context) {
                found.insert(context.terms.replace(case, |_, part| (part == list).then_some(shorter)));
            }
        }
        done += 1;
    }
    found.into_iter().skip(1).collect()
}

/// The lists of a case that have a variable, and so occur once, and that lie below no operator with an equation.
fn free_lists(case: TermId, Context { algebra, terms, .. }: &Context<'_>) -> Vec<TermId> {
    let may_rewrite = |op: OpId| {
        let mut lefts = algebra.theory.equations.iter().map(|sides| sides.0);
        lefts.any(|left| terms.op(left) == op || terms.head(left).axioms.identity.is_some())
    };
    let mut lists = terms.fringe(terms.args(case), |op| !terms.signature.op(op).axioms.assoc && !may_rewrite(op));
    lists.retain(|&list| terms.head(list).axioms.assoc && !terms.variables(&[list]).is_empty());
    lists
}

/// The list without one argument that cannot be an identity. Without `comm`, only its ends keep it a normal form.
fn shorter_lists(list: TermId, Context { algebra, terms, .. }: &mut Context<'_>) -> Vec<TermId> {
    let (op, args) = (terms.op(list), terms.copy_args(list));
    let identities = || algebra.theory.ops.iter().filter_map(|&op| terms.signature.op(op).axioms.identity);
    let may_go = |&at: &usize| {
        (terms.head(list).axioms.comm || at == 0 || at == args.len() - 1)
            && identities().all(|identity| !may_be_identity(args[at], identity, terms))
    };
    let positions: Vec<usize> = (0..args.len()).filter(may_go).collect();
    positions.into_iter().map(|at| terms.make(op, &[&args[..at], &args[at + 1..]].concat())).collect()
}

fn is_well_sorted(term: TermId, terms: &Terms) -> bool {
    terms.subterms(&[term]).into_iter().all(|part| {
        let sorts: Vec<SortId> = terms.args(part).iter().map(|&arg| terms.sort(arg)).collect();
        sorts.is_empty() || terms.signature.least_sort(terms.op(part), &sorts).is_some()
    })
}
