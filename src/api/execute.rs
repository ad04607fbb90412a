//! One run, from a book to its result as a term.

use std::io::{self, Write};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::functions::Functions;
use super::printer::Printer;
use super::reporter::Reporter;
use super::{Diagnostic, Error, Limit, Outcome, Program, RunOptions, Statistics};
use crate::engine::actions::{self, Ending};
use crate::engine::readback::{self, Halt, Request, Terms};
use crate::engine::runtime::{self, Progress, Settings, Stop, Unknowns};
use crate::engine::{self, World, bend};
use crate::net::{Book, Builtin, DefinitionId, Dialect, Evaluation, NormalForm, hvm2};

pub(crate) struct Execution<'a> {
    pub(crate) book: &'a Arc<Book>,
    pub(crate) functions: &'a Functions,
    pub(crate) reporter: Reporter<'a>,
    pub(crate) settings: &'a Settings,
    pub(crate) show_duplications: bool,
    pub(crate) on_progress: &'a (dyn Fn(Progress) + Sync),
    /// Called at once, and at most once.
    pub(crate) on_warning: &'a (dyn Fn(Diagnostic) + Sync),
    /// When the time limit began to count.
    pub(crate) started: Mutex<Instant>,
}

/// Runs for a user of the library, with the options' input and output.
pub(super) fn run_embedded(program: &Program, options: &RunOptions) -> Result<Outcome, Error> {
    let Program { book, arguments, .. } = program;
    let warning = OnceLock::new();
    let execution = Execution {
        book,
        functions: &program.options.functions,
        reporter: program.reporter(),
        settings: &options.settings(),
        show_duplications: options.show_duplications,
        on_progress: &|_| {},
        on_warning: &|given| _ = warning.set(given),
        started: Instant::now().into(),
    };
    let allows_files = options.allows_files.unwrap_or(book.dialect == Dialect::Hvm2);
    let world = World {
        input: &mut &options.input[..],
        output: &mut Handled(options),
        errors: &mut io::sink(),
        arguments,
        allows_files,
    };
    let (mut result, _) = execution.run(world);
    if let Ok(Outcome { warnings: diagnostics, .. }) | Err(Error::Fault { diagnostics, .. }) = &mut result {
        diagnostics.splice(..0, warning.into_inner());
    }
    result
}

pub(super) struct Handled<'a>(pub(super) &'a RunOptions);

impl Write for Handled<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let handled = self.0.on_output.as_ref().map_or(Ok(()), |handler| handler(&String::from_utf8_lossy(bytes)));
        handled.map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Execution<'_> {
    /// The statistics come with an error too.
    pub(crate) fn run(&self, world: World<'_>) -> (Result<Outcome, Error>, runtime::Statistics) {
        let World { input, output, errors, arguments, allows_files } = world;
        // HVM1's rules read their input in the middle of a reduction, and other programs through their driver.
        let mut nothing = io::empty();
        let mut inputs: [&mut (dyn io::Read + Send); 2] = [input, &mut nothing];
        inputs.rotate_left(usize::from(self.book.evaluation == Evaluation::Hvm1));
        let [input, for_errands] = inputs;
        let host = Printer::new(self, for_errands, output, allows_files);
        let mut attempt = |settings: &Settings| {
            engine::run(self.book, settings, &host, |session| {
                let world = World { input, output: &mut &host, errors, arguments, allows_files };
                match self.book.dialect {
                    Dialect::Hvm2 => bend::run(session, self.book, world).map(Ending::Value),
                    Dialect::Netc | Dialect::Core => actions::run(session, self.book, world),
                }
            })
        };
        // Only a result that shows its sharing can be printed when it is exponentially large.
        let may_share = self.show_duplications && !self.settings.exact && self.can_repeat();
        let unknowns = if may_share { Unknowns::AppliedUpToALimit } else { Unknowns::Applied };
        let (mut form, mut statistics) = attempt(&Settings { unknowns, ..self.settings.clone() });
        if let Some(settings) = form.as_ref().err().and_then(|stop| self.second_attempt(stop, &statistics))
            && host.lines().start_again()
        {
            (form, statistics) = attempt(&settings);
        }
        let flushed = (&host).flush().map_err(Stop::Output);
        let form = form.and_then(|form| flushed.map(|()| form));
        let exit_status = if let Ok(Ending::Status(status)) = form { Some(status) } else { None };
        let terms = match form {
            // The heap is gone by now, so the term has the whole limit to itself.
            Ok(Ending::Value(form)) => self.read(form),
            Ok(Ending::Status(_)) => Ok(Terms::eraser()),
            Err(stop) => Err(host.error(stop, &statistics)),
        };
        let outcome = terms.map(|terms| Outcome {
            terms,
            book: Arc::clone(self.book),
            statistics: Statistics(statistics.clone()),
            warnings: Vec::new(),
            exit_status,
        });
        (outcome, statistics)
    }

    fn elapsed(&self) -> Duration {
        self.started.lock().unwrap_or_else(PoisonError::into_inner).elapsed()
    }

    pub(super) fn restart_clock(&self) {
        *self.started.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now();
    }

    /// Input and output cannot be done again.
    fn can_repeat(&self) -> bool {
        self.book.dialect != Dialect::Hvm2
            && self.book.action_type().is_none()
            && !self.book.has_builtin(|builtin| builtin.is_errand() || builtin == Builtin::Host)
    }

    /// For a run that stopped because it shared too little, or may have because it shared too much.
    fn second_attempt(&self, stop: &Stop, statistics: &runtime::Statistics) -> Option<Settings> {
        let timeout = self.settings.timeout.map(|timeout| timeout.saturating_sub(self.elapsed()));
        let settings = Settings { timeout, ..self.settings.clone() };
        match stop {
            Stop::NeedsSharing => Some(Settings { unknowns: Unknowns::Shared, ..settings }),
            // A stage keeps a list that each application would have streamed.
            Stop::Limit { limit: runtime::Limit::Memory, while_printing: false, .. }
                if statistics.has_staged && self.can_repeat() =>
            {
                Some(Settings { exact: true, ..settings })
            }
            _ => None,
        }
    }

    /// The limit that has passed, of those that work outside the runtime must watch by itself.
    pub(crate) fn interruption(&self) -> Option<Limit> {
        if self.settings.cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Some(Limit::Cancelled);
        }
        self.settings.timeout.filter(|&timeout| self.elapsed() > timeout).map(Limit::Time)
    }

    /// The error for a limit that was reached in a reduction outside the runtime.
    pub(crate) fn stopped_at(&self, limit: Limit) -> Error {
        Error::Stopped { limit, running: vec![self.name(self.book.entry)], while_printing: false }
    }

    /// The error for a limit that was reached while a term was being read or written.
    pub(crate) fn stopped_printing_at(&self, limit: Limit) -> Error {
        Error::Stopped { limit, running: vec![self.name(self.book.entry)], while_printing: true }
    }

    fn read(&self, form: NormalForm) -> Result<Terms, Error> {
        if self.book.dialect == Dialect::Hvm2 {
            return Ok(Terms::of_net_text(hvm2::show_result(self.book, &form)));
        }
        self.with_request(|request| readback::read(form, self.book, request)).map_err(|halt| self.halted(halt))
    }

    pub(super) fn with_request<T>(&self, read: impl FnOnce(Request<'_>) -> T) -> T {
        read(Request {
            show_duplications: self.show_duplications,
            memory_limit: self.settings.memory_limit,
            interrupted: &|| self.interruption().is_some(),
        })
    }

    pub(super) fn halted(&self, halt: Halt) -> Error {
        self.stopped_printing_at(match halt {
            Halt::OutOfMemory => Limit::Memory(self.settings.memory_limit),
            Halt::Interrupted => self.interruption().unwrap_or(Limit::Cancelled),
        })
    }

    pub(super) fn stopped(&self, stop: Stop, may_be_inexact: bool) -> Error {
        match stop {
            Stop::Fault(incident) => self.reporter.error(incident, may_be_inexact),
            Stop::Limit { limit, running, while_printing } => {
                let limit = match limit {
                    runtime::Limit::Memory => Limit::Memory(self.settings.memory_limit),
                    runtime::Limit::Time => Limit::Time(self.settings.timeout.unwrap_or_default()),
                    runtime::Limit::Interactions => Limit::Interactions(self.settings.interaction_limit.unwrap_or(0)),
                    runtime::Limit::Cancelled => Limit::Cancelled,
                };
                let mut names = Vec::new();
                for name in running.into_iter().map(|id| self.name(id)) {
                    if !names.contains(&name) {
                        names.push(name);
                    }
                }
                Error::Stopped { limit, running: names, while_printing }
            }
            Stop::NeedsSharing => self.stopped_at(Limit::Memory(self.settings.memory_limit)),
            Stop::Output(error) => Error::Io(error),
            Stop::Unavailable(reason) => Error::Unavailable(reason),
        }
    }

    fn name(&self, definition: DefinitionId) -> String {
        self.book.source_name(definition).to_owned()
    }
}
