//! The code generator of one run: it owns the executable memory, and makes code on request.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::backend::Backend;
use crate::engine::directed::{ProcedureId, Program};
use crate::engine::runtime::{Compiler, Gates};

/// How many exits for a kind of number end the first edition. Each later one takes twice as many, in case they never end.
const MISFITS: u64 = 64;

pub(crate) struct Generator<'run> {
    program: &'run Program<'run>,
    workers: usize,
    threads: usize,
    gates: OnceLock<Gates>,
    state: Mutex<Effort<'run>>,
    edition: AtomicU32,
    /// Since the edition began.
    misfits: AtomicU64,
    keeps_frames: AtomicBool,
}

#[derive(Default)]
struct Effort<'run> {
    /// Set up on first use, so that a short run does not pay for it.
    backend: Option<Result<Backend<'run>, String>>,
    time: Duration,
}

impl<'run> Generator<'run> {
    /// The code is for this many workers, and is generated on up to this many threads.
    pub(crate) fn new(program: &'run Program<'run>, workers: usize, threads: usize) -> Generator<'run> {
        Generator {
            program,
            workers,
            threads,
            gates: OnceLock::new(),
            state: Mutex::default(),
            edition: AtomicU32::new(0),
            misfits: AtomicU64::new(0),
            keeps_frames: AtomicBool::new(false),
        }
    }

    /// How many functions were generated, and how long that took.
    pub(crate) fn effort(&self) -> (usize, Duration) {
        let state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let backend = state.backend.as_ref().and_then(|backend| backend.as_ref().ok());
        (backend.map_or(0, Backend::version_count), state.time)
    }
}

/// The Cranelift form of every procedure that the entry can reach.
pub(crate) fn listing(program: &Program) -> Result<String, String> {
    crate::stack::with_room(2 << 20, || Ok(Backend::new(program, 1)?.listing()))
}

impl Compiler for Generator<'_> {
    fn compile(&self, id: ProcedureId, when_done: &dyn Fn()) -> Result<(), String> {
        let Ok(mut state) = self.state.try_lock() else { return Ok(()) };
        let procedure = self.program.procedure(id);
        if procedure.entry.load(Ordering::Relaxed) != 0 {
            return Ok(());
        }
        let started = Instant::now();
        // The caller may be near the end of its stack.
        let entry = crate::stack::with_room(2 << 20, || {
            let backend = state.backend.get_or_insert_with(|| Backend::new(self.program, self.workers));
            let backend = backend.as_mut().map_err(|message| message.clone())?;
            self.gates.get_or_init(|| backend.gates);
            backend.keeps_frames = self.keeps_frames.load(Ordering::Relaxed);
            Ok(backend.generate(id, self.threads))
        });
        state.time += started.elapsed();
        when_done();
        match entry {
            Ok(Some(entry)) => procedure.entry.store(entry, Ordering::Release),
            _ => procedure.is_refused.store(true, Ordering::Relaxed),
        }
        entry.map(drop)
    }

    fn note_misfit(&self) -> bool {
        let is_due = || self.misfits.load(Ordering::Relaxed) >> self.edition() >= MISFITS;
        self.misfits.fetch_add(1, Ordering::Relaxed);
        let Some(mut state) = is_due().then(|| self.state.try_lock().ok()).flatten().filter(|_| is_due()) else {
            return false;
        };
        let Some(Ok(backend)) = &mut state.backend else { return false };
        self.misfits.store(0, Ordering::Relaxed);
        backend.begin_edition();
        self.edition.store(backend.edition, Ordering::Relaxed);
        true
    }

    fn keep_frames(&self) {
        if self.keeps_frames.load(Ordering::Relaxed) {
            return;
        }
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(Ok(backend)) = &mut state.backend
            && std::mem::take(&mut backend.has_totals)
        {
            backend.begin_edition();
            self.edition.store(backend.edition, Ordering::Relaxed);
        }
        self.keeps_frames.store(true, Ordering::Relaxed);
    }

    fn edition(&self) -> u32 {
        self.edition.load(Ordering::Relaxed)
    }

    fn gates(&self) -> Option<&Gates> {
        self.gates.get()
    }
}
