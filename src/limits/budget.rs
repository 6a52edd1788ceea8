//! Limits on one query, and the reasons for having no answer.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::checkpoint;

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

/// The most ticks between two looks at the limits. It is small, because steps can turn slow at any time.
pub(super) const LONGEST_STRIDE: u32 = 64;
/// Ticks that take longer than this from one look to the next are each followed by a look.
const SLOW_STRIDE: Duration = Duration::from_micros(500);
const MEMORY_CHECK_INTERVAL: Duration = Duration::from_millis(1);
/// An operation on numbers up to this long is a small step.
pub const SHORT_NUMBER_BITS: u64 = 4096;
/// How many nanoseconds of work on long numbers count as a step.
const NANOS_A_STEP: u64 = 100;
/// The time and memory that reading gets at least, so that small files load whatever the limits on their queries.
const LEAST_FOR_READING: (Duration, usize) = (Duration::from_millis(500), 32 << 20);

/// The time and memory that one query may still use. The default has no limit.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    memory_bytes: Option<usize>,
    cancelled: Option<Arc<AtomicBool>>,
    steps_left: Cell<Option<u64>>,
    ticks_left: Cell<u32>,
    /// How many ticks the present stride has, and when it began.
    stride: Cell<Option<(u32, Instant)>>,
    memory_checked: Cell<Option<Instant>>,
}

impl Budget {
    /// Starts the clock. The memory limit is on the resident size of the process.
    pub fn new(time: Option<Duration>, memory_bytes: Option<usize>, cancelled: Option<Arc<AtomicBool>>) -> Budget {
        let deadline = time.and_then(|time| Instant::now().checked_add(time));
        Budget { deadline, memory_bytes, cancelled, ..Budget::default() }
    }

    /// Starts the clock for reading the input of this many queries, each of which has these limits.
    pub fn for_reading(time: Option<Duration>, memory_bytes: Option<usize>, queries: usize) -> Budget {
        let queries = u32::try_from(queries.max(1)).unwrap_or(u32::MAX);
        let time = time.map(|time| time.saturating_mul(queries).max(LEAST_FOR_READING.0));
        Budget::new(time, memory_bytes.map(|bytes| bytes.max(LEAST_FOR_READING.1)), None)
    }

    /// The same limits, but no more than this much time from now.
    pub fn at_most(&self, time: Duration) -> Budget {
        Budget { deadline: self.deadline.into_iter().chain(Instant::now().checked_add(time)).min(), ..self.clone() }
    }

    /// The same limits, but with this much less time.
    pub fn less(&self, time: Duration) -> Budget {
        self.time_left().map_or_else(|| self.clone(), |left| self.at_most(left.saturating_sub(time)))
    }

    /// The same limits, but only about this many small steps, which end at the same place on every machine.
    pub fn with_steps(&self, steps: u64) -> Budget {
        Budget { steps_left: Cell::new(Some(steps)), ticks_left: Cell::new(0), ..self.clone() }
    }

    /// Likewise, unless it has fewer left.
    pub fn at_most_steps(&self, steps: u64) -> Budget {
        self.with_steps(self.steps_left.get().map_or(steps, |left| left.min(steps)))
    }

    pub(super) fn without_steps(&self) -> Budget {
        Budget { steps_left: Cell::new(None), ..self.clone() }
    }

    /// The same limits, for work that is wanted even after a cancellation.
    pub fn without_canceller(&self) -> Budget {
        Budget { cancelled: None, ..self.clone() }
    }

    /// Whether only a count of steps can end it.
    pub(super) fn is_boundless(&self) -> bool {
        self.deadline.is_none() && self.memory_bytes.is_none() && self.cancelled.is_none()
    }

    pub(super) fn memory_bytes(&self) -> Option<usize> {
        self.memory_bytes
    }

    /// Counts many small steps, and looks at the limits.
    pub fn spend(&self, steps: u64) -> Result<(), Unknown> {
        self.steps_left.update(|left| left.map(|left| left.saturating_sub(steps)));
        self.check()
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Counts one small step, and looks at the limits after a few: the slower they are, the fewer.
    #[inline]
    pub fn tick(&self) -> Result<(), Unknown> {
        let Some(left) = self.ticks_left.get().checked_sub(1) else { return self.end_stride() };
        self.ticks_left.set(left);
        Ok(())
    }

    #[cold]
    fn end_stride(&self) -> Result<(), Unknown> {
        if self.is_boundless() {
            checkpoint();
        }
        self.look().map(|ticks| self.ticks_left.set(ticks))
    }

    /// Looks at the limits at the end of a stride, and says how many ticks may pass before the next look.
    pub(super) fn look(&self) -> Result<u32, Unknown> {
        if self.steps_left.get().is_some() || (self.deadline.is_none() && self.memory_bytes.is_none()) {
            return self.spend(LONGEST_STRIDE.into()).map(|()| LONGEST_STRIDE);
        }
        let now = Instant::now();
        self.check_at(|| now)?;
        let ticks = match self.stride.get() {
            Some((ticks, start)) if now - start < SLOW_STRIDE => (4 * ticks).min(LONGEST_STRIDE),
            _ => 1,
        };
        self.stride.set(Some((ticks, now)));
        Ok(ticks - 1)
    }

    /// Whether there is time for this many operations on numbers of this length, as none can be interrupted.
    /// Each is taken to cost a nanosecond for each pair of words, as a division does.
    #[inline]
    pub fn afford(&self, operations: usize, bits: u64) -> Result<(), Unknown> {
        let nanos = (bits / 64).saturating_pow(2).saturating_mul(operations as u64);
        if nanos <= (SHORT_NUMBER_BITS / 64).pow(2) {
            return Ok(());
        }
        self.spend(nanos / NANOS_A_STEP)?;
        if self.time_left().is_some_and(|left| left < Duration::from_nanos(nanos)) {
            Err(Unknown::Timeout)
        } else {
            Ok(())
        }
    }

    /// Looks at the limits now.
    pub fn check(&self) -> Result<(), Unknown> {
        self.check_at(Instant::now)
    }

    fn check_at(&self, now: impl FnOnce() -> Instant) -> Result<(), Unknown> {
        if self.cancelled.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Unknown::Cancelled);
        }
        if self.steps_left.get() == Some(0) {
            return Err(Unknown::Limit("the limit on steps was reached".into()));
        }
        if self.deadline.is_none() && self.memory_bytes.is_none() {
            return Ok(());
        }
        let now = now();
        if self.deadline.is_some_and(|deadline| now >= deadline) {
            return Err(Unknown::Timeout);
        }
        if let Some(limit) = self.memory_bytes
            && self.memory_checked.get().is_none_or(|last| now - last >= MEMORY_CHECK_INTERVAL)
        {
            if resident_bytes().is_some_and(|used| used > limit) {
                return Err(Unknown::Memory);
            }
            self.memory_checked.set(Some(Instant::now()));
        }
        Ok(())
    }
}

/// `memory_stats` adds up every mapping there, which takes as long as the time between two checks.
#[cfg(target_os = "linux")]
pub(super) fn resident_bytes() -> Option<usize> {
    let pages: usize = std::fs::read_to_string("/proc/self/statm").ok()?.split(' ').nth(1)?.parse().ok()?;
    // SAFETY: `sysconf` takes no pointer.
    Some(pages * usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).ok()?)
}

#[cfg(not(target_os = "linux"))]
pub(super) fn resident_bytes() -> Option<usize> {
    memory_stats::memory_stats().map(|used| used.physical_mem)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_on_steps_ends_at_one_place_with_or_without_a_clock() {
        let ticks = |time| {
            let budget = Budget::new(time, None, None).with_steps(1000);
            std::iter::repeat_with(|| budget.tick()).take_while(Result::is_ok).count()
        };
        assert!((900..1100).contains(&ticks(None)));
        assert_eq!(ticks(None), ticks(Some(Duration::from_secs(3600))));
    }

    #[test]
    fn the_tick_after_a_slow_one_looks_at_the_limits() {
        let flag = Arc::new(AtomicBool::new(false));
        let budget = Budget::new(Some(Duration::from_secs(3600)), None, Some(flag.clone()));
        for _ in 0..3 {
            budget.tick().unwrap();
            std::thread::sleep(2 * SLOW_STRIDE);
        }
        flag.store(true, Ordering::Relaxed);
        assert_eq!(budget.tick(), Err(Unknown::Cancelled));
    }

    #[test]
    fn an_operation_that_would_end_too_late_is_not_begun() {
        let budget = Budget::new(Some(Duration::from_secs(3600)), None, None);
        assert_eq!((budget.afford(1, 1 << 20), budget.afford(1, 1 << 30)), (Ok(()), Err(Unknown::Timeout)));
        assert_eq!(Budget::default().afford(1, 1 << 30), Ok(()));
    }
}
