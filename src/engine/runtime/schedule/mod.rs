//! Who runs what, and when.
//!
//! A worker keeps its redexes to itself until an idle one raises its stack limit. It then unwinds its stack into jobs
//! and puts all but the deepest on its deque, where a thief takes the shallowest, which is usually the largest. So
//! work costs nothing to make, and nothing is shared between workers that all have enough.

mod agenda;
mod clock;
mod crew;
mod limit;
mod pace;
mod seeker;
mod signals;
mod simulation;

pub(super) use agenda::{Agenda, Redex};
pub(super) use crew::{Crew, DRIVER};
pub(super) use limit::StackLimit;
pub(super) use pace::Pace;
pub(super) use seeker::{MOST_WOKEN, Seeker};
pub(super) use signals::Signals;
