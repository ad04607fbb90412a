//! The `netc` binary's global allocator: the system's, with its traffic told to [`crate::memory`].

use std::alloc::{GlobalAlloc, Layout, System};

use crate::memory::{self, Shortage};

/// Lets the `netc` binary hold compiling to its memory limit.
pub struct Allocator;

fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        memory::report(Shortage::Refused);
    }
    block
}

// SAFETY: every request goes to `System` unchanged, and `memory` neither allocates nor unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        memory::count(layout.size() as isize);
        // SAFETY: the caller's promise.
        checked(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        memory::count(layout.size() as isize);
        // SAFETY: the caller's promise.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        memory::count(new_size as isize - layout.size() as isize);
        // SAFETY: the caller's promise.
        checked(unsafe { System.realloc(block, layout, new_size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        memory::count(-(layout.size() as isize));
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Ends the process without running destructors, which might allocate.
pub(crate) fn exit_at_once(status: i32) -> ! {
    // SAFETY: `_exit` may be called at any time.
    unsafe { libc::_exit(status) }
}
