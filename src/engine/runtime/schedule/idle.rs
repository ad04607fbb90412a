//! An idle worker: how it asks for work, backs off when what it gets is tiny, and parks.

use std::time::Duration;

use super::crew::DRIVER;
use crate::engine::runtime::Worker;
use crate::engine::runtime::worker::Redex;

/// Work that lasts less than this was not worth moving.
const WORTHWHILE: Duration = Duration::from_micros(40);
const LEAST_PATIENCE: Duration = Duration::from_micros(4);
/// Patience may grow to this share of the time since the last success, within these bounds. So a long sequential
/// stretch is seldom disturbed, and the parallel one after it is found in proportion.
const PATIENCE_SHARE: u32 = 16;
const MOST_PATIENCE: [Duration; 2] = [Duration::from_millis(1), Duration::from_millis(100)];
/// Waits up to this long are spun, since parking and waking take about as long.
const SPIN: Duration = Duration::from_micros(60);
/// How long a victim usually takes to answer.
const ANSWER: Duration = Duration::from_micros(20);

impl Worker<'_> {
    /// For the driver: reduces, with the others, until no redex is left or the run has stopped.
    pub(in crate::engine::runtime) fn quiesce(&mut self) {
        self.work();
        if !self.run.crew.is_alone(DRIVER) && !self.has_stopped() {
            self.run.crew.retire(DRIVER);
            self.help();
            self.open_for_requests();
        }
    }

    /// For a worker that has just become active.
    pub(in crate::engine::runtime) fn open_for_requests(&mut self) {
        self.lower_limit();
        self.check_company();
        self.run.signals.open_from(self.agenda.index, Some(Duration::ZERO));
    }

    /// For an idle worker: steals and works until the crew is dismissed or, for the driver, the net is quiet.
    pub(in crate::engine::runtime) fn help(&mut self) {
        let signals = &self.run.signals;
        let index = self.agenda.index;
        while let Some(redex) = self.seek() {
            self.agenda.steals += 1;
            self.agenda.calls.push(redex);
            self.agenda.last_exchange = signals.now();
            self.open_for_requests();
            self.work();
            if self.has_stopped() {
                return;
            }
            self.run.crew.retire(index);
        }
    }

    fn lose_patience(&mut self) {
        let share = (self.run.signals.now() - self.agenda.last_success) / PATIENCE_SHARE;
        let is_stressed = self.run.settings.stress_seed.is_some();
        let most = if is_stressed { SPIN * 2 } else { share.clamp(MOST_PATIENCE[0], MOST_PATIENCE[1]) };
        self.agenda.patience = (self.agenda.patience * 2).clamp(LEAST_PATIENCE, most);
    }

    fn seek(&mut self) -> Option<Redex> {
        let signals = &self.run.signals;
        let crew = &self.run.crew;
        let index = self.agenda.index;
        signals.open_from(index, None);
        if signals.now() - self.agenda.last_exchange >= WORTHWHILE {
            (self.agenda.patience, self.agenda.last_success) = (Duration::ZERO, signals.now());
        } else {
            self.lose_patience();
        }
        let mut next_request = signals.now() + self.agenda.patience;
        let mut is_seeker = false;
        let mut spin_until = Duration::ZERO;
        let found = loop {
            if crew.is_dismissed() || self.has_stopped() || (index == DRIVER && crew.reclaim()) {
                break None;
            }
            if crew.has_room() {
                if let Some(redex) = crew.steal(index) {
                    break Some(redex);
                }
                is_seeker = is_seeker || crew.start_seeking();
            } else if std::mem::take(&mut is_seeker) {
                crew.stop_seeking();
            }
            let now = signals.now();
            if is_seeker && now >= next_request {
                // Even a request that finds nothing leaves the victim's branches less predictable.
                let may_find = self.program.may_fork() || self.run.settings.stress_seed.is_some();
                if may_find && signals.ask_for_work(self.agenda.random.usize(..signals.worker_count()), now) {
                    spin_until = now + ANSWER;
                }
                next_request = now + ANSWER + self.agenda.patience;
                self.lose_patience();
            }
            if is_seeker && (now < spin_until || next_request - now <= SPIN) {
                (0..16).for_each(|_| std::hint::spin_loop());
            } else {
                self.heap.give_up(u64::MAX);
                crew.sleep(index, is_seeker.then(|| next_request - now));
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
