//! A canonizer and a solver that a theory's author wrote as equations.

use rustc_hash::FxHashMap;

use super::Parameters;
use crate::kernel::{Budget, Equation, Solvable, Unknown};
use crate::rewrite::Rewriter;
use crate::syntax::show;
use crate::term::{Args, Name, OpId, SortId, TermId, Terms, TheoryId};
use crate::theory::Theories;

/// Stops a solver that makes parameters for ever.
const MAX_PARAMETERS: usize = 1_000_000;

/// The canonical form of a term is its normal form. That of `solve(a, b)` is `false` or a
/// conjunction of simpler equations, in which each different `fresh(t)` is a new parameter.
pub struct Equations {
    name: Name,
    theory: TheoryId,
    rewriter: Rewriter,
    solve: Vec<OpId>,
    fresh: Vec<OpId>,
    parameters: Parameters,
    /// Each term with variables for its foreign subterms, which the equations must not reach into; and back.
    pure: FxHashMap<TermId, TermId>,
    mixed: FxHashMap<TermId, TermId>,
}

impl Equations {
    pub fn new(theory: TheoryId, theories: &Theories, terms: &Terms) -> Result<Equations, Unknown> {
        let (declared, signature) = (theories.theory(theory), &terms.signature);
        let named = |name: &str| -> Vec<OpId> {
            let is_named = |&id: &OpId| signature.op(id).theory == Some(theory) && &*signature.op(id).name == name;
            signature.op_ids().filter(is_named).collect()
        };
        let (name, solve, fresh) = (declared.name.clone(), named("solve"), named("fresh"));
        if solve.is_empty() {
            return Err(Unknown::Oracle(format!("theory {name} says `oracle shostak` and has no operator `solve`")));
        }
        let rewriter = Rewriter::new(terms, declared.rules.iter().map(|&rule| theories.rule(rule)));
        let (pure, mixed) = Default::default();
        Ok(Equations { name, theory, rewriter, solve, fresh, parameters: Parameters::default(), pure, mixed })
    }

    fn purify(&mut self, terms: &mut Terms, canonical: TermId) -> TermId {
        *self.pure.entry(canonical).or_insert_with(|| {
            let variable = terms.variable(self.mixed.len(), terms.sort(canonical));
            self.mixed.insert(variable, canonical);
            variable
        })
    }

    /// The normal form of an application to canonical terms, over the variables for foreign terms.
    fn normalize(&mut self, terms: &mut Terms, op: OpId, args: &[TermId], budget: &Budget) -> Result<TermId, Unknown> {
        let args: Args = args.iter().map(|&arg| self.purify(terms, arg)).collect();
        let application = terms.make(op, &args);
        self.rewriter.normalize(terms, application, budget)
    }

    /// The term with its foreign subterms put back.
    fn restore(&mut self, terms: &mut Terms, root: TermId) -> TermId {
        for pure in terms.subterms_except(&[root], |term| self.mixed.contains_key(&term)) {
            let args: Args = terms.args(pure).iter().map(|arg| self.mixed[arg]).collect();
            let mixed = if args.is_empty() { pure } else { terms.make(terms.op(pure), &args) };
            self.mixed.insert(pure, mixed);
            self.pure.entry(mixed).or_insert(pure);
        }
        self.mixed[&root]
    }

    fn with_parameters(&mut self, terms: &mut Terms, answer: TermId) -> TermId {
        terms.replace(answer, |terms, term| {
            if !self.fresh.contains(&terms.op(term)) {
                return self.mixed.contains_key(&term).then_some(term);
            }
            let parameter = self.parameters.fresh(terms, terms.sort(term));
            Some(self.purify(terms, parameter))
        })
    }

    /// The equations of a conjunction, unless it has anything else.
    fn equations(&mut self, terms: &mut Terms, answer: TermId) -> Option<Vec<Equation>> {
        let (mut equations, mut stack) = (Vec::new(), vec![self.with_parameters(terms, answer)]);
        while let Some(part) = stack.pop() {
            match (terms.op(part), terms.args(part)) {
                (OpId::AND | OpId::TRUE, args) => stack.extend(args.iter().rev()),
                (OpId::EQ, &[a, b]) => equations.push((self.restore(terms, a), self.restore(terms, b))),
                _ => return None,
            }
        }
        Some(equations)
    }
}

impl Solvable for Equations {
    fn name(&self) -> Name {
        self.name.clone()
    }

    fn sort(&self) -> Option<SortId> {
        None
    }

    fn interprets(&self, terms: &Terms, term: TermId) -> bool {
        terms.head(term).theory == Some(self.theory) && !self.fresh.contains(&terms.op(term))
    }

    fn canon(&mut self, terms: &mut Terms, op: OpId, args: &[TermId], budget: &Budget) -> Result<TermId, Unknown> {
        let normal = self.normalize(terms, op, args, budget)?;
        Ok(self.restore(terms, normal))
    }

    fn solve(
        &mut self,
        terms: &mut Terms,
        (a, b): Equation,
        budget: &Budget,
    ) -> Result<Option<Vec<Equation>>, Unknown> {
        if self.parameters.count > MAX_PARAMETERS {
            return Err(Unknown::Limit(format!("the solver of {} made {MAX_PARAMETERS} parameters", self.name)));
        }
        let fits = |&op: &OpId| terms.signature.least_sort(op, &[terms.sort(a), terms.sort(b)]).is_some();
        let solve = self.solve.iter().copied().find(fits);
        for (solve, sides) in solve.into_iter().flat_map(|solve| [(solve, [a, b]), (solve, [b, a])]) {
            let answer = self.normalize(terms, solve, &sides, budget)?;
            if answer == TermId::FALSE {
                return Ok(None);
            } else if let Some(simpler) = self.equations(terms, answer) {
                return Ok(Some(simpler));
            }
        }
        let (a, b) = (show(terms, a).brief(), show(terms, b).brief());
        Err(Unknown::Oracle(format!("no equation of {} solves `{a} = {b}`", self.name)))
    }
}
