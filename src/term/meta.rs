//! The operators of the meta level, where terms, operators and theories are values.

use super::{Name, Op, OpId, Role, Signature, SortId, TheoryId};

/// What an operator of the meta level means. `theories/meta.rules` says it in full.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meta {
    Quote,
    Head,
    Arguments,
    Apply,
    IsValue,
    TheoryOf,
    ReduceIn,
    NormalForm,
    Matches,
    Match,
    Substitute,
    /// A constant that names a theory.
    Theory(TheoryId),
    /// A constant that names an operator.
    Operator(OpId),
}

impl Meta {
    /// The meaning that `[builtin NAME]` gives, and the count of its arguments.
    pub fn named(name: &str) -> Option<(Meta, usize)> {
        Some(match name {
            "quote" => (Meta::Quote, 1),
            "head" => (Meta::Head, 1),
            "arguments" => (Meta::Arguments, 1),
            "apply" => (Meta::Apply, 2),
            "is_value" => (Meta::IsValue, 1),
            "theory_of" => (Meta::TheoryOf, 1),
            "reduce_in" => (Meta::ReduceIn, 2),
            "normal_form" => (Meta::NormalForm, 1),
            "matches" => (Meta::Matches, 3),
            "match" => (Meta::Match, 3),
            "substitute" => (Meta::Substitute, 3),
            _ => return None,
        })
    }
}

impl Op {
    pub fn is_quote(&self) -> bool {
        self.role == Role::Meta(Meta::Quote)
    }

    /// Whether it computes with terms, operators or theories.
    pub fn is_reflective(&self) -> bool {
        matches!(self.role, Role::Meta(meaning) if !matches!(meaning, Meta::Quote | Meta::Theory(_) | Meta::Operator(_)))
    }
}

impl Signature {
    pub fn meta_op(&self, meaning: Meta) -> Option<OpId> {
        self.op_ids().find(|&op| self.op(op).role == Role::Meta(meaning))
    }

    /// The one constant that names a theory or an operator.
    pub fn meta_constant(&mut self, named: Meta, name: Name, sort: SortId) -> OpId {
        let constant = Op { role: Role::Meta(named), ..Op::free(name, Vec::new(), sort) };
        self.meta_op(named).unwrap_or_else(|| self.add_op(constant))
    }
}
