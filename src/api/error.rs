//! Everything that can go wrong.

use std::fmt;
use std::time::Duration;

use super::Diagnostic;

/// Why a program could not be compiled, loaded or run.
///
/// ```
/// use netc::{Error, Program};
///
/// let Err(Error::Rejected { diagnostics, .. }) = Program::compile("main = missing") else { panic!() };
/// assert!(diagnostics[0].message().contains("missing"));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The source or the net has errors.
    #[error("{}", lines(diagnostics))]
    #[non_exhaustive]
    Rejected {
        /// The errors, and any warnings.
        diagnostics: Vec<Diagnostic>,
    },
    /// The program went wrong while it ran, as by adding a number to a function.
    #[error("{message}{}", naming(", in ", definition.as_slice()))]
    #[non_exhaustive]
    Fault {
        /// What met what.
        message: String,
        /// Where, if that is known.
        definition: Option<String>,
        /// Whether a function may have been copied wrongly before: see [`Outcome::may_be_inexact`](super::Outcome::may_be_inexact).
        may_be_inexact: bool,
        /// Any warning that the run gave, and last this error with its place and the calls that led there.
        diagnostics: Vec<Diagnostic>,
    },
    /// The run was stopped.
    #[error("{limit}{}", activity(running, *while_printing))]
    #[non_exhaustive]
    Stopped {
        /// What stopped it.
        limit: Limit,
        /// The definitions that were running.
        running: Vec<String>,
        /// Whether a value had been computed, and was being turned into a term or into text.
        while_printing: bool,
    },
    /// A file could not be read, or the program's output could not be written.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// This system or this program does not allow what the options ask for.
    #[error("{0}")]
    Unavailable(String),
    /// A Rust value has no counterpart in the program, or a result does not fit the Rust type.
    #[error("{0}")]
    Conversion(String),
}

/// What stopped a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// It needed more than this many bytes.
    Memory(usize),
    /// It lasted longer than this.
    Time(Duration),
    /// It needed more than this many interactions.
    Interactions(u64),
    /// Its cancellation flag was set.
    Cancelled,
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Limit::Memory(bytes) => write!(formatter, "reached the memory limit of {bytes} bytes"),
            Limit::Time(duration) => write!(formatter, "reached the time limit of {duration:?}"),
            Limit::Interactions(count) => write!(formatter, "reached the limit of {count} interactions"),
            Limit::Cancelled => write!(formatter, "cancelled"),
        }
    }
}

fn lines(diagnostics: &[Diagnostic]) -> String {
    diagnostics.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n")
}

/// What a run was doing when it was stopped.
pub(crate) fn activity(running: &[String], while_printing: bool) -> String {
    if while_printing { " while printing".to_owned() } else { naming(" while running ", running) }
}

/// The names after an introduction, or nothing if there are none.
fn naming(introduction: &str, names: &[String]) -> String {
    if names.is_empty() { String::new() } else { format!("{introduction}`{}`", names.join("`, `")) }
}
