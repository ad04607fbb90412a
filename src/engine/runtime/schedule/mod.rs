//! Who runs what, and when.
//!
//! A worker keeps its redexes to itself until an idle one raises its stack limit. It then unwinds its stack into jobs
//! and puts all but the deepest on its deque, where a thief takes the shallowest, which is usually the largest. So
//! work costs nothing to make, and nothing is shared between workers that all have enough.

mod agenda;
mod crew;
mod idle;
mod signals;

pub(super) use agenda::Agenda;
pub(super) use crew::Crew;
pub(super) use signals::Signals;

/// No more workers than cores run at once, so a larger count would change nothing.
pub(crate) const MOST_WORKERS: usize = 1024;
