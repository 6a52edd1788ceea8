//! Explanations: the steps that made two nodes equal.

use egg::Id;

use super::graph::{Cause, Link, TermGraph};
use crate::limits::checkpoint;
use crate::term::{Args, Name, TermId, Terms};
use crate::theory::{Body, Condition, Module, Rule};

/// One use of a rule: `from = to`, given the conditions. For a formula that holds, `to` is `true`.
#[derive(Clone, Debug)]
pub struct Step {
    /// A rule of a theory or of the combination, or else `assumption`, `evaluation` or `proof`.
    pub rule: Name,
    pub bindings: Vec<(Name, TermId)>,
    pub from: TermId,
    pub to: TermId,
    pub conditions: Vec<TermId>,
    /// For a `proof`, the rules that the solver used.
    pub using: Vec<Name>,
}

impl Step {
    pub(super) fn new(rule: impl Into<Name>, from: TermId, to: TermId) -> Step {
        Step { rule: rule.into(), bindings: Vec::new(), from, to, conditions: Vec::new(), using: Vec::new() }
    }

    /// The instance of a rule with `values[i]` for variable `i`.
    pub(super) fn instance(graph: &mut TermGraph, terms: &mut Terms, rule: &Rule, values: &[TermId]) -> Step {
        let bindings =
            rule.variables.iter().map(|variable| variable.name.clone()).zip(values.iter().copied()).collect();
        let mut instantiate = |term| graph.substitute(terms, term, values);
        let (from, to) = match rule.body {
            Body::Axiom(formula) => (instantiate(formula), TermId::TRUE),
            Body::Equation { left, right, .. } | Body::Step { left, right } => (instantiate(left), instantiate(right)),
        };
        let conditions = rule.conditions.iter().filter_map(|condition| match *condition {
            Condition::Formula(formula) | Condition::Entails(_, formula) => {
                Some(graph.substitute(terms, formula, values))
            }
            Condition::Value { term, variable } => {
                let term = graph.substitute(terms, term, values);
                Some(terms.equal(term, values[variable]))
            }
            Condition::Match { .. } | Condition::Custom { .. } => None,
        });
        let conditions = conditions.filter(|&condition| condition != TermId::TRUE).collect();
        Step { bindings, conditions, ..Step::new(rule.name.clone(), from, to) }
    }
}

impl From<Step> for Cause {
    fn from(step: Step) -> Cause {
        Cause::Stated(Box::new(step))
    }
}

/// Where a node hangs in the forest of merges.
#[derive(Clone, Copy)]
struct Place {
    parent: Id,
    merge: usize,
    depth: usize,
}

enum Task {
    Join(Link),
    /// A merge, and whether it is passed from its second end to its first.
    Open(usize, bool),
    Tell(usize),
}

/// The steps that give these equalities by congruence, each once and after those that it rests on.
pub fn explain(graph: &mut TermGraph, module: &mut Module, links: &[Link]) -> Vec<Step> {
    if links.is_empty() {
        return Vec::new();
    }
    let forest = forest(graph);
    let mut opened = vec![false; graph.merges.len()];
    let mut tasks: Vec<Task> = links.iter().rev().copied().map(Task::Join).collect();
    let mut steps = Vec::new();
    while let Some(task) = tasks.pop() {
        checkpoint();
        match task {
            Task::Join((a, b)) if a == b => {}
            Task::Join(link) => tasks.extend(path(graph, &forest, link).into_iter().rev()),
            Task::Open(merge, _) if std::mem::replace(&mut opened[merge], true) => {}
            Task::Open(number, backwards) => {
                let merge = &graph.merges[number];
                tasks.push(Task::Tell(number));
                tasks.extend(graph.links[merge.premises.clone()].iter().rev().copied().map(Task::Join));
                if matches!(merge.cause, Cause::Congruence) {
                    let (a, b) = if backwards { (merge.ends.1, merge.ends.0) } else { merge.ends };
                    let args = graph.node(a).args().iter().zip(graph.node(b).args());
                    tasks.extend(args.rev().map(|(&a, &b)| Task::Join((a, b))));
                }
            }
            Task::Tell(merge) => steps.extend(step_of(graph, module, merge).filter(|step| step.from != step.to)),
        }
    }
    steps
}

/// The step of the merge with this number, unless equality alone gives it.
pub fn step_of(graph: &mut TermGraph, module: &mut Module, merge: usize) -> Option<Step> {
    match &graph.merges[merge].cause {
        Cause::Congruence | Cause::Symmetry => None,
        Cause::Stated(step) => Some(Step::clone(step)),
        Cause::Equation(rule, bindings) => {
            let rule = module.theories.rule(*rule);
            let values: Args = bindings.clone().iter().map(|&id| graph.term(&mut module.terms, id)).collect();
            Some(Step::instance(graph, &mut module.terms, rule, &values))
        }
    }
}

/// Gives each tree a root. An end's neighbours are summed by exclusive or, so a leaf knows its only one.
fn forest(graph: &TermGraph) -> Vec<Option<Place>> {
    let mut ends = vec![(0, 0); graph.size()];
    for (number, merge) in graph.merges.iter().enumerate() {
        for end in [merge.ends.0, merge.ends.1].map(usize::from) {
            ends[end] = (ends[end].0 + 1, ends[end].1 ^ number);
        }
    }
    let mut plucked = Vec::with_capacity(graph.merges.len());
    for mut leaf in graph.ids() {
        while let (1, merge) = ends[usize::from(leaf)] {
            let (a, b) = graph.merges[merge].ends;
            let parent = if a == leaf { b } else { a };
            plucked.push((leaf, parent, merge));
            ends[usize::from(leaf)].0 = 0;
            let (degree, others) = ends[usize::from(parent)];
            ends[usize::from(parent)] = (degree - 1, others ^ merge);
            leaf = parent;
        }
    }
    let mut places: Vec<Option<Place>> = vec![None; graph.size()];
    for (node, parent, merge) in plucked.into_iter().rev() {
        let depth = places[usize::from(parent)].map_or(1, |place| place.depth + 1);
        places[usize::from(node)] = Some(Place { parent, merge, depth });
    }
    places
}

/// The merges between two nodes of one tree, in order.
fn path(graph: &TermGraph, forest: &[Option<Place>], (mut a, mut b): Link) -> Vec<Task> {
    let (mut up, mut down) = (Vec::new(), Vec::new());
    while a != b {
        match (forest[usize::from(a)], forest[usize::from(b)]) {
            (Some(place), other) if other.is_none_or(|other| other.depth <= place.depth) => {
                up.push(Task::Open(place.merge, graph.merges[place.merge].ends.0 != a));
                a = place.parent;
            }
            (_, Some(place)) => {
                down.push(Task::Open(place.merge, graph.merges[place.merge].ends.1 != b));
                b = place.parent;
            }
            _ => unreachable!("a link joins two nodes of one class"),
        }
    }
    up.extend(down.into_iter().rev());
    up
}
