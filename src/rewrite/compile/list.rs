//! Code that matches the arguments of an associative operator, from left to right.

use super::pattern::{Agenda, Choice, Fit, Part, Run};
use super::{Compiler, shape};
use crate::rewrite::code::{Instruction, MANY, Modulo, Register};
use crate::term::{OpId, TermId};

#[derive(Clone, Copy)]
enum Item {
    Pattern(TermId),
    /// What is left over before (0) or after (1) the pattern.
    Extension(usize),
}

/// An item, with what the items after it need.
struct Place {
    item: Item,
    span: (u32, u32),
    /// The fewest elements that the later items take.
    reserve: u32,
    /// Whether they take exactly that many.
    exact: bool,
}

/// The items of a pattern that are still to be matched with a sequence.
pub struct List {
    op: OpId,
    elements: Register,
    position: Register,
    /// From last to first.
    places: Vec<Place>,
    normal: bool,
    needs_cover: bool,
}

impl Compiler<'_> {
    pub(super) fn list(&mut self, op: OpId, elements: Register, patterns: &[TermId], fit: Fit) -> List {
        let extension = |side: usize| fit.extends[side].then_some((Item::Extension(side), (0, MANY)));
        let patterns = patterns.iter().map(|&item| (Item::Pattern(item), shape::span(self.terms, op, item)));
        let (mut places, mut reserve, mut exact) = (Vec::new(), 0, true);
        for (item, span) in extension(0).into_iter().chain(patterns).chain(extension(1)).rev() {
            places.push(Place { item, span, reserve, exact });
            reserve += span.0;
            exact &= span == (1, 1);
        }
        let position = self.define(|to| Instruction::Start { to });
        let needs_cover = reserve == 0 && fit.extends.contains(&true);
        List { op, elements, position, places, normal: fit.normal, needs_cover }
    }

    /// Matches the first item, and puts the others back on the agenda.
    pub(super) fn advance_list(&mut self, mut list: List, agenda: &mut Agenda) {
        let Some(place) = list.places.pop() else {
            if list.needs_cover {
                self.require_cover(list.elements, &mut agenda.extension);
            }
            return;
        };
        let (elements, from) = (list.elements, list.position);
        list.position = match place.item {
            Item::Pattern(item) if place.span == (1, 1) => {
                let after = self.modulo(Modulo::Element { list: elements, at: from });
                agenda.certain.push((after + 1, item));
                after
            }
            Item::Pattern(item) if self.is_bound(item) && !place.exact => {
                let part = self.known_elements(list.op, item);
                self.modulo(Modulo::Prefix { list: elements, from, part })
            }
            item => {
                let until = self.cut(&list, &place);
                let run = Run::Slice { list: elements, from, until };
                match item {
                    Item::Pattern(item) => {
                        self.match_part(item, Part { op: list.op, run, normal: list.normal }, agenda)
                    }
                    Item::Extension(side) => agenda.extension[side] = Some(run),
                }
                until
            }
        };
        agenda.choices.push_front(Choice::List(list));
    }

    fn cut(&mut self, list: &List, place: &Place) -> Register {
        let Place { span: (least, most), reserve, exact, .. } = *place;
        let step = Modulo::Cut { list: list.elements, from: list.position, least, most, reserve, exact };
        1 + if exact { self.modulo(step) } else { self.choose(step) }
    }
}
