//! Limits on time and memory: the budget that work asks, and the backstop for work that does not.

mod backstop;
mod budget;

pub use backstop::{announce, announce_entry, checkpoint, uninterrupted};
pub use budget::{Budget, SHORT_NUMBER_BITS, Unknown};
