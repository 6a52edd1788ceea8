//! A run of the solver, drawn for Graphviz: the tree of splits, and the e-graph where search ended.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::trace::EQUALITY;
use crate::solve::{Event, Outcome, Report};
use crate::syntax::show;
use crate::term::{OpId, TermId, Terms};

/// Graphviz takes minutes to lay out more, and nobody can read it.
const MOST_NODES: usize = 400;
const LONGEST_LABEL: usize = 48;
const MOST_STEPS_IN_A_BOX: usize = 8;
const DISEQUALITY: &str = "dir=none, color=firebrick, constraint=false";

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
                let title = format!("contradiction in {}", theory.as_deref().unwrap_or(EQUALITY));
                let steps = std::iter::once(title).chain(literals.iter().map(|&literal| label(terms, literal)));
                tree.push(branch(current, String::new(), steps.collect(), "mistyrose"));
                if let Some(level) = *back_to {
                    open.truncate(level + 1);
                    let parent = open.pop().unwrap_or(0);
                    open.push(tree.len());
                    tree.push(branch(parent, "otherwise".into(), Vec::new(), "white"));
                }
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

/// A dashed box for each class, an arrow from each application to the classes of its arguments, and a
/// red line between terms that must differ. Equalities are shown in that way alone.
fn e_graph(found: &Report, terms: &Terms) -> Vec<String> {
    let mut class_of: IndexMap<TermId, usize, FxBuildHasher> = IndexMap::default();
    let mut lines = Vec::new();
    for (index, class) in found.classes.iter().enumerate() {
        let members = class.iter().filter(|&&term| terms.op(term) != OpId::EQ).take(MOST_NODES - class_of.len());
        if members.clone().all(|member| member.as_bool().is_some()) {
            continue;
        }
        lines.push(format!("subgraph cluster_{index} {{ label=\"\"; style=\"dashed,rounded\"; color=steelblue"));
        for &term in members {
            class_of.insert(term, index);
            lines.push(format!("  term{} [label={}]", term.index(), quoted(&label(terms, term))));
        }
        lines.push("}".into());
    }
    for (term, own) in &class_of {
        for (arg, class) in terms.args(*term).iter().filter_map(|arg| Some((arg, class_of.get(arg)?))) {
            let head = if class == own { String::new() } else { format!(" [lhead=cluster_{class}]") };
            lines.push(format!("term{} -> term{}{head}", term.index(), arg.index()));
        }
    }
    let denied = found.classes.iter().filter(|class| class.contains(&TermId::FALSE)).flatten();
    let mut joined = FxHashSet::default();
    for sides in denied.filter(|&&atom| terms.op(atom) == OpId::EQ).map(|&atom| terms.args(atom)) {
        if let (Some(a), Some(b)) = (class_of.get(&sides[0]), class_of.get(&sides[1]))
            && joined.insert((a.min(b), a.max(b)))
        {
            lines.push(format!("term{} -> term{} [{DISEQUALITY}]", sides[0].index(), sides[1].index()));
        }
    }
    lines
}
