//! The allocator of the binary.

use std::ffi::{c_int, c_long};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `mi_option_purge_delay` of `mimalloc.h`, in milliseconds.
const PURGE_DELAY: c_int = 15;

unsafe extern "C" {
    fn mi_option_set(option: c_int, value: c_long);
}

/// Gives freed memory back to the system at once. Otherwise what one query used counts against the next.
pub fn keep_no_spare_memory() {
    // SAFETY: it stores a number in mimalloc's table of options, and no other thread allocates between batches.
    unsafe { mi_option_set(PURGE_DELAY, 0) }
}
