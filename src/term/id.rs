//! Dense indices into the tables of a signature or a term store.

/// Defines a 32-bit index type.
macro_rules! define_id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use define_id;

define_id! {
    /// A sort of a signature.
    SortId
}
define_id! {
    /// An operator of a signature.
    OpId
}
define_id! {
    /// A shared term. Equal ids mean identical terms, and a term's id is greater than its arguments'.
    TermId
}
define_id! {
    /// A theory, or an instance of a theory with parameters.
    TheoryId
}
