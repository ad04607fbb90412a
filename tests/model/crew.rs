//! The workers here follow the runtime's idle loop, without its clock. A lost wake-up shows as a deadlock.

use std::time::Duration;

use loom::sync::{Arc, Condvar, Mutex};

use crate::Memory;
use crate::engine::runtime::sync::Stealer;
use crate::production_crew::{Crew, DRIVER, Parking};

/// For each worker, whether it has been woken. A timeout never runs out.
struct Tokens(Vec<(Mutex<bool>, Condvar)>);

impl Parking for Tokens {
    fn park(&self, worker: usize, _: Option<Duration>) {
        let (token, bell) = &self.0[worker];
        let mut is_woken = token.lock().unwrap();
        while !std::mem::take(&mut *is_woken) {
            is_woken = bell.wait(is_woken).unwrap();
        }
    }

    fn unpark(&self, worker: usize) {
        *self.0[worker].0.lock().unwrap() = true;
        self.0[worker].1.notify_one();
    }
}

/// Job 0 makes job 1, so work can be in flight while every queue is empty. Each goes through one of the two.
struct World {
    crew: Crew<usize>,
    queues: Vec<[Stealer<usize>; 2]>,
    tokens: Tokens,
    done: [Memory; 2],
    /// Stands for a reference count, which a worker that is alone changes without atomic operations.
    count: Memory,
}

impl World {
    fn perform(&self, worker: usize, job: usize) {
        if self.crew.is_alone(worker) {
            self.count.add(1);
        }
        self.done[job].add(1);
        if job == 0 {
            self.give(worker, 1);
        }
    }

    fn give(&self, worker: usize, job: usize) {
        self.queues[worker][job].push(job);
        self.crew.offer(2, &self.tokens);
    }

    fn work(&self, worker: usize) {
        while let Some(job) = self.queues[worker].iter().find_map(Stealer::pop) {
            self.perform(worker, job);
        }
        self.crew.retire(worker, &self.tokens);
    }

    fn help(&self, worker: usize) {
        let is_seeker = self.crew.start_seeking();
        while !(self.crew.is_dismissed() || (worker == DRIVER && self.crew.reclaim())) {
            match self.crew.steal(worker, &self.tokens) {
                Some(job) => {
                    self.perform(worker, job);
                    self.work(worker);
                }
                None => {
                    self.crew.sleep(worker, is_seeker.then_some(Duration::MAX), &self.tokens);
                    loom::thread::yield_now();
                }
            }
        }
        if is_seeker {
            self.crew.stop_seeking();
        }
    }
}

fn check(workers: usize, preemptions: usize) {
    let mut model = loom::model::Builder::new();
    (model.preemption_bound, model.max_branches) = (Some(preemptions), 100_000);
    model.check(move || {
        let queues: Vec<[Stealer<usize>; 2]> = (0..workers).map(|_| Default::default()).collect();
        let tokens = Tokens((0..workers).map(|_| (Mutex::new(false), Condvar::new())).collect());
        let crew = Crew::new(queues.clone());
        assert_eq!((crew.size(), crew.idle()), (workers, workers - 1));
        let world = Arc::new(World { crew, queues, tokens, done: Default::default(), count: Memory::default() });
        let start = |worker| {
            let world = world.clone();
            loom::thread::spawn(move || world.help(worker))
        };
        let others: Vec<_> = (1..workers).map(start).collect();
        world.give(DRIVER, 0);
        world.work(DRIVER);
        world.help(DRIVER);
        assert_eq!(world.done.each_ref().map(Memory::read), [1, 1]);
        assert!(world.crew.active() >= 1);
        world.crew.dismiss(&world.tokens);
        others.into_iter().for_each(|other| other.join().unwrap());
    });
}

#[test]
fn the_driver_wakes_when_all_work_is_done_and_no_sooner() {
    check(2, 3);
}

#[test]
fn workers_that_are_no_seekers_sleep_and_are_dismissed() {
    check(3, 1);
}
