//! A formula as a condition of egg.

use std::fmt::Display;

use egg::{Analysis, Condition, EGraph, Id, Language, Subst, Var};

use super::Bridge;
use crate::api::Error;
use crate::syntax::Diagnostic;
use crate::term::{OpId, SortId, TermId};
use crate::theory::Loader;

/// How many members of a variable's class a proof is told about.
const MEMBERS_READ: usize = 8;

/// An [`egg::Condition`] that holds when eqloom proves a formula of the matched classes. See [`Bridge::condition`].
#[derive(Clone, Debug)]
pub struct Guard {
    pub(super) bridge: Bridge,
    pub(super) formula: TermId,
    /// Each of egg's variables, with the term that stands for it in the formula.
    pub(super) variables: Vec<(Var, TermId)>,
}

pub fn variable(name: &str) -> Result<Var, Error> {
    format!("?{name}").parse().map_err(|_| Diagnostic::new(format!("`?{name}` is not a variable of egg")).into())
}

/// The name that a text starts with, and the rest.
fn split_name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()))
}

/// Reads the formula with a new constant for each variable.
fn read(loader: &mut Loader, text: &str, sort: SortId) -> Result<(TermId, Vec<(Var, TermId)>), Error> {
    let mut variables: Vec<(Var, TermId)> = Vec::new();
    let mut pieces = text.split('?');
    let mut plain = pieces.next().unwrap_or_default().to_string();
    for piece in pieces {
        let (name, rest) = split_name(piece);
        let (written, rest) = rest.strip_prefix(':').map_or(("", rest), split_name);
        let (variable, constant) = (variable(name)?, format!("egg_{name}"));
        if variables.iter().all(|known| known.0 != variable) {
            let sort = if written.is_empty() { sort } else { loader.parse_sort(written)? };
            let op = loader.declare_op(&constant, &[], sort)?;
            variables.push((variable, loader.module.terms.app(op, &[])));
        }
        plain.extend([&constant, rest]);
    }
    Ok((loader.parse_term(&plain, Some(SortId::BOOL))?, variables))
}

impl Guard {
    pub(super) fn parse(bridge: &Bridge, text: &str) -> Result<Guard, Error> {
        let reader = &mut *bridge.reader();
        let scope = reader.context.loader.mark_scope();
        let parsed = read(&mut reader.context.loader, text, reader.sort);
        reader.context.loader.restore_scope(scope);
        parsed.map(|(formula, variables)| Guard { bridge: bridge.clone(), formula, variables })
    }
}

impl<L: Language + Display, N: Analysis<L>> Condition<L, N> for Guard {
    fn check(&self, egraph: &mut EGraph<L, N>, _: Id, subst: &Subst) -> bool {
        let reader = &mut *self.bridge.reader();
        let (mut values, mut known) = (Vec::new(), Vec::new());
        for &(variable, stand_in) in &self.variables {
            let Some(&class) = subst.get(variable) else { return false };
            let mut members: Vec<&L> = egraph[class].iter().collect();
            members.sort_by_key(|member| member.len());
            let members: Vec<TermId> =
                members.iter().take(MEMBERS_READ).map(|member| reader.term(egraph, member)).collect();
            let terms = &mut reader.context.loader.module.terms;
            let fit = |member| match (terms.sort(member), terms.sort(stand_in)) {
                (SortId::INT, SortId::REAL) => Some(terms.make(OpId::TO_REAL, &[member])),
                (sort, due) => terms.signature.is_subsort(sort, due).then_some(member),
            };
            let members: Vec<TermId> = members.into_iter().filter_map(fit).collect();
            let Some((&value, others)) = members.split_first() else { return false };
            known.extend(others.iter().map(|&other| terms.equal(value, other)));
            values.push((stand_in, value));
        }
        let terms = &mut reader.context.loader.module.terms;
        let goal = terms.replace(self.formula, |_, part| values.iter().find(|pair| pair.0 == part).map(|pair| pair.1));
        let known = terms.and(&known);
        let given_members = terms.implies(known, goal);
        // Most guards need only one member, and the others may belong to a theory that is costly to decide.
        reader.proves(goal) || reader.proves(given_members)
    }

    fn vars(&self) -> Vec<Var> {
        self.variables.iter().map(|&(variable, _)| variable).collect()
    }
}
