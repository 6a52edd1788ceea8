//! How many values a sort has, and how that follows from its parts.

/// The number of values of a sort. `u64::MAX` stands for any greater finite number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cardinality {
    Finite(u64),
    Infinite,
    /// As many as a model needs, but no fewer than this: the sort is free, or built from one that is.
    AtLeast(u64),
    /// Rules may bound it.
    Unknown,
}

impl Cardinality {
    /// No query has this many terms, so a sort of this size always has a value that none of them takes.
    pub const AMPLE: u64 = u32::MAX as u64;

    /// How many values it has in any case, up to [`Cardinality::AMPLE`].
    pub fn least(self) -> u64 {
        match self {
            Cardinality::Finite(count) | Cardinality::AtLeast(count) => count.min(Cardinality::AMPLE),
            Cardinality::Infinite => Cardinality::AMPLE,
            Cardinality::Unknown => 1,
        }
    }

    pub fn is_ample(self) -> bool {
        self.least() == Cardinality::AMPLE
    }

    /// Whether each model picks the size for itself.
    pub fn is_elastic(self) -> bool {
        matches!(self, Cardinality::AtLeast(_))
    }

    /// Whether any model can be given infinitely many values of the sort.
    pub fn may_be_infinite(self) -> bool {
        matches!(self, Cardinality::Infinite | Cardinality::AtLeast(_))
    }

    fn combine(self, other: Cardinality, operation: impl Fn(u64, u64) -> u64) -> Cardinality {
        match (self, other) {
            (Cardinality::Infinite, _) | (_, Cardinality::Infinite) => Cardinality::Infinite,
            (Cardinality::Finite(a), Cardinality::Finite(b)) => Cardinality::Finite(operation(a, b)),
            _ if self.may_be_infinite() || other.may_be_infinite() => {
                Cardinality::AtLeast(operation(self.least(), other.least()))
            }
            _ => Cardinality::Unknown,
        }
    }

    pub fn plus(self, other: Cardinality) -> Cardinality {
        self.combine(other, u64::saturating_add)
    }

    pub fn times(self, other: Cardinality) -> Cardinality {
        self.combine(other, u64::saturating_mul)
    }

    /// The number of functions from a sort with `keys` values to this one.
    pub fn power(self, keys: Cardinality) -> Cardinality {
        match (self, keys) {
            (Cardinality::Finite(1) | Cardinality::Unknown, _) => self,
            (Cardinality::AtLeast(1), _) => self,
            _ => self.combine(keys, |base, exponent| base.saturating_pow(exponent.min(64) as u32)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Cardinality::*;

    #[test]
    fn a_sort_with_one_value_has_one_function_into_it() {
        assert_eq!(Finite(1).power(Infinite), Finite(1));
        assert_eq!(AtLeast(1).power(Infinite).least(), 1);
        assert_eq!(Finite(2).power(Infinite), Infinite);
    }

    #[test]
    fn counts_saturate() {
        assert_eq!(Finite(2).power(Finite(3)).plus(Finite(1)), Finite(9));
        assert_eq!(Finite(2).power(Finite(256)).times(Finite(2)), Finite(u64::MAX));
        assert_eq!(Finite(2).times(AtLeast(1)), AtLeast(2));
    }
}
