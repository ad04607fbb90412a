//! A busy worker: its redexes, its stack limit, and how it answers a request for work.

use std::sync::atomic::Ordering;
use std::time::Duration;

use crossbeam_deque::Worker as Deque;

use super::signals::RAISED;
use crate::engine::runtime::Worker;
use crate::engine::runtime::memory::Port;
use crate::engine::runtime::worker::Redex;

/// How many cells a loop builds before it lets their consumer catch up. That many stay in a core's own cache.
const STRIDE: u64 = 1 << 15;
/// After unwinding, a worker refuses requests for this many times as long as that took: when it found work to give,
/// and when it found none.
const REST_AFTER_GIVING: u32 = 4;
const REST_AFTER_NOTHING: u32 = 50;
/// A stack deeper than this is costly to unwind, and is usually about to be shallow again. So requests are declined
/// at first, for this long for each byte.
const DEEP_STACK: usize = 64 << 10;
const DECLINING_PER_BYTE: Duration = Duration::from_nanos(30);
/// Plain rewrites are worth giving away only in bulk.
const REWRITES_WORTH_GIVING: usize = 64;

pub(in crate::engine::runtime) struct Agenda {
    pub(in crate::engine::runtime) index: usize,
    /// Redexes that run no code.
    pub(in crate::engine::runtime) rewrites: Vec<Redex>,
    pub(in crate::engine::runtime) calls: Vec<Redex>,
    /// Jobs put off since the stack was last empty, deepest first.
    pub(in crate::engine::runtime) spawned: Vec<Redex>,
    /// The stack is being unwound for its depth, and no call has been put off yet.
    pub(in crate::engine::runtime) has_overflowed: bool,
    pub(in crate::engine::runtime) steals: u64,
    pub(in crate::engine::runtime) rounds: Vec<u64>,
    deque: Deque<Redex>,
    stack_top: usize,
    /// The lowest address that calls may use, and the most values that their frames may hold.
    stack_floor: usize,
    most_values: usize,
    unwinding_since: Option<Duration>,
    declining_since: Option<Duration>,
    /// When this worker last took or gave work, and how long it waits before it asks for more.
    pub(super) last_exchange: Duration,
    pub(super) patience: Duration,
    /// When it last had work that was worth moving.
    pub(super) last_success: Duration,
    pub(super) random: fastrand::Rng,
}

impl Agenda {
    /// To be called near the top of the worker's stack.
    pub(in crate::engine::runtime) fn new(index: usize, deque: Deque<Redex>, stack_bytes: usize, seed: u64) -> Agenda {
        Agenda {
            index,
            rewrites: Vec::new(),
            calls: Vec::new(),
            spawned: Vec::new(),
            has_overflowed: false,
            steals: 0,
            rounds: Vec::new(),
            deque,
            stack_floor: stack_pointer() - stack_bytes,
            most_values: stack_bytes / 8,
            unwinding_since: None,
            declining_since: None,
            stack_top: stack_pointer(),
            last_exchange: Duration::ZERO,
            patience: Duration::ZERO,
            last_success: Duration::ZERO,
            random: fastrand::Rng::with_seed(seed.wrapping_add(index as u64)),
        }
    }
}

#[inline]
fn stack_pointer() -> usize {
    let local = 0_u8;
    std::ptr::from_ref(&local).addr()
}

impl Worker<'_> {
    /// Whether a call must be put off.
    #[inline]
    pub(crate) fn must_yield(&mut self) -> bool {
        let is_past = stack_pointer() < self.registers.limit.load(Ordering::Relaxed);
        (is_past || self.stack.len() > self.agenda.most_values) && self.heed_limit()
    }

    /// A request that can be answered from the agenda needs no unwinding.
    #[cold]
    fn heed_limit(&mut self) -> bool {
        if self.agenda.unwinding_since.is_none() {
            let has_stack = stack_pointer() > self.agenda.stack_floor && self.stack.len() <= self.agenda.most_values;
            let has_work = !self.agenda.calls.is_empty() && self.run.signals.worker_count() > 1;
            if has_stack && !self.has_stopped() && (has_work || self.declines()) {
                self.lower_limit();
                self.give_away(0);
                return false;
            }
            let is_stressed = self.run.settings.stress_seed.is_some();
            self.agenda.has_overflowed = !has_stack || (is_stressed && self.agenda.random.bool());
        }
        self.begin_unwinding();
        true
    }

    fn declines(&mut self) -> bool {
        let depth = self.agenda.stack_top.saturating_sub(stack_pointer());
        let now = self.run.signals.now();
        let is_obliged = self.run.settings.stress_seed.is_some() || self.run.settings.rounds;
        depth > DEEP_STACK
            && !is_obliged
            && now - *self.agenda.declining_since.get_or_insert(now) < DECLINING_PER_BYTE * depth as u32
    }

    pub(in crate::engine::runtime) fn begin_unwinding(&mut self) {
        self.agenda.declining_since = None;
        self.agenda.unwinding_since.get_or_insert_with(|| self.run.signals.now());
        self.registers.limit.store(RAISED, Ordering::Relaxed);
    }

    pub(in crate::engine::runtime) fn lower_limit(&mut self) {
        self.agenda.has_overflowed = false;
        let mut limit = self.agenda.stack_floor;
        let mut stride = STRIDE;
        if self.run.settings.stress_seed.is_some() {
            let depth = 256 << self.agenda.random.usize(..10);
            limit = limit.max(stack_pointer().saturating_sub(self.agenda.random.usize(..depth)));
            stride = 1 << self.agenda.random.u64(..8);
        }
        self.registers.stride.set(stride);
        self.registers.limit.store(limit, Ordering::SeqCst);
        // A stop may have raised the limit just before it was lowered.
        if self.has_stopped() || self.run.settings.rounds {
            self.registers.limit.store(RAISED, Ordering::Relaxed);
        }
    }

    /// Moves all but the `kept` newest calls to the deque, and says whether there were any.
    fn give_away(&mut self, kept: usize) -> bool {
        let Agenda { calls, rewrites, deque, .. } = &mut self.agenda;
        let bulk = if rewrites.len() >= REWRITES_WORTH_GIVING { rewrites.len() / 2 } else { 0 };
        let given = calls.len().saturating_sub(kept);
        if given + bulk == 0 || self.run.signals.worker_count() == 1 {
            return false;
        }
        self.registers.is_alone.set(0);
        calls.drain(..given).chain(rewrites.drain(..bulk)).for_each(|redex| deque.push(redex));
        self.agenda.last_exchange = self.run.signals.now();
        self.run.crew.offer();
        true
    }

    /// Called with an empty stack, after the limit was raised.
    #[cold]
    fn answer_signal(&mut self) {
        self.lower_limit();
        self.check_company();
        let rest = if self.give_away(1) { REST_AFTER_GIVING } else { REST_AFTER_NOTHING };
        if let Some(since) = self.agenda.unwinding_since.take()
            && self.run.settings.stress_seed.is_none()
        {
            let now = self.run.signals.now();
            self.run.signals.open_from(self.agenda.index, Some(now + (now - since) * rest));
        }
    }

    pub(super) fn check_company(&mut self) {
        self.release_all_deferred();
        // Workers that leave a stopped run are no longer counted properly.
        self.registers.is_alone.set((self.run.crew.is_alone(self.agenda.index) && !self.has_stopped()).into());
    }

    /// Reduces until this worker has nothing left, or the run has stopped.
    pub(super) fn work(&mut self) {
        if self.run.settings.rounds {
            return self.work_in_rounds();
        }
        loop {
            if !self.agenda.spawned.is_empty() {
                self.agenda.calls.extend(self.agenda.spawned.drain(..).rev());
            }
            if self.registers.limit.load(Ordering::Relaxed) == RAISED {
                if self.has_stopped() {
                    return self.run.signals.note_running(self.latest.take());
                }
                self.answer_signal();
            } else if self.run.settings.stress_seed.is_some() {
                self.lower_limit();
            }
            let Some(Redex(first, second)) = self.agenda.rewrites.pop().or_else(|| {
                self.heap.share_surplus();
                self.agenda.calls.pop().or_else(|| self.agenda.deque.pop()).or_else(|| self.last_redex())
            }) else {
                return;
            };
            if self.agenda.rewrites.len() >= REWRITES_WORTH_GIVING && !self.program.may_fork() {
                self.program.note_fork();
            }
            self.culprit = None;
            self.interact(first, second);
        }
    }

    /// What the deferred references held may have to be erased.
    fn last_redex(&mut self) -> Option<Redex> {
        self.release_all_deferred();
        self.agenda.rewrites.pop().or_else(|| self.agenda.calls.pop())
    }

    /// With the limit raised for good, every call is a job of the next round.
    fn work_in_rounds(&mut self) {
        loop {
            let Agenda { rewrites, calls, spawned, .. } = &mut self.agenda;
            let round: Vec<Redex> = rewrites.drain(..).chain(calls.drain(..)).chain(spawned.drain(..)).collect();
            if round.is_empty() || self.has_stopped() {
                return self.run.signals.note_running(self.latest.take());
            }
            self.agenda.rounds.push(round.len() as u64);
            if !self.run.pool.has_room_for(self.agenda.rounds.len() * 16 + round.len() * 32) {
                self.run.signals.stop_at(crate::engine::runtime::Limit::Memory);
            }
            for Redex(first, second) in round {
                self.culprit = None;
                self.interact(first, second);
            }
        }
    }

    /// Reduces a redex and those that come of it, so that the caller can usually go on with a plain value.
    pub(in crate::engine::runtime) fn interact_now(&mut self, first: Port, second: Port) {
        let mut older_calls = self.agenda.calls.len();
        if stack_pointer() < self.agenda.stack_floor {
            return self.link(first, second);
        }
        self.interact(first, second);
        while !self.must_yield() {
            older_calls = older_calls.min(self.agenda.calls.len());
            let Agenda { rewrites, calls, .. } = &mut self.agenda;
            let Some(Redex(first, second)) =
                rewrites.pop().or_else(|| (calls.len() > older_calls).then(|| calls.pop())?)
            else {
                return;
            };
            self.culprit = None;
            self.interact(first, second);
        }
    }
}
