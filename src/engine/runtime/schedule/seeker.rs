//! An idle worker: how it asks for work, backs off when what it gets is tiny, and parks.

use std::time::Duration;

use super::agenda::Redex;
use super::crew::{Crew, DRIVER, Parking};
use super::pace::Pace;
use super::signals::{Asked, Signals};

/// Each worker that finds work wakes two more, so a victim need not lose time on a long row of them.
pub(in crate::engine::runtime) const MOST_WOKEN: usize = 2;
/// To be worth moving, work has to last this share of the time that it took to come by, within these bounds. With less,
/// the run is all but sequential, and would pay for atomic counts and cold caches throughout.
const WORTHWHILE_SHARE: u32 = 6;
const NEVER_WORTHWHILE: Duration = Duration::from_micros(3);
const ALWAYS_WORTHWHILE: Duration = Duration::from_micros(100);
const LEAST_PATIENCE: Duration = Duration::from_nanos(500);
/// Patience may grow to this share of the time since the last success. So a long sequential stretch is seldom
/// disturbed, and the parallel one after it is found in proportion.
const PATIENCE_SHARE: u32 = 16;
/// A worker spins for this long after its last work, and through any shorter wait, since parking and waking take about
/// as long.
const SPIN: Duration = Duration::from_micros(100);
/// Workers that shared some work tend to finish together, and asking then would only split the last crumbs.
const GRACE: Duration = Duration::from_micros(3);
/// How long a victim is given to answer before another is asked.
const ANSWER: Duration = Duration::from_micros(20);

pub(in crate::engine::runtime) struct Seeker<'run> {
    worker: usize,
    crew: &'run Crew<Redex>,
    signals: &'run Signals,
    pace: &'run Pace,
    /// When this worker last took or gave work, and how long it waits before it asks for more.
    last_exchange: Duration,
    /// How long its work has to last after that, to have been worth it.
    least_work: Duration,
    patience: Duration,
    /// When it last had work that was worth moving.
    last_success: Duration,
    /// It has asked or stolen since it last rested, so a victim may be counting with atomic operations for its sake.
    has_disturbed: bool,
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
            least_work: NEVER_WORTHWHILE,
            patience: Duration::ZERO,
            last_success: Duration::ZERO,
            has_disturbed: false,
            random: pace.random(worker),
        }
    }

    pub(in crate::engine::runtime) fn worker(&self) -> usize {
        self.worker
    }

    pub(in crate::engine::runtime) fn note_giving(&mut self) {
        self.note_exchange(self.last_exchange);
    }

    fn note_exchange(&mut self, awaited_since: Duration) {
        self.last_exchange = self.signals.now();
        let wait = self.last_exchange.saturating_sub(awaited_since);
        self.least_work = (wait / WORTHWHILE_SHARE).clamp(NEVER_WORTHWHILE, ALWAYS_WORTHWHILE);
    }

    fn lose_patience(&mut self) {
        let (lower, upper) = self.pace.most_patience;
        let most = ((self.signals.now() - self.last_success) / PATIENCE_SHARE).clamp(lower, upper);
        self.patience = (self.patience * 2).clamp(LEAST_PATIENCE, most);
    }

    /// Whether there is nothing more to wait for.
    fn is_over(&self) -> bool {
        self.crew.is_dismissed() || self.signals.is_stopped() || (self.worker == DRIVER && self.crew.active() == 0)
    }

    /// Before a long wait, lets the only worker that is left go back to plain counts.
    fn withdraw(&mut self) {
        if std::mem::take(&mut self.has_disturbed) && self.crew.active() == 1 {
            self.signals.remind_busy();
        }
    }

    /// After work that was too small to be worth moving, leaves the others alone for a while.
    fn back_off(&mut self) {
        let clock = &self.signals.clock;
        let now = clock.now();
        if now - self.last_exchange >= self.least_work {
            self.patience = Duration::ZERO;
            self.last_success = now;
            return;
        }
        self.lose_patience();
        if self.patience > SPIN {
            self.withdraw();
        }
        while let Some(left) = (now + self.patience).checked_sub(clock.now()).filter(|_| !self.is_over()) {
            if left <= SPIN { clock.spin() } else { clock.park(self.worker, Some(left)) }
        }
    }

    /// Gives nothing when the crew is dismissed or, for the driver, the net is quiet. `may_find` says whether asking
    /// could bring anything.
    pub(in crate::engine::runtime) fn seek(
        &mut self,
        may_find: impl Fn() -> bool,
        mut before_parking: impl FnMut(),
    ) -> Option<Redex> {
        let Seeker { worker, crew, signals, .. } = *self;
        let clock = &signals.clock;
        signals.open_from(worker, None);
        self.back_off();
        let idle_since = clock.now();
        let mut next_request = idle_since + GRACE;
        let mut asked: Option<Asked> = None;
        let mut is_seeker = false;
        let found = loop {
            if crew.is_dismissed() || signals.is_stopped() || (worker == DRIVER && crew.reclaim()) {
                break None;
            }
            if let Some(redex) = crew.steal(worker, clock) {
                self.note_exchange(idle_since);
                self.has_disturbed = true;
                break Some(redex);
            }
            is_seeker = is_seeker || crew.start_seeking();
            let now = clock.now();
            // A new call owes nothing to the failures before it.
            if signals.began() > self.last_success {
                self.last_success = signals.began();
                self.patience = self.patience.min(self.pace.most_patience.0);
                next_request = next_request.min(now + self.patience);
            }
            if asked.take_if(|&mut request| now - request.made > ANSWER || signals.is_answered(request)).is_some() {
                self.lose_patience();
                next_request = now + self.patience;
            }
            if is_seeker && asked.is_none() && now >= next_request {
                // Even a request that finds nothing leaves the victim's branches less predictable.
                let start = (may_find() || self.pace.asks_blindly).then(|| self.random.usize(..signals.worker_count()));
                asked = start.and_then(|start| signals.ask_for_work(start, now));
                self.has_disturbed |= asked.is_some();
                if asked.is_none() {
                    self.lose_patience();
                    next_request = now + self.patience;
                }
            }
            let wait = next_request.saturating_sub(now);
            if now - idle_since < SPIN || (is_seeker && wait <= SPIN) {
                clock.spin();
            } else {
                self.withdraw();
                before_parking();
                crew.sleep(worker, is_seeker.then_some(wait), clock);
            }
        };
        if is_seeker {
            crew.stop_seeking();
        }
        // Where there was work there may be more, and somebody has to go on asking.
        if found.is_some() || is_seeker {
            crew.offer(MOST_WOKEN, clock);
        }
        found
    }
}
