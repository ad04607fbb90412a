//! One run, from starting its threads to gathering their figures. The calling thread keeps the time.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use crossbeam_deque::Worker as Deque;
use crossbeam_utils::CachePadded;

use super::general::Interactions;
use super::memory::{ConstantCell, Pool};
use super::output::Request;
use super::schedule::{Agenda, Crew, MOST_WORKERS, Signals};
use super::worker::Redex;
use super::{Engine, Host, Limit, Progress, Registers, Session, Settings, Statistics, Stop, Worker};
use crate::engine::directed::{ProcedureId, Program};

/// By then the general engine has spent a good part of what generating the code will cost.
const CALLS_BEFORE_COMPILING: u32 = 1000;
/// A run that ends sooner starts no further threads.
const SOLO_START: Duration = Duration::from_micros(200);
const TICK: Duration = Duration::from_millis(10);
const TICKS_PER_PROGRESS: u64 = 10;
/// Stack is only address space until it is used, but that too may be limited.
const ALL_STACKS: usize = 256 << 20;
/// A full stack's frames may each hold several nodes, and those must fit within the memory limit.
const STACK_SHARE: usize = 32;
const LARGEST_STACK: usize = 64 << 20;
const SMALLEST_STACK: usize = 64 << 10;
/// For what runs past the limit without making calls.
const STACK_MARGIN: usize = 512 << 10;

/// The fixed entries of a run's machine code.
#[derive(Clone, Copy)]
pub(crate) struct Gates {
    /// Runs the code at an entry on the arguments in [`Registers::transfer`].
    pub(crate) enter: unsafe extern "C" fn(&Registers, usize) -> u64,
    /// The entry that has the general engine run the procedure in [`Registers::callee`].
    pub(crate) interpret: usize,
    /// The entry that gives back its one argument.
    pub(crate) identity: usize,
}

/// What the runtime needs of a code generator.
pub(crate) trait Compiler: Sync {
    /// Sets the procedure's entry, unless it is unfit for machine code or another thread is busy here. An error
    /// means that no code can be generated at all.
    fn compile(&self, procedure: ProcedureId) -> Result<(), String>;

    /// Nothing before the first entry is set.
    fn gates(&self) -> Option<&Gates>;
}

/// What the workers share.
pub(super) struct Run<'run> {
    pub(super) program: &'run Program<'run>,
    pub(super) settings: &'run Settings,
    pub(super) host: &'run dyn Host,
    pub(super) compiler: Option<&'run dyn Compiler>,
    pub(super) calls_before_compiling: u32,
    pub(super) signals: Arc<Signals>,
    pub(super) crew: CachePadded<Crew<Redex>>,
    pub(super) pool: CachePadded<Pool>,
    pub(super) constants: Vec<ConstantCell>,
    /// Counted only under a limit.
    pub(super) limited_interactions: AtomicU64,
    requests: Mutex<VecDeque<Request>>,
    is_doubtful: AtomicBool,
    stack_bytes: usize,
    totals: Mutex<Totals>,
}

#[derive(Default)]
struct Totals {
    steals: u64,
    carved_words: usize,
    interactions: [u64; Interactions::NAMES.len()],
    rounds: Vec<u64>,
}

/// Runs `drive` on the first worker, with the others standing by.
pub(crate) fn run<'run, T: Send>(
    program: &'run Program<'run>,
    compiler: Option<&'run dyn Compiler>,
    settings: &'run Settings,
    host: &'run dyn Host,
    drive: impl FnOnce(&mut Session) -> Result<T, Stop> + Send,
) -> (Result<T, Stop>, Statistics) {
    let threads = if settings.rounds { 1 } else { settings.threads.clamp(1, MOST_WORKERS) };
    let deques: Vec<Deque<Redex>> = (0..threads).map(|_| Deque::new_lifo()).collect();
    match Run::new(program, compiler, settings, host, &deques) {
        Ok(run) => {
            let outcome = run.execute(deques, drive);
            let statistics = run.statistics(outcome.is_ok());
            (outcome, statistics)
        }
        Err(_) => (Err(Stop::Limit { limit: Limit::Memory, running: Vec::new() }), Statistics::default()),
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'run> Run<'run> {
    fn new(
        program: &'run Program<'run>,
        compiler: Option<&'run dyn Compiler>,
        settings: &'run Settings,
        host: &'run dyn Host,
        deques: &[Deque<Redex>],
    ) -> std::io::Result<Run<'run>> {
        let threads = deques.len();
        let is_stressed = settings.stress_seed.is_some();
        let cores = || thread::available_parallelism().map_or(threads, usize::from);
        let most_active = if is_stressed || threads == 1 { threads } else { cores().min(threads) };
        let signals = Arc::new(Signals::new(threads));
        let stack_bytes = ALL_STACKS.min(settings.memory_limit / STACK_SHARE) / threads;
        Ok(Run {
            program,
            settings,
            host,
            compiler,
            calls_before_compiling: match (settings.engine, settings.stress_seed) {
                (Engine::Native, _) => 0,
                (_, Some(seed)) => (seed % 8) as u32,
                _ => CALLS_BEFORE_COMPILING,
            },
            crew: CachePadded::new(Crew::new(deques.iter().map(Deque::stealer).collect(), most_active)),
            pool: CachePadded::new(Pool::new(settings.memory_limit, most_active, Arc::clone(&signals))?),
            signals,
            constants: (0..program.lambda_count()).map(|_| ConstantCell::new()).collect(),
            limited_interactions: AtomicU64::new(0),
            requests: Mutex::default(),
            is_doubtful: AtomicBool::new(false),
            stack_bytes: stack_bytes.clamp(SMALLEST_STACK, LARGEST_STACK),
            totals: Mutex::default(),
        })
    }

    fn execute<T: Send>(
        &'run self,
        deques: Vec<Deque<Redex>>,
        drive: impl FnOnce(&mut Session) -> Result<T, Stop> + Send,
    ) -> Result<T, Stop> {
        let builder = |index: usize| {
            thread::Builder::new().name(format!("netc-{index}")).stack_size(self.stack_bytes + STACK_MARGIN)
        };
        let mut deques = deques.into_iter().enumerate();
        let (_, first) = deques.next().expect("there is at least one worker");
        let (finished, on_finish) = mpsc::channel::<()>();
        let outcome = thread::scope(|scope| {
            let driver = builder(0).spawn_scoped(scope, move || {
                let _finished = finished;
                self.as_worker(0, first, |session| self.drive(session, drive))
            });
            let driver = driver.map_err(|error| Stop::Unavailable(format!("cannot start a thread: {error}")))?;
            let wait = if self.settings.stress_seed.is_some() { Duration::ZERO } else { SOLO_START };
            if deques.len() > 0 && on_finish.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                // The run goes on with as many threads as the system grants.
                let help = |(index, deque)| {
                    builder(index).spawn_scoped(scope, move || self.as_worker(index, deque, |session| session.0.help()))
                };
                _ = deques.map(help).try_for_each(|started| started.map(drop));
            }
            self.supervise(&on_finish);
            driver.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        // Only now have all workers said what they were running.
        outcome.map_err(|stop| self.signals.reason().unwrap_or(stop))
    }

    fn as_worker<T>(&'run self, index: usize, deque: Deque<Redex>, act: impl FnOnce(&mut Session) -> T) -> T {
        /// Whenever one worker leaves, by finishing, stopping or panicking, the others have no more to do.
        struct Dismissal<'a>(&'a Run<'a>);
        impl Drop for Dismissal<'_> {
            fn drop(&mut self) {
                if thread::panicking() {
                    self.0.signals.stop(Stop::Unavailable("a worker failed".to_owned()));
                }
                self.0.crew.dismiss();
            }
        }
        let _dismissal = Dismissal(self);
        let agenda = Agenda::new(index, deque, self.stack_bytes, self.settings.stress_seed.unwrap_or(0));
        let mut session = Session(Worker::new(self, agenda));
        let outcome = act(&mut session);
        let Session(mut worker) = session;
        worker.heap.give_up(u64::MAX);
        let mut totals = lock(&self.totals);
        totals.steals += worker.agenda.steals;
        totals.carved_words += worker.heap.carved_words();
        totals.interactions.iter_mut().zip(worker.interactions.counts).for_each(|(total, count)| *total += count);
        totals.rounds.append(&mut worker.agenda.rounds);
        outcome
    }

    fn drive<T>(&self, session: &mut Session, drive: impl FnOnce(&mut Session) -> Result<T, Stop>) -> Result<T, Stop> {
        session.0.open_for_requests();
        let outcome = drive(session)?;
        if self.settings.check_leaks {
            session.0.settle();
            session.0.forget_constants();
            session.0.settle();
        }
        Ok(outcome)
    }

    fn supervise(&self, on_finish: &Receiver<()>) {
        let mut ticks = 0;
        loop {
            let elapsed = self.signals.now();
            if self.settings.cancel.as_ref().is_some_and(|cancel| cancel.load(Ordering::Relaxed)) {
                self.signals.stop_at(Limit::Cancelled);
            } else if self.settings.timeout.is_some_and(|timeout| elapsed >= timeout) {
                self.signals.stop_at(Limit::Time);
            }
            ticks += 1;
            if ticks % TICKS_PER_PROGRESS == 0 {
                self.host.progress(Progress {
                    elapsed,
                    heap_bytes: self.pool.used_bytes(),
                    busy_workers: self.crew.active(),
                });
            }
            if on_finish.recv_timeout(TICK) != Err(RecvTimeoutError::Timeout) {
                return;
            }
        }
    }

    fn statistics(&self, is_complete: bool) -> Statistics {
        let totals = std::mem::take(&mut *lock(&self.totals));
        let counts_leaks = self.settings.check_leaks && is_complete;
        Statistics {
            elapsed: self.signals.now(),
            peak_heap_bytes: self.pool.used_bytes(),
            steals: totals.steals,
            interactions: self
                .compiler
                .is_none()
                .then(|| Interactions::NAMES.into_iter().zip(totals.interactions).collect()),
            rounds: totals.rounds,
            leaked_words: counts_leaks.then(|| totals.carved_words.abs_diff(self.pool.surplus_words())),
            doubtful_duplication: self.is_doubtful.load(Ordering::Relaxed),
            ..Statistics::default()
        }
    }

    /// Without machine code, only `Engine::Native` cannot go on.
    #[cold]
    pub(super) fn compile(&self, compiler: &dyn Compiler, procedure: ProcedureId) {
        if let Err(message) = compiler.compile(procedure)
            && self.settings.engine == Engine::Native
        {
            self.signals.stop(Stop::Unavailable(message));
        }
    }

    pub(super) fn doubt(&self) {
        if !self.is_doubtful.load(Ordering::Relaxed) {
            self.is_doubtful.store(true, Ordering::Relaxed);
        }
    }

    pub(super) fn submit(&self, request: Request) {
        lock(&self.requests).push_back(request);
    }

    pub(super) fn next_request(&self) -> Option<Request> {
        lock(&self.requests).pop_front()
    }
}
