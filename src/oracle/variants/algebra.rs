//! The algebra of constructor terms that a theory's equations define.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::kernel::{Budget, Unknown};
use crate::oracle::equational::Equational;
use crate::oracle::finite::named_values;
use crate::rewrite::Narrower;
use crate::term::{OpId, Rank, Role, SortId, SortKind, TermId, Terms};

/// The values of a finite sort of another theory count as constructors, if there are no more than this.
pub const MAX_NAMED_VALUES: usize = 64;

/// Some values of a sort, in normal form.
#[derive(Clone)]
pub struct Sample {
    pub values: Vec<TermId>,
    /// The sort has no others.
    pub exhaustive: bool,
}

/// Where the values of a sort come from, apart from constructors and subsorts.
pub enum Origin {
    Nowhere,
    Named(Vec<TermId>),
    /// It has as many values as are needed, with no structure that the equations could see.
    Atoms,
}

pub struct Algebra {
    pub theory: Equational,
    pub narrower: Narrower,
    constructors: Vec<OpId>,
    /// The sorts of other theories through which a value may contain itself, as a tree does through a list of trees.
    pub knots: Vec<SortId>,
    samples: FxHashMap<(SortId, usize), Sample>,
}

/// Whether a term of another theory differs from every other such term.
pub fn is_rigid(term: TermId, terms: &Terms) -> bool {
    terms.is_value(term)
        || terms.args(term).is_empty() && matches!(terms.head(term).role, Role::DatatypeConstructor { .. })
}

/// Each way to pick one member of each list.
fn tuples<'a>(lists: &'a [&'a [TermId]]) -> impl Iterator<Item = Vec<TermId>> + 'a {
    let count = lists.iter().fold(1, |product: usize, list| product.saturating_mul(list.len()));
    (0..count).map(move |mut code| {
        let mut pick = |list: &[TermId]| {
            let member = list[code % list.len()];
            code /= list.len();
            member
        };
        lists.iter().map(|list| pick(list)).collect()
    })
}

impl Algebra {
    pub fn new(theory: Equational, terms: &mut Terms, budget: &Budget) -> Result<Algebra, Unknown> {
        let signature = &terms.signature;
        // The values of `Bool`, the numbers and datatypes are settled elsewhere.
        let builds = |rank: &Rank| signature.sort(rank.result).kind == SortKind::Free;
        let is_constructor =
            |&op: &OpId| signature.op(op).role == Role::Constructor && signature.op(op).ranks.iter().all(builds);
        let constructors = theory.ops.iter().copied().filter(is_constructor).collect();
        let narrower = Narrower::new(&theory.equations, terms, budget)?;
        let mut algebra = Algebra { theory, narrower, constructors, knots: Vec::new(), samples: FxHashMap::default() };
        algebra.knots = terms.signature.sort_ids().filter(|&sort| algebra.is_knot(sort, terms)).collect();
        Ok(algebra)
    }

    fn is_knot(&self, sort: SortId, terms: &Terms) -> bool {
        let holds_it = |part: SortId| {
            self.builders(part, terms)
                .iter()
                .flat_map(|(_, rank)| &rank.args)
                .any(|&arg| terms.signature.is_subsort(sort, arg))
        };
        !self.contents(sort, terms).is_empty() && self.ingredients(sort, true, terms).into_iter().any(holds_it)
    }

    /// What the values of a datatype, or of another theory's instance, are made of.
    fn contents(&self, sort: SortId, terms: &Terms) -> Vec<SortId> {
        match &terms.signature.sort(sort).kind {
            SortKind::Datatype(ops) => {
                ops.iter().flat_map(|&op| terms.signature.op(op).ranks[0].args.clone()).collect()
            }
            _ if self.theory.owns_sort(sort, terms) => Vec::new(),
            _ => terms.signature.sort(sort).parameters.clone(),
        }
    }

    /// Whether it is one of the theory's operators, and no constructor.
    pub fn is_defined(&self, op: OpId) -> bool {
        self.theory.owns(op) && !self.constructors.contains(&op)
    }

    pub fn defined(&self) -> impl Iterator<Item = OpId> {
        self.theory.ops.iter().copied().filter(|&op| self.is_defined(op))
    }

    /// Whether these terms have no defined operator.
    pub fn are_data(&self, roots: &[TermId], terms: &Terms) -> bool {
        terms.subterms(roots).iter().all(|&part| !self.is_defined(terms.op(part)))
    }

    /// The constructors that build values of the sort, with their ranks.
    pub fn builders(&self, sort: SortId, terms: &Terms) -> Vec<(OpId, Rank)> {
        let ranks = self
            .constructors
            .iter()
            .flat_map(|&op| terms.signature.op(op).ranks.iter().map(move |rank| (op, rank.clone())));
        ranks.filter(|(_, rank)| terms.signature.is_subsort(rank.result, sort)).collect()
    }

    pub fn origin(&self, sort: SortId, terms: &mut Terms) -> Origin {
        if let Some(values) = named_values(sort, MAX_NAMED_VALUES, terms) {
            return Origin::Named(values);
        }
        let is_built = || subsorts(sort, terms).len() > 1 || !self.builders(sort, terms).is_empty();
        if self.theory.owns_sort(sort, terms) && is_built() { Origin::Nowhere } else { Origin::Atoms }
    }

    /// About `wanted` small values of the sort, or all that it has.
    pub fn sample(
        &mut self,
        sort: SortId,
        wanted: usize,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Sample, Unknown> {
        if !self.samples.contains_key(&(sort, wanted)) {
            let sample = self.enumerate(sort, wanted, terms, budget)?;
            self.samples.insert((sort, wanted), sample);
        }
        Ok(self.samples[&(sort, wanted)].clone())
    }

    /// The sort, its subsorts and the sorts that its values have parts of; those inside its atoms too, if `into_atoms`.
    fn ingredients(&self, sort: SortId, into_atoms: bool, terms: &Terms) -> Vec<SortId> {
        let mut sorts: IndexSet<SortId, FxBuildHasher> = IndexSet::from_iter([sort]);
        let mut done = 0;
        while let Some(&next) = sorts.get_index(done) {
            sorts.extend(subsorts(next, terms));
            sorts.extend(self.builders(next, terms).into_iter().flat_map(|(_, rank)| rank.args));
            sorts.extend(self.contents(next, terms).into_iter().filter(|_| into_atoms));
            done += 1;
        }
        sorts.into_iter().collect()
    }

    /// Applies the constructors to the values so far, round by round. No constructor builds more than `wanted`.
    fn enumerate(
        &mut self,
        sort: SortId,
        wanted: usize,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Sample, Unknown> {
        let mut pool: IndexSet<TermId, FxBuildHasher> = IndexSet::default();
        let (mut builders, mut exhaustive) = (Vec::new(), true);
        for part in self.ingredients(sort, false, terms) {
            match self.origin(part, terms) {
                Origin::Nowhere => {}
                Origin::Named(values) => pool.extend(values),
                Origin::Atoms => {
                    pool.extend((0..wanted).map(|index| terms.element(index, part)));
                    exhaustive = false;
                }
            }
            builders.extend(
                self.builders(part, terms)
                    .into_iter()
                    .filter(|(_, rank)| rank.result == part)
                    .map(|builder| (builder, 0)),
            );
        }
        let of_sort = |pool: &IndexSet<TermId, FxBuildHasher>, sort: SortId, terms: &Terms| -> Vec<TermId> {
            pool.iter().copied().filter(|&value| terms.signature.is_subsort(terms.sort(value), sort)).collect()
        };
        let mut before = None;
        while before.replace(pool.len()) != Some(pool.len()) {
            for ((op, rank), built) in builders.iter_mut().filter(|(_, built)| *built < wanted) {
                let lists: Vec<Vec<TermId>> = rank.args.iter().map(|&arg| of_sort(&pool, arg, terms)).collect();
                for args in tuples(&lists.iter().map(Vec::as_slice).collect::<Vec<_>>()) {
                    let term = terms.make(*op, &args);
                    budget.tick()?;
                    *built += usize::from(pool.insert(self.narrower.normalize(term, terms, budget)?));
                    if *built >= wanted {
                        exhaustive = false;
                        break;
                    }
                }
            }
        }
        let values = of_sort(&pool, sort, terms);
        // A sort is never empty, so one without ground terms has values that are not known here.
        Ok(Sample { exhaustive: exhaustive && !values.is_empty(), values })
    }
}

/// The sort and those below it.
pub fn subsorts(sort: SortId, terms: &Terms) -> Vec<SortId> {
    terms.signature.sort_ids().filter(|&lower| terms.signature.is_subsort(lower, sort)).collect()
}
