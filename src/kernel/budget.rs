//! Limits on one query, and the reasons for having no answer.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Why a query has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unknown {
    /// The time limit was reached.
    #[error("the time limit was reached")]
    Timeout,
    /// The memory limit was reached.
    #[error("the memory limit was reached")]
    Memory,
    /// Another thread cancelled the query.
    #[error("cancelled")]
    Cancelled,
    /// A limit on steps, instances or size was reached.
    #[error("{0}")]
    Limit(String),
    /// A theory in play is not known to be complete.
    #[error("{0}")]
    Incomplete(String),
    /// An oracle could not decide its part.
    #[error("{0}")]
    Oracle(String),
    /// No refutation was found, and no model that passes its check.
    #[error("{0}")]
    NoModel(String),
    /// The rules and the assumptions of a `simplify` make two different values equal.
    #[error("{0}")]
    Inconsistent(String),
}

const TICKS_PER_CHECK: u32 = 512;
const MEMORY_CHECK_INTERVAL: Duration = Duration::from_millis(2);

/// The time and memory that one query may still use. The default has no limit.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    memory_bytes: Option<usize>,
    cancelled: Option<Arc<AtomicBool>>,
    ticks: Cell<u32>,
    memory_checked: Cell<Option<Instant>>,
}

impl Budget {
    /// Starts the clock. The memory limit is on the resident size of the process.
    pub fn new(time: Option<Duration>, memory_bytes: Option<usize>, cancelled: Option<Arc<AtomicBool>>) -> Budget {
        let deadline = time.and_then(|time| Instant::now().checked_add(time));
        Budget { deadline, memory_bytes, cancelled, ..Budget::default() }
    }

    /// The same limits, but no more than this much time from now.
    pub fn at_most(&self, time: Duration) -> Budget {
        Budget { deadline: self.deadline.into_iter().chain(Instant::now().checked_add(time)).min(), ..self.clone() }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// Counts one small step, and looks at the limits every few hundred.
    #[inline]
    pub fn tick(&self) -> Result<(), Unknown> {
        let ticks = self.ticks.get().wrapping_add(1);
        self.ticks.set(ticks);
        if ticks.is_multiple_of(TICKS_PER_CHECK) { self.check() } else { Ok(()) }
    }

    /// Looks at the limits now.
    pub fn check(&self) -> Result<(), Unknown> {
        if self.cancelled.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Unknown::Cancelled);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Unknown::Timeout);
        }
        if let Some(limit) = self.memory_bytes
            && self.memory_checked.get().is_none_or(|last| last.elapsed() >= MEMORY_CHECK_INTERVAL)
        {
            if memory_stats::memory_stats().is_some_and(|used| used.physical_mem > limit) {
                return Err(Unknown::Memory);
            }
            self.memory_checked.set(Some(Instant::now()));
        }
        Ok(())
    }
}
