//! The allocator of the binary.

use std::alloc::{GlobalAlloc, Layout};
use std::ffi::{c_int, c_long};

use mimalloc::MiMalloc;

/// `mi_option_purge_delay` of `mimalloc.h`, in milliseconds.
const PURGE_DELAY: c_int = 15;
/// How much of a growing block is copied at a time. It is a multiple of every page size.
const PIECE: usize = 1 << 20;

unsafe extern "C" {
    fn mi_option_set(option: c_int, value: c_long);
}

/// Gives freed memory back to the system at once. Otherwise what one query used counts against the next.
pub fn keep_no_spare_memory() {
    // SAFETY: it stores a number in mimalloc's table of options, and no other thread allocates between batches.
    unsafe { mi_option_set(PURGE_DELAY, 0) }
}

/// mimalloc, but a large block that grows is never resident twice.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: each block comes from mimalloc, and goes back to it.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { MiMalloc.alloc(layout) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { MiMalloc.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { MiMalloc.dealloc(block, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // mimalloc's blocks have room to spare, so a little growth is left to it.
        if layout.size() > PIECE && size > layout.size() + layout.size() / 4 {
            return unsafe { grow_in_pieces(block, layout, size) };
        }
        unsafe { MiMalloc.realloc(block, layout, size) }
    }
}

/// # Safety
/// As for [`GlobalAlloc::realloc`], with a larger size.
#[cold]
unsafe fn grow_in_pieces(old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
    let new = unsafe { MiMalloc.alloc(Layout::from_size_align_unchecked(size, layout.align())) };
    if new.is_null() {
        return new;
    }
    let mut done = 0;
    while done < layout.size() {
        let length = (PIECE - (old.addr() + done) % PIECE).min(layout.size() - done);
        // SAFETY: the range lies in both blocks. A whole piece is whole pages of the old one, which is not read again.
        unsafe {
            old.add(done).copy_to_nonoverlapping(new.add(done), length);
            #[cfg(unix)]
            if length == PIECE {
                libc::madvise(old.add(done).cast(), length, libc::MADV_DONTNEED);
            }
        }
        done += length;
    }
    unsafe { MiMalloc.dealloc(old, layout) };
    new
}
