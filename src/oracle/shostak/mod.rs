//! Canonizers and solvers, and `oracle shostak`, which decides a theory with its own.

mod boolean;
mod equations;
mod linear;

use boolean::Boolean;
use equations::Equations;
use linear::Linear;

use super::conjunction::{Conjunction, ConjunctionOracle, Decision, Procedure, Valuation};
use super::finite::{is_roomy, too_few_values};
use crate::kernel::{Attachment, Budget, SolutionSet, Solvable, Unknown, axioms_of};
use crate::term::{OpId, SortId, TermId, Terms, TheoryId};
use crate::theory::{Body, Completeness, Theories};

/// The fresh parameters that one solver has made.
#[derive(Default)]
struct Parameters {
    count: usize,
}

impl Parameters {
    fn fresh(&mut self, terms: &mut Terms, sort: SortId) -> TermId {
        self.count += 1;
        let parameter = terms.fresh_constant("k", sort);
        let op = terms.op(parameter);
        terms.signature.op_mut(op).name = format!("k!{}", self.count).into();
        parameter
    }
}

/// The theories in play that have a canonizer and a solver.
pub fn solvable(in_play: &[TheoryId], theories: &Theories, terms: &Terms) -> Result<Vec<Box<dyn Solvable>>, Unknown> {
    let mut found: Vec<Box<dyn Solvable>> = Vec::new();
    for &id in in_play {
        let theory = theories.theory(id);
        for sort in
            [SortId::INT, SortId::REAL].into_iter().filter(|&sort| terms.signature.sort(sort).theory == Some(id))
        {
            found.push(Box::new(Linear { name: theory.name.clone(), sort, parameters: Parameters::default() }));
        }
        if theory.oracle.as_ref().is_some_and(|oracle| &*oracle.name == "shostak") {
            found.push(Box::new(Equations::new(id, theories, terms)?));
        }
    }
    found.push(Box::new(Boolean::default()));
    Ok(found)
}

/// Solves the equations, and then compares the canonical forms of the sides of each disequation.
struct Shostak {
    /// The reason for a solution is an equation, with its position in the conjunction.
    solutions: SolutionSet<(usize, TermId)>,
    doubt: Option<Unknown>,
}

pub fn attach(theory: TheoryId, theories: &Theories, terms: &Terms) -> Result<Attachment, Unknown> {
    let solutions = SolutionSet::new(Box::new(Equations::new(theory, theories, terms)?));
    let scarce = scarce_part(theory, terms).filter(|_| theories.theory(theory).completeness != Completeness::Claimed);
    let doubt = scarce.map(|sort| too_few_values(sort, "to keep canonical forms apart", &terms.signature));
    let oracle = Box::new(ConjunctionOracle::new(Shostak { solutions, doubt }, Vec::new()));
    Ok(Attachment { theories: vec![theory], decides_equations: is_pure(theory, theories, terms), oracle })
}

/// Another theory's sort, perhaps finite, whose values its operators both take and give. The equations may
/// then make a sort of its own finite too, as that of the pairs of truth values is.
fn scarce_part(theory: TheoryId, terms: &Terms) -> Option<SortId> {
    let signature = &terms.signature;
    let ops =
        || signature.op_ids().map(|op| signature.op(op)).filter(|op| op.theory == Some(theory) && &*op.name != "solve");
    let is_taken = |sort: &SortId| ops().flat_map(|op| &op.ranks).any(|rank| rank.args.contains(sort));
    let mut results = ops().flat_map(|op| &op.ranks).map(|rank| rank.result);
    results.find(|sort| signature.sort(*sort).theory != Some(theory) && !is_roomy(*sort, signature) && is_taken(sort))
}

/// Whether the canonizer's equations have only the theory's own operators. The oracle would not
/// hear what other theories know of the rest. The equations of the solver have formulas on the right.
fn is_pure(theory: TheoryId, theories: &Theories, terms: &Terms) -> bool {
    let is_own = |op: OpId| op == OpId::VARIABLE || terms.signature.op(op).theory == Some(theory);
    axioms_of(theories, theory).all(|rule| match theories.rule(rule).body {
        Body::Equation { left, .. } if terms.sort(left) == SortId::BOOL => is_own(terms.op(left)),
        Body::Equation { left, right, .. } => terms.fringe(&[left, right], is_own).is_empty(),
        _ => true,
    })
}

impl Procedure for Shostak {
    fn decide(
        &mut self,
        conjunction: Conjunction<'_>,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Decision, Unknown> {
        let (solutions, literals) = (&mut self.solutions, conjunction.literals);
        solutions.retract(|(position, atom)| literals.get(position) == Some(&(atom, true)));
        let with_sign = |sign| literals.iter().enumerate().filter(move |(_, literal)| literal.1 == sign);
        for (position, &(atom, holds)) in with_sign(true).chain(with_sign(false)) {
            let (OpId::EQ, &[a, b]) = (terms.op(atom), terms.args(atom)) else {
                let (name, op) = (solutions.theory.name(), &terms.head(atom).name);
                return Err(Unknown::Oracle(format!("the solver of {name} decides equations, and not `{op}`")));
            };
            let reason = vec![(position, atom)];
            let conflict = match (holds, solutions.form(terms, a, budget)? == solutions.form(terms, b, budget)?) {
                (true, false) => solutions.solve(terms, (a, b), reason, budget)?,
                (false, true) => Some([solutions.reasons(terms, &[a, b]), reason].concat()),
                _ => None,
            };
            if let Some(reasons) = conflict {
                return Ok(Decision::Refuted(reasons.into_iter().map(|(position, _)| position).collect()));
            }
        }
        let forms = conjunction.seen.iter().map(|&term| Ok((term, solutions.form(terms, term, budget)?)));
        Ok(Decision::Model(Valuation { values: forms.collect::<Result<_, Unknown>>()?, doubt: self.doubt.clone() }))
    }
}
