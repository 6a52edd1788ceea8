//! A run of the solver, written as a textbook derivation.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::solve::{Event, Outcome, Report};
use crate::syntax::show;
use crate::term::{Name, Op, TermId, Terms};

/// Deeper cases are told apart by their numbers alone.
const DEEPEST_INDENT: usize = 12;
const LONGEST_TERM: usize = 400;

/// What the part of free functions and theories in rules is called.
const EQUALITY: &str = "equality";

pub fn render(found: &Report, terms: &mut Terms) -> Vec<String> {
    let mut lines = pure_parts(&found.trace, terms);
    let mut open = 0;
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
    lines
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

/// Each theory's literals, with a name for each foreign term in them, and then what the names stand for.
fn pure_parts(trace: &[Event], terms: &mut Terms) -> Vec<String> {
    let parts = || {
        trace.iter().filter_map(|event| match event {
            Event::PurePart { theory, literals, aliens } => Some((theory, literals, aliens)),
            _ => None,
        })
    };
    let mut aliens: Vec<TermId> = parts().flat_map(|part| part.2).copied().collect();
    aliens.retain(|&alien| !terms.args(alien).is_empty());
    aliens.sort_unstable();
    aliens.dedup();
    let names = name_each(&aliens, terms);
    let mut purify = |root: TermId, defining: bool| {
        let pure = terms.replace(root, |_, term| names.get(&term).copied().filter(|_| !defining || term != root));
        text(terms, pure)
    };
    let mut lines = Vec::new();
    for (theory, literals, _) in parts().filter(|part| !part.1.is_empty()) {
        let literals: Vec<String> = literals.iter().map(|&literal| purify(literal, true)).collect();
        lines.push(format!("pure part of {}: {}", theory.as_deref().unwrap_or(EQUALITY), literals.join(", ")));
    }
    let definitions: Vec<String> =
        aliens.iter().map(|&alien| format!("{} = {}", purify(alien, false), purify(alien, true))).collect();
    if !definitions.is_empty() {
        lines.push(format!("where {}", definitions.join(", ")));
    }
    lines
}

/// A constant `w1`, `w2`, … for each term, with a name that the user has not taken.
fn name_each(aliens: &[TermId], terms: &mut Terms) -> IndexMap<TermId, TermId, FxBuildHasher> {
    let taken: FxHashSet<Name> = terms.signature.op_ids().map(|op| terms.signature.op(op).name.clone()).collect();
    let free = (1..).map(|number| format!("w{number}")).filter(|name| !taken.contains(name.as_str()));
    let named = aliens.iter().zip(free).map(|(&alien, name)| {
        let op = terms.signature.add_op(Op::free(name, Vec::new(), terms.sort(alien)));
        (alien, terms.app(op, &[]))
    });
    named.collect()
}
