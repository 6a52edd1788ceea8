//! The bit-vector operators of SMT-LIB, with their names and widths.

/// The most bits that a bit-vector may have.
pub const MAX_WIDTH: u32 = 1 << 20;

/// Why a bit-vector sort or application cannot be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WidthError {
    #[error("a bit-vector has between 1 and {MAX_WIDTH} bits")]
    Range,
    #[error("`{}` takes {}", .0.name(), if .0.arity() == 1 { "one argument" } else { "two arguments" })]
    Arity(BitOp),
    #[error("`{}` takes bit-vectors", .0.name())]
    NotBits(BitOp),
    #[error("`{}` takes bit-vectors of one width, not of {} and {} bits", .0.name(), .1, .2)]
    Mismatch(BitOp, u32, u32),
    #[error("a bit-vector of {width} bits has no bits {high} down to {low}")]
    Slice { high: u32, low: u32, width: u32 },
}

/// Defines the operators together with their names.
macro_rules! operators {
    ($($plain:ident $name:literal),*; $($indexed:ident($($index:ident),*) $indexed_name:literal),*) => {
        /// The meaning of a bit-vector operator, as SMT-LIB defines the one of its name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum BitOp {
            $($plain,)*
            $($indexed { $($index: u32),* },)*
        }

        impl BitOp {
            /// The operators that take no index.
            pub const PLAIN: &[BitOp] = &[$(BitOp::$plain),*];

            /// The operator with this name and these indices.
            pub fn named(name: &str, indices: &[u32]) -> Option<BitOp> {
                match (name, indices) {
                    $(($name, []) => Some(BitOp::$plain),)*
                    $(($indexed_name, &[$($index),*]) => Some(BitOp::$indexed { $($index),* }),)*
                    _ => None,
                }
            }

            pub fn name(self) -> &'static str {
                match self {
                    $(BitOp::$plain => $name,)*
                    $(BitOp::$indexed { .. } => $indexed_name,)*
                }
            }

            pub fn indices(self) -> Vec<u32> {
                match self {
                    $(BitOp::$indexed { $($index),* } => vec![$($index),*],)*
                    _ => Vec::new(),
                }
            }
        }
    };
}

operators! {
    Not "bvnot", And "bvand", Or "bvor", Xor "bvxor", Nand "bvnand", Nor "bvnor", Xnor "bvxnor", Comp "bvcomp",
    Neg "bvneg", Add "bvadd", Sub "bvsub", Mul "bvmul",
    Udiv "bvudiv", Urem "bvurem", Sdiv "bvsdiv", Srem "bvsrem", Smod "bvsmod",
    Shl "bvshl", Lshr "bvlshr", Ashr "bvashr",
    Ult "bvult", Ule "bvule", Ugt "bvugt", Uge "bvuge", Slt "bvslt", Sle "bvsle", Sgt "bvsgt", Sge "bvsge",
    Nego "bvnego", Uaddo "bvuaddo", Saddo "bvsaddo", Usubo "bvusubo", Ssubo "bvssubo",
    Umulo "bvumulo", Smulo "bvsmulo", Sdivo "bvsdivo",
    Concat "concat";
    Extract(high, low) "extract", ZeroExtend(extra) "zero_extend", SignExtend(extra) "sign_extend",
    Repeat(times) "repeat", RotateLeft(places) "rotate_left", RotateRight(places) "rotate_right"
}

impl BitOp {
    pub fn arity(self) -> usize {
        let is_unary = matches!(self, BitOp::Not | BitOp::Neg | BitOp::Nego);
        if is_unary || (self.is_wiring() && self != BitOp::Concat) { 1 } else { 2 }
    }

    /// Whether it only moves, drops or copies bits.
    pub fn is_wiring(self) -> bool {
        use BitOp::*;
        matches!(self, Concat | Extract { .. } | ZeroExtend { .. } | SignExtend { .. } | Repeat { .. })
            || matches!(self, RotateLeft { .. } | RotateRight { .. })
    }

    /// The width of the result, or none for a predicate, given those of the first and last argument.
    pub(super) fn result_width(self, left: u32, right: u32) -> Result<Option<u64>, WidthError> {
        use BitOp::*;
        let width = u64::from(left);
        Ok(Some(match self {
            Concat => width + u64::from(right),
            _ if left != right => return Err(WidthError::Mismatch(self, left, right)),
            Extract { high, low } if low <= high && high < left => u64::from(high - low + 1),
            Extract { high, low } => return Err(WidthError::Slice { high, low, width: left }),
            ZeroExtend { extra } | SignExtend { extra } => width + u64::from(extra),
            Repeat { times } => width * u64::from(times),
            Comp => 1,
            Ult | Ule | Ugt | Uge | Slt | Sle | Sgt | Sge => return Ok(None),
            Nego | Uaddo | Saddo | Usubo | Ssubo | Umulo | Smulo | Sdivo => return Ok(None),
            _ => width,
        }))
    }
}
