//! Counts the process's memory against a limit, and says so when the limit is passed or the system refuses more.
//!
//! A failed allocation cannot be unwound from, so the only thing to do about either is to end the process. The `netc`
//! binary asks for that with [`watch`]. The library never does, and then nothing here has any effect.

use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicIsize, Ordering};

/// Each thread reports in steps of this size, so that the threads do not contend for the total.
const STEP_BYTES: isize = 64 << 10;
const UNWATCHED: isize = isize::MAX;

#[derive(Clone, Copy)]
pub(crate) enum Shortage {
    OverLimit,
    Refused,
}

type Handler = Box<dyn Fn(Shortage) + Send + Sync>;

static HANDLER: OnceLock<Handler> = OnceLock::new();
static LIMIT: AtomicIsize = AtomicIsize::new(UNWATCHED);
static USED: AtomicIsize = AtomicIsize::new(0);

thread_local! {
    static UNREPORTED: Cell<isize> = const { Cell::new(0) };
}

/// Runs `work` with at most `limit` more bytes. The first `handler` serves from then on, since the system may refuse
/// memory at any time. It must end the process without allocating.
pub(crate) fn watch<T>(limit: usize, handler: Handler, work: impl FnOnce() -> T) -> T {
    HANDLER.get_or_init(|| handler);
    USED.store(0, Ordering::Relaxed);
    LIMIT.store(limit.min(UNWATCHED as usize - 1) as isize, Ordering::Relaxed);
    let result = work();
    LIMIT.store(UNWATCHED, Ordering::Relaxed);
    result
}

/// Notes bytes that are about to be taken, or that were given back if negative.
#[inline]
pub(crate) fn count(bytes: isize) {
    let limit = LIMIT.load(Ordering::Relaxed);
    if limit == UNWATCHED {
        return;
    }
    let unreported = UNREPORTED.get().saturating_add(bytes);
    if unreported.abs() < STEP_BYTES {
        return UNREPORTED.set(unreported);
    }
    UNREPORTED.set(0);
    if USED.fetch_add(unreported, Ordering::Relaxed).saturating_add(unreported) > limit {
        report(Shortage::OverLimit);
    }
}

/// Returns only if nobody watches.
#[cold]
pub(crate) fn report(shortage: Shortage) {
    if let Some(handler) = HANDLER.get() {
        handler(shortage);
    }
}

/// Whether the system would map that much more. This is for callers that cannot survive a refusal.
pub(crate) fn has_room(bytes: usize) -> bool {
    memmap2::MmapMut::map_anon(bytes).is_ok()
}
