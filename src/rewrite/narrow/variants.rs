//! The most general variants of some terms, found one at a time.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Narrower, keep_most_general, singles, tidy};
use crate::kernel::{Budget, Unknown};
use crate::rewrite::instance::subsumes;
use crate::rewrite::unify::{Fresh, Unifiers};
use crate::term::{TermId, Terms};

/// Without the finite variant property narrowing never ends. It stops after this many variants,
const MAX_VARIANTS: usize = 1500;
/// or at one that takes this many steps more than twice the number of subterms.
const MAX_EXTRA_DEPTH: usize = 12;

/// Values for the variables of some terms, and the normal forms of those terms under them.
#[derive(Clone, Debug)]
pub struct Variant {
    /// The values, and then the normal forms.
    row: Vec<TermId>,
    variables: usize,
    /// How many narrowing steps lead to it.
    depth: usize,
}

impl Variant {
    pub fn values(&self) -> &[TermId] {
        &self.row[..self.variables]
    }

    pub fn normal_forms(&self) -> &[TermId] {
        &self.row[self.variables..]
    }

    pub fn row(&self) -> &[TermId] {
        &self.row
    }
}

/// The narrowing steps from one variant.
struct Expansion {
    from: Variant,
    /// A subterm and a left side, for each step that is yet to be tried.
    steps: Vec<(TermId, TermId)>,
    unifiers: Option<Unifiers>,
}

/// Narrows breadth first, and folds each result into an earlier one that it is an instance of.
pub struct Variants {
    pub(super) variables: Vec<TermId>,
    pub(super) fresh: Fresh,
    /// The terms as given, until they have been normalized.
    start: Option<Vec<TermId>>,
    max_depth: usize,
    count: usize,
    general: Vec<Variant>,
    tried: FxHashSet<Vec<TermId>>,
    waiting: VecDeque<Variant>,
    expansion: Option<Expansion>,
}

impl Variants {
    /// The variables of a variant are those of `roots`, and others from `fresh`.
    pub fn new(roots: &[TermId], fresh: Fresh, terms: &Terms) -> Variants {
        let mut variables = terms.variables(roots);
        variables.sort_unstable_by_key(|&variable| terms.as_variable(variable));
        let size: usize = terms.subterms(roots).iter().map(|&part| terms.args(part).len().max(1)).sum();
        Variants {
            start: Some([&variables, roots].concat()),
            variables,
            fresh,
            max_depth: 2 * size + MAX_EXTRA_DEPTH,
            count: 0,
            general: Vec::new(),
            tried: FxHashSet::default(),
            waiting: VecDeque::new(),
            expansion: None,
        }
    }

    /// The variables that each variant has values for.
    pub fn variables(&self) -> &[TermId] {
        &self.variables
    }

    /// The variants so far that are not instances of later ones.
    pub fn most_general(&self) -> &[Variant] {
        &self.general
    }

    /// Does not narrow the variant that was found last. Some of its instances may still be found.
    pub fn prune(&mut self) {
        self.waiting.pop_back();
    }

    pub fn next(
        &mut self,
        narrower: &mut Narrower,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Option<Variant>, Unknown> {
        while let Some((mut row, depth)) = self.narrow(narrower, terms, budget)? {
            let roots = row.split_off(self.variables.len());
            let Some(mut row) = narrower.normal_values(row, terms, budget)? else { continue };
            for root in roots {
                row.push(narrower.normalize(root, terms, budget)?);
            }
            tidy(&self.variables, &mut row, self.fresh, terms);
            let variant = Variant { row, variables: self.variables.len(), depth };
            let folds = |general: &Variant, special: &Variant| subsumes(&general.row, &special.row, terms, budget);
            if !self.tried.insert(variant.row.clone()) || !keep_most_general(&mut self.general, variant.clone(), folds)?
            {
                continue;
            }
            if self.count >= MAX_VARIANTS || depth > self.max_depth {
                return Err(Unknown::Limit(format!(
                    "narrowing stopped after {} variants: the equations may not have the finite variant property",
                    self.count
                )));
            }
            self.count += 1;
            self.waiting.push_back(variant.clone());
            return Ok(Some(variant));
        }
        Ok(None)
    }

    /// The next instance of a variant that has a redex, and its depth. Normalizing it takes the step.
    fn narrow(
        &mut self,
        narrower: &Narrower,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Option<(Vec<TermId>, usize)>, Unknown> {
        if let Some(start) = self.start.take() {
            return Ok(Some((start, 0)));
        }
        loop {
            budget.tick()?;
            if let Some(expansion) = &mut self.expansion
                && let Some(row) = expansion.next(narrower, terms, budget)?
            {
                return Ok(Some((row, expansion.from.depth + 1)));
            }
            let Some(from) = self.waiting.pop_front() else { return Ok(None) };
            let is_general = self.general.iter().any(|variant| variant.row == from.row);
            self.expansion = is_general.then(|| Expansion::new(from, narrower, terms));
        }
    }
}

impl Expansion {
    fn new(from: Variant, narrower: &Narrower, terms: &Terms) -> Expansion {
        let collapses = |term: TermId| terms.head(term).axioms.identity.is_some();
        let mut steps = Vec::new();
        for part in terms.subterms(from.normal_forms()).into_iter().filter(|&part| !terms.args(part).is_empty()) {
            let may_unify = |&&left: &&TermId| terms.op(left) == terms.op(part) || collapses(left) || collapses(part);
            steps.extend(narrower.lefts.iter().filter(may_unify).map(|&left| (part, left)));
        }
        steps.reverse();
        Expansion { from, steps, unifiers: None }
    }

    fn next(
        &mut self,
        narrower: &Narrower,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Option<Vec<TermId>>, Unknown> {
        loop {
            if let Some(unifiers) = &mut self.unifiers
                && unifiers.advance(terms, budget)?
            {
                return Ok(Some(self.from.row.iter().map(|&term| unifiers.apply(term, terms)).collect()));
            }
            let Some((part, left)) = self.steps.pop() else { return Ok(None) };
            let mut fresh = Fresh::beyond(&self.from.row, terms);
            let left = fresh.rename(left, terms);
            self.unifiers = Some(
                Unifiers::new(&[(part, left)], fresh).with(narrower.pruning(self.from.values(), singles(left, terms))),
            );
        }
    }
}
