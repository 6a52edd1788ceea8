//! A run of the solver, drawn for Graphviz: the tree of splits, and the e-graph where search ended.

use rustc_hash::FxHashMap;

use crate::solve::{Event, Outcome, Report};
use crate::syntax::show;
use crate::term::{TermId, Terms};

/// Graphviz takes minutes to lay out more, and nobody can read it.
const MOST_NODES: usize = 400;
const LONGEST_LABEL: usize = 48;
const MOST_STEPS_IN_A_BOX: usize = 8;

pub fn render(name: &str, found: &Report, terms: &Terms) -> String {
    let mut lines = vec![
        format!("digraph {} {{", quoted(name)),
        format!("  label={}; labelloc=t; compound=true; fontname=Helvetica", quoted(name)),
        "  node [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=Helvetica, fontsize=11, height=0.3]"
            .into(),
        "  edge [fontname=Helvetica, fontsize=11, arrowsize=0.6]".into(),
    ];
    for (cluster, title, body) in
        [("splits", "splits", splits(found, terms)), ("graph", "e-graph", e_graph(found, terms))]
    {
        lines.push(format!("  subgraph cluster_{cluster} {{ label=\"{title}\"; color=gray70"));
        lines.extend(body.into_iter().map(|line| format!("    {line}")));
        lines.push("  }".into());
    }
    lines.join("\n") + "\n}\n"
}

/// A DOT string that shows exactly this text.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n"))
}

fn label(terms: &Terms, term: TermId) -> String {
    show(terms, term).at_most(LONGEST_LABEL).to_string()
}

/// A box of the tree: what was derived in one case, or how that case ended.
struct Branch {
    parent: usize,
    assumption: String,
    steps: Vec<String>,
    colour: &'static str,
}

fn branches(found: &Report, terms: &Terms) -> Vec<Branch> {
    let branch = |parent, assumption, steps, colour| Branch { parent, assumption, steps, colour };
    let mut tree = vec![branch(0, String::new(), vec!["the query".into()], "white")];
    let mut open = vec![0];
    for event in &found.trace {
        if let Event::Case { level, .. } = event {
            open.truncate((*level).max(1));
        }
        let current = open[open.len() - 1];
        match event {
            _ if tree.len() >= MOST_NODES => return tree,
            Event::Instance { rule, formula, .. } | Event::Combination { rule, formula, .. } => {
                tree[current].steps.push(format!("{rule}: {}", label(terms, *formula)));
            }
            Event::Congruence(a, b) => {
                tree[current].steps.push(format!("congruence: {} = {}", label(terms, *a), label(terms, *b)));
            }
            Event::Case { formula, .. } => {
                open.push(tree.len());
                tree.push(branch(current, label(terms, *formula), Vec::new(), "white"));
            }
            Event::Conflict { theory, literals, back_to } => {
                let title = format!("contradiction in {}", theory.as_deref().unwrap_or("equality"));
                let steps = std::iter::once(title).chain(literals.iter().map(|&literal| label(terms, literal)));
                tree.push(branch(current, String::new(), steps.collect(), "mistyrose"));
                open.truncate(back_to.unwrap_or(0) + 1);
            }
            Event::PurePart { .. } | Event::SolvedForm { .. } | Event::Truncated => {}
        }
    }
    if matches!(found.outcome, Outcome::Sat(_)) {
        tree.push(branch(open[open.len() - 1], String::new(), vec!["model".into()], "honeydew"));
    }
    tree
}

fn splits(found: &Report, terms: &Terms) -> Vec<String> {
    let mut lines = Vec::new();
    for (index, Branch { parent, assumption, mut steps, colour }) in branches(found, terms).into_iter().enumerate() {
        if steps.len() > MOST_STEPS_IN_A_BOX {
            let more = steps.drain(MOST_STEPS_IN_A_BOX - 1..).len();
            steps.push(format!("and {more} more"));
        }
        let shape = if steps.is_empty() { ", shape=point" } else { "" };
        lines.push(format!("case{index} [label={}, fillcolor={colour}{shape}]", quoted(&steps.join("\n"))));
        if index > 0 {
            lines.push(format!("case{parent} -> case{index} [label={}]", quoted(&format!(" {assumption}"))));
        }
    }
    lines
}

/// A dashed box for each class, and an arrow from each application to the classes of its arguments.
fn e_graph(found: &Report, terms: &Terms) -> Vec<String> {
    let mut class_of = FxHashMap::default();
    let mut lines = Vec::new();
    let mut drawn = Vec::new();
    for (index, class) in found.classes.iter().enumerate() {
        let members: Vec<TermId> = class.iter().copied().take(MOST_NODES - drawn.len()).collect();
        if members.iter().all(|member| member.as_bool().is_some()) {
            continue;
        }
        lines.push(format!("subgraph cluster_{index} {{ label=\"\"; style=\"dashed,rounded\"; color=steelblue"));
        for &term in &members {
            class_of.insert(term, index);
            lines.push(format!("  term{} [label={}]", term.index(), quoted(&label(terms, term))));
        }
        lines.push("}".into());
        drawn.extend(members);
    }
    for term in drawn {
        for (arg, class) in terms.args(term).iter().filter_map(|arg| Some((arg, class_of.get(arg)?))) {
            let head = if *class == class_of[&term] { String::new() } else { format!(" [lhead=cluster_{class}]") };
            lines.push(format!("term{} -> term{}{head}", term.index(), arg.index()));
        }
    }
    lines
}
