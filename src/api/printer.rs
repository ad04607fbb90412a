//! What the workers of a run ask of the outside: to print, to read, and to call Rust functions.

use std::io::{self, Read, Write};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use super::lines::Lines;
use super::outlet::Outlet;
use super::{Error, Execution, Value};
use crate::engine::actions::Errands;
use crate::engine::readback::{self, Halt};
use crate::engine::runtime::{Datum, Errand, Host, Incident, Output, Progress, Statistics, Stop};
use crate::net::NormalForm;

/// Prints for the workers, one whole line at a time.
pub(super) struct Printer<'a> {
    execution: &'a Execution<'a>,
    output: Mutex<Outlet<'a>>,
    errands: Mutex<Errands<'a>>,
    lines: Mutex<Lines>,
    /// Why a term could not be printed, which the runtime knows only as a failure to write.
    halt: OnceLock<Halt>,
    /// The answer about wrong types, which holds for a second attempt too.
    tolerance: OnceLock<bool>,
}

impl<'a> Printer<'a> {
    /// `input` is for HVM1's rules.
    pub(super) fn new(
        execution: &'a Execution<'a>,
        input: &'a mut (dyn Read + Send),
        output: &'a mut (dyn Write + Send),
        allows_files: bool,
    ) -> Printer<'a> {
        let (output, errands) = (Mutex::new(Outlet::new(output)), Mutex::new(Errands::new(input, allows_files)));
        Printer {
            execution,
            output,
            errands,
            lines: Mutex::default(),
            halt: OnceLock::new(),
            tolerance: OnceLock::new(),
        }
    }

    /// For a run that has stopped.
    pub(super) fn error(&self, stop: Stop, statistics: &Statistics) -> Error {
        match self.halt.get() {
            Some(&halt) => self.execution.halted(halt),
            None => self.execution.stopped(stop, statistics.doubtful_duplication),
        }
    }

    fn outlet(&self) -> MutexGuard<'_, Outlet<'a>> {
        self.output.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn lines(&self) -> MutexGuard<'_, Lines> {
        self.lines.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Host for Printer<'_> {
    fn output(&self, output: Output<'_>) -> io::Result<()> {
        let line = self.text(output)?;
        if !self.lines().is_new(&line) {
            return Ok(());
        }
        let mut outlet = self.outlet();
        outlet.write_all((line + "\n").as_bytes()).and_then(|()| outlet.flush())
    }

    fn text(&self, output: Output<'_>) -> io::Result<String> {
        let book = &**self.execution.book;
        let line = self.execution.with_request(|request| match output {
            Output::Log(form) => readback::read_logged(form.clone(), book, request),
            Output::Print(form) => readback::read_text(form.clone(), book, request),
            Output::Line(text) => Ok(text.to_owned()),
        });
        line.map_err(|halt| io::Error::other(format!("{:?}", self.halt.get_or_init(|| halt))))
    }

    fn perform(&self, errand: Errand<'_>, room: usize) -> Result<String, String> {
        self.errands.lock().unwrap_or_else(PoisonError::into_inner).perform(errand, room)
    }

    fn call(&self, term: NormalForm) -> Result<Vec<Datum>, String> {
        let Execution { book, functions, .. } = self.execution;
        let terms = self.execution.with_request(|request| readback::read_part(term, book, request));
        let terms = terms.map_err(|halt| format!("{:?}", self.halt.get_or_init(|| halt)))?;
        functions.call(Value::new(&terms, book), book)
    }

    fn tolerates(&self, incident: &Incident) -> bool {
        let Execution { reporter, on_warning, .. } = self.execution;
        *self.tolerance.get_or_init(|| {
            reporter.warnings(incident).map(|warnings| warnings.into_iter().for_each(on_warning)).is_some()
        })
    }

    fn progress(&self, progress: Progress) {
        if let Ok(mut outlet) = self.output.try_lock() {
            outlet.tick();
        }
        (self.execution.on_progress)(progress);
    }
}

impl Write for &Printer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.outlet().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.outlet().flush()
    }
}
