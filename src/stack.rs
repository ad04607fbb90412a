//! Recursion that the depth of a program cannot overflow.

use crate::memory::{self, Shortage};

const RED_ZONE_BYTES: usize = 128 << 10;
const SEGMENT_BYTES: usize = 2 << 20;
/// For what other threads may take between asking whether there is room for a segment and mapping it.
const MARGIN_BYTES: usize = 6 << 20;

/// Runs one level of a recursion, on a new stack segment if the current one is nearly full.
pub(crate) fn deeper<T>(level: impl FnOnce() -> T) -> T {
    with_room(RED_ZONE_BYTES, level)
}

/// Runs `work` with at least that much stack.
pub(crate) fn with_room<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    if stacker::remaining_stack().is_some_and(|left| left >= bytes) {
        return work();
    }
    on_segment(SEGMENT_BYTES.max(4 * bytes), work)
}

/// Leaves the thread's own stack, which may be mapped only as it grows, and then faults if the system refuses.
pub(crate) fn on_new_segment<T>(work: impl FnOnce() -> T) -> T {
    on_segment(SEGMENT_BYTES, work)
}

#[cold]
fn on_segment<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    memory::count(bytes as isize);
    // `stacker` panics if it is refused.
    if !memory::has_room(bytes + MARGIN_BYTES) {
        memory::report(Shortage::Refused);
    }
    let result = stacker::grow(bytes, work);
    memory::count(-(bytes as isize));
    result
}
