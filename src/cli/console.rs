//! Messages on standard error, for people or for editors.

use std::io::{self, IsTerminal, Write};

use clap::{ColorChoice, ValueEnum};
use serde_json::json;

use super::failure::{Failure, Report};
use super::progress;
use crate::api::{Diagnostic, Position, Severity};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum MessageFormat {
    Human,
    Json,
}

#[derive(Clone, Copy)]
pub(super) struct Console {
    is_coloured: bool,
    pub(super) format: MessageFormat,
}

impl Console {
    pub(super) fn new(color: ColorChoice, format: MessageFormat) -> Console {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        let is_coloured = match color {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => !is_set("NO_COLOR") && is_capable_terminal(),
        };
        Console { is_coloured, format }
    }

    pub(super) fn diagnostics(self, diagnostics: &[Diagnostic]) {
        for diagnostic in diagnostics {
            self.write(&match self.format {
                MessageFormat::Human => diagnostic.render(self.is_coloured),
                MessageFormat::Json => as_json(diagnostic),
            });
        }
    }

    /// A message that has no place in a file.
    pub(super) fn line(self, severity: Severity, message: &str) {
        self.write(&self.render_line(severity, message));
    }

    pub(super) fn render_line(self, severity: Severity, message: &str) -> String {
        match (self.format, self.is_coloured, severity) {
            (MessageFormat::Json, ..) => format!("{}\n", json!({"severity": severity.to_string(), "message": message})),
            (MessageFormat::Human, false, _) => format!("{severity}: {message}\n"),
            (MessageFormat::Human, true, Severity::Error) => format!("\x1b[31m{severity}:\x1b[0m {message}\n"),
            (MessageFormat::Human, true, Severity::Warning) => format!("\x1b[33m{severity}:\x1b[0m {message}\n"),
        }
    }

    pub(super) fn fail(self, failure: &Failure) {
        match &failure.report {
            Report::Line(message) => self.line(Severity::Error, message),
            Report::Diagnostics(diagnostics) => self.diagnostics(diagnostics),
        }
    }

    pub(super) fn write(self, text: &str) {
        progress::hide();
        // If standard error is closed there is nowhere to say so, and the exit status still tells.
        let _ = io::stderr().write_all(text.as_bytes());
    }
}

/// Whether standard error is a terminal that understands escape sequences.
pub(super) fn is_capable_terminal() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}

fn as_json(diagnostic: &Diagnostic) -> String {
    let position = |Position { line, column, offset }| json!({"line": line, "column": column, "offset": offset});
    let object = json!({
        "severity": diagnostic.severity().to_string(),
        "code": diagnostic.code(),
        "message": diagnostic.message(),
        "file": diagnostic.file(),
        "start": diagnostic.start().map(position),
        "end": diagnostic.end().map(position),
        "notes": diagnostic.notes().collect::<Vec<_>>(),
        "rendered": diagnostic.render(false),
    });
    format!("{object}\n")
}
