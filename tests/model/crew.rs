//! The workers here follow the runtime's idle loop, without its clock. A lost wake-up shows as a deadlock.

use loom::sync::Arc;

use crate::Memory;
use crate::engine::runtime::sync::Stealer;
use crate::production_crew::{Crew, DRIVER};

/// Job 0 makes job 1, so work can be in flight while every deque is empty.
struct World {
    crew: Crew<usize>,
    deques: Vec<Stealer<usize>>,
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
        self.deques[worker].push(job);
        self.crew.offer();
    }

    fn work(&self, worker: usize) {
        while let Some(job) = self.deques[worker].pop() {
            self.perform(worker, job);
        }
        self.crew.retire(worker);
    }

    fn help(&self, worker: usize) {
        // A seeker's sleep has a timeout, which loom never lets run out.
        let is_seeker = self.crew.start_seeking();
        while !(self.crew.is_dismissed() || (worker == DRIVER && self.crew.reclaim())) {
            match self.crew.has_room().then(|| self.crew.steal(worker)).flatten() {
                Some(job) => {
                    self.perform(worker, job);
                    self.work(worker);
                }
                None => {
                    self.crew.sleep(worker, is_seeker.then_some(std::time::Duration::MAX));
                    loom::thread::yield_now();
                }
            }
        }
        if is_seeker {
            self.crew.stop_seeking();
        }
    }
}

fn check(workers: usize, most_active: usize, preemptions: usize) {
    let mut model = loom::model::Builder::new();
    (model.preemption_bound, model.max_branches) = (Some(preemptions), 100_000);
    model.check(move || {
        let deques: Vec<Stealer<usize>> = (0..workers).map(|_| Stealer::default()).collect();
        let crew = Crew::new(deques.clone(), most_active);
        let world = Arc::new(World { crew, deques, done: Default::default(), count: Memory::default() });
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
        world.crew.dismiss();
        others.into_iter().for_each(|other| other.join().unwrap());
    });
}

#[test]
fn the_driver_wakes_when_all_work_is_done_and_no_sooner() {
    check(2, 2, 3);
}

#[test]
fn workers_beyond_the_cores_sleep_and_are_dismissed() {
    check(3, 2, 1);
}
