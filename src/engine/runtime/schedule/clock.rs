//! Time, and waiting for it to pass: on the machine's clock, or in a simulation.

use std::sync::OnceLock;
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use super::crew::Parking;
use super::simulation::Simulation;

pub(in crate::engine::runtime) struct Clock {
    started: Instant,
    threads: Vec<OnceLock<Thread>>,
    pub(in crate::engine::runtime) simulation: Option<Simulation>,
}

impl Clock {
    pub(super) fn new(workers: usize, is_simulated: bool) -> Clock {
        let started = Instant::now();
        let simulation = is_simulated.then(|| Simulation::new(workers, started));
        Clock { started, threads: (0..workers).map(|_| OnceLock::new()).collect(), simulation }
    }

    /// From the start of the run.
    #[inline]
    pub(in crate::engine::runtime) fn now(&self) -> Duration {
        self.simulation.as_ref().map_or_else(|| self.real_time(), Simulation::now)
    }

    pub(in crate::engine::runtime) fn real_time(&self) -> Duration {
        self.started.elapsed()
    }

    /// The first thing that a worker's thread does.
    pub(in crate::engine::runtime) fn arrive(&self, worker: usize) {
        self.threads[worker].get_or_init(thread::current);
        self.simulation.iter().for_each(|simulation| simulation.arrive(worker));
    }

    /// And the last, or what is done for a worker that gets no thread.
    pub(in crate::engine::runtime) fn leave(&self, worker: usize) {
        self.simulation.iter().for_each(|simulation| simulation.leave(worker));
    }

    /// Lets the workers of a simulation catch up with the one that is running.
    pub(in crate::engine::runtime) fn take_turns(&self) {
        self.simulation.iter().for_each(Simulation::take_turns);
    }

    pub(super) fn spin(&self) {
        match &self.simulation {
            Some(simulation) => simulation.spin(),
            None => (0..4).for_each(|_| std::hint::spin_loop()),
        }
    }
}

impl Parking for Clock {
    fn park(&self, worker: usize, timeout: Option<Duration>) {
        match (&self.simulation, timeout) {
            (Some(simulation), _) => simulation.park(worker, timeout),
            (None, Some(timeout)) => thread::park_timeout(timeout),
            (None, None) => thread::park(),
        }
    }

    fn unpark(&self, worker: usize) {
        match &self.simulation {
            Some(simulation) => simulation.unpark(worker),
            None => self.threads[worker].get().into_iter().for_each(Thread::unpark),
        }
    }
}
