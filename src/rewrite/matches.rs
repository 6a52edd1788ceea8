//! Matching of shared terms modulo axioms.

use super::Rewriter;
use super::compile::Definitions;
use super::heap::{Imported, Node, Nodes};
use crate::kernel::{Budget, Unknown};
use crate::term::{Args, OpId, TermId, Terms};

/// One way to match.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Match {
    /// The value of each variable of the patterns, by its index.
    pub bindings: Vec<Option<TermId>>,
    /// With extension, what the pattern left over on its left. Always `None` for a `comm` operator.
    pub before: Option<TermId>,
    /// With extension, what the pattern left over on its right.
    pub after: Option<TermId>,
}

impl Match {
    /// The replacement for the pattern, between the arguments that it left over.
    pub fn extend(&self, terms: &mut Terms, pattern: TermId, replacement: TermId) -> TermId {
        let parts: Args = [self.before, Some(replacement), self.after].into_iter().flatten().collect();
        if parts.len() == 1 { replacement } else { terms.make(terms.op(pattern), &parts) }
    }
}

/// The matches of patterns modulo `assoc`, `comm` and `id`, found one at a time.
/// Variables of a subject behave as constants.
pub struct Matches {
    rewriter: Rewriter,
    variables: Vec<TermId>,
    /// The operator of the first pattern.
    op: Option<OpId>,
}

impl Matches {
    /// Matches each pattern with its subject, under one substitution.
    pub fn new(terms: &Terms, pairs: &[(TermId, TermId)]) -> Matches {
        Matches::start(terms, pairs, false)
    }

    /// Lets a pattern whose operator is `assoc` match a part of the subject's arguments.
    pub fn with_extension(terms: &Terms, pattern: TermId, subject: TermId) -> Matches {
        Matches::start(terms, &[(pattern, subject)], true)
    }

    fn start(terms: &Terms, pairs: &[(TermId, TermId)], extend: bool) -> Matches {
        let component = |term| terms.signature.component(terms.sort(term));
        let patterns: Vec<TermId> = pairs.iter().map(|&(pattern, _)| pattern).collect();
        let mut rewriter = Rewriter::compile(terms, &Definitions::default(), true);
        let (entry, variables) = rewriter.compiler(terms).matcher(&patterns, extend);
        if pairs.iter().all(|&(pattern, subject)| component(pattern) == component(subject)) {
            let (machine, mut known) = (&mut rewriter.machine, Imported::default());
            let subjects: Nodes = pairs.iter().map(|&(_, term)| machine.heap.import(terms, term, &mut known)).collect();
            machine.start(&rewriter.code, entry, &subjects);
        }
        Matches { rewriter, variables, op: patterns.first().map(|&pattern| terms.op(pattern)) }
    }

    pub fn next(&mut self, terms: &mut Terms, budget: &Budget) -> Result<Option<Match>, Unknown> {
        self.rewriter.machine.results.clear();
        if !self.rewriter.resume(terms, budget)? {
            return Ok(None);
        }
        let machine = &self.rewriter.machine;
        let (values, left_over) = machine.results.split_at(self.variables.len());
        let mut bindings = Vec::new();
        for (&variable, &value) in self.variables.iter().zip(values) {
            let index = terms.as_variable(variable).unwrap_or_default();
            bindings.resize(bindings.len().max(index + 1), None);
            bindings[index] = Some(machine.heap.export(terms, value));
        }
        let mut joined = left_over.iter().rev().map(|&sequence: &Node| {
            let args: Args = machine.heap.args(sequence).iter().map(|&arg| machine.heap.export(terms, arg)).collect();
            self.op.filter(|_| !args.is_empty()).map(|op| terms.make(op, &args))
        });
        let (after, before) = (joined.next().flatten(), joined.next().flatten());
        Ok(Some(Match { bindings, before, after }))
    }
}

#[cfg(test)]
mod tests;
