//! Why a command ends without its result, and with which exit status.

use std::io;
use std::time::Duration;

use super::units::show_size;
use crate::api::{Diagnostic, Error, Limit, activity};
use crate::files::describe;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    WrongProgram,
    /// The command line, or a file that it names.
    Usage,
    Limit,
    Interrupted,
    /// What a program gave to `IO.exit`.
    Chosen(u8),
}

impl Status {
    pub(super) fn code(self) -> u8 {
        match self {
            Status::WrongProgram => 1,
            Status::Usage => 2,
            Status::Limit => 3,
            Status::Interrupted => 130,
            Status::Chosen(code) => code,
        }
    }
}

#[derive(Debug)]
pub(super) struct Failure {
    pub(super) status: Status,
    pub(super) report: Report,
}

#[derive(Debug)]
pub(super) enum Report {
    Line(String),
    Diagnostics(Vec<Diagnostic>),
}

impl Failure {
    pub(super) fn new(status: Status, message: impl Into<String>) -> Failure {
        Failure { status, report: Report::Line(message.into()) }
    }

    pub(super) fn exit(code: u8) -> Failure {
        Failure { status: Status::Chosen(code), report: Report::Diagnostics(Vec::new()) }
    }

    pub(super) fn usage(message: impl Into<String>) -> Failure {
        Failure::new(Status::Usage, message)
    }

    pub(super) fn file(attempt: String, error: &io::Error) -> Failure {
        Failure::usage(format!("{attempt}: {}", describe(error)))
    }

    pub(super) fn output(error: &io::Error) -> Failure {
        Failure::file("cannot write to standard output".to_owned(), error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error {
            Error::Rejected { diagnostics } | Error::Fault { diagnostics, .. } => {
                Failure { status: Status::WrongProgram, report: Report::Diagnostics(diagnostics) }
            }
            Error::Stopped { limit, running, while_printing } => {
                let (status, message) = match limit {
                    Limit::Memory(bytes) => {
                        (Status::Limit, format!("reached the memory limit of {} (--mem)", show_size(bytes)))
                    }
                    Limit::Time(timeout) => (Status::Limit, time_limit_message(timeout)),
                    Limit::Interactions(_) => (Status::Limit, format!("{limit} (-r)")),
                    Limit::Cancelled => (Status::Interrupted, INTERRUPTED.to_owned()),
                };
                let advice = if while_printing && status == Status::Limit { SHARING_ADVICE } else { "" };
                Failure::new(status, message + &activity(&running, while_printing) + advice)
            }
            Error::Io(error) => Failure::output(&error),
            Error::Unavailable(reason) => Failure::new(Status::Limit, reason),
            Error::Conversion(reason) => Failure::new(Status::WrongProgram, reason),
        }
    }
}

const SHARING_ADVICE: &str = "; a shared term is written out at each use, and -l writes those of a function once";

pub(super) const INTERRUPTED: &str = "interrupted by Ctrl-C";

pub(super) fn time_limit_message(timeout: Duration) -> String {
    format!("reached the time limit of {} s (--timeout)", timeout.as_secs_f64())
}
