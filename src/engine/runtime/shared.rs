//! What the workers of a run share.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use crossbeam_utils::CachePadded;

use super::memory::{ConstantCell, Fill, Pool, Value};
use super::registers::Registers;
use super::schedule::{Agenda, Crew, Pace, Redex, Signals};
use super::settings::{Engine, Host, Limit, Settings, Stop};
use crate::engine::directed::{Origin, ProcedureId, Program};
use crate::net::Builtin;

/// Stack is only address space until it is used, but that too may be limited.
const ALL_STACKS: usize = 256 << 20;
/// A full stack's frames may each hold several nodes, and those must fit within the memory limit.
const STACK_SHARE: usize = 32;
const LARGEST_STACK: usize = 64 << 20;
const SMALLEST_STACK: usize = 64 << 10;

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
    /// means that no code can be generated at all. `when_done` comes between making the code and setting the entry.
    fn compile(&self, procedure: ProcedureId, when_done: &dyn Fn()) -> Result<(), String>;

    /// Counts an exit for a kind of number. Says whether that was one too many, so that all entries have been cleared.
    fn note_misfit(&self) -> bool;
    /// From now on, recursion under an operator is not to be a loop with a total, which regroups the operators.
    fn keep_frames(&self);
    /// How often all entries have been cleared.
    fn edition(&self) -> u32;
    /// Nothing before the first entry is set.
    fn gates(&self) -> Option<&Gates>;
}

/// A built-in that waits for the net to be quiet.
pub(super) struct Request {
    pub(super) builtin: Builtin,
    pub(super) term: Value,
    /// Goes to `fill` once the term has been printed.
    pub(super) result: Value,
    pub(super) fill: Fill,
    pub(super) origin: Origin,
}

pub(super) struct Shared<'run> {
    pub(super) program: &'run Program<'run>,
    pub(super) settings: &'run Settings,
    pub(super) host: &'run dyn Host,
    pub(super) compiler: Option<&'run dyn Compiler>,
    pub(super) pace: Pace,
    pub(super) signals: Arc<Signals>,
    pub(super) crew: CachePadded<Crew<Redex>>,
    pub(super) pool: CachePadded<Pool>,
    /// One for each lambda of the book, and an empty one that machine code reads for all others.
    pub(super) constants: Vec<ConstantCell>,
    /// Counted only under a limit.
    pub(super) limited_interactions: AtomicU64,
    pub(super) stuck_applications: AtomicU64,
    /// For each worker.
    pub(super) stack_bytes: usize,
    /// What the host said to the first value of the wrong type.
    pub(super) tolerates_wrong_types: OnceLock<bool>,
    requests: Mutex<VecDeque<Request>>,
    is_doubtful: AtomicBool,
}

impl<'run> Shared<'run> {
    pub(super) fn new(
        program: &'run Program<'run>,
        compiler: Option<&'run dyn Compiler>,
        settings: &'run Settings,
        host: &'run dyn Host,
        agendas: &[Agenda],
    ) -> std::io::Result<Shared<'run>> {
        let mut pace = match settings.stress_seed {
            _ if settings.rounds => Pace::IN_ROUNDS,
            Some(seed) => Pace::stressed(seed),
            None => Pace::USUAL,
        };
        if settings.engine == Engine::Native {
            pace.calls_before_compiling = 0;
        }
        let threads = agendas.len();
        let signals = Arc::new(Signals::new(threads, settings.simulates));
        let for_pool = Arc::clone(&signals);
        let pool = Pool::new(settings.memory_limit, threads, Box::new(move || for_pool.stop_at(Limit::Memory)))?;
        let stack_bytes = ALL_STACKS.min(settings.memory_limit / STACK_SHARE) / threads;
        Ok(Shared {
            program,
            settings,
            host,
            compiler,
            pace,
            signals,
            crew: CachePadded::new(Crew::new(agendas.iter().map(Agenda::stealers).collect())),
            pool: CachePadded::new(pool),
            constants: (0..=program.lambda_count()).map(|_| ConstantCell::new()).collect(),
            limited_interactions: AtomicU64::new(0),
            stuck_applications: AtomicU64::new(0),
            stack_bytes: stack_bytes.clamp(SMALLEST_STACK, LARGEST_STACK),
            tolerates_wrong_types: OnceLock::new(),
            requests: Mutex::default(),
            is_doubtful: AtomicBool::new(false),
        })
    }

    #[inline]
    pub(super) fn has_company(&self) -> bool {
        self.crew.size() > 1
    }

    /// Without machine code, only `Engine::Native` cannot go on.
    #[cold]
    pub(super) fn compile(&self, compiler: &dyn Compiler, procedure: ProcedureId) {
        if let Err(message) = compiler.compile(procedure, &|| self.signals.clock.take_turns())
            && self.settings.engine == Engine::Native
        {
            self.signals.stop(Stop::Unavailable(message));
        }
    }

    /// Stops work that began at this time, if it has been cancelled or has lasted too long.
    pub(super) fn enforce_limits(&self, began: Duration) {
        let has_passed = |timeout| self.signals.clock.real_time().saturating_sub(began) >= timeout;
        if self.settings.cancel.as_ref().is_some_and(|cancel| cancel.load(Ordering::Relaxed)) {
            self.signals.stop_at(Limit::Cancelled);
        } else if self.settings.timeout.is_some_and(has_passed) {
            self.signals.stop_at(Limit::Time);
        }
    }

    pub(super) fn doubt(&self) {
        if !self.is_doubtful.load(Ordering::Relaxed) {
            self.is_doubtful.store(true, Ordering::Relaxed);
        }
    }

    pub(super) fn is_doubtful(&self) -> bool {
        self.is_doubtful.load(Ordering::Relaxed)
    }

    fn requests(&self) -> MutexGuard<'_, VecDeque<Request>> {
        self.requests.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn submit(&self, request: Request) {
        self.requests().push_back(request);
    }

    pub(super) fn next_request(&self) -> Option<Request> {
        self.requests().pop_front()
    }
}
