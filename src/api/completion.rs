//! The `completion` query: a theory's equations, completed and written out as a theory that loads.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::{Answer, Error, Module, Options, Report};
use crate::kernel::{Budget, Unknown};
use crate::rewrite::{Completion, Identities, equations_on};
use crate::syntax::{Diagnostic, show, show_name, show_sort};
use crate::term::{Name, OpId, SortId, SortKind, TermId, Terms, TheoryId};
use crate::theory::{self, Body, Query, QueryKind, Rule, Theories};

fn is_equation(rule: &&Rule) -> bool {
    matches!(rule.body, Body::Equation { .. })
}

impl Module {
    /// The Knuth-Bendix completion of the theory of this name, or else of each theory with equations in
    /// the file that had the last equation. The `details` of a report that is not `unknown` are a rule file.
    pub fn complete(&self, theory: Option<&str>, options: &Options) -> Result<Vec<Report>, Error> {
        let mut module = self.clone();
        module.loader.use_defined_theories()?;
        let theories = &module.loader.module.theories;
        let name = |rule: &Rule| &*theories.theory(rule.theory).name;
        let mut equations: Vec<&Rule> = theories.rule_ids().map(|id| theories.rule(id)).filter(is_equation).collect();
        let last = theories.rule_ids().filter(|&id| is_equation(&theories.rule(id))).max();
        let is_in_last_file =
            |rule: &Rule| last.is_some_and(|last| Arc::ptr_eq(&rule.span.source, &theories.rule(last).span.source));
        equations.dedup_by_key(|rule| rule.theory);
        let chosen =
            equations.iter().filter(|rule| theory.map_or_else(|| is_in_last_file(rule), |theory| name(rule) == theory));
        let query = |rule: &&Rule| {
            let kind = QueryKind::Completion { theory: rule.theory, precedence: Vec::new() };
            Query { name: name(rule).into(), kind, expected: None, horizon: theories.horizon() }
        };
        let queries: Vec<Query> = chosen.map(query).collect();
        match theory {
            _ if !queries.is_empty() => {
                module.queries = queries;
                Ok(module.answers(options))
            }
            Some(theory) => {
                let fault = Diagnostic::new(format!("there is no theory `{theory}` with equations"));
                Err(fault.suggesting(theory, equations.iter().map(|rule| name(rule))))?
            }
            None => Err(Diagnostic::new("there are no equations to complete"))?,
        }
    }
}

pub fn complete(
    theory: TheoryId,
    precedence: &[OpId],
    module: &mut theory::Module,
    budget: &Budget,
) -> Result<Report, Unknown> {
    let theory::Module { terms, theories, .. } = module;
    let own = theories.theory(theory).rules.iter().map(|&id| theories.rule(id)).filter(is_equation);
    let written = equations_on(&own.flat_map(Rule::terms).collect::<Vec<TermId>>(), theories, terms)?;
    let parts = terms.subterms(&written.iter().flat_map(|&(left, right)| [left, right]).collect::<Vec<TermId>>());
    let identities = Identities::new(parts.iter().map(|&part| terms.op(part)).collect::<Vec<OpId>>(), terms);
    let translate =
        |&(left, right): &(TermId, TermId)| [left, right].map(|side| identities.translate(side, terms)).into();
    let equations: Vec<(TermId, TermId)> = written.iter().map(translate).chain(identities.laws.clone()).collect();
    let precedence: Vec<OpId> = precedence.iter().map(|&op| identities.twin(op)).collect();
    let is_fit =
        |completion: &Completion, terms: &Terms| completion.equations().all(|it| it.oriented && it.is_regular(terms));
    let completion = Completion::search(&equations, &precedence, is_fit, terms, budget)?;
    if let Some(stubborn) = completion.equations().find(|equation| !equation.oriented) {
        let [left, right] = stubborn.sides.map(|side| show(terms, side).brief().to_string());
        return Err(Unknown::Incomplete(format!("no path ordering that was tried gives {left} = {right} a direction")));
    }
    if let Some(raising) = completion.equations().find(|equation| !equation.is_regular(terms)) {
        let [left, right] = raising.sides.map(|side| show(terms, side).brief().to_string());
        return Err(Unknown::Incomplete(format!("{left} = {right} may raise the sort of a term")));
    }
    if !completion.is_saturated() {
        return Err(completion.unfinished());
    }
    let mut rules: Vec<[TermId; 2]> = completion.equations().map(|equation| equation.sides).collect();
    rules.sort_by_cached_key(|&[left, right]| (terms.op(left), terms.subterms(&[left, right]).len()));
    let order = completion.order().precedence.iter().map(|&op| op_name(op, terms)).collect::<Vec<String>>();
    let heading = format!("# Confluent, and terminating by the path ordering {}.", order.join(" > "));
    let details = [vec![heading], write_theory(theory, &rules, &identities, theories, terms)].concat();
    Ok(Report { details, ..Report::new(Answer::Count(rules.len())) })
}

fn op_name(op: OpId, terms: &Terms) -> String {
    let name = &terms.signature.op(op).name;
    if name.chars().all(|letter| "+-*/<=>".contains(letter)) { format!("({name})") } else { show_name(name).into() }
}

/// A theory with these rules, which declares all that they and the original need.
fn write_theory(
    id: TheoryId,
    rules: &[[TermId; 2]],
    identities: &Identities,
    theories: &Theories,
    terms: &Terms,
) -> Vec<String> {
    let (theory, signature) = (theories.theory(id), &terms.signature);
    let used: Vec<OpId> = terms.subterms(rules.as_flattened()).into_iter().map(|part| terms.op(part)).collect();
    let is_own = |declarer: TheoryId| declarer == id || theories.theory(declarer).within == Some(id);
    let is_needed = |&op: &OpId| {
        signature.op(op).builtin.is_none() && (used.contains(&op) || signature.op(op).theory.is_some_and(is_own))
    };
    let ops: Vec<OpId> = signature.op_ids().filter(|&op| identities.twin(op) == op).filter(is_needed).collect();
    let (variables, equations) = write_equations(rules, &ops, terms);
    let mut body = write_sorts(&ops, terms);
    body.extend(ops.iter().flat_map(|&op| write_op(op, terms)));
    body.extend(variables);
    body.extend(equations);
    body.extend(theory.oracle.as_ref().map(|oracle| format!("oracle {}", oracle.name)));
    let lines = body.into_iter().map(|line| format!("  {line}"));
    [format!("theory {} {{", show_name(&theory.name))].into_iter().chain(lines).chain(["}".into()]).collect()
}

fn write_sorts(ops: &[OpId], terms: &Terms) -> Vec<String> {
    let signature = &terms.signature;
    let ranks = ops.iter().flat_map(|&op| &signature.op(op).ranks);
    let components: IndexSet<SortId, FxBuildHasher> =
        ranks.flat_map(|rank| rank.args.iter().chain([&rank.result])).map(|&sort| signature.component(sort)).collect();
    let sorts: Vec<SortId> =
        signature.sort_ids().filter(|&sort| components.contains(&signature.component(sort))).collect();
    let name = |sort: SortId| show_name(&signature.sort(sort).name);
    let declarations = sorts.iter().filter_map(|&sort| match signature.sort(sort).kind {
        SortKind::Bool => None,
        SortKind::Free | SortKind::Datatype(_) => Some(format!("sort {}", name(sort))),
        _ => Some(format!("use {}", show_sort(signature, sort))),
    });
    let subsorts = sorts.iter().flat_map(|&low| {
        signature.supersorts(low).iter().map(move |&high| format!("subsort {} < {}", name(low), name(high)))
    });
    declarations.chain(subsorts).collect()
}

fn sort_name(sort: SortId, terms: &Terms) -> String {
    match terms.signature.sort(sort).kind {
        SortKind::Bits(_) => show_sort(&terms.signature, sort).into(),
        _ => show_name(&terms.signature.sort(sort).name).into(),
    }
}

fn write_op(id: OpId, terms: &Terms) -> Vec<String> {
    let op = terms.signature.op(id);
    let flags = [(op.is_constructor(), "ctor"), (op.axioms.assoc, "assoc"), (op.axioms.comm, "comm")];
    let mut attributes: Vec<String> = flags.iter().filter(|flag| flag.0).map(|flag| flag.1.into()).collect();
    attributes.extend(op.axioms.identity.map(|identity| format!("id {}", show(terms, identity))));
    let attributes = if attributes.is_empty() { String::new() } else { format!(" [{}]", attributes.join(", ")) };
    let ranks = op.ranks.iter().map(|rank| {
        let args: Vec<String> = rank.args.iter().map(|&sort| sort_name(sort, terms)).collect();
        let arrow = if args.is_empty() { "" } else { " -> " };
        format!("op {} : {}{arrow}{}{attributes}", op_name(id, terms), args.join(", "), sort_name(rank.result, terms))
    });
    ranks.collect()
}

/// The declarations of variables, and the equations. The nth variable of a sort in a rule always has one name.
fn write_equations(rules: &[[TermId; 2]], ops: &[OpId], terms: &Terms) -> (Vec<String>, Vec<String>) {
    let numbered = |round: usize| {
        ["x", "y", "z", "u", "v", "w"].map(|letter| if round == 0 { letter.into() } else { format!("{letter}{round}") })
    };
    let mut unused =
        (0..).flat_map(numbered).filter(|name| ops.iter().all(|&op| *terms.signature.op(op).name != **name));
    let mut declared: IndexMap<SortId, Vec<Name>, FxBuildHasher> = IndexMap::default();
    let mut equations = Vec::new();
    for sides in rules {
        let sorts: Vec<SortId> = variable_sorts(sides, terms);
        let mut names: Vec<Name> = Vec::new();
        for (position, sort) in sorts.iter().enumerate() {
            let (of_sort, nth) =
                (declared.entry(*sort).or_default(), sorts[..position].iter().filter(|other| *other == sort).count());
            of_sort.extend(unused.by_ref().take(usize::from(of_sort.len() == nth)).map(Name::from));
            names.push(of_sort[nth].clone());
        }
        let [left, right] = sides.map(|side| show(terms, side).with_variables(&names).to_string());
        equations.push(format!("eq {left} = {right}"));
    }
    (
        declared
            .iter()
            .map(|(&sort, names)| format!("var {} : {}", names.join(", "), sort_name(sort, terms)))
            .collect(),
        equations,
    )
}

/// By the index of the variable.
fn variable_sorts(sides: &[TermId], terms: &Terms) -> Vec<SortId> {
    let mut variables = terms.variables(sides);
    variables.sort_unstable_by_key(|&variable| terms.as_variable(variable));
    variables.into_iter().map(|variable| terms.sort(variable)).collect()
}
