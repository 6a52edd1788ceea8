//! Sorts.

use super::{Cardinality, Name, OpId, SortId, TheoryId};

impl SortId {
    pub const BOOL: SortId = SortId::new(0);
    pub const INT: SortId = SortId::new(1);
    pub const REAL: SortId = SortId::new(2);

    pub fn is_numeric(self) -> bool {
        self == SortId::INT || self == SortId::REAL
    }
}

/// What the values of a sort are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SortKind {
    Bool,
    Int,
    Real,
    /// Unsigned numerals of this many bits.
    Bits(u32),
    /// Abstract elements, constrained only by rules.
    Free,
    /// The terms of these constructors.
    Datatype(Vec<OpId>),
}

/// How the values of a sort are finite tables, as arrays and sets are. Each operator takes the sort
/// at any one position; its other arguments are the key and then the value.
#[derive(Clone, Copy, Debug)]
pub struct Table {
    /// Gives the value at a key.
    pub read: OpId,
    /// Sets the value at a key; to `true`, if it takes none.
    pub write: OpId,
    /// The table with one value everywhere; with the first of its sort, if it takes none.
    pub start: OpId,
    pub key: SortId,
    pub value: SortId,
}

/// One sort of a signature.
#[derive(Clone, Debug)]
pub struct Sort {
    /// The name without parameters: `Array` for `Array[Int, Real]`.
    pub name: Name,
    /// The parameters of the instance that declared it.
    pub parameters: Vec<SortId>,
    /// How rule files write it, if its name does not do: `Array[Int, Real]`.
    pub written: Option<Name>,
    pub kind: SortKind,
    pub cardinality: Cardinality,
    pub table: Option<Table>,
    /// The theory that declares it, if it is not free.
    pub theory: Option<TheoryId>,
}

impl Sort {
    /// `size[S]` in rules: the number of values, up to an ample one. It is 1 for a free sort, which
    /// may have any number, and 0 for another whose number depends on the model.
    pub fn size(&self) -> u32 {
        let is_free = self.kind == SortKind::Free && self.table.is_none() && self.cardinality.may_be_infinite();
        let is_known = matches!(self.cardinality, Cardinality::Finite(_)) || self.cardinality.is_ample();
        if is_free || is_known { self.cardinality.least() as u32 } else { 0 }
    }

    /// Whether its values are truth values or numerals.
    pub fn has_literals(&self) -> bool {
        !matches!(self.kind, SortKind::Free | SortKind::Datatype(_))
    }

    /// A sort that nothing constrains.
    pub fn free(name: impl Into<Name>) -> Sort {
        Sort {
            name: name.into(),
            parameters: Vec::new(),
            written: None,
            kind: SortKind::Free,
            cardinality: Cardinality::AtLeast(1),
            table: None,
            theory: None,
        }
    }
}
