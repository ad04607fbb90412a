//! Stealing, parking and knowing when all work is done. No clock is read here, so that it can be model-checked.
//!
//! A worker is *active* from before it steals until its own queues are empty, so work is never in flight uncounted, and
//! the net is quiet exactly when none is active. The first worker, the driver, is the one that waits for that.

use std::sync::PoisonError;
use std::time::Duration;

use crate::engine::runtime::sync::{
    AtomicBool, AtomicUsize, CachePadded, Mutex, MutexGuard, Ordering, Steal, Stealer, fence,
};

pub(crate) const DRIVER: usize = 0;

/// As with threads, waking a worker that has not parked yet keeps it from parking.
pub(crate) trait Parking {
    fn park(&self, worker: usize, timeout: Option<Duration>);
    fn unpark(&self, worker: usize);
}

pub(crate) struct Crew<Work> {
    /// The queues of each worker, in the order in which thieves try them.
    stealers: Vec<[Stealer<Work>; 2]>,
    active: CachePadded<AtomicUsize>,
    /// Idle workers that keep asking for work. The others sleep until there is some.
    seekers: CachePadded<AtomicUsize>,
    is_dismissed: AtomicBool,
    sleepers: Mutex<Vec<usize>>,
    /// Their number, so that offering work takes no lock while nobody sleeps.
    sleeper_count: AtomicUsize,
}

impl<Work> Crew<Work> {
    /// The driver starts active.
    pub(crate) fn new(stealers: Vec<[Stealer<Work>; 2]>) -> Crew<Work> {
        Crew {
            stealers,
            active: CachePadded::new(AtomicUsize::new(1)),
            seekers: CachePadded::new(AtomicUsize::new(0)),
            is_dismissed: AtomicBool::new(false),
            sleepers: Mutex::new(Vec::new()),
            sleeper_count: AtomicUsize::new(0),
        }
    }

    pub(crate) fn size(&self) -> usize {
        self.stealers.len()
    }

    pub(crate) fn active(&self) -> usize {
        self.active.load(Ordering::SeqCst)
    }

    pub(crate) fn idle(&self) -> usize {
        self.size().saturating_sub(self.active())
    }

    /// For an active worker: whether no other can run until it offers work. The queues are looked at first, since a
    /// thief that emptied one was counted before it did.
    pub(crate) fn is_alone(&self, worker: usize) -> bool {
        self.stealers[worker].iter().all(Stealer::is_empty) && self.active() == 1
    }

    /// For an idle worker, which is active if this succeeds.
    pub(crate) fn steal(&self, thief: usize, parking: &impl Parking) -> Option<Work> {
        let (before, after) = self.stealers.split_at(thief);
        for queue in after.iter().skip(1).chain(before).flatten().filter(|queue| !queue.is_empty()) {
            self.active.fetch_add(1, Ordering::SeqCst);
            if let Steal::Success(work) = queue.steal() {
                return Some(work);
            }
            self.retire(thief, parking);
        }
        None
    }

    /// For an active worker whose queues are empty.
    pub(crate) fn retire(&self, worker: usize, parking: &impl Parking) {
        if self.active.fetch_sub(1, Ordering::SeqCst) == 1 && worker != DRIVER {
            parking.unpark(DRIVER);
        }
    }

    /// For the idle driver, which is active again if the net is quiet.
    pub(crate) fn reclaim(&self) -> bool {
        self.active() == 0 && self.active.compare_exchange(0, 1, Ordering::SeqCst, Ordering::SeqCst).is_ok()
    }

    /// There may be a seeker for each active worker, so the number at work can double at each step.
    pub(crate) fn start_seeking(&self) -> bool {
        let most = self.active().max(1);
        self.seekers.fetch_update(Ordering::SeqCst, Ordering::SeqCst, |it| (it < most).then_some(it + 1)).is_ok()
    }

    pub(crate) fn stop_seeking(&self) {
        self.seekers.fetch_sub(1, Ordering::SeqCst);
    }

    /// Wakes up to this many sleepers, to steal or to seek.
    pub(crate) fn offer(&self, count: usize, parking: &impl Parking) {
        // Either a worker that is going to sleep sees the work, or we see that worker.
        fence(Ordering::SeqCst);
        if self.sleeper_count.load(Ordering::SeqCst) == 0 {
            return;
        }
        for _ in 0..count {
            let mut sleepers = self.sleepers();
            let Some(sleeper) = sleepers.pop() else { return };
            self.sleeper_count.store(sleepers.len(), Ordering::SeqCst);
            drop(sleepers);
            parking.unpark(sleeper);
        }
    }

    fn seekers(&self) -> usize {
        self.seekers.load(Ordering::SeqCst)
    }

    pub(crate) fn dismiss(&self, parking: &impl Parking) {
        if !self.is_dismissed.swap(true, Ordering::SeqCst) {
            fence(Ordering::SeqCst);
            (0..self.stealers.len()).for_each(|worker| parking.unpark(worker));
        }
    }

    pub(crate) fn is_dismissed(&self) -> bool {
        self.is_dismissed.load(Ordering::SeqCst)
    }

    fn sleepers(&self) -> MutexGuard<'_, Vec<usize>> {
        self.sleepers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change_sleepers(&self, change: impl FnOnce(&mut Vec<usize>)) {
        let mut sleepers = self.sleepers();
        change(&mut sleepers);
        self.sleeper_count.store(sleepers.len(), Ordering::SeqCst);
    }

    /// Parks an idle worker, unless there is something for it to do. A seeker gives a time to wake after.
    pub(crate) fn sleep(&self, worker: usize, timeout: Option<Duration>, parking: &impl Parking) {
        self.change_sleepers(|sleepers| sleepers.push(worker));
        fence(Ordering::SeqCst);
        let is_quiet = worker == DRIVER && self.active() == 0;
        let may_steal = self.stealers.iter().flatten().any(|queue| !queue.is_empty());
        let must_seek = timeout.is_none() && self.seekers() == 0;
        if !(self.is_dismissed() || is_quiet || may_steal || must_seek) {
            parking.park(worker, timeout);
        }
        self.change_sleepers(|sleepers| sleepers.retain(|&sleeper| sleeper != worker));
    }
}
