//! The time and memory that a script may spend on its declarations and assertions.

use std::time::Duration;

use super::context::{Attempt, refuse};
use crate::kernel::{Budget, Unknown};

/// About how long it takes to skip a byte of commands.
const SKIPPING_TIME: Duration = Duration::from_nanos(8);

/// The default has no limit.
#[derive(Default)]
pub struct Reading {
    /// The limits on one check.
    time: Option<Duration>,
    memory_bytes: Option<usize>,
    /// How many checks are still to come, at most. A stream does not tell, and has no limit on time.
    checks: Option<usize>,
    budget: Budget,
    /// The time that is kept back to skip the rest of the script.
    reserve: Duration,
    /// Whether the running command is one that may be cut short.
    applies: bool,
    /// The limit that was reached. From then on such commands are skipped, and checks have no answer.
    pub spent: Option<Unknown>,
    /// The level of the stack, or that at which the limit was reached.
    pub level: usize,
    /// Whether a command was abandoned with work that no `pop` undoes.
    is_spent_for_good: bool,
}

impl Reading {
    /// `script` is the number of checks and of bytes, if they are known.
    pub fn new(time: Option<Duration>, memory_bytes: Option<usize>, script: Option<(usize, usize)>) -> Reading {
        let (checks, bytes) = script.unzip();
        let reserve = SKIPPING_TIME * bytes.unwrap_or(0).try_into().unwrap_or(u32::MAX);
        let mut reading = Reading { time, memory_bytes, checks, reserve, ..Reading::default() };
        reading.restart();
        reading
    }

    fn restart(&mut self) {
        let time = self.time.filter(|_| self.checks.is_some());
        self.budget = Budget::for_reading(time, self.memory_bytes, self.checks.unwrap_or(0)).less(self.reserve);
    }

    pub fn after_check(&mut self) {
        self.checks = self.checks.map(|checks| checks.saturating_sub(1));
        self.restart();
    }

    /// A check gets no more time than the commands before it have left.
    pub fn for_check(&self, budget: Budget) -> Budget {
        match self.budget.time_left() {
            Some(left) => budget.at_most(left.saturating_add(self.reserve)),
            None => budget,
        }
    }

    /// Whether to go on with a command of this name.
    pub fn admits(&mut self, verb: &str) -> bool {
        self.applies =
            matches!(verb, "assert" | "set-info") || verb.starts_with("declare-") || verb.starts_with("define-");
        !self.is_cut() && self.spend(Budget::tick).is_ok()
    }

    /// The limits on the running command.
    pub fn for_command(&self) -> Budget {
        if self.applies { self.budget.clone() } else { Budget::default() }
    }

    /// Notes that a command was abandoned, and whether popping its level undoes what it did.
    pub fn stop(&mut self, reason: Unknown, is_for_good: bool) {
        self.spent = Some(reason);
        self.is_spent_for_good |= is_for_good;
    }

    /// Whether the running command has been cut short.
    pub fn is_cut(&self) -> bool {
        self.applies && self.spent.is_some()
    }

    /// Commands run again once the level at which some were skipped is gone.
    pub fn after_pop(&mut self, lowest_gone: usize) {
        if self.spent.take_if(|_| self.level >= lowest_gone && !self.is_spent_for_good).is_some() {
            self.restart();
        }
    }

    /// Asks the budget, if the running command is subject to it.
    pub fn spend(&mut self, ask: impl FnOnce(&Budget) -> Result<(), Unknown>) -> Attempt<()> {
        if self.applies && self.spent.is_none() {
            self.spent = ask(&self.budget).err();
        }
        self.spent.as_ref().filter(|_| self.applies).map_or(Ok(()), refuse)
    }
}
