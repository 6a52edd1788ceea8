//! The `variants` and `unify` queries.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Answer, Report};
use crate::kernel::{Budget, Unknown};
use crate::rewrite::{EquationalUnifiers, Fresh, Narrower, Variants, equations_on};
use crate::syntax::{show, show_sort};
use crate::term::{Role, SortId, TermId, Terms};
use crate::theory::{Module, Variable};

/// A query that does not say how many it wants is cut off after this many unifiers.
const MAX_UNIFIERS: usize = 1000;
/// A list that was cut off by a limit is shown up to this length.
const MAX_SHOWN_AT_LIMIT: usize = 10;

/// What the two queries share.
pub struct Listing<'a> {
    pub variables: &'a [Variable],
    /// `first N`.
    pub wanted: Option<usize>,
    pub budget: &'a Budget,
}

impl Listing<'_> {
    pub fn variants(&self, term: TermId, module: &mut Module) -> Result<Report, Unknown> {
        let (mut narrower, terms) = (self.narrower(&[term], module)?, &mut module.terms);
        let mut variants = Variants::new(&[term], Fresh(self.variables.len()), terms);
        let end = self
            .collect(|| Ok(variants.next(&mut narrower, terms, self.budget)?.map(|_| variants.most_general().len())));
        let lines = variants.most_general().iter().map(|variant| {
            let form = self.show(variant.normal_forms()[0], terms);
            match self.substitution(variants.variables(), variant.values(), terms) {
                Some(values) => format!("{form}  where {values}"),
                None => form,
            }
        });
        Ok(report(end, lines))
    }

    pub fn unifiers(&self, equations: &[(TermId, TermId)], module: &mut Module) -> Result<Report, Unknown> {
        let sides: Vec<TermId> = equations.iter().flat_map(|&(left, right)| [left, right]).collect();
        let (mut narrower, terms) = (self.narrower(&sides, module)?, &mut module.terms);
        let mut unifiers = EquationalUnifiers::new(equations, Fresh(self.variables.len()), terms);
        let mut found = 0;
        let end = self.collect(|| {
            found += 1;
            if found > MAX_UNIFIERS.max(self.wanted.unwrap_or(0).saturating_mul(2)) {
                return Err(Unknown::Limit(format!(
                    "it stopped after {} unifiers; `first N` asks for N of them",
                    found - 1
                )));
            }
            Ok(unifiers.advance(&mut narrower, terms, self.budget)?.then(|| unifiers.most_general().len()))
        });
        let line = |values: &Vec<TermId>| {
            self.substitution(unifiers.variables(), values, terms).unwrap_or_else(|| "true".into())
        };
        Ok(report(end, unifiers.most_general().iter().map(line)))
    }

    fn narrower(&self, roots: &[TermId], module: &mut Module) -> Result<Narrower, Unknown> {
        let equations = equations_on(roots, &module.theories, &module.terms)?;
        let sides: Vec<TermId> =
            equations.iter().flat_map(|&(left, right)| [left, right]).chain(roots.iter().copied()).collect();
        let mut heads = module.terms.subterms(&sides).into_iter().map(|part| module.terms.head(part));
        if let Some(op) = heads.find(|op| matches!(op.role, Role::Selector { .. } | Role::Tester { .. })) {
            return Err(Unknown::Incomplete(format!("unification does not work modulo a datatype's `{}`", op.name)));
        }
        Narrower::new(&equations, &mut module.terms, self.budget)
    }

    /// Calls `advance`, which says how many there are by then, until there are enough. Says whether those are all.
    fn collect(&self, mut advance: impl FnMut() -> Result<Option<usize>, Unknown>) -> Result<bool, Unknown> {
        let mut count = 0;
        while self.wanted.is_none_or(|wanted| count < wanted) {
            let Some(now) = advance()? else { return Ok(true) };
            count = now;
        }
        Ok(false)
    }

    fn show(&self, term: TermId, terms: &Terms) -> String {
        show(terms, term).with_variables(self.variables.iter().map(|variable| &variable.name)).to_string()
    }

    /// The variables that change, and the sorts of the new ones.
    fn substitution(&self, variables: &[TermId], values: &[TermId], terms: &Terms) -> Option<String> {
        let changed = variables.iter().zip(values).filter(|(variable, value)| variable != value);
        let equations: Vec<String> = changed
            .map(|(&variable, &value)| format!("{} = {}", self.show(variable, terms), self.show(value, terms)))
            .collect();
        let mut new: IndexMap<SortId, Vec<String>, FxBuildHasher> = IndexMap::default();
        for variable in terms.variables(values).into_iter().filter(|variable| !variables.contains(variable)) {
            new.entry(terms.sort(variable)).or_default().push(self.show(variable, terms));
        }
        let sorts = new
            .iter()
            .map(|(&sort, names)| format!("  ({} : {})", names.join(", "), show_sort(&terms.signature, sort)));
        (!equations.is_empty()).then(|| equations.join(", ") + &sorts.collect::<String>())
    }
}

fn report(end: Result<bool, Unknown>, lines: impl ExactSizeIterator<Item = String>) -> Report {
    let (answer, shown, is_whole) = match end {
        Ok(is_whole) => (Answer::Count(lines.len()), lines.len(), is_whole),
        Err(reason) => (Answer::Unknown(reason), MAX_SHOWN_AT_LIMIT, false),
    };
    let details = lines.take(shown).chain((!is_whole).then(|| "…".into())).collect();
    Report { details, ..Report::new(answer) }
}
