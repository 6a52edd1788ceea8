//! Operators, and the ones that every signature starts with.

use super::{BitOp, Meta, Name, OpId, SortId, TermId, TheoryId};

/// The meaning of an operator that can be evaluated on values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    /// The head of every number and bit-vector literal.
    Numeral,
    /// The head of every rule variable.
    Variable,
    /// The head of every abstract value of a model.
    Element,
    /// A value that an oracle can only name, such as an irrational number.
    Opaque,
    True,
    False,
    Not,
    /// Any number of arguments, as have `Or`, `Distinct` and `Add`.
    And,
    Or,
    /// Two arguments; on formulas it is "if and only if".
    Eq,
    Distinct,
    Ite,
    Add,
    Sub,
    Neg,
    /// A product of two factors of which one is a constant.
    Scale,
    /// A product of two non-constants.
    Product,
    /// Real division by a non-constant. By a constant, it is a `Scale`.
    Ratio,
    /// `div`. One operator divides by a non-zero constant, and another by a non-constant.
    Div,
    /// `mod`, likewise.
    Mod,
    Abs,
    Le,
    Lt,
    ToReal,
    ToInt,
    IsInt,
    Bits(BitOp),
}

/// The sorts of an operator's arguments and of its result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rank {
    pub args: Vec<SortId>,
    pub result: SortId,
}

/// The axioms that terms are kept modulo.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Axioms {
    pub assoc: bool,
    pub comm: bool,
    pub identity: Option<TermId>,
}

impl Axioms {
    pub fn is_empty(&self) -> bool {
        *self == Axioms::default()
    }
}

/// The part that an operator plays in its theory.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Plain,
    /// Marked `ctor`, outside a datatype.
    Constructor,
    DatatypeConstructor {
        selectors: Vec<OpId>,
        tester: OpId,
    },
    Selector {
        constructor: OpId,
        position: usize,
    },
    Tester {
        constructor: OpId,
    },
    Meta(Meta),
    /// Made by the program, and left out of printed models.
    Internal,
}

/// One operator of a signature. Overloads on unrelated sorts are separate operators with one name.
#[derive(Clone, Debug)]
pub struct Op {
    pub name: Name,
    /// Several for an operator that is overloaded on subsorts; none for those that fit every sort.
    pub ranks: Vec<Rank>,
    pub builtin: Option<Builtin>,
    pub axioms: Axioms,
    pub role: Role,
    /// The theory that declares it, if it is not free.
    pub theory: Option<TheoryId>,
    /// What one application adds to the cost of a term in `simplify`.
    pub cost: u32,
}

impl Op {
    /// A function or constant that nothing constrains.
    pub fn free(name: impl Into<Name>, args: Vec<SortId>, result: SortId) -> Op {
        let ranks = vec![Rank { args, result }];
        Op {
            name: name.into(),
            ranks,
            builtin: None,
            axioms: Axioms::default(),
            role: Role::Plain,
            theory: None,
            cost: 1,
        }
    }

    /// Whether it takes two or more arguments.
    pub fn is_variadic(&self) -> bool {
        self.axioms.assoc || matches!(self.builtin, Some(Builtin::Add | Builtin::And | Builtin::Or))
    }

    pub fn is_constructor(&self) -> bool {
        matches!(self.role, Role::Constructor | Role::DatatypeConstructor { .. })
    }
}

/// Defines the constants of `OpId` and the table that they index.
macro_rules! predefined {
    ($($id:ident $name:literal $builtin:expr, [$($($arg:ident)* -> $result:ident)?];)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($id),* }

        impl OpId {
            $(pub const $id: OpId = OpId::new(Position::$id as usize);)*
        }

        pub(super) fn predefined() -> Vec<Op> {
            use Builtin::*;
            vec![$(Op {
                name: $name.into(),
                ranks: vec![$(Rank { args: vec![$(SortId::$arg),*], result: SortId::$result })?],
                builtin: $builtin,
                axioms: Axioms::default(),
                role: Role::Plain,
                theory: None,
                cost: 1,
            }),*]
        }
    };
}

predefined! {
    NUMERAL "numeral" Some(Numeral), [];
    VARIABLE "variable" Some(Variable), [];
    ELEMENT "element" Some(Element), [];
    TRUE "true" Some(True), [-> BOOL];
    FALSE "false" Some(False), [-> BOOL];
    NOT "not" Some(Not), [BOOL -> BOOL];
    AND "and" Some(And), [BOOL BOOL -> BOOL];
    OR "or" Some(Or), [BOOL BOOL -> BOOL];
    EQ "=" Some(Eq), [];
    DISTINCT "distinct" Some(Distinct), [];
    ITE "ite" Some(Ite), [];
    INT_ADD "+" Some(Add), [INT INT -> INT];
    INT_SUB "-" Some(Sub), [INT INT -> INT];
    INT_NEG "-" Some(Neg), [INT -> INT];
    INT_SCALE "*" Some(Scale), [INT INT -> INT];
    INT_PRODUCT "*" Some(Product), [INT INT -> INT];
    INT_LE "<=" Some(Le), [INT INT -> BOOL];
    INT_LT "<" Some(Lt), [INT INT -> BOOL];
    INT_ABS "abs" Some(Abs), [INT -> INT];
    DIV "div" Some(Div), [INT INT -> INT];
    MOD "mod" Some(Mod), [INT INT -> INT];
    NONLINEAR_DIV "div" Some(Div), [INT INT -> INT];
    NONLINEAR_MOD "mod" Some(Mod), [INT INT -> INT];
    REAL_ADD "+" Some(Add), [REAL REAL -> REAL];
    REAL_SUB "-" Some(Sub), [REAL REAL -> REAL];
    REAL_NEG "-" Some(Neg), [REAL -> REAL];
    REAL_SCALE "*" Some(Scale), [REAL REAL -> REAL];
    REAL_PRODUCT "*" Some(Product), [REAL REAL -> REAL];
    REAL_LE "<=" Some(Le), [REAL REAL -> BOOL];
    REAL_LT "<" Some(Lt), [REAL REAL -> BOOL];
    REAL_ABS "abs" Some(Abs), [REAL -> REAL];
    RATIO "/" Some(Ratio), [REAL REAL -> REAL];
    TO_REAL "to_real" Some(ToReal), [INT -> REAL];
    TO_INT "to_int" Some(ToInt), [REAL -> INT];
    IS_INT "is_int" Some(IsInt), [REAL -> BOOL];
    // Division by zero is unspecified: a free function of the dividend.
    RATIO_BY_ZERO "/0" None, [REAL -> REAL];
    DIV_BY_ZERO "div0" None, [INT -> INT];
    MOD_BY_ZERO "mod0" None, [INT -> INT];
}

impl OpId {
    /// The arithmetic operator with this meaning on `sort`, which is `Int` or `Real`.
    pub fn arithmetic(meaning: Builtin, sort: SortId) -> Option<OpId> {
        let (int, real) = match meaning {
            Builtin::Add => (OpId::INT_ADD, OpId::REAL_ADD),
            Builtin::Sub => (OpId::INT_SUB, OpId::REAL_SUB),
            Builtin::Neg => (OpId::INT_NEG, OpId::REAL_NEG),
            Builtin::Scale => (OpId::INT_SCALE, OpId::REAL_SCALE),
            Builtin::Product => (OpId::INT_PRODUCT, OpId::REAL_PRODUCT),
            Builtin::Le => (OpId::INT_LE, OpId::REAL_LE),
            Builtin::Lt => (OpId::INT_LT, OpId::REAL_LT),
            Builtin::Abs => (OpId::INT_ABS, OpId::REAL_ABS),
            _ => return None,
        };
        sort.is_numeric().then_some(if sort == SortId::INT { int } else { real })
    }
}
