//! What threads tell a running worker: to offer its work, to say where it is, or to stop. Each raises its stack limit.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crossbeam_utils::CachePadded;

use super::clock::Clock;
use crate::engine::directed::Location;
use crate::engine::runtime::registers::Registers;
use crate::engine::runtime::settings::{Limit, Stop};
use crate::net::DefinitionId;

/// Above every stack pointer.
pub(super) const RAISED: usize = usize::MAX;
/// The same, when only the profiler has raised it.
pub(super) const SAMPLED: usize = RAISED - 1;
/// The same, when a worker is only to look whether it is alone again.
pub(super) const REMINDED: usize = SAMPLED - 1;
const CLOSED: u64 = u64::MAX;

pub(in crate::engine::runtime) struct Signals {
    pub(in crate::engine::runtime) clock: Clock,
    registers: Vec<Registers>,
    /// For each worker, the time from which it may be asked for work, in nanoseconds from the start.
    open_from: Vec<CachePadded<AtomicU64>>,
    samples_due: Vec<AtomicU64>,
    is_stopped: CachePadded<AtomicBool>,
    report: Mutex<Report>,
    /// When the latest call began, in nanoseconds from the start. A plain run is one call.
    began: CachePadded<AtomicU64>,
    is_working: Mutex<bool>,
}

#[derive(Clone, Copy)]
pub(super) struct Asked {
    victim: usize,
    opening: u64,
    pub(super) made: Duration,
}

#[derive(Default)]
struct Report {
    stop: Option<Stop>,
    running: Vec<DefinitionId>,
}

impl Signals {
    pub(in crate::engine::runtime) fn new(workers: usize, is_simulated: bool) -> Signals {
        Signals {
            clock: Clock::new(workers, is_simulated),
            registers: (0..workers).map(|_| Registers::new()).collect(),
            open_from: (0..workers).map(|_| CachePadded::new(AtomicU64::new(CLOSED))).collect(),
            samples_due: (0..workers).map(|_| AtomicU64::new(0)).collect(),
            is_stopped: CachePadded::default(),
            report: Mutex::default(),
            began: CachePadded::default(),
            is_working: Mutex::new(true),
        }
    }

    pub(in crate::engine::runtime) fn registers(&self, worker: usize) -> &Registers {
        &self.registers[worker]
    }

    pub(super) fn worker_count(&self) -> usize {
        self.registers.len()
    }

    pub(in crate::engine::runtime) fn now(&self) -> Duration {
        self.clock.now()
    }

    pub(super) fn began(&self) -> Duration {
        Duration::from_nanos(self.began.load(Ordering::Relaxed))
    }

    fn is_working(&self) -> MutexGuard<'_, bool> {
        self.is_working.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Notes that a call begins, and gives the time since the one before it did.
    pub(in crate::engine::runtime) fn begin(&self) -> Duration {
        let (before, now) = (self.began(), self.clock.real_time());
        self.began.store(now.as_nanos() as u64, Ordering::Relaxed);
        *self.is_working() = true;
        now - before
    }

    pub(in crate::engine::runtime) fn pause(&self) {
        *self.is_working() = false;
    }

    /// Does nothing between calls. `act` gets the time when the call began, which cannot end meanwhile.
    pub(in crate::engine::runtime) fn while_working(&self, act: impl FnOnce(Duration)) {
        let is_working = self.is_working();
        if *is_working {
            act(self.began());
        }
    }

    /// Nothing, for a worker that has no work to be asked for.
    pub(in crate::engine::runtime) fn open_from(&self, worker: usize, time: Option<Duration>) {
        self.open_from[worker].store(time.map_or(CLOSED, |time| time.as_nanos() as u64), Ordering::Relaxed);
    }

    /// Asks the first worker from `start` on that may be asked. The request can be lost, so askers repeat it.
    pub(super) fn ask_for_work(&self, start: usize, now: Duration) -> Option<Asked> {
        let mut workers = (start..self.worker_count()).chain(0..start);
        let opening = |worker: usize| self.open_from[worker].load(Ordering::Relaxed);
        let request = workers.find_map(|victim| {
            let opening = opening(victim);
            (opening <= now.as_nanos() as u64).then_some(Asked { victim, opening, made: now })
        })?;
        self.registers[request.victim].limit.store(RAISED, Ordering::Relaxed);
        Some(request)
    }

    /// Has each busy worker look whether it is alone again. The reminder can be lost, which costs only time.
    pub(super) fn remind_busy(&self) {
        for (registers, opening) in self.registers.iter().zip(&self.open_from) {
            if opening.load(Ordering::Relaxed) != CLOSED {
                registers.limit.fetch_max(REMINDED, Ordering::SeqCst);
            }
        }
    }

    /// Looks at the victim's time and not at its limit, which it needs in its own cache while it unwinds.
    pub(super) fn is_answered(&self, request: Asked) -> bool {
        self.open_from[request.victim].load(Ordering::Relaxed) != request.opening
    }

    /// In a simulation, interrupts each worker at the end of its slice, until this real time. Says whether it is one.
    pub(in crate::engine::runtime) fn end_slices_until(&self, end: Duration) -> bool {
        let Some(simulation) = &self.clock.simulation else { return false };
        while self.clock.real_time() < end {
            match simulation.overdue() {
                Some(worker) if self.registers[worker].limit.load(Ordering::Relaxed) < SAMPLED => {
                    self.registers[worker].limit.fetch_max(SAMPLED, Ordering::SeqCst);
                }
                _ => std::thread::yield_now(),
            }
        }
        true
    }

    /// Asks each busy worker where it is, and gives the number of idle ones.
    pub(in crate::engine::runtime) fn ask_for_samples(&self) -> u64 {
        let mut idle = 0;
        for worker in 0..self.worker_count() {
            if self.open_from[worker].load(Ordering::Relaxed) == CLOSED {
                idle += 1;
            } else {
                self.samples_due[worker].fetch_add(1, Ordering::SeqCst);
                self.registers[worker].limit.fetch_max(SAMPLED, Ordering::SeqCst);
            }
        }
        idle
    }

    pub(super) fn take_samples(&self, worker: usize) -> u64 {
        self.samples_due[worker].swap(0, Ordering::SeqCst)
    }

    #[inline]
    pub(in crate::engine::runtime) fn is_stopped(&self) -> bool {
        self.is_stopped.load(Ordering::SeqCst)
    }

    fn report(&self) -> MutexGuard<'_, Report> {
        self.report.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The first reason stands. Says whether this was it.
    #[cold]
    pub(in crate::engine::runtime) fn stop(&self, reason: Stop) -> bool {
        let mut report = self.report();
        let is_first = report.stop.is_none();
        report.stop.get_or_insert(reason);
        self.is_stopped.store(true, Ordering::SeqCst);
        self.registers.iter().for_each(|registers| registers.limit.store(RAISED, Ordering::SeqCst));
        is_first
    }

    /// For the worker whose fault stopped the run.
    pub(in crate::engine::runtime) fn note_trail(&self, whole: Vec<Location>) {
        if let Some(Stop::Fault(incident)) = &mut self.report().stop {
            incident.trail = whole;
        }
    }

    pub(in crate::engine::runtime) fn stop_at(&self, limit: Limit) {
        self.stop(Stop::Limit { limit, running: Vec::new(), while_printing: false });
    }

    pub(in crate::engine::runtime) fn note_running(&self, definition: Option<DefinitionId>) {
        if let Some(definition) = definition {
            let running = &mut self.report().running;
            if let Err(place) = running.binary_search(&definition) {
                running.insert(place, definition);
            }
        }
    }

    pub(in crate::engine::runtime) fn note_printing(&self) {
        if let Some(Stop::Limit { while_printing, .. }) = &mut self.report().stop {
            *while_printing = true;
        }
    }

    /// Why the run stopped, with the definitions that workers have noted so far.
    pub(in crate::engine::runtime) fn reason(&self) -> Option<Stop> {
        let report = self.report();
        Some(match report.stop.as_ref()? {
            Stop::Fault(incident) => Stop::Fault(incident.clone()),
            &Stop::Limit { limit, while_printing, .. } => {
                Stop::Limit { limit, running: report.running.clone(), while_printing }
            }
            Stop::Output(error) => Stop::Output(std::io::Error::new(error.kind(), error.to_string())),
            Stop::NeedsSharing => Stop::NeedsSharing,
            Stop::Unavailable(message) => Stop::Unavailable(message.clone()),
        })
    }
}
