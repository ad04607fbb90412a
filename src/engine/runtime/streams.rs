//! Streaming: a producer of data gets only so far ahead of its consumer.
//!
//! A producer has an *allowance*: of cells if it is a loop, and of stack if it is any other recursion. When that is
//! used up, its next call is *postponed*: it becomes a future whose job starts when something needs or drops it.
//!
//! The allowance belongs to the list and not to the code that builds it. So whatever goes on with a list, be it the
//! other engine, another procedure or a job on another thread, is handed what is left. The list is given to its
//! consumer when it ends or is postponed, and never has to be waited for in the middle.
//!
//! A loan would keep the cells that the consumer has passed. So borrowing code does not run a postponed job: it
//! unwinds, which ends every loan, and the owner runs the job. Anything may force the cells of a lazy list, so a lazy
//! run unwinds whenever its heap has grown by some stretches' worth.

use std::cell::Cell;
use std::mem::offset_of;

/// That many cells stay in a core's own cache.
const FULL_ALLOWANCE: u32 = 1 << 15;
/// A shorter chain may be the spine of a tree.
const LEAST_LIST: u64 = 32;

/// How many more cells may be added to a list. Never 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Allowance(u32);

impl Allowance {
    pub(super) const LAST: Allowance = Allowance(1);
    pub(super) const MOST_CELLS: usize = FULL_ALLOWANCE as usize;

    pub(super) fn cells(self) -> u32 {
        self.0
    }

    pub(super) fn at_most(self, cells: u32) -> Allowance {
        Allowance(self.0.min(cells.max(1)))
    }

    /// From the counter of machine code.
    pub(crate) fn of(cells: u64) -> Allowance {
        Allowance(cells as u32)
    }

    /// What is left after one more cell. Nothing if the rest of the list is to be postponed.
    #[inline]
    pub(super) fn spend(self) -> Option<Allowance> {
        (self.0 > 1).then(|| Allowance(self.0 - 1))
    }
}

/// Passes an allowance to the next call of one worker, which saves every other call a parameter.
#[repr(C)]
pub(crate) struct Streams {
    full: Cell<u64>,
    next: Cell<u64>,
}

impl Streams {
    /// Machine code does what [`Self::take`] and [`Self::hand_down`] do, at these offsets.
    pub(super) const FULL: usize = offset_of!(Streams, full);
    pub(super) const NEXT: usize = offset_of!(Streams, next);

    pub(super) fn new() -> Streams {
        Streams { full: Cell::new(FULL_ALLOWANCE.into()), next: Cell::new(FULL_ALLOWANCE.into()) }
    }

    pub(super) fn set_full_allowance(&self, cells: u32) {
        self.full.set(cells.into());
    }

    /// Whether this is what a list has left that started with a full allowance and is long by now. A list that was given
    /// a short stretch on purpose finishes it.
    pub(super) fn is_under_way(&self, allowance: Allowance) -> bool {
        (self.full.get() / 2..self.full.get().saturating_sub(LEAST_LIST)).contains(&allowance.0.into())
    }

    /// For a call that starts or is put off: what it was handed, or else a full allowance.
    #[inline]
    pub(super) fn take(&self) -> Allowance {
        Allowance::of(self.next.replace(self.full.get()))
    }

    /// Just before a call that goes on with a list.
    #[inline]
    pub(super) fn hand_down(&self, allowance: Allowance) {
        self.next.set(allowance.0.into());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_allowance_goes_to_one_call_and_runs_out() {
        let streams = Streams::new();
        streams.hand_down(Allowance(2));
        let handed = streams.take();
        assert_eq!(streams.take(), Allowance(FULL_ALLOWANCE));
        assert_eq!(handed.spend(), Some(Allowance(1)));
        assert_eq!(Allowance(1).spend(), None);
    }
}
