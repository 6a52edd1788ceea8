//! The greatest values of words. A counter then has wires only for the bits that it can reach.

use rustc_hash::FxHashMap;

use super::circuit::Wire;
use super::word::Word;

/// Knows only of values that fit a machine word.
#[derive(Default)]
pub struct Ceilings {
    known: FxHashMap<Word, u64>,
}

impl Ceilings {
    pub fn of(&self, word: &[Wire]) -> Option<u64> {
        let mut open = (0..word.len()).rev().filter(|&position| word[position] != Wire::FALSE);
        let by_wires = open.try_fold(0, |sum, position| Some(sum | 1_u64.checked_shl(position as u32)?))?;
        Some(self.known.get(word).copied().unwrap_or(by_wires))
    }

    /// A word that is known not to exceed the ceiling, with zeros above it.
    pub fn limit(&mut self, mut word: Word, ceiling: Option<u64>) -> Word {
        let Some(ceiling) = ceiling else { return word };
        word.iter_mut().skip((u64::BITS - ceiling.leading_zeros()) as usize).for_each(|bit| *bit = Wire::FALSE);
        if self.of(&word).is_some_and(|known| ceiling < known) {
            self.known.insert(word.clone(), ceiling);
        }
        word
    }
}
