//! One run, from starting its threads to gathering their figures. The calling thread keeps the time.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;
use std::time::Duration;

use super::schedule::{Agenda, DRIVER};
use super::shared::{Compiler, Shared};
use super::tally::{Activity, INTERACTION_NAMES, SHORTCUT_NAMES, Shortcut, Tally};
use super::{Host, Limit, Progress, Session, Settings, Statistics, Stop, Worker};
use crate::engine::directed::Program;

const TICK: Duration = Duration::from_millis(10);
const SAMPLING_TICK: Duration = Duration::from_micros(500);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// For what runs past the limit without making calls.
const STACK_MARGIN: usize = 512 << 10;

struct Run<'run> {
    shared: Shared<'run>,
    totals: Mutex<Tally>,
    ended: OnceLock<Duration>,
}

/// Runs `drive` on the first worker, with the others standing by.
pub(crate) fn run<'run, T: Send>(
    program: &'run Program<'run>,
    compiler: Option<&'run dyn Compiler>,
    settings: &'run Settings,
    host: &'run dyn Host,
    drive: impl FnOnce(&mut Session) -> Result<T, Stop> + Send,
) -> (Result<T, Stop>, Statistics) {
    let agendas: Vec<Agenda> = (0..settings.workers()).map(|_| Agenda::new()).collect();
    let Ok(shared) = Shared::new(program, compiler, settings, host, &agendas) else {
        return (
            Err(Stop::Limit { limit: Limit::Memory, running: Vec::new(), while_printing: false }),
            Statistics::default(),
        );
    };
    let run = Run { shared, totals: Mutex::default(), ended: OnceLock::new() };
    let outcome = run.execute(agendas, drive);
    let statistics = run.statistics(outcome.is_ok());
    (outcome, statistics)
}

impl<'run> Run<'run> {
    fn totals(&self) -> MutexGuard<'_, Tally> {
        self.totals.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn execute<T: Send>(
        &'run self,
        agendas: Vec<Agenda>,
        drive: impl FnOnce(&mut Session) -> Result<T, Stop> + Send,
    ) -> Result<T, Stop> {
        let builder = |index: usize| {
            thread::Builder::new().name(format!("netc-{index}")).stack_size(self.shared.stack_bytes + STACK_MARGIN)
        };
        let mut agendas = agendas.into_iter().enumerate();
        let (_, first) = agendas.next().expect("there is at least one worker");
        let (finished, on_finish) = mpsc::channel::<()>();
        let outcome = thread::scope(|scope| {
            let driver = builder(DRIVER).spawn_scoped(scope, move || {
                let _finished = finished;
                self.as_worker(DRIVER, first, |session| self.drive(session, drive))
            });
            let driver = driver.map_err(|error| Stop::Unavailable(format!("cannot start a thread: {error}")))?;
            let clock = &self.shared.signals.clock;
            let is_long = || on_finish.recv_timeout(self.shared.pace.solo_start) == Err(RecvTimeoutError::Timeout);
            if agendas.len() > 0 && (clock.simulation.is_some() || is_long()) {
                // The run goes on with as many threads as the system grants.
                for (index, agenda) in agendas {
                    let help = move || self.as_worker(index, agenda, |session| session.0.help());
                    if builder(index).spawn_scoped(scope, help).is_err() {
                        clock.leave(index);
                    }
                }
            }
            self.supervise(&on_finish);
            driver.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        // Only now have all workers said what they were running.
        outcome.map_err(|stop| self.shared.signals.reason().unwrap_or(stop))
    }

    fn as_worker<T>(&'run self, index: usize, agenda: Agenda, act: impl FnOnce(&mut Session) -> T) -> T {
        /// Whenever one worker leaves, by finishing, stopping or panicking, the others have no more to do.
        struct Dismissal<'a>(&'a Shared<'a>, usize);
        impl Drop for Dismissal<'_> {
            fn drop(&mut self) {
                if thread::panicking() {
                    self.0.signals.stop(Stop::Unavailable("a worker failed".to_owned()));
                }
                self.0.crew.dismiss(&self.0.signals.clock);
                self.0.signals.clock.leave(self.1);
            }
        }
        self.shared.signals.clock.arrive(index);
        let _dismissal = Dismissal(&self.shared, index);
        let mut session = Session(Worker::new(&self.shared, index, agenda));
        let outcome = act(&mut session);
        if index == DRIVER {
            self.ended.get_or_init(|| self.shared.signals.now());
        }
        let tally = session.0.leave();
        self.totals().add(tally);
        outcome
    }

    fn drive<T>(&self, session: &mut Session, drive: impl FnOnce(&mut Session) -> Result<T, Stop>) -> Result<T, Stop> {
        session.0.open_for_requests();
        let outcome = drive(session)?;
        // A constant may hold a postponed job, which runs when it is dropped, and may yet fail or print.
        if session.0.forget_constants() {
            session.0.settle();
        }
        if self.shared.settings.check_leaks {
            session.0.settle();
            session.0.forget_constants();
            session.0.settle();
        }
        session.check()?;
        Ok(outcome)
    }

    fn supervise(&self, on_finish: &Receiver<()>) {
        let tick = if self.shared.settings.profiles { SAMPLING_TICK } else { TICK };
        let mut next_progress = PROGRESS_INTERVAL;
        loop {
            let elapsed = self.shared.signals.clock.real_time();
            self.shared.signals.while_working(|began| self.shared.enforce_limits(began));
            if elapsed >= next_progress {
                next_progress = elapsed + PROGRESS_INTERVAL;
                self.shared.host.progress(Progress {
                    elapsed,
                    heap_bytes: self.shared.pool.used_bytes(),
                    busy_workers: self.shared.crew.active(),
                });
            }
            let wait = if self.shared.signals.end_slices_until(elapsed + tick) { Duration::ZERO } else { tick };
            if on_finish.recv_timeout(wait) != Err(RecvTimeoutError::Timeout) {
                return;
            }
            if self.shared.settings.profiles {
                let idle = self.shared.signals.ask_for_samples();
                *self.totals().samples.entry((Activity::Idle, None)).or_default() += idle;
            }
        }
    }

    fn statistics(&self, is_complete: bool) -> Statistics {
        let totals = std::mem::take(&mut *self.totals());
        let counts_leaks = self.shared.settings.check_leaks && is_complete;
        Statistics {
            elapsed: self.ended.get().copied().unwrap_or_default(),
            peak_heap_bytes: self.shared.pool.peak_bytes(),
            steals: totals.steals,
            shortcuts: SHORTCUT_NAMES.into_iter().zip(totals.shortcuts).filter(|&(_, count)| count > 0).collect(),
            interactions: self
                .shared
                .compiler
                .is_none()
                .then(|| INTERACTION_NAMES.into_iter().zip(totals.interactions).collect()),
            has_staged: totals.shortcuts[Shortcut::Staging as usize] > 0,
            rounds: totals.rounds,
            exits: totals.exits.into_iter().collect(),
            samples: totals.samples.into_iter().collect(),
            leaked_words: counts_leaks.then(|| {
                totals.carved_words.abs_diff(self.shared.pool.surplus_words()) + self.shared.pool.large_words()
            }),
            doubtful_duplication: self.shared.is_doubtful(),
            ..Statistics::default()
        }
    }
}
