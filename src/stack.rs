//! Recursion that the depth of a program cannot overflow.

const RED_ZONE_BYTES: usize = 128 << 10;
const SEGMENT_BYTES: usize = 2 << 20;

/// Runs one level of a recursion, on a new stack segment if the current one is nearly full.
pub(crate) fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE_BYTES, SEGMENT_BYTES, level)
}
