//! One worker's stack limit. Once it has made a call wait, it stays raised until the stack is empty.

use std::sync::atomic::Ordering;
use std::time::Duration;

use super::pace::{Pace, Resting};
use super::signals::{RAISED, REMINDED, SAMPLED, Signals};
use crate::engine::runtime::registers::Registers;

/// Up to this depth, unwinding costs next to nothing.
const DEEP_STACK: usize = 64 << 10;
const LEAST_REST: u32 = 2;
/// How many calls deep a phase may have its first fork.
const TRIES: u32 = 3;

#[inline]
fn stack_pointer() -> usize {
    let local = 0_u8;
    std::ptr::from_ref(&local).addr()
}

pub(in crate::engine::runtime) struct StackLimit<'run> {
    worker: usize,
    registers: &'run Registers,
    signals: &'run Signals,
    pace: &'run Pace,
    top: usize,
    /// The lowest address that calls may use, and the most values that their frames may hold.
    floor: usize,
    most_values: usize,
    /// Below this, the stack counts as full: the floor, except at random.
    full_below: usize,
    unwinding_since: Option<Duration>,
    declining_since: Option<Duration>,
    rest: u32,
    /// How many more jobs to unwind at their first call, in search of a fork.
    tries_left: u32,
    random: fastrand::Rng,
}

impl<'run> StackLimit<'run> {
    /// To be called near the top of the worker's stack.
    pub(in crate::engine::runtime) fn new(
        worker: usize,
        signals: &'run Signals,
        pace: &'run Pace,
        stack_bytes: usize,
    ) -> StackLimit<'run> {
        let top = stack_pointer();
        let mut limit = StackLimit {
            worker,
            registers: signals.registers(worker),
            signals,
            pace,
            top,
            floor: top - stack_bytes,
            most_values: stack_bytes / 8,
            full_below: top - stack_bytes,
            unwinding_since: None,
            declining_since: None,
            rest: LEAST_REST,
            tries_left: 0,
            random: pace.random(worker),
        };
        limit.lower();
        limit
    }

    /// `values` is how many the general engine's frames hold.
    #[inline]
    pub(in crate::engine::runtime) fn is_passed(&self, values: usize) -> bool {
        stack_pointer() < self.registers.limit.load(Ordering::Relaxed) || values > self.most_values
    }

    #[inline]
    pub(in crate::engine::runtime) fn is_moved(&self) -> bool {
        self.registers.limit.load(Ordering::Relaxed) != self.floor
    }

    #[inline]
    pub(in crate::engine::runtime) fn is_full(&self, values: usize) -> bool {
        stack_pointer() < self.full_below || values > self.most_values
    }

    pub(in crate::engine::runtime) fn is_deep(&self) -> bool {
        self.depth() > DEEP_STACK
    }

    fn depth(&self) -> usize {
        self.top.saturating_sub(stack_pointer())
    }

    pub(in crate::engine::runtime) fn is_unwinding(&self) -> bool {
        self.unwinding_since.is_some()
    }

    /// Whether a request for work is to wait for the stack to shrink.
    pub(in crate::engine::runtime) fn declines(&mut self) -> bool {
        let now = self.signals.now();
        self.is_deep()
            && now - *self.declining_since.get_or_insert(now) < self.pace.declining_per_byte * self.depth() as u32
    }

    pub(in crate::engine::runtime) fn begin_unwinding(&mut self) {
        self.declining_since = None;
        self.unwinding_since.get_or_insert_with(|| self.signals.now());
        self.registers.limit.store(RAISED, Ordering::Relaxed);
    }

    /// Lets no worker ask for work before then.
    pub(in crate::engine::runtime) fn refuse_until(&self, time: Duration) {
        if !self.pace.asks_blindly {
            self.signals.open_from(self.worker, Some(time));
        }
    }

    /// At the start of what may be another parallel phase. Its first fork halves it, at the cost of a single frame.
    pub(in crate::engine::runtime) fn look_for_fork(&mut self) {
        self.tries_left = TRIES;
        self.begin_unwinding();
    }

    /// With an empty stack. Refuses requests for a while, so that unwinding takes a bounded share of the time.
    pub(in crate::engine::runtime) fn end_unwinding(&mut self, has_given: bool) {
        if let Some(since) = self.unwinding_since.take() {
            self.rest = (if has_given { LEAST_REST } else { self.rest * 2 }).min(self.pace.most_rest);
            let now = self.signals.now();
            self.signals.open_from(self.worker, Some(now + (now - since) * self.rest));
        }
        self.tries_left = if has_given { 0 } else { self.tries_left.saturating_sub(1) };
        if self.tries_left > 0 {
            self.begin_unwinding();
        }
    }

    pub(in crate::engine::runtime) fn lower(&mut self) {
        let limit = match self.pace.resting {
            Resting::AtTheFloor => self.floor,
            Resting::AtRandom => self.random_limit(),
            Resting::Raised => RAISED,
        };
        self.registers.limit.store(limit, Ordering::SeqCst);
        // A stop may have raised the limit just before it was lowered.
        if self.signals.is_stopped() {
            self.registers.limit.store(RAISED, Ordering::Relaxed);
        }
    }

    /// Also makes streams stop at random.
    fn random_limit(&mut self) -> usize {
        let depth = 256 << self.random.usize(..10);
        let limit = stack_pointer().saturating_sub(self.random.usize(..depth)).max(self.floor + 1);
        self.full_below = if self.random.bool() { limit } else { self.floor };
        self.registers.streams.set_full_allowance(1 << self.random.u32(..8));
        limit
    }

    /// Undoes the raising of the limit, and says so, if a reminder was its only cause.
    pub(in crate::engine::runtime) fn take_reminder(&mut self) -> bool {
        let is_reminded = self.registers.limit.load(Ordering::Relaxed) == REMINDED;
        if is_reminded {
            self.lower();
        }
        is_reminded
    }

    pub(in crate::engine::runtime) fn is_sampled(&self) -> bool {
        self.registers.limit.load(Ordering::Relaxed) == SAMPLED
    }

    /// How many samples the profiler has asked for. Undoes the raising of the limit, if that or the end
    /// of a simulated slice was its only cause.
    pub(in crate::engine::runtime) fn take_samples(&mut self) -> u64 {
        if self.is_sampled() {
            self.lower();
        }
        self.signals.clock.take_turns();
        self.signals.take_samples(self.worker)
    }
}
