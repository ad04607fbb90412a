//! Any number of workers in virtual time: one runs at a time, each has its own clock, and the earliest goes next.
//!
//! A worker's clock advances by the real time that it runs. It gives way when it waits, and at its first call after
//! its slice has ended. So workers see each other's acts up to a slice early or late.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const SLICE: Duration = Duration::from_micros(20);
/// What the system is taken to need: for each thread that it starts, for the call that wakes one, and until that runs.
const STARTING: Duration = Duration::from_micros(30);
const WAKING: Duration = Duration::from_micros(5);
const WAKING_UP: Duration = Duration::from_micros(50);
/// One turn of an idle worker's loop.
const SPIN: Duration = Duration::from_micros(2);
const NEVER: Duration = Duration::MAX;

pub(in crate::engine::runtime) struct Simulation {
    started: Instant,
    /// The running worker's clock less the real one, and the real time at which its slice ends, in nanoseconds.
    offset: AtomicU64,
    slice_end: AtomicU64,
    running: AtomicUsize,
    seats: Mutex<Vec<Seat>>,
    turns: Vec<Condvar>,
}

#[derive(Clone, Copy)]
struct Seat {
    /// When the worker goes on.
    time: Duration,
    is_parked: bool,
    /// It was woken before it parked.
    is_woken: bool,
}

type Seats<'a> = MutexGuard<'a, Vec<Seat>>;

impl Simulation {
    pub(super) fn new(workers: usize, started: Instant) -> Simulation {
        let seat = |worker: usize| Seat { time: STARTING * worker as u32, is_parked: false, is_woken: false };
        Simulation {
            started,
            offset: AtomicU64::new(0),
            slice_end: AtomicU64::new(u64::MAX),
            running: AtomicUsize::new(0),
            seats: Mutex::new((0..workers).map(seat).collect()),
            turns: (0..workers).map(|_| Condvar::new()).collect(),
        }
    }

    fn real_nanos(&self) -> u64 {
        self.started.elapsed().as_nanos() as u64
    }

    fn seats(&self) -> Seats<'_> {
        self.seats.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn now(&self) -> Duration {
        Duration::from_nanos(self.real_nanos().wrapping_add(self.offset.load(Ordering::Relaxed)))
    }

    /// The worker that has run past the end of its slice.
    pub(in crate::engine::runtime) fn overdue(&self) -> Option<usize> {
        (self.real_nanos() >= self.slice_end.load(Ordering::Relaxed)).then(|| self.running.load(Ordering::Relaxed))
    }

    pub(super) fn arrive(&self, worker: usize) {
        keep_to_one_core();
        self.await_turn(self.seats(), worker);
    }

    pub(super) fn leave(&self, worker: usize) {
        let mut seats = self.seats();
        seats[worker].time = NEVER;
        if self.running.load(Ordering::Relaxed) == worker {
            self.hand_on(&seats);
        }
    }

    pub(super) fn take_turns(&self) {
        if self.overdue().is_some() {
            self.wait_until(self.now(), self.seats());
        }
    }

    pub(super) fn spin(&self) {
        self.wait_until(self.now() + SPIN, self.seats());
    }

    pub(super) fn park(&self, worker: usize, timeout: Option<Duration>) {
        let now = self.now();
        let mut seats = self.seats();
        if !std::mem::take(&mut seats[worker].is_woken) {
            seats[worker].is_parked = true;
            self.wait_until(timeout.map_or(NEVER, |timeout| now + timeout + WAKING_UP), seats);
        }
    }

    pub(super) fn unpark(&self, worker: usize) {
        let seat = &mut self.seats()[worker];
        if std::mem::take(&mut seat.is_parked) {
            seat.time = seat.time.min(self.now() + WAKING_UP);
            self.offset.fetch_add(WAKING.as_nanos() as u64, Ordering::Relaxed);
        } else {
            seat.is_woken = true;
        }
    }

    fn wait_until(&self, time: Duration, mut seats: Seats) {
        let worker = self.running.load(Ordering::Relaxed);
        seats[worker].time = time;
        self.hand_on(&seats);
        self.await_turn(seats, worker);
    }

    fn hand_on(&self, seats: &[Seat]) {
        self.slice_end.store(u64::MAX, Ordering::Relaxed);
        if let Some(earliest) = (0..seats.len()).min_by_key(|&worker| seats[worker].time) {
            self.running.store(earliest, Ordering::Relaxed);
            self.turns[earliest].notify_one();
        }
    }

    fn await_turn(&self, seats: Seats, worker: usize) {
        let is_other = |_: &mut Vec<Seat>| self.running.load(Ordering::Relaxed) != worker;
        let mut seats = self.turns[worker].wait_while(seats, is_other).unwrap_or_else(PoisonError::into_inner);
        seats[worker].is_parked = false;
        let real = self.real_nanos();
        self.offset.store((seats[worker].time.as_nanos() as u64).wrapping_sub(real), Ordering::Relaxed);
        self.slice_end.store(real + SLICE.as_nanos() as u64, Ordering::Relaxed);
    }
}

/// So that no worker's clock counts the cache misses of moving between the real cores, and the other core is free for
/// the thread that ends the slices.
fn keep_to_one_core() {
    #[cfg(target_os = "linux")]
    // SAFETY: an empty set is all zeros, and each call is given the set's own size.
    unsafe {
        let mut cores: libc::cpu_set_t = std::mem::zeroed();
        libc::sched_getaffinity(0, size_of_val(&cores), &raw mut cores);
        if let Some(last) = (0..libc::CPU_SETSIZE as usize).rfind(|&core| libc::CPU_ISSET(core, &cores)) {
            libc::CPU_ZERO(&mut cores);
            libc::CPU_SET(last, &mut cores);
            libc::sched_setaffinity(0, size_of_val(&cores), &raw const cores);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_earliest_worker_goes_next_and_waiting_takes_no_real_time() {
        let hour = Duration::from_secs(3600);
        let simulation = Simulation::new(3, Instant::now());
        let order = Mutex::new(Vec::new());
        std::thread::scope(|scope| {
            for (worker, hours) in [3, 1, 2].into_iter().enumerate() {
                let (simulation, order) = (&simulation, &order);
                scope.spawn(move || {
                    simulation.arrive(worker);
                    simulation.park(worker, Some(hour * hours));
                    order.lock().unwrap().push((worker, simulation.now().as_secs() / 3600));
                    simulation.leave(worker);
                });
            }
        });
        assert_eq!(order.into_inner().unwrap(), [(1, 1), (2, 2), (0, 3)]);
    }
}
