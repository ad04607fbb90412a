//! An idle worker: how it asks for work, backs off when what it gets is tiny, and parks.

use std::time::Duration;

use super::agenda::Redex;
use super::crew::{Crew, DRIVER};
use super::pace::Pace;
use super::signals::Signals;

/// Work that lasts less than this was not worth moving.
const WORTHWHILE: Duration = Duration::from_micros(40);
const LEAST_PATIENCE: Duration = Duration::from_micros(4);
/// Patience may grow to this share of the time since the last success. So a long sequential stretch is seldom
/// disturbed, and the parallel one after it is found in proportion.
const PATIENCE_SHARE: u32 = 16;
/// Waits up to this long are spun, since parking and waking take about as long.
const SPIN: Duration = Duration::from_micros(60);
/// How long a victim usually takes to answer.
const ANSWER: Duration = Duration::from_micros(20);

pub(in crate::engine::runtime) struct Seeker<'run> {
    worker: usize,
    crew: &'run Crew<Redex>,
    signals: &'run Signals,
    pace: &'run Pace,
    /// When this worker last took or gave work, and how long it waits before it asks for more.
    last_exchange: Duration,
    patience: Duration,
    /// When it last had work that was worth moving.
    last_success: Duration,
    random: fastrand::Rng,
}

impl<'run> Seeker<'run> {
    pub(in crate::engine::runtime) fn new(
        worker: usize,
        crew: &'run Crew<Redex>,
        signals: &'run Signals,
        pace: &'run Pace,
    ) -> Seeker<'run> {
        Seeker {
            worker,
            crew,
            signals,
            pace,
            last_exchange: Duration::ZERO,
            patience: Duration::ZERO,
            last_success: Duration::ZERO,
            random: pace.random(worker),
        }
    }

    pub(in crate::engine::runtime) fn worker(&self) -> usize {
        self.worker
    }

    pub(in crate::engine::runtime) fn note_exchange(&mut self) {
        self.last_exchange = self.signals.now();
    }

    fn lose_patience(&mut self) {
        let (lower, upper) = self.pace.most_patience;
        let most = ((self.signals.now() - self.last_success) / PATIENCE_SHARE).clamp(lower, upper);
        self.patience = (self.patience * 2).clamp(LEAST_PATIENCE, most);
    }

    /// Gives nothing when the crew is dismissed or, for the driver, the net is quiet. `may_find` says whether asking
    /// could bring anything.
    pub(in crate::engine::runtime) fn seek(
        &mut self,
        may_find: impl Fn() -> bool,
        mut before_parking: impl FnMut(),
    ) -> Option<Redex> {
        let Seeker { worker, crew, signals, .. } = *self;
        signals.open_from(worker, None);
        if signals.now() - self.last_exchange >= WORTHWHILE {
            self.patience = Duration::ZERO;
            self.last_success = signals.now();
        } else {
            self.lose_patience();
        }
        let mut next_request = signals.now() + self.patience;
        let mut is_seeker = false;
        let mut spin_until = Duration::ZERO;
        let found = loop {
            if crew.is_dismissed() || signals.is_stopped() || (worker == DRIVER && crew.reclaim()) {
                break None;
            }
            if crew.has_room() {
                if let Some(redex) = crew.steal(worker) {
                    self.note_exchange();
                    break Some(redex);
                }
                is_seeker = is_seeker || crew.start_seeking();
            } else if std::mem::take(&mut is_seeker) {
                crew.stop_seeking();
            }
            let now = signals.now();
            if is_seeker && now >= next_request {
                // Even a request that finds nothing leaves the victim's branches less predictable.
                let asks = may_find() || self.pace.asks_blindly;
                if asks && signals.ask_for_work(self.random.usize(..signals.worker_count()), now) {
                    spin_until = now + ANSWER;
                }
                next_request = now + ANSWER + self.patience;
                self.lose_patience();
            }
            if is_seeker && (now < spin_until || next_request - now <= SPIN) {
                (0..16).for_each(|_| std::hint::spin_loop());
            } else {
                before_parking();
                crew.sleep(worker, is_seeker.then(|| next_request - now));
            }
        };
        if is_seeker {
            crew.stop_seeking();
        }
        if found.is_some() || is_seeker {
            crew.offer();
        }
        found
    }
}
