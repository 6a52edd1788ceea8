//! Matching modulo associativity and identity, which is done on the cheapest terms.
//!
//! The graph holds one flat application for all the ways of grouping it, so a pattern's parts are
//! not classes and the kernel's matcher cannot find them.

use egg::Id;

use super::Step;
use super::axiom::Axiom;
use super::extraction::Extraction;
use super::graph::TermGraph;
use super::language::Ids;
use super::prover::Prover;
use super::snapshot::Row;
use crate::kernel::{Budget, Unknown};
use crate::rewrite::{Match, Matches};
use crate::term::{Args, TermId, Terms};
use crate::theory::{Body, Module};

/// An application with more arguments is rewritten in one way only, since it has exponentially many parts.
const WIDEST_EXPLORED: usize = 6;

/// A term that is equal to a node, with the cheapest terms below its top or, at one argument, below another member.
pub struct Subject {
    pub term: TermId,
    node: Id,
    /// The argument that is not the cheapest of its class, and the member that stands for it.
    detour: Option<(Id, Id)>,
}

impl Subject {
    /// Notes the equalities that make the term equal to the node.
    fn rely(&self, graph: &mut TermGraph, extraction: &Extraction<'_>) {
        let mut below = graph.node(self.node).args().to_vec();
        if let Some((arg, member)) = self.detour {
            graph.relied.push((arg, member));
            below.extend_from_slice(graph.node(member).args());
        }
        graph.relied.extend(extraction.links(graph, &below));
    }

    /// Whether only its first usable match is to be taken.
    pub fn is_wide(&self, terms: &Terms) -> bool {
        terms.args(self.term).len() > WIDEST_EXPLORED
    }
}

/// The terms that the trigger may match: one for each node with its operator, and one more for
/// each other member of an argument's class that has an operator of the trigger.
pub fn subjects(graph: &TermGraph, terms: &mut Terms, extraction: &Extraction<'_>, trigger: TermId) -> Vec<Subject> {
    let (snapshot, op) = (extraction.snapshot, terms.op(trigger));
    let wanted: Vec<_> = terms.subterms(&[trigger]).iter().map(|&part| Some(terms.op(part))).collect();
    let cheapest_args = |terms: &mut Terms, row: Row| -> Args {
        snapshot.args(row).iter().map(|&arg| extraction.term(graph, terms, arg)).collect()
    };
    let mut subjects = Vec::new();
    for &row in snapshot.with_op(op).iter().filter(|&&row| snapshot.is_awake(snapshot.entry(row).class)) {
        let (node, class) = (snapshot.entry(row).id, snapshot.entry(row).class);
        let is_wide = snapshot.args(row).len() > WIDEST_EXPLORED;
        if is_wide && snapshot.members(class).iter().any(|&other| other > row && snapshot.entry(other).op == Some(op)) {
            continue;
        }
        let args = cheapest_args(terms, row);
        subjects.push(Subject { term: terms.make(op, &args), node, detour: None });
        for (position, &arg) in snapshot.args(row).iter().enumerate() {
            for &other in snapshot.members(arg).iter().filter(|&&other| other != extraction.choice(arg).row) {
                let entry = snapshot.entry(other);
                let Some(other_op) = entry.op.filter(|_| wanted.contains(&entry.op)) else { continue };
                // A member that holds its own class could be unfolded for ever.
                if !snapshot.args(other).contains(&arg)
                    && Some(args[position]) != terms.signature.op(op).axioms.identity
                {
                    let (mut args, inner) = (args.clone(), cheapest_args(terms, other));
                    args[position] = terms.make(other_op, &inner);
                    let detour = Some((graph.node(node).args()[position], entry.id));
                    subjects.push(Subject { term: terms.make(op, &args), node, detour });
                }
            }
        }
    }
    subjects
}

/// A match of a rule's trigger in a subject, or in a part of it.
pub struct Site<'a> {
    pub subject: &'a Subject,
    pub found: Match,
    pub extraction: &'a Extraction<'a>,
}

impl Site<'_> {
    /// Adds the instance if its conditions hold, and then says whether it was news.
    pub fn fire(&self, axiom: &Axiom, graph: &mut TermGraph, module: &mut Module, prover: &mut Prover) -> Option<bool> {
        let (rule, terms) = (module.theories.rule(axiom.id), &mut module.terms);
        graph.relied.clear();
        let mut bindings = Ids::new();
        for variable in 0..rule.variables.len() {
            let value = self.found.bindings.get(variable).copied().flatten();
            bindings.push(value.map_or(self.subject.node, |value| graph.add_term(terms, value)));
        }
        axiom.admits(graph, terms, prover, &mut bindings).then_some(())?;
        let Body::Equation { left, .. } = rule.body else {
            return Some(axiom.conclude(
                graph,
                module,
                prover,
                &bindings,
                (self.extraction.snapshot, self.subject.node),
            ));
        };
        let values: Args = bindings.iter().map(|&id| graph.term(terms, id)).collect();
        let mut step = Step::instance(graph, terms, rule, &values);
        step.to = self.found.extend(terms, left, step.to);
        step.from = self.subject.term;
        let result = graph.add_term(terms, step.to);
        if graph.find(result) == graph.find(self.subject.node) {
            return Some(false);
        }
        self.subject.rely(graph, self.extraction);
        Some(graph.merge(self.subject.node, result, step.into()))
    }
}

/// Those of these nodes that are flat applications with something cheaper in their class, each with that.
pub fn replaceable(
    graph: &mut TermGraph,
    terms: &mut Terms,
    extraction: &Extraction<'_>,
    nodes: impl Iterator<Item = Id>,
) -> Vec<(TermId, TermId)> {
    let pair = |node| {
        let cheapest = extraction.node(graph.find(node));
        let (flat, other) = (graph.term(terms, node), graph.term(terms, cheapest));
        let is_shorter = terms.op(other) != terms.op(flat) || terms.args(other).len() < terms.args(flat).len();
        (terms.head(flat).axioms.assoc && is_shorter).then_some((flat, other))
    };
    nodes.filter_map(pair).collect()
}

/// The cheapest node of the class with a part of its arguments replaced, if one of the replacements fits.
pub fn shorten(
    graph: &mut TermGraph,
    terms: &mut Terms,
    extraction: &Extraction<'_>,
    replacements: &[(TermId, TermId)],
    class: Id,
    budget: &Budget,
) -> Result<Option<TermId>, Unknown> {
    let subject = graph.term(terms, extraction.node(class));
    for &(flat, other) in replacements {
        if terms.op(flat) == terms.op(subject)
            && let Some(found) = Matches::with_extension(terms, flat, subject).next(terms, budget)?
        {
            return Ok(Some(found.extend(terms, flat, other)));
        }
    }
    Ok(None)
}
