//! Code that matches the arguments of an associative and commutative operator.

use super::pattern::{Agenda, Choice, Fit, Part, Run};
use super::{Compiler, shape};
use crate::rewrite::code::{MANY, Modulo, Register};
use crate::term::{OpId, TermId, Terms};

/// The items of a pattern that are still to be matched with a multiset.
pub struct Bag {
    op: OpId,
    whole: Register,
    /// What is left is `elements` without the positions in `taken`.
    elements: Register,
    taken: Vec<Register>,
    /// The items that stand for exactly one element.
    singles: Vec<TermId>,
    /// The others, with the one that best takes the remainder first.
    collectors: Vec<TermId>,
    fit: Fit,
    /// Whether the count of the whole already shows that the remainder has the right size.
    counted: bool,
    may_be_empty: bool,
    waited: bool,
}

impl Bag {
    pub fn new(terms: &Terms, op: OpId, whole: Register, items: &[TermId], fit: Fit) -> Bag {
        let span = |item| shape::span(terms, op, item);
        let (singles, mut collectors): (Vec<TermId>, Vec<TermId>) =
            items.iter().partition(|&&item| span(item) == (1, 1));
        collectors.sort_by_cached_key(|&item| {
            let copies = items.iter().filter(|&&other| other == item).count();
            let is_free = terms.as_variable(item).is_some() && shape::is_top(&terms.signature, terms.sort(item));
            (copies, !is_free, span(item).1 != MANY)
        });
        let (counted, may_be_empty) = (collectors.len() <= 1, items.iter().all(|&item| span(item).0 == 0));
        Bag {
            op,
            whole,
            elements: whole,
            taken: Vec::new(),
            singles,
            collectors,
            fit,
            counted,
            may_be_empty,
            waited: false,
        }
    }

    fn remainder(&self) -> Run {
        Run::Remainder { bag: self.elements, taken: self.taken[..].into() }
    }

    fn leave(&mut self, elements: Register) {
        (self.elements, self.counted) = (elements, false);
        self.taken.clear();
    }
}

impl Compiler<'_> {
    /// Matches one item, the one that leaves the least choice, and puts the others back on the agenda.
    pub(super) fn advance_bag(&mut self, mut bag: Bag, agenda: &mut Agenda) {
        if let Some(index) = bag.singles.iter().position(|&item| self.is_fixed(item)) {
            let value = self.known_value(bag.singles.remove(index));
            bag.taken.push(self.modulo(Modulo::Find { bag: bag.elements, taken: bag.taken[..].into(), value }));
        } else if let Some(index) = bag.collectors.iter().position(|&item| self.is_bound(item)) {
            let part = self.known_elements(bag.op, bag.collectors.remove(index));
            let elements = self.run_operand(&bag.remainder());
            bag.leave(self.modulo(Modulo::Subtract { bag: elements, part }));
        } else if !bag.singles.is_empty() {
            self.pick(&mut bag, agenda);
        } else if bag.collectors.is_empty() {
            return self.finish_bag(&bag, agenda);
        } else if !bag.waited {
            // Other patterns may yet bind the variables.
            return agenda.choices.push_back(Choice::Bag(Bag { waited: true, ..bag }));
        } else if let ([last], false) = (&bag.collectors[..], bag.fit.extends[1]) {
            let run = self.sized_remainder(&bag, shape::span(self.terms, bag.op, *last));
            return self.match_part(*last, Part { op: bag.op, run, normal: bag.fit.normal }, agenda);
        } else {
            self.collect(&mut bag, agenda);
        }
        agenda.choices.push_front(Choice::Bag(bag));
    }

    fn pick(&mut self, bag: &mut Bag, agenda: &mut Agenda) {
        let terms = self.terms;
        let bound_arguments = |item| terms.args(item).iter().filter(|&&arg| self.is_bound(arg)).count();
        let constraint =
            |&index: &usize| (terms.as_variable(bag.singles[index]).is_none(), bound_arguments(bag.singles[index]));
        let item = bag.singles.remove((0..bag.singles.len()).rev().max_by_key(constraint).unwrap_or(0));
        let op = (terms.as_variable(item).is_none() && !self.is_scalar(item)).then(|| terms.op(item));
        let args = if terms.head(item).axioms.is_empty() { terms.args(item) } else { &[] };
        let key = args.iter().position(|&arg| self.is_fixed(arg)).map(|at| (at as u32, self.known_value(args[at])));
        let position = self.choose(Modulo::Pick { bag: bag.elements, taken: bag.taken[..].into(), op, key });
        bag.taken.push(position);
        agenda.certain.push((position + 1, item));
    }

    fn collect(&mut self, bag: &mut Bag, agenda: &mut Agenda) {
        let (terms, count) = (self.terms, bag.collectors.len());
        let item = bag.collectors[count - 1];
        bag.collectors.retain(|&other| other != item);
        let times = (count - bag.collectors.len()) as u32;
        self.inexact |= self.symbolic && times > 1;
        let (least, most) = shape::span(terms, bag.op, item);
        let within =
            terms.as_variable(item).and_then(|_| shape::element_bound(&terms.signature, bag.op, terms.sort(item)));
        let (elements, before) = (self.run_operand(&bag.remainder()), self.fail);
        let part = self.choose(Modulo::Subset { bag: elements, times, least, most, within });
        if bag.collectors.is_empty() && !bag.fit.extends[1] && most == MANY {
            // Only the largest part can leave nothing.
            self.fail = before;
        }
        bag.leave(part + 1);
        self.match_part(item, Part { op: bag.op, run: Run::Ready(part), normal: bag.fit.normal }, agenda);
    }

    fn finish_bag(&mut self, bag: &Bag, agenda: &mut Agenda) {
        if !bag.fit.extends[1] {
            self.sized_remainder(bag, (0, 0));
            return;
        }
        agenda.extension[1] = Some(bag.remainder());
        if bag.may_be_empty {
            self.require_cover(bag.whole, &mut agenda.extension);
        }
    }

    fn sized_remainder(&mut self, bag: &Bag, (least, most): (u32, u32)) -> Run {
        if bag.counted || (least, most) == (0, MANY) {
            return bag.remainder();
        }
        let subject = self.run_operand(&bag.remainder());
        Run::Ready(self.modulo(Modulo::Spread { subject, op: bag.op, least, most }))
    }
}
