//! The operators of the meta level. One whose arguments are not all values, or do not fit, stays as it is.

use super::{Inquiry, Matches, Rewriter};
use crate::kernel::{Budget, Unknown};
use crate::term::{Args, Builtin, Meta, OpId, Role, SortId, TermId, Terms, TheoryId};
use crate::theory::{RuleId, Theories};

/// How deep reductions may call one another through the meta level. Each takes some of the machine's own stack.
const MAX_LEVELS: usize = 32;

impl Inquiry<'_> {
    pub(super) fn reflect(&mut self, op: OpId, args: &[TermId], budget: &Budget) -> Result<Option<TermId>, Unknown> {
        let terms = &mut self.module.terms;
        let Role::Meta(meaning) = terms.signature.op(op).role else { return Ok(None) };
        let Some(quote) = terms.signature.meta_op(Meta::Quote) else { return Ok(None) };
        let result = terms.signature.op(op).ranks[0].result;
        let mut level = Level { terms, quote, result };
        let (theory, term) = match (meaning, args) {
            (Meta::Quote, &[term]) => return self.reduce_within(None, term, budget).map(Some),
            (Meta::NormalForm, &[term]) => (None, level.unquote(term)),
            (Meta::ReduceIn, &[theory, term]) => match level.named(theory) {
                Some(Meta::Theory(theory)) => (Some(theory), level.unquote(term)),
                _ => return Ok(None),
            },
            (Meta::Matches | Meta::Match, &[holes, pattern, subject]) => {
                let Some((matches, count)) = level.matches(holes, pattern, subject) else { return Ok(None) };
                return level.first_match(meaning, matches, count, budget);
            }
            _ => return Ok(level.inspect(meaning, args, &self.module.theories)),
        };
        let normal = term.map(|term| self.reduce_within(theory, term, budget)).transpose()?;
        Ok(normal.map(|normal| self.module.terms.app(quote, &[normal])))
    }

    /// The normal form under the equations of a theory, or under all.
    fn reduce_within(&mut self, theory: Option<TheoryId>, term: TermId, budget: &Budget) -> Result<TermId, Unknown> {
        if self.levels == MAX_LEVELS {
            return Err(Unknown::Limit(format!("reductions at the meta level nest more than {MAX_LEVELS} deep")));
        }
        let mut rewriter = self.rewriters.remove(&theory).unwrap_or_else(|| {
            let theories = &self.module.theories;
            let rules = theory.map_or_else(|| theories.rule_ids().collect(), |theory| rules_of(theories, theory));
            Rewriter::new(&self.module.terms, rules.into_iter().map(|id| theories.rule(id)))
        });
        self.levels += 1;
        let normal = rewriter.normalize_in(self, term, budget);
        self.levels -= 1;
        self.rewriters.insert(theory, rewriter);
        normal
    }
}

/// The rules of a theory and of those that it uses, in the order in which they were loaded.
fn rules_of(theories: &Theories, theory: TheoryId) -> Vec<RuleId> {
    let used = theories.closure_of_uses(theory);
    theories.rule_ids().filter(|&id| used.contains(&theories.rule(id).theory)).collect()
}

/// The terms, seen from the meta level.
struct Level<'a> {
    terms: &'a mut Terms,
    quote: OpId,
    /// The sort of the result that is due.
    result: SortId,
}

impl Level<'_> {
    fn unquote(&self, term: TermId) -> Option<TermId> {
        (self.terms.op(term) == self.quote).then(|| self.terms.args(term)[0])
    }

    fn named(&self, constant: TermId) -> Option<Meta> {
        if let Role::Meta(meaning) = self.terms.head(constant).role { Some(meaning) } else { None }
    }

    /// The operator that joins quoted terms into a list.
    fn joint(&self) -> Option<OpId> {
        let signature = &self.terms.signature;
        let list = signature.op(signature.meta_op(Meta::Arguments)?).ranks[0].result;
        signature.op_ids().find(|&op| signature.op(op).axioms.assoc && signature.op(op).ranks[0].result == list)
    }

    fn unquote_all(&self, list: TermId) -> Option<Args> {
        if Some(self.terms.op(list)) == self.joint() {
            self.terms.args(list).iter().map(|&item| self.unquote(item)).collect()
        } else if Some(list) == self.terms.signature.op(self.joint()?).axioms.identity {
            Some(Args::new())
        } else {
            self.unquote(list).map(|only| Args::from_slice(&[only]))
        }
    }

    fn quote_all(&mut self, items: &[TermId]) -> Option<TermId> {
        let quoted: Args = items.iter().map(|&item| self.terms.app(self.quote, &[item])).collect();
        Some(self.terms.make(self.joint()?, &quoted))
    }

    fn inspect(&mut self, meaning: Meta, args: &[TermId], theories: &Theories) -> Option<TermId> {
        let (named, name) = match (meaning, self.named(args[0]), args) {
            (Meta::Head, _, &[term]) => {
                let op = self.terms.op(self.unquote(term)?);
                let is_literal = matches!(op, OpId::NUMERAL | OpId::ELEMENT | OpId::VARIABLE);
                (!is_literal).then(|| (Meta::Operator(op), self.terms.signature.op(op).name.clone()))?
            }
            (Meta::TheoryOf, Some(Meta::Operator(op)), _) => {
                let theory = self.terms.signature.op(op).theory?;
                let theory = theories.theory(theory).within.unwrap_or(theory);
                (Meta::Theory(theory), theories.theory(theory).name.clone())
            }
            (Meta::Arguments, _, &[term]) => return self.quote_all(&self.terms.copy_args(self.unquote(term)?)),
            (Meta::IsValue, _, &[term]) => return Some(TermId::from_bool(self.terms.is_value(self.unquote(term)?))),
            (Meta::Apply, Some(Meta::Operator(op)), &[_, list]) => return self.apply(op, &self.unquote_all(list)?),
            (Meta::Substitute, _, &[holes, values, term]) => return self.substitute(holes, values, term),
            _ => return None,
        };
        let constant = self.terms.signature.meta_constant(named, name, self.result);
        Some(self.terms.app(constant, &[]))
    }

    fn apply(&mut self, op: OpId, args: &[TermId]) -> Option<TermId> {
        let (signature, sorts) = (&self.terms.signature, Vec::from_iter(args.iter().map(|&arg| self.terms.sort(arg))));
        let alike =
            |sorts: &[SortId]| sorts.windows(2).all(|two| signature.component(two[0]) == signature.component(two[1]));
        let fits = match (signature.op(op).builtin, &sorts[..]) {
            (Some(Builtin::Eq), [_, _]) | (Some(Builtin::Distinct), [_, _, ..]) => alike(&sorts),
            (Some(Builtin::Ite), [SortId::BOOL, _, _]) => alike(&sorts[1..]),
            (Some(Builtin::Add | Builtin::And | Builtin::Or), [_, _, ..]) => {
                sorts.windows(2).all(|two| signature.least_sort(op, two).is_some())
            }
            _ => signature.least_sort(op, &sorts).is_some() || op == self.quote && args.len() == 1,
        };
        let term = fits.then(|| self.terms.make(op, args))?;
        Some(self.terms.app(self.quote, &[term]))
    }

    fn fill(&mut self, term: TermId, holes: &[TermId], values: &[TermId]) -> TermId {
        self.terms.replace(term, |_, subterm| holes.iter().position(|&hole| hole == subterm).map(|index| values[index]))
    }

    fn substitute(&mut self, holes: TermId, values: TermId, term: TermId) -> Option<TermId> {
        let (holes, values, term) = (self.unquote_all(holes)?, self.unquote_all(values)?, self.unquote(term)?);
        let fits = |(&hole, &value)| self.terms.signature.is_subsort(self.terms.sort(value), self.terms.sort(hole));
        let fit = holes.len() == values.len() && holes.iter().zip(&values).all(fits);
        let filled = fit.then(|| self.fill(term, &holes, &values))?;
        Some(self.terms.app(self.quote, &[filled]))
    }

    /// The matches, and the count of holes.
    fn matches(&mut self, holes: TermId, pattern: TermId, subject: TermId) -> Option<(Matches, usize)> {
        let (holes, pattern, subject) = (self.unquote_all(holes)?, self.unquote(pattern)?, self.unquote(subject)?);
        let variable = |(index, &hole)| self.terms.variable(index, self.terms.sort(hole));
        let variables: Args = holes.iter().enumerate().map(variable).collect();
        let pattern = self.fill(pattern, &holes, &variables);
        Some((Matches::new(self.terms, &[(pattern, subject)]), holes.len()))
    }

    fn first_match(
        &mut self,
        meaning: Meta,
        mut matches: Matches,
        count: usize,
        budget: &Budget,
    ) -> Result<Option<TermId>, Unknown> {
        let found = matches.next(self.terms, budget)?;
        if meaning == Meta::Matches {
            return Ok(Some(TermId::from_bool(found.is_some())));
        }
        let values: Option<Args> =
            found.and_then(|found| (0..count).map(|index| *found.bindings.get(index)?).collect());
        Ok(values.and_then(|values| self.quote_all(&values)))
    }
}
