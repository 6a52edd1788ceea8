//! Limits on a query, and stopping one from outside.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::kernel::Budget;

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

    pub(super) fn bytes(&self) -> Option<usize> {
        self.megabytes.map(|megabytes| megabytes.saturating_mul(1 << 20))
    }

    pub(super) fn start(&self, canceller: &Canceller) -> Budget {
        Budget::new(self.time, self.bytes(), Some(canceller.0.clone()))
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
