//! Code that matches patterns: first all that is certain, then one choice at a time.

use std::collections::VecDeque;

use super::bag::Bag;
use super::list::List;
use super::{Compiler, shape};
use crate::rewrite::code::{Instruction, MANY, Modulo, Register, Registers};
use crate::term::{OpId, TermId};

/// Where a run of arguments can be had.
#[derive(Clone)]
pub enum Run {
    /// As a sequence.
    Ready(Register),
    /// As a term.
    Made(Register),
    Remainder {
        bag: Register,
        taken: Registers,
    },
    Slice {
        list: Register,
        from: Register,
        until: Register,
    },
}

/// The value of a variable that stands for a run of the arguments of `op`.
#[derive(Clone)]
pub struct Part {
    pub op: OpId,
    pub run: Run,
    /// A part of the term that is being reduced need not be in normal form.
    pub normal: bool,
}

/// How the top of a pattern meets the arguments of an `assoc` operator.
#[derive(Clone, Copy)]
pub struct Fit {
    /// Whether arguments may be left over before the pattern, and after it. A bag has only the latter.
    pub extends: [bool; 2],
    pub normal: bool,
}

impl Fit {
    pub const EXACT: Fit = Fit { extends: [false; 2], normal: true };
}

/// The arguments left over before and after the pattern.
pub type Extension = [Option<Run>; 2];

pub enum Choice {
    Pattern(Register, TermId),
    Bag(Bag),
    List(List),
}

/// What is left to match.
#[derive(Default)]
pub struct Agenda {
    pub certain: Vec<(Register, TermId)>,
    pub choices: VecDeque<Choice>,
    pub extension: Extension,
}

impl Compiler<'_> {
    /// Matches each pattern with the subject in its register.
    pub(super) fn match_all(&mut self, pairs: &[(Register, TermId)]) {
        self.work_off(Agenda { certain: pairs.iter().rev().copied().collect(), ..Agenda::default() });
    }

    /// Matches the items with the subject's arguments under an `assoc` operator.
    pub(super) fn match_arguments(&mut self, subject: Register, op: OpId, items: &[TermId], fit: Fit) -> Extension {
        let mut agenda = Agenda::default();
        self.spread(subject, op, items, fit, &mut agenda);
        self.work_off(agenda)
    }

    fn work_off(&mut self, mut agenda: Agenda) -> Extension {
        loop {
            while let Some((subject, pattern)) = agenda.certain.pop() {
                self.match_top(subject, pattern, &mut agenda);
            }
            match agenda.choices.pop_front() {
                Some(Choice::Pattern(subject, pattern)) => self.match_modulo(subject, pattern, &mut agenda),
                Some(Choice::Bag(bag)) => self.advance_bag(bag, &mut agenda),
                Some(Choice::List(list)) => self.advance_list(list, &mut agenda),
                None => return agenda.extension,
            }
        }
    }

    fn match_top(&mut self, subject: Register, pattern: TermId, agenda: &mut Agenda) {
        let terms = self.terms;
        let args = terms.args(pattern);
        if self.is_bound(pattern) || self.is_fixed(pattern) || self.is_scalar(pattern) {
            let value = self.known_value(pattern);
            self.require_equal(subject, value);
        } else if terms.as_variable(pattern).is_some() {
            self.require_sort(subject, pattern);
            self.values.insert(pattern, subject);
        } else if terms.head(pattern).axioms.is_empty() {
            self.inexact |= self.symbolic && terms.signature.sort(terms.sort(pattern)).has_literals();
            let (op, fail, to) = (terms.op(pattern), self.failure(), self.allocate(args.len()));
            self.emit(Instruction::Unpack { subject, op, arity: args.len() as u32, to, fail });
            if terms.head(pattern).is_quote() {
                self.enter_quote(op, to, args[0]);
            }
            agenda.certain.extend(args.iter().enumerate().rev().map(|(index, &arg)| (to + index as Register, arg)));
        } else {
            agenda.choices.push_back(Choice::Pattern(subject, pattern));
        }
    }

    /// A quoted term may have any sort.
    fn enter_quote(&mut self, quote: OpId, subject: Register, pattern: TermId) {
        let signature = &self.terms.signature;
        let due = signature.component(self.terms.sort(pattern));
        let (sorts, fail) =
            (signature.sort_ids().map(|sort| signature.component(sort) == due).collect(), self.failure());
        self.emit(Instruction::Sorted { subject, sorts, fail });
        self.quoted.extend(self.terms.variables(&[pattern]).into_iter().map(|variable| (variable, quote)));
    }

    fn match_modulo(&mut self, subject: Register, pattern: TermId, agenda: &mut Agenda) {
        let (op, axioms, args) = (self.terms.op(pattern), self.terms.head(pattern).axioms, self.terms.args(pattern));
        if axioms.assoc {
            self.spread(subject, op, args, Fit::EXACT, agenda);
        } else {
            let state = self.choose(Modulo::Orient { subject, op, comm: axioms.comm });
            agenda.certain.extend([(state + 2, args[1]), (state + 1, args[0])]);
        }
    }

    fn spread(&mut self, subject: Register, op: OpId, items: &[TermId], fit: Fit, agenda: &mut Agenda) {
        let spans = items.iter().map(|&item| shape::span(self.terms, op, item));
        let (least, most) = spans.fold((0, 0u32), |(least, most), span| (least + span.0, most.saturating_add(span.1)));
        let most = if fit.extends.contains(&true) { MANY } else { most };
        let elements = self.modulo(Modulo::Spread { subject, op, least, most });
        agenda.choices.push_front(if self.terms.signature.op(op).axioms.comm {
            Choice::Bag(Bag::new(self.terms, op, elements, items, fit))
        } else {
            Choice::List(self.list(op, elements, items, fit))
        });
    }

    /// Refuses a match in which the pattern stands for nothing and the extension for everything.
    pub(super) fn require_cover(&mut self, whole: Register, extension: &mut Extension) {
        let mut left_over = Vec::new();
        for run in extension.iter_mut().flatten() {
            let sequence = self.run_operand(run);
            left_over.push(sequence);
            *run = Run::Ready(sequence);
        }
        self.modulo(Modulo::Covers { whole, left_over: left_over.into() });
    }

    pub(super) fn match_part(&mut self, pattern: TermId, mut part: Part, agenda: &mut Agenda) {
        if self.terms.as_variable(pattern).is_none() || self.is_bound(pattern) {
            agenda.certain.push((self.part_term(&part), pattern));
            return;
        }
        if !shape::is_top(&self.terms.signature, self.terms.sort(pattern)) {
            let term = self.part_term(&part);
            self.require_sort(term, pattern);
            part.run = Run::Made(term);
        }
        self.parts.insert(pattern, part);
    }

    pub(super) fn is_bound(&self, pattern: TermId) -> bool {
        self.terms.as_variable(pattern).is_some()
            && (self.values.contains_key(&pattern) || self.parts.contains_key(&pattern))
    }

    /// Whether the pattern matches just one node.
    pub(super) fn is_fixed(&mut self, pattern: TermId) -> bool {
        !self.symbolic && (self.is_bound(pattern) || self.facts(pattern).ground)
    }

    /// Whether the pattern is a number or a truth value, known or not.
    pub(super) fn is_scalar(&mut self, pattern: TermId) -> bool {
        let has_literals = self.terms.signature.sort(self.terms.sort(pattern)).has_literals();
        self.terms.is_value(pattern) || has_literals && self.facts(pattern).ground
    }

    /// The node of a bound variable or a ground pattern.
    pub(super) fn known_value(&mut self, pattern: TermId) -> Register {
        match (self.values.get(&pattern), self.parts.get(&pattern)) {
            (Some(&register), _) if self.is_bound(pattern) => register,
            (_, Some(part)) => self.part_term(&part.clone()),
            _ => self.constant(pattern),
        }
    }

    /// The elements of a bound variable's value.
    pub(super) fn known_elements(&mut self, op: OpId, variable: TermId) -> Register {
        self.inexact |= self.symbolic;
        let subject = self.known_value(variable);
        self.modulo(Modulo::Spread { subject, op, least: 0, most: MANY })
    }

    /// The run, in a form that can be an argument of its operator.
    pub(super) fn run_operand(&mut self, run: &Run) -> Register {
        let step = match *run {
            Run::Ready(register) | Run::Made(register) => return register,
            Run::Remainder { bag, ref taken } if taken.is_empty() => return bag,
            Run::Remainder { bag, ref taken } => Modulo::Remainder { bag, taken: taken.clone() },
            Run::Slice { list, from, until } => Modulo::Slice { list, from, until },
        };
        self.modulo(step)
    }

    pub(super) fn part_term(&mut self, part: &Part) -> Register {
        if let Run::Made(term) = part.run {
            return term;
        }
        let elements = self.run_operand(&part.run);
        self.construct(part.op, &[elements])
    }

    fn require_equal(&mut self, left: Register, right: Register) {
        if self.symbolic {
            let equality = self.construct(OpId::EQ, &[left, right]);
            self.require_true(equality);
        } else {
            let fail = self.failure();
            self.emit(Instruction::Same { left, right, fail });
        }
    }

    fn require_sort(&mut self, subject: Register, variable: TermId) {
        let (signature, due) = (&self.terms.signature, self.terms.sort(variable));
        if !shape::is_top(signature, due) {
            let sorts = signature.sort_ids().map(|sort| signature.is_subsort(sort, due)).collect();
            let fail = self.failure();
            self.emit(Instruction::Sorted { subject, sorts, fail });
        }
    }
}
