//! Limits on a query, and stopping one from outside.

use std::panic::UnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::Input;
use crate::kernel::{Budget, Unknown};

/// What each query may use before it answers `unknown`. The default has no limit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Wall-clock time.
    pub time: Option<Duration>,
    /// The resident size of the whole process, in megabytes.
    pub megabytes: Option<usize>,
}

impl Limits {
    /// These limits, with this much time.
    pub fn with_time(self, time: Duration) -> Limits {
        Limits { time: Some(time), ..self }
    }

    /// These limits, with this much memory.
    pub fn with_megabytes(self, megabytes: usize) -> Limits {
        Limits { megabytes: Some(megabytes), ..self }
    }

    /// Starts the clock for loading these inputs. They get the time of all their queries, and at least half a
    /// second and 32 megabytes.
    pub fn for_loading(self, inputs: &[Input]) -> Allowance {
        let start = Instant::now();
        let queries = self.time.map_or(0, |_| inputs.iter().map(Input::estimated_queries).sum());
        let budget = Budget::for_reading(self.time, self.bytes(), queries).less(start.elapsed());
        Allowance { budget, limits: self, queries }
    }

    pub(super) fn bytes(&self) -> Option<usize> {
        self.megabytes.map(|megabytes| megabytes.saturating_mul(1 << 20))
    }

    pub(super) fn start(&self, canceller: &Canceller) -> Budget {
        Budget::new(self.time, self.bytes(), Some(canceller.0.clone()))
    }
}

/// What loading may use.
///
/// ```
/// use eqloom::{Input, Limits, Module};
///
/// let input = Input::from_text("small.rules", "check q: true");
/// let allowance = Limits::default().with_time(std::time::Duration::from_secs(60)).for_loading(&[input.clone()]);
/// let mut module = allowance.enforce(|| {
///     let mut module = Module::new();
///     module.load(&input).map(|()| module)
/// })??;
/// module.set_limits(allowance.left());
/// # Ok::<(), eqloom::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Allowance {
    budget: Budget,
    limits: Limits,
    queries: usize,
}

impl Allowance {
    /// Does work that reads, loads or verifies, and abandons it when it goes past a limit. That unwinds the work,
    /// without a panic, so it must make the module that it fills. Where panics abort, the work is not stopped.
    pub fn enforce<T>(&self, work: impl FnOnce() -> T + UnwindSafe) -> Result<T, Unknown> {
        self.budget.enforce(work)
    }

    /// The limit that has been reached, if one has.
    pub fn check(&self) -> Result<(), Unknown> {
        self.budget.check()
    }

    /// The limits on each query from now on. An only query shares its time with the loading.
    pub fn left(&self) -> Limits {
        let time = self.limits.time.min(self.budget.time_left());
        if self.queries > 1 { self.limits } else { Limits { time, ..self.limits } }
    }
}

/// Stops queries from another thread. Its clones all stand for one switch.
#[derive(Clone, Debug, Default)]
pub struct Canceller(pub(super) Arc<AtomicBool>);

impl Canceller {
    /// Makes the running query, and each later one until [`Canceller::reset`], answer `unknown`.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lets queries run again.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether queries are being stopped.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
