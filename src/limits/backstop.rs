//! Stops work that has no budget at hand, such as arithmetic, loading and printing, by unwinding it.
//!
//! Unwinding drops the solver or loader that was at work, so nothing half done can lead to an answer.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::time::{Duration, Instant};

use super::budget::{LONGEST_STRIDE, resident_bytes};
use super::{Budget, Unknown};

/// Past a limit, work gets a warning for each further hundredth of its time or memory, and is stopped after this
/// many. That lets work which does ask its budget end by itself, and keep what it has found.
const WARNINGS: u32 = 3;
const LEAST_BETWEEN_WARNINGS: Duration = Duration::from_millis(10);
/// A step that takes less than both of these is like any other.
const SMALL_STEP: (u64, usize) = (100_000, 1 << 20);
const NANOS_TO_MOVE_AN_ENTRY: u64 = 60;

thread_local! {
    static STEPS_TO_A_LOOK: Cell<u32> = const { Cell::new(0) };
    static BACKSTOP: RefCell<Option<Backstop>> = const { RefCell::new(None) };
}

/// What unwinds.
struct Stopped(Unknown);

struct Backstop {
    budget: Budget,
    start: Instant,
    /// How many warnings there have been, with the time and the resident size at the last.
    warned: Option<(u32, Instant, usize)>,
}

impl Backstop {
    fn between_warnings(&self) -> (Duration, usize) {
        let time = self.budget.deadline().map_or(Duration::ZERO, |deadline| (deadline - self.start) / 100);
        (time.max(LEAST_BETWEEN_WARNINGS), self.budget.memory_bytes().map_or(usize::MAX, |bytes| bytes / 100))
    }

    fn look(&mut self) -> Result<(), Unknown> {
        let reason = match self.budget.look() {
            Ok(steps) => {
                STEPS_TO_A_LOOK.set(steps);
                return Ok(());
            }
            Err(reason) => reason,
        };
        let (now, resident) = (Instant::now(), self.budget.memory_bytes().and_then(|_| resident_bytes()).unwrap_or(0));
        let (time, bytes) = self.between_warnings();
        let (count, last, size) = self.warned.get_or_insert((0, now, resident));
        if now - *last > time || resident.saturating_sub(*size) > bytes {
            (*count, *last, *size) = (*count + 1, now, resident);
        }
        STEPS_TO_A_LOOK.set(LONGEST_STRIDE / 8);
        if *count < WARNINGS { Ok(()) } else { Err(reason) }
    }

    fn admit(&mut self, time: Duration, bytes: usize) -> Result<(), Unknown> {
        let (spare_time, spare_bytes) = self.between_warnings();
        if self.budget.time_left().is_some_and(|left| left + spare_time * WARNINGS < time) {
            return Err(Unknown::Timeout);
        }
        if let Some(limit) = self.budget.memory_bytes().filter(|_| bytes >= SMALL_STEP.1)
            && resident_bytes().is_some_and(|used| used + bytes > limit.saturating_add(spare_bytes * WARNINGS as usize))
        {
            return Err(Unknown::Memory);
        }
        self.look()
    }
}

impl Budget {
    /// Does the work, but abandons it at a checkpoint if it goes on past the limits on time and memory, or after
    /// being cancelled. The store of terms is then whole; the caller must drop all else that the work was changing.
    pub fn enforce<T>(&self, work: impl FnOnce() -> T) -> Result<T, Unknown> {
        if self.is_boundless() || !cfg!(panic = "unwind") {
            return Ok(work());
        }
        let backstop = Backstop { budget: self.without_steps(), start: Instant::now(), warned: None };
        with_backstop(Some(backstop), work).map_err(|payload| match payload.downcast::<Stopped>() {
            Ok(stopped) => stopped.0,
            Err(other) => panic::resume_unwind(other),
        })
    }
}

/// Does work that must not be left half done, such as a caller's code.
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    with_backstop(None, work).unwrap_or_else(|payload| panic::resume_unwind(payload))
}

fn with_backstop<T>(backstop: Option<Backstop>, work: impl FnOnce() -> T) -> std::thread::Result<T> {
    let outer = BACKSTOP.replace(backstop);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    BACKSTOP.set(outer);
    outcome
}

/// Counts a small step, at which the work may be abandoned.
#[inline]
pub fn checkpoint() {
    match STEPS_TO_A_LOOK.get().checked_sub(1) {
        Some(left) => STEPS_TO_A_LOOK.set(left),
        None => consult(Backstop::look),
    }
}

/// A checkpoint before a step that has none inside. One that would end too far past a limit is not begun.
#[inline]
pub fn announce(nanos: u64, bytes: usize) {
    if nanos < SMALL_STEP.0 && bytes < SMALL_STEP.1 {
        checkpoint();
    } else {
        consult(|backstop| backstop.admit(Duration::from_nanos(nanos), bytes));
    }
}

/// A checkpoint before a hash table of this size gets one more entry. A full one is copied to one twice as large.
#[inline]
pub fn announce_entry<Entry>(length: usize, capacity: usize) {
    let copied = if length == capacity { length } else { 0 };
    announce(copied as u64 * NANOS_TO_MOVE_AN_ENTRY, copied * (size_of::<Entry>() + 1) * 16 / 7);
}

#[cold]
fn consult(ask: impl FnOnce(&mut Backstop) -> Result<(), Unknown>) {
    STEPS_TO_A_LOOK.set(LONGEST_STRIDE);
    if let Ok(Some(Err(reason))) = BACKSTOP.try_with(|backstop| backstop.borrow_mut().as_mut().map(ask))
        && !std::thread::panicking()
    {
        // Unlike a panic, this calls no hook and prints nothing.
        panic::resume_unwind(Box::new(Stopped(reason)));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::AtomicBool;

    use super::*;

    const HOUR: Duration = Duration::from_secs(3600);

    fn cancelled() -> Budget {
        Budget::new(None, None, Some(Arc::new(AtomicBool::new(true))))
    }

    fn for_ever() {
        loop {
            checkpoint();
        }
    }

    #[test]
    fn work_that_never_asks_its_budget_is_stopped() {
        assert_eq!(cancelled().enforce(for_ever), Err(Unknown::Cancelled));
        assert_eq!(Budget::new(Some(Duration::ZERO), None, None).enforce(for_ever), Err(Unknown::Timeout));
        assert_eq!(Budget::new(None, Some(1), None).enforce(for_ever), Err(Unknown::Memory));
    }

    #[test]
    fn a_pause_past_the_limit_costs_only_one_warning() {
        let look = || announce(SMALL_STEP.0, 0);
        let paused = || (look(), std::thread::sleep(2 * WARNINGS * LEAST_BETWEEN_WARNINGS), look());
        assert!(cancelled().enforce(paused).is_ok());
    }

    #[test]
    fn a_step_that_would_end_far_past_a_limit_is_not_begun() {
        let budget = Budget::new(Some(HOUR), Some(usize::MAX / 4), None);
        let step = |time: Duration, bytes| budget.enforce(|| announce(time.as_nanos() as u64, bytes));
        assert_eq!(step(HOUR / 2, 1 << 20), Ok(()));
        assert_eq!((step(2 * HOUR, 0), step(HOUR / 2, usize::MAX / 2)), (Err(Unknown::Timeout), Err(Unknown::Memory)));
    }

    #[test]
    fn only_the_innermost_work_is_stopped() {
        let (budget, too_long) = (Budget::new(Some(HOUR), None, None), || announce(u64::MAX, 0));
        assert_eq!(budget.enforce(|| cancelled().enforce(for_ever)), Ok(Err(Unknown::Cancelled)));
        assert_eq!(budget.enforce(|| uninterrupted(too_long)), Ok(()));
        assert_eq!(budget.enforce(|| (uninterrupted(|| ()), too_long())), Err(Unknown::Timeout));
    }

    #[test]
    fn a_limit_on_steps_is_left_to_the_work() {
        let budget = Budget::new(Some(HOUR), None, None).with_steps(0);
        assert_eq!(budget.enforce(|| (0..100_000).for_each(|_| checkpoint())), Ok(()));
    }

    #[test]
    #[should_panic(expected = "a fault")]
    fn a_panic_is_no_limit() {
        let _ = cancelled().enforce(|| panic!("a fault"));
    }
}
