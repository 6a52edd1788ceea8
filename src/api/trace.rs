//! A run of the solver or a reduction, written as a textbook derivation.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::limits::Budget;
use crate::rewrite::{Derivation, Firing};
use crate::solve::{Event, Outcome, Report};
use crate::syntax::show;
use crate::term::{Name, Op, OpId, TermId, Terms};
use crate::theory::{Body, Module};

/// Deeper cases are told apart by their numbers alone.
const DEEPEST_INDENT: usize = 12;
const LONGEST_TERM: usize = 400;

/// What the part of free functions and theories in rules is called.
pub const EQUALITY: &str = "equality";

/// What stands between the theories in the name of an oracle that decides several.
const THEORY_SEPARATOR: char = '+';

/// As much of the derivation as the limits leave room for.
pub fn render(found: &Report, module: &mut Module, budget: &Budget) -> Vec<String> {
    let mut lines = Vec::new();
    if budget.enforce(|| write(found, module, &mut lines)).is_err() {
        lines.extend(step(&Event::Truncated, &module.terms));
    }
    lines
}

fn write(found: &Report, module: &mut Module, lines: &mut Vec<String>) {
    lines.extend(pure_parts(&found.trace, module));
    let (terms, mut open) = (&module.terms, 0);
    for event in &found.trace {
        if let Event::Case { level, .. } = event {
            open = level.saturating_sub(1);
        }
        lines.extend(step(event, terms).map(|text| indented(open, &text)));
        match event {
            Event::Case { level, .. } => open = *level,
            Event::Conflict { back_to, .. } => open = back_to.unwrap_or(0),
            _ => {}
        }
    }
    if matches!(found.outcome, Outcome::Sat(_)) {
        lines.push(indented(open, "no rule adds anything: the theories agree on a model"));
    }
}

/// The equations that a `reduce` applied, each as its instance.
pub fn render_derivation(derivation: &Derivation, Module { terms, theories }: &mut Module) -> Vec<String> {
    let instance = |Firing { rule, bindings }: &Firing| {
        let rule = theories.rule(*rule);
        let Body::Equation { left, right, .. } = rule.body else { return None };
        let value = |part| bindings.iter().find(|binding| binding.0 == part).map(|binding| binding.1);
        let sides = [left, right].map(|side| terms.replace(side, |_, part| value(part)));
        let named = |&(variable, value)| Some((rule.variables[terms.as_variable(variable)?].name.clone(), value));
        let bindings = bindings.iter().filter_map(named).collect();
        Some(Event::Instance { rule: rule.name.clone(), bindings, formula: terms.app(OpId::EQ, &sides) })
    };
    let mut events: Vec<Event> = derivation.firings.iter().filter_map(instance).collect();
    events.extend((!derivation.is_whole).then_some(Event::Truncated));
    events.iter().filter_map(|event| step(event, terms)).collect()
}

fn indented(depth: usize, text: &str) -> String {
    "  ".repeat(depth.min(DEEPEST_INDENT)) + text
}

fn text(terms: &Terms, term: TermId) -> String {
    show(terms, term).at_most(LONGEST_TERM).to_string()
}

fn list(terms: &Terms, formulas: &[TermId]) -> String {
    formulas.iter().map(|&formula| text(terms, formula)).collect::<Vec<_>>().join(", ")
}

fn step(event: &Event, terms: &Terms) -> Option<String> {
    let firing = |rule: &Name, theories: &[(Name, Name)], bindings: &[(Name, TermId)]| {
        let theories = theories.iter().map(|(variable, theory)| format!("{variable} := {theory}"));
        let values = bindings.iter().map(|(variable, term)| format!("{variable} := {}", text(terms, *term)));
        let all: Vec<String> = theories.chain(values).collect();
        if all.is_empty() { rule.to_string() } else { format!("{rule} [{}]", all.join(", ")) }
    };
    Some(match event {
        Event::PurePart { .. } => return None,
        Event::Instance { rule, bindings, formula } => {
            format!("{}: {}", firing(rule, &[], bindings), text(terms, *formula))
        }
        Event::Combination { rule, theories, bindings, formula, guess } => {
            let verb = if *guess { "guess " } else { "" };
            format!("{}: {verb}{}", firing(rule, theories, bindings), text(terms, *formula))
        }
        Event::SolvedForm { theory, equations } => format!("solved form of {theory}: {}", list(terms, equations)),
        Event::Congruence(left, right) => format!("congruence: {} = {}", text(terms, *left), text(terms, *right)),
        Event::Case { level, formula } => format!("case {level}: {}", text(terms, *formula)),
        Event::Conflict { theory, literals, back_to } => {
            let rest = match back_to {
                None => "no case is left".into(),
                Some(0) => "back to the top".into(),
                Some(level) => format!("back to case {level}"),
            };
            let literals = if literals.is_empty() { "false".into() } else { list(terms, literals) };
            format!("contradiction in {}: {literals}; {rest}", theory.as_deref().unwrap_or(EQUALITY))
        }
        Event::Truncated => "… the rest of the derivation is left out".into(),
    })
}

/// Each theory's literals, with a name for each foreign term in them. The equation for a name stands
/// in the part that its term belongs to.
fn pure_parts(trace: &[Event], Module { terms, theories }: &mut Module) -> Vec<String> {
    let mut parts: IndexMap<&str, Vec<TermId>, FxBuildHasher> = IndexMap::default();
    let mut foreign = BTreeSet::new();
    for event in trace {
        if let Event::PurePart { theory, literals, aliens } = event {
            parts.insert(theory.as_deref().unwrap_or(EQUALITY), literals.clone());
            foreign.extend(aliens.iter().filter(|&&alien| !terms.args(alien).is_empty()));
        }
    }
    let names = name_each(foreign, terms);
    let purify = |terms: &mut Terms, root| terms.replace(root, |_, it| names.get(&it).copied().filter(|_| it != root));
    parts.values_mut().flatten().for_each(|literal| *literal = purify(terms, *literal));
    for (&alien, &name) in &names {
        let owner = terms.head(alien).theory.map(|theory| &*theories.theory(theory).name);
        let is_owner = |part: &&str| part.split(THEORY_SEPARATOR).any(|theory| Some(theory) == owner);
        let (part, pure) = (parts.keys().copied().find(is_owner).unwrap_or(EQUALITY), purify(terms, alien));
        parts.entry(part).or_default().push(terms.app(OpId::EQ, &[name, pure]));
    }
    parts.retain(|_, literals| !literals.is_empty());
    parts.iter().map(|(part, literals)| format!("pure part of {part}: {}", list(terms, literals))).collect()
}

/// A constant `w1`, `w2`, … for each term, with a name that the user has not taken.
fn name_each(aliens: BTreeSet<TermId>, terms: &mut Terms) -> IndexMap<TermId, TermId, FxBuildHasher> {
    let taken: FxHashSet<Name> = terms.signature.op_ids().map(|op| terms.signature.op(op).name.clone()).collect();
    let free = (1..).map(|number| format!("w{number}")).filter(|name| !taken.contains(name.as_str()));
    let named = aliens.into_iter().zip(free).map(|(alien, name)| {
        let op = terms.signature.add_op(Op::free(name, Vec::new(), terms.sort(alien)));
        (alien, terms.app(op, &[]))
    });
    named.collect()
}
