//! Stealing, parking and knowing when all work is done. No clock is read here, so that it can be model-checked.
//!
//! A worker is *active* from before it steals until its own deque is empty, so work is never in flight uncounted, and
//! the net is quiet exactly when none is active. The first worker, the driver, is the one that waits for that.

use std::sync::PoisonError;
use std::time::Duration;

use crate::engine::runtime::sync::{AtomicBool, AtomicUsize, Condvar, Mutex, Ordering, Steal, Stealer};

pub(crate) const DRIVER: usize = 0;

pub(crate) struct Crew<Work> {
    stealers: Vec<Stealer<Work>>,
    /// More active workers than cores would only take turns, and hold each other up.
    most_active: usize,
    active: AtomicUsize,
    /// Idle workers that keep asking for work. The others sleep until there is some.
    seekers: AtomicUsize,
    is_dismissed: AtomicBool,
    sleepers: Mutex<usize>,
    bell: Condvar,
}

impl<Work> Crew<Work> {
    /// The driver starts active.
    pub(crate) fn new(stealers: Vec<Stealer<Work>>, most_active: usize) -> Crew<Work> {
        Crew {
            stealers,
            most_active,
            active: AtomicUsize::new(1),
            seekers: AtomicUsize::new(0),
            is_dismissed: AtomicBool::new(false),
            sleepers: Mutex::new(0),
            bell: Condvar::new(),
        }
    }

    pub(crate) fn active(&self) -> usize {
        self.active.load(Ordering::SeqCst)
    }

    pub(crate) fn has_room(&self) -> bool {
        self.active() < self.most_active
    }

    /// For an active worker: whether no other can run until it offers work. The deque is looked at first, since a
    /// thief that emptied it was counted before it did.
    pub(crate) fn is_alone(&self, worker: usize) -> bool {
        self.stealers[worker].is_empty() && self.active() == 1
    }

    /// For an idle worker, which is active if this succeeds.
    pub(crate) fn steal(&self, thief: usize) -> Option<Work> {
        let (before, after) = self.stealers.split_at(thief);
        for victim in after.iter().skip(1).chain(before).filter(|victim| !victim.is_empty()) {
            self.active.fetch_add(1, Ordering::SeqCst);
            if let Steal::Success(work) = victim.steal() {
                return Some(work);
            }
            self.retire(thief);
        }
        None
    }

    /// For an active worker whose deque is empty.
    pub(crate) fn retire(&self, worker: usize) {
        if self.active.fetch_sub(1, Ordering::SeqCst) == 1 && worker != DRIVER {
            self.ring(Condvar::notify_all);
        }
    }

    /// For the idle driver, which is active again if the net is quiet.
    pub(crate) fn reclaim(&self) -> bool {
        self.active() == 0 && self.active.compare_exchange(0, 1, Ordering::SeqCst, Ordering::SeqCst).is_ok()
    }

    pub(crate) fn start_seeking(&self) -> bool {
        let join = |seekers: usize| (seekers < self.most_active.div_ceil(4)).then_some(seekers + 1);
        self.seekers.fetch_update(Ordering::SeqCst, Ordering::SeqCst, join).is_ok()
    }

    pub(crate) fn stop_seeking(&self) {
        self.seekers.fetch_sub(1, Ordering::SeqCst);
    }

    /// Wakes a sleeper, to steal or to seek.
    pub(crate) fn offer(&self) {
        if self.has_room() {
            self.ring(Condvar::notify_one);
        }
    }

    pub(crate) fn dismiss(&self) {
        self.is_dismissed.store(true, Ordering::SeqCst);
        self.ring(Condvar::notify_all);
    }

    pub(crate) fn is_dismissed(&self) -> bool {
        self.is_dismissed.load(Ordering::SeqCst)
    }

    fn ring(&self, notify: fn(&Condvar)) {
        if *self.sleepers.lock().unwrap_or_else(PoisonError::into_inner) > 0 {
            notify(&self.bell);
        }
    }

    /// Parks an idle worker, unless there is something for it to do. A seeker gives a time to wake after.
    pub(crate) fn sleep(&self, worker: usize, timeout: Option<Duration>) {
        let mut sleepers = self.sleepers.lock().unwrap_or_else(PoisonError::into_inner);
        let is_quiet = worker == DRIVER && self.active() == 0;
        let may_steal = self.stealers.iter().any(|victim| !victim.is_empty());
        let must_seek = timeout.is_none() && self.seekers.load(Ordering::SeqCst) == 0;
        if self.is_dismissed() || is_quiet || (self.has_room() && (may_steal || must_seek)) {
            return;
        }
        *sleepers += 1;
        let mut sleepers = match timeout {
            Some(timeout) => self.bell.wait_timeout(sleepers, timeout).unwrap_or_else(PoisonError::into_inner).0,
            None => self.bell.wait(sleepers).unwrap_or_else(PoisonError::into_inner),
        };
        *sleepers -= 1;
    }
}
