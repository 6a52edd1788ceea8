//! The arguments on which the equations give an operator no value. There it is unspecified, as a
//! selector is on the wrong constructor.

use rustc_hash::FxHashMap;

use super::cases::Cases;
use super::constraints::Context;
use super::cover::Cover;
use crate::kernel::Unknown;
use crate::rewrite::Fresh;
use crate::term::{OpId, TermId, Terms};

/// How often the cases of one operator are split by constructors.
const MAX_SPLITS: usize = 2000;

#[derive(Default)]
pub struct Gaps {
    /// For each partial operator, applications that cover those without a value. None stands for any.
    cases: FxHashMap<OpId, Option<Vec<TermId>>>,
    /// Any way to fill the gaps keeps the equations true.
    pub are_free: bool,
}

impl Gaps {
    pub fn new(context: &mut Context<'_>) -> Result<Gaps, Unknown> {
        let mut gaps = Gaps::default();
        for op in context.algebra.defined().collect::<Vec<OpId>>() {
            let axioms = context.terms.signature.op(op).axioms;
            // An identity turns an application into a value with no equation, which narrowing does not see.
            if axioms.identity.is_some() || !context.algebra.theory.unusable.is_empty() {
                gaps.cases.insert(op, None);
            } else if let missing @ [_, ..] = &missing_cases(op, context)?[..] {
                gaps.cases.insert(op, axioms.is_empty().then(|| missing.to_vec()));
            }
        }
        let Context { algebra, terms, .. } = context;
        let equations = &algebra.theory.equations;
        let is_exact = |gaps: &Gaps, left: TermId| gaps.cases.get(&terms.op(left)).is_none_or(Option::is_some);
        while let Some(&(left, _)) =
            equations.iter().find(|&&(left, right)| is_exact(&gaps, left) && gaps.occur_in(&[right], terms))
        {
            if !algebra.is_defined(terms.op(left)) {
                let name = &terms.head(left).name;
                return Err(Unknown::Incomplete(format!(
                    "an equation may leave the constructor `{name}` with no value"
                )));
            }
            gaps.cases.insert(terms.op(left), None);
        }
        let is_nested = |op: &OpId| terms.signature.op(*op).axioms.assoc;
        let are_free = !gaps.cases.keys().any(is_nested)
            && !equations.iter().any(|&(left, _)| gaps.occur_in(terms.args(left), terms));
        Ok(Gaps { are_free, ..gaps })
    }

    /// Whether the terms have a partial operator.
    pub fn occur_in(&self, roots: &[TermId], terms: &Terms) -> bool {
        terms.subterms(roots).iter().any(|&part| self.cases.contains_key(&terms.op(part)))
    }

    /// The ways for `call` to have no value, each as equations on its arguments.
    pub fn ways(&self, call: TermId, fresh: &mut Fresh, terms: &mut Terms) -> Vec<Vec<(TermId, TermId)>> {
        let cases = match self.cases.get(&terms.op(call)) {
            _ if self.occur_in(terms.args(call), terms) => return vec![Vec::new()],
            None => return Vec::new(),
            Some(None) => return vec![Vec::new()],
            Some(Some(cases)) => cases,
        };
        let equate = |&case: &TermId| {
            let case = fresh.rename(case, terms);
            terms.args(call).iter().copied().zip(terms.args(case).iter().copied()).collect()
        };
        cases.iter().map(equate).collect()
    }
}

/// Applications of `op` to constructor terms that cover those that no equation rewrites.
/// A case is left out only on a proof that the equations rewrite all of it.
fn missing_cases(op: OpId, context: &mut Context<'_>) -> Result<Vec<TermId>, Unknown> {
    let ranks = context.terms.signature.op(op).ranks.clone();
    let (mut cases, mut cover) = (Cases::new(op, context), Cover::default());
    let mut open: Vec<TermId> = ranks.iter().map(|rank| cases.application(op, rank)).collect();
    let (mut missing, mut splits) = (Vec::new(), 0);
    while let Some(case) = open.pop() {
        if cases.is_rewritten(case)? {
            continue;
        }
        let mut needed = cases.needed_variables(case)?.unwrap_or_default();
        needed.retain(|&variable| splits < MAX_SPLITS && has_plain_shapes(variable, cases.context));
        match needed.into_iter().find_map(|variable| cases.split(case, variable)) {
            Some(narrower) => {
                splits += 1;
                open.extend(narrower);
            }
            None if cover.proves(case, &mut cases)? => {}
            None => missing.push(case),
        }
    }
    Ok(missing)
}

/// Whether splitting the variable ends at the depth of the patterns. Search tries each missing case, so they must be few.
fn has_plain_shapes(variable: TermId, Context { algebra, terms, .. }: &Context<'_>) -> bool {
    let mut axioms =
        algebra.builders(terms.sort(variable), terms).into_iter().map(|(op, _)| terms.signature.op(op).axioms);
    axioms.all(|axioms| !axioms.assoc && axioms.identity.is_none())
}
