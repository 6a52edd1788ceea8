//! Writes a refutation as S-expressions. Sorts, operators and rules are known by name, so the file outlives a release.

use std::fmt::{Display, Write};

use rustc_hash::FxHashMap;

use super::{Literal, Step, VERSION};
use crate::limits::checkpoint;
use crate::syntax::show_sort;
use crate::syntax::smtlib_print::string as quoted;
use crate::term::{Number, OpId, SortId, TermId, Terms};
use crate::theory::{RuleId, Theories};

/// The texts of some things, each made unique by the count of the earlier things that have it too.
fn numbered<T>(things: impl Iterator<Item = (T, String)>) -> impl Iterator<Item = (T, String)> {
    let mut counts: FxHashMap<String, usize> = FxHashMap::default();
    things.map(move |(thing, text)| {
        let count = counts.entry(text.clone()).or_default();
        *count += 1;
        (thing, if *count == 1 { text } else { format!("{text} #{count}") })
    })
}

pub(super) fn sort_keys(terms: &Terms) -> impl Iterator<Item = (SortId, String)> {
    numbered(terms.signature.sort_ids().map(|sort| (sort, show_sort(&terms.signature, sort).to_string())))
}

pub(super) fn op_keys(terms: &Terms) -> impl Iterator<Item = (OpId, String)> {
    let sorts: Vec<String> = sort_keys(terms).map(|(_, key)| key).collect();
    numbered(terms.signature.op_ids().map(move |id| {
        let op = terms.signature.op(id);
        let rank = op.ranks.first().map(|rank| rank.args.iter().chain([&rank.result]));
        (id, rank.into_iter().flatten().fold(op.name.to_string(), |key, sort| key + " : " + &sorts[sort.index()]))
    }))
}

pub(super) fn rule_keys(theories: &Theories) -> impl Iterator<Item = (RuleId, String)> {
    numbered(theories.rule_ids().map(|id| (id, theories.rule(id).name.to_string())))
}

struct Writer<'a> {
    terms: &'a Terms,
    sorts: Vec<String>,
    ops: Vec<String>,
    /// The numbers that operators and terms have in the file, from 1.
    op_numbers: FxHashMap<OpId, usize>,
    term_numbers: FxHashMap<TermId, usize>,
    text: String,
}

impl Writer<'_> {
    fn line(&mut self, head: &str, items: impl IntoIterator<Item: Display>) {
        checkpoint();
        let _ = write!(self.text, "({head}");
        items.into_iter().for_each(|item| _ = write!(self.text, " {item}"));
        self.text.push_str(")\n");
    }

    fn term(&mut self, root: TermId) -> usize {
        let mut stack = vec![(root, false)];
        while let Some((term, expanded)) = stack.pop() {
            if self.term_numbers.contains_key(&term) {
            } else if expanded {
                self.define(term);
            } else {
                stack.push((term, true));
                stack.extend(self.terms.args(term).iter().rev().map(|&arg| (arg, false)));
            }
        }
        self.term_numbers[&root]
    }

    fn define(&mut self, term: TermId) {
        let (op, sort) = (self.terms.op(term), self.terms.sort(term).index());
        if let Some(number) = self.terms.as_number(term) {
            self.line("numeral", [number.to_string(), quoted(&self.sorts[sort])]);
        } else if let Some(index) = self.terms.as_element(term) {
            self.line("element", [index.to_string(), quoted(&self.sorts[sort])]);
        } else {
            if !self.op_numbers.contains_key(&op) {
                self.op_numbers.insert(op, self.op_numbers.len() + 1);
                self.line("op", [quoted(&self.ops[op.index()]), quoted(&self.sorts[sort])]);
            }
            let args = self.terms.args(term).iter().map(|arg| self.term_numbers[arg]);
            self.line("term", [self.op_numbers[&op]].into_iter().chain(args).collect::<Vec<usize>>());
        }
        self.term_numbers.insert(term, self.term_numbers.len() + 1);
    }

    fn terms(&mut self, head: &str, terms: &[TermId]) {
        let items: Vec<usize> = terms.iter().map(|&term| self.term(term)).collect();
        self.line(head, items);
    }

    fn literal(&mut self, (atom, positive): Literal) -> isize {
        self.term(atom) as isize * if positive { 1 } else { -1 }
    }

    fn sum(&mut self, sum: &[(Literal, Number)]) {
        let literals: Vec<isize> = sum.iter().map(|&(literal, _)| self.literal(literal)).collect();
        let items = literals.iter().zip(sum).flat_map(|(literal, (_, factor))| [literal as &dyn Display, factor]);
        self.line("linear", items);
    }

    fn clause(&mut self, head: &str, clause: &[Literal]) {
        let items: Vec<isize> = clause.iter().map(|&literal| self.literal(literal)).collect();
        self.line(head, items);
    }
}

/// The proof that refutes the query of this name. A file holds one or more of them.
pub fn write(query: &str, steps: &[Step], terms: &Terms, theories: &Theories) -> String {
    let (sorts, ops) = (sort_keys(terms).map(|(_, key)| key).collect(), op_keys(terms).map(|(_, key)| key).collect());
    let rules: FxHashMap<RuleId, String> = rule_keys(theories).collect();
    let text = format!("(eqloom-proof {VERSION} {})\n", quoted(query));
    let mut writer =
        Writer { terms, sorts, ops, op_numbers: FxHashMap::default(), term_numbers: FxHashMap::default(), text };
    for step in steps {
        match step {
            Step::Resolution(clause) => writer.clause("resolution", clause),
            Step::Congruence(clause) => writer.clause("congruence", clause),
            Step::Cycle(clause) => writer.clause("cycle", clause),
            Step::Membership(clause) => writer.clause("membership", clause),
            Step::Predicate { sort, op } => {
                writer.op_numbers.insert(*op, writer.op_numbers.len() + 1);
                writer.line("predicate", [quoted(&writer.sorts[sort.index()])]);
            }
            Step::Symmetry { subject, constants } => writer.terms("symmetry", &[&[*subject], &constants[..]].concat()),
            Step::Trichotomy(equality) => writer.clause("trichotomy", &[(*equality, true)]),
            Step::Trusted { oracle, clause } => writer.clause(&format!("trusted {}", quoted(oracle)), clause),
            Step::Linear(sum) => writer.sum(sum),
            // An axiom that only this check assumed is out of force by now, and has no name to go by.
            Step::Instance { rule, .. } if !rules.contains_key(rule) => {
                writer.clause("trusted \"a quantified assumption\"", &[])
            }
            Step::Instance { rule, bindings } => writer.terms(&format!("instance {}", quoted(&rules[rule])), bindings),
        }
    }
    writer.text
}
