//! Limits on work that cannot stop by itself: reading a file, loading it, and replaying a proof.

use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use eqloom::{Allowance, Limits};

use crate::Status;

const INTERVAL: Duration = Duration::from_millis(1);

/// Does the work, but ends the process when the allowance runs out. `doing` says what the work is.
pub fn watch<T>(allowance: Allowance, doing: &str, work: impl FnOnce() -> T) -> T {
    if allowance.left() == Limits::default() {
        return work();
    }
    let (working, done) = mpsc::channel::<()>();
    let keep_watch = move || {
        while done.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if let Err(reason) = allowance.check() {
                let _ = writeln!(io::stderr(), "error: {reason} while {doing}");
                std::process::exit(Status::BadInput as i32);
            }
        }
    };
    thread::scope(|scope| {
        // Where no thread can be started, the work is merely not watched.
        let _ = thread::Builder::new().spawn_scoped(scope, keep_watch);
        let _working = working;
        work()
    })
}
