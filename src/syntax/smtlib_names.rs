//! The names that SMT-LIB has for the operators of the standard theories of tables.

use super::smtlib_print::Printer;
use crate::term::OpId;

/// Where an application shows which instance of a theory it belongs to.
#[derive(Clone, Copy)]
pub enum Clue {
    /// The last or the first argument has the theory's sort.
    First,
    Last,
    /// The first argument has the sort of the theory's parameter.
    Element,
    /// It is written `(as NAME SORT)`.
    Qualified,
}

/// The name in SMT-LIB, the theory, the name there, and how to find the instance.
pub const OPERATORS: [(&str, &str, &str, Clue); 20] = [
    ("select", "Array", "select", Clue::First),
    ("store", "Array", "store", Clue::First),
    ("const", "Array", "constant", Clue::Qualified),
    ("set.empty", "Set", "empty", Clue::Qualified),
    ("set.singleton", "Set", "singleton", Clue::Element),
    ("set.insert", "Set", "insert", Clue::Last),
    ("set.member", "Set", "member", Clue::Last),
    ("set.union", "Set", "union", Clue::First),
    ("set.inter", "Set", "intersection", Clue::First),
    ("set.minus", "Set", "difference", Clue::First),
    ("set.subset", "Set", "subset", Clue::First),
    ("bag.empty", "Bag", "empty", Clue::Qualified),
    ("bag", "Bag", "copies", Clue::Element),
    ("bag.add", "Bag", "add", Clue::Last),
    ("bag.count", "Bag", "count", Clue::Last),
    ("bag.union_disjoint", "Bag", "sum", Clue::First),
    ("bag.union_max", "Bag", "union", Clue::First),
    ("bag.inter_min", "Bag", "intersection", Clue::First),
    ("bag.difference_subtract", "Bag", "difference", Clue::First),
    ("bag.subbag", "Bag", "subbag", Clue::First),
];

impl Printer<'_> {
    /// How SMT-LIB writes the operator, if it is one of [`OPERATORS`].
    pub fn standard_spelling(&self, op: OpId) -> Option<String> {
        let signature = &self.terms.signature;
        let (name, rank) = (&*signature.op(op).name, signature.op(op).ranks.first()?);
        let sorts = rank.args.iter().chain([&rank.result]).map(|&sort| signature.sort(sort));
        let table = sorts.into_iter().find(|sort| sort.table.is_some() && sort.theory == signature.op(op).theory)?;
        let &(spelling, .., clue) = OPERATORS.iter().find(|row| (row.1, row.2) == (&*table.name, name))?;
        Some(if let Clue::Qualified = clue { self.qualified(spelling, op) } else { spelling.into() })
    }
}
