//! Sorts.

use super::{Name, OpId, SortId, TheoryId};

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

/// How many values a sort has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cardinality {
    /// Infinitely many, or as many as a model needs.
    Infinite,
    /// Exactly this many; `u64::MAX` stands for any greater finite number.
    Finite(u64),
    /// Rules may bound it.
    Unknown,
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
    /// The theory that declares it, if it is not free.
    pub theory: Option<TheoryId>,
}

impl Sort {
    /// A sort that nothing constrains.
    pub fn free(name: impl Into<Name>) -> Sort {
        Sort {
            name: name.into(),
            parameters: Vec::new(),
            written: None,
            kind: SortKind::Free,
            cardinality: Cardinality::Infinite,
            theory: None,
        }
    }
}
