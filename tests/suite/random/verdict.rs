//! The answers on a batch, and whether they agree.

use std::collections::BTreeMap;

use super::batch::Batch;

/// A way in which eqloom went wrong. Shrinking keeps the kind.
pub struct Fault {
    /// The position of the problem in its batch.
    pub index: usize,
    pub kind: String,
    pub detail: String,
}

pub fn fault<T>(index: usize, kind: impl Into<String>, detail: impl Into<String>) -> Result<T, Fault> {
    Err(Fault { index, kind: kind.into(), detail: detail.into() })
}

/// How much has been checked.
#[derive(Debug, Default)]
pub struct Tally {
    pub sat: usize,
    pub unsat: usize,
    pub unknown: usize,
    /// The single runs that reached the time limit.
    pub timeouts: usize,
    pub models: usize,
    pub proofs: usize,
    /// The answers that each peer gave too.
    pub confirmed: BTreeMap<&'static str, usize>,
}

pub struct Verdicts<'a> {
    is_decidable: bool,
    /// For each problem, the first way that gave an answer, and that answer.
    first: Vec<Option<(String, String)>>,
    pub tally: &'a mut Tally,
}

impl<'a> Verdicts<'a> {
    pub fn new(batch: &Batch, tally: &'a mut Tally) -> Verdicts<'a> {
        let is_decidable = batch.laws.iter().all(|law| law.complete) && !batch.has_own_sorts();
        Verdicts { is_decidable, first: vec![None; batch.problems.len()], tally }
    }

    pub fn add(&mut self, index: usize, way: &str, answer: &str, reason: &str) -> Result<(), Fault> {
        if answer != "unknown" {
            self.first[index].get_or_insert((way.into(), answer.into()));
            return self.compare(index, way, answer);
        }
        let is_timeout = reason.contains("time limit") || reason.contains("timeout");
        self.tally.timeouts += usize::from(is_timeout);
        if self.is_decidable && !is_timeout {
            return fault(index, format!("{way} gives up on a decidable problem"), reason);
        }
        Ok(())
    }

    pub fn add_peer(&mut self, index: usize, peer: &'static str, answer: &str) -> Result<(), Fault> {
        *self.tally.confirmed.entry(peer).or_default() += usize::from(self.first[index].is_some());
        self.compare(index, peer, answer)
    }

    fn compare(&self, index: usize, way: &str, answer: &str) -> Result<(), Fault> {
        match self.first[index].as_ref().filter(|(_, first)| first != answer) {
            Some((first_way, _)) => fault(index, format!("{first_way} and {way} disagree"), format!("{way}: {answer}")),
            None => Ok(()),
        }
    }

    pub fn count(self) {
        for first in self.first {
            match first {
                Some((_, answer)) if answer == "sat" => self.tally.sat += 1,
                Some(_) => self.tally.unsat += 1,
                None => self.tally.unknown += 1,
            }
        }
    }
}
