//! A set of equations that changes all the time, and ordered rewriting with it.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::PathOrder;
use crate::kernel::{Budget, Unknown};
use crate::rewrite::Matches;
use crate::rewrite::instance::{may_match, subsumes};
use crate::term::{Args, OpId, SortId, TermId, Terms};

/// An equation is tried under each order of its variables if it has no more than this many.
const MAX_RANKED_VARIABLES: usize = 5;

#[derive(Clone, Debug)]
pub struct Equation {
    pub sides: [TermId; 2],
    /// The first side is the greater. If not, an instance rewrites its greater side to its lesser.
    pub oriented: bool,
    /// The hypotheses that it follows from.
    pub support: FixedBitSet,
}

impl Equation {
    /// The ways in which it may rewrite.
    pub fn directions(&self) -> impl Iterator<Item = [TermId; 2]> + use<> {
        let [left, right] = self.sides;
        [[left, right], [right, left]].into_iter().take(if self.oriented { 1 } else { 2 })
    }

    /// Whether matching a side finds all the instances that can rewrite, and none of them raises a sort.
    pub fn is_regular(&self, terms: &Terms) -> bool {
        self.directions().all(|[from, to]| {
            terms.variables(&[from]).len() == terms.variables(&[from, to]).len() && keeps_sorts(from, to, terms)
        })
    }
}

/// How many ways of giving the variables of an equation subsorts are looked through.
const MAX_SORTINGS: usize = 4096;

/// Whether each instance of `to` is known to be of the sort of that of `from`.
fn keeps_sorts(from: TermId, to: TermId, terms: &Terms) -> bool {
    let (signature, parts) = (&terms.signature, terms.subterms(&[from, to]));
    let is_overloaded = parts.iter().any(|&part| terms.head(part).ranks.len() > 1);
    let choices = |variable: TermId| {
        let is_choice = |&sort: &SortId| {
            sort == terms.sort(variable) || is_overloaded && signature.is_subsort(sort, terms.sort(variable))
        };
        (variable, signature.sort_ids().filter(is_choice).collect())
    };
    let choices: FxHashMap<TermId, Vec<SortId>> = terms.variables(&parts).into_iter().map(choices).collect();
    let count = choices.values().fold(1, |count: usize, sorts| count.saturating_mul(sorts.len()));
    let keeps = |mut code: usize| {
        let mut sorts: FxHashMap<TermId, SortId> = FxHashMap::default();
        for &part in &parts {
            let sort = match (choices.get(&part), terms.args(part)) {
                (Some(choices), _) => {
                    let choice = choices[code % choices.len()];
                    code /= choices.len();
                    choice
                }
                (None, []) => terms.sort(part),
                (None, args) => {
                    signature.result_sort(terms.op(part), &args.iter().map(|arg| sorts[arg]).collect::<Vec<_>>())
                }
            };
            sorts.insert(part, sort);
        }
        signature.is_subsort(sorts[&to], sorts[&from])
    };
    !signature.has_subsorts() || count <= MAX_SORTINGS && (0..count).all(keeps)
}

#[derive(Clone, Debug, Default)]
pub struct System {
    pub order: PathOrder,
    /// `None` once it has been taken out.
    equations: Vec<Option<Equation>>,
    /// The directions of the equations, by the operator of the side that they rewrite.
    by_head: FxHashMap<OpId, Vec<(usize, [TermId; 2])>>,
}

enum Task {
    Visit(TermId),
    /// The arguments are in normal form.
    Rewrite(TermId),
    /// The first term has the normal form of the second.
    Forward(TermId, TermId),
}

/// What one normalization works with.
pub struct Reduction<'a> {
    pub terms: &'a mut Terms,
    pub budget: &'a Budget,
    /// Gains the hypotheses of each equation that is used.
    pub support: &'a mut FixedBitSet,
    /// Whether a variable counts as greater than those of a lower index.
    pub ranked: bool,
    /// How many subterms it has visited.
    pub visits: usize,
}

impl<'a> Reduction<'a> {
    pub fn new(support: &'a mut FixedBitSet, terms: &'a mut Terms, budget: &'a Budget) -> Reduction<'a> {
        Reduction { terms, budget, support, ranked: false, visits: 0 }
    }
}

impl System {
    pub fn new(order: PathOrder) -> System {
        System { order, ..System::default() }
    }

    pub fn equations(&self) -> impl Iterator<Item = (usize, &Equation)> {
        self.equations.iter().enumerate().filter_map(|(index, equation)| Some((index, equation.as_ref()?)))
    }

    pub fn get(&self, index: usize) -> Option<&Equation> {
        self.equations[index].as_ref()
    }

    /// Adds the equation, and returns its index.
    pub fn insert(&mut self, equation: Equation, terms: &Terms) -> usize {
        for direction in equation.directions() {
            self.by_head.entry(terms.op(direction[0])).or_default().push((self.equations.len(), direction));
        }
        self.equations.push(Some(equation));
        self.equations.len() - 1
    }

    pub fn remove(&mut self, index: usize) -> Option<Equation> {
        self.by_head.values_mut().for_each(|directions| directions.retain(|(other, _)| *other != index));
        self.equations[index].take()
    }

    pub fn normalize(&self, root: TermId, reduction: &mut Reduction<'_>) -> Result<TermId, Unknown> {
        let mut normal: FxHashMap<TermId, TermId> = FxHashMap::default();
        let mut tasks = vec![Task::Visit(root)];
        while let Some(task) = tasks.pop() {
            reduction.budget.tick()?;
            match task {
                Task::Visit(term) if normal.contains_key(&term) => {}
                Task::Visit(term) => {
                    reduction.visits += 1;
                    tasks.push(Task::Rewrite(term));
                    tasks.extend(reduction.terms.args(term).iter().map(|&arg| Task::Visit(arg)));
                }
                Task::Rewrite(term) => {
                    let terms = &mut *reduction.terms;
                    let args: Args = terms.args(term).iter().map(|arg| normal[arg]).collect();
                    let changed = (args[..] != *terms.args(term)).then(|| terms.make(terms.op(term), &args));
                    match changed.map_or_else(|| self.rewrite_top(term, reduction), |term| Ok(Some(term)))? {
                        Some(next) if next != term => tasks.extend([Task::Forward(term, next), Task::Visit(next)]),
                        _ => _ = normal.insert(term, term),
                    }
                }
                Task::Forward(term, next) => _ = normal.insert(term, normal[&next]),
            }
        }
        Ok(normal[&root])
    }

    fn rewrite_top(&self, term: TermId, reduction: &mut Reduction<'_>) -> Result<Option<TermId>, Unknown> {
        let heads = [reduction.terms.op(term), OpId::VARIABLE];
        for &(index, direction) in heads.iter().filter_map(|head| self.by_head.get(head)).flatten() {
            if let Some(equation) = &self.equations[index]
                && let Some(result) = self.step(direction, equation.oriented, term, reduction)?
            {
                reduction.support.union_with(&equation.support);
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    /// A lesser term that one direction of an equation turns `term` into, at its top.
    fn step(
        &self,
        [from, to]: [TermId; 2],
        oriented: bool,
        term: TermId,
        reduction: &mut Reduction<'_>,
    ) -> Result<Option<TermId>, Unknown> {
        let Reduction { terms, budget, ranked, .. } = reduction;
        if !may_match(from, term, terms) {
            return Ok(None);
        }
        let mut matches = Matches::with_extension(terms, from, term);
        while let Some(found) = matches.next(terms, budget)? {
            let value = |terms: &mut Terms, part: TermId| *found.bindings.get(terms.as_variable(part)?)?;
            let part = terms.replace(to, value);
            let result = found.extend(terms, from, part);
            if oriented || self.order.compare(term, result, *ranked, terms, budget)? {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    /// Whether `equation` rewrites a part of one of the terms.
    pub fn rewrites(
        &self,
        equation: &Equation,
        roots: &[TermId],
        reduction: &mut Reduction<'_>,
    ) -> Result<bool, Unknown> {
        for part in reduction.terms.subterms(roots) {
            for direction in equation.directions() {
                if self.step(direction, equation.oriented, part, reduction)?.is_some() {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether two different normal forms need no equation of their own, thanks to those without a direction.
    pub fn is_redundant(&self, sides: [TermId; 2], terms: &mut Terms, budget: &Budget) -> Result<bool, Unknown> {
        if self.equations().all(|(_, equation)| equation.oriented) {
            return Ok(false);
        }
        Ok(self.has_instance(sides, terms, budget)? || self.joins_on_ground_terms(sides, terms, budget)?)
    }

    /// Whether the sides differ only by an instance of an equation, in one place.
    fn has_instance(&self, mut sides: [TermId; 2], terms: &mut Terms, budget: &Budget) -> Result<bool, Unknown> {
        loop {
            for direction in self
                .equations()
                .filter(|(_, equation)| !equation.oriented)
                .flat_map(|(_, equation)| equation.directions())
            {
                if subsumes(&direction, &sides, terms, budget)? {
                    return Ok(true);
                }
            }
            let [left, right] = sides.map(|side| terms.args(side));
            let mut differing = left.iter().zip(right).filter(|(a, b)| a != b);
            match (differing.next(), differing.next()) {
                (Some((&a, &b)), None) if terms.op(sides[0]) == terms.op(sides[1]) && left.len() == right.len() => {
                    sides = [a, b]
                }
                _ => return Ok(false),
            }
        }
    }

    /// Whether the sides have one normal form however their variables are ordered or identified (Martin and Nipkow).
    fn joins_on_ground_terms(&self, sides: [TermId; 2], terms: &mut Terms, budget: &Budget) -> Result<bool, Unknown> {
        let variables = terms.variables(&sides);
        let count = variables.len();
        // Under an `assoc` operator, the order of the values does not settle the order of the terms.
        if count > MAX_RANKED_VARIABLES || terms.subterms(&sides).iter().any(|&part| terms.head(part).axioms.assoc) {
            return Ok(false);
        }
        for code in 0..count.pow(count as u32) {
            let ranks: Vec<usize> = (0..count).map(|digit| code / count.pow(digit as u32) % count).collect();
            if ranks.iter().any(|&rank| rank > 0 && !ranks.contains(&(rank - 1))) {
                continue;
            }
            let ranked = |terms: &mut Terms, part: TermId| {
                let position = variables.iter().position(|&variable| variable == part)?;
                Some(terms.variable(ranks[position], terms.sort(part)))
            };
            let [left, right] = sides.map(|side| terms.replace(side, ranked));
            let reduction = &mut Reduction { terms, budget, support: &mut FixedBitSet::new(), ranked: true, visits: 0 };
            if self.normalize(left, reduction)? != self.normalize(right, reduction)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
