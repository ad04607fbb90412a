//! An error or a warning, together with the text that it is about.

use std::fmt;
use std::sync::Arc;

use crate::diagnostics::{self, Source};

/// An error or a warning about a source or a net. It displays on one line, as `file:line:column: error: message`.
#[derive(Clone)]
pub struct Diagnostic {
    inner: diagnostics::Diagnostic,
    source: Arc<Source>,
}

/// Whether a [`Diagnostic`] stops the program from running.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

/// A place in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Position {
    /// Counts from 1.
    pub line: usize,
    /// Counts characters from 1.
    pub column: usize,
    /// Counts bytes from 0, in the text as UTF-8 with `\n` line endings and no byte-order mark.
    pub offset: usize,
}

impl Diagnostic {
    pub(crate) fn all(diagnostics: Vec<diagnostics::Diagnostic>, source: &Arc<Source>) -> Vec<Diagnostic> {
        diagnostics.into_iter().map(|inner| Diagnostic { inner, source: Arc::clone(source) }).collect()
    }

    /// Whether it is an error or a warning.
    pub fn severity(&self) -> Severity {
        if self.inner.is_error() { Severity::Error } else { Severity::Warning }
    }

    /// The name of the warning, as `-W`, `-D` and `-A` take it.
    pub fn code(&self) -> Option<&str> {
        self.inner.warning.map(|warning| warning.name())
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.inner.message
    }

    /// The name of the file.
    pub fn file(&self) -> &str {
        self.inner.span().map_or(self.source.name(), |span| self.source.locate(span.start).0)
    }

    /// Where the text that it is about starts. Absent if it is about the whole file.
    pub fn start(&self) -> Option<Position> {
        self.inner.span().map(|span| self.position(span.start))
    }

    /// Just past the text that it is about.
    pub fn end(&self) -> Option<Position> {
        self.inner.span().map(|span| self.position(span.end))
    }

    /// Explanations and advice.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        let labels = self.inner.labels.iter().map(|label| &label.message);
        labels.chain(&self.inner.notes).map(String::as_str).filter(|note| !note.is_empty())
    }

    /// The whole message as `netc` prints it, with an excerpt of the text, and with ANSI colours if `color` is set.
    pub fn render(&self, color: bool) -> String {
        self.inner.render(&self.source, color)
    }

    fn position(&self, offset: u32) -> Position {
        let (_, found) = self.source.locate(offset);
        let offset = offset - self.source.file_around(offset).start;
        Position { line: found.line as usize, column: found.column as usize, offset: offset as usize }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self.start().map(|start| format!(":{}:{}", start.line, start.column)).unwrap_or_default();
        write!(formatter, "{}{place}: {}: {}", self.file(), self.severity(), self.message())
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Diagnostic").field(&self.to_string()).finish()
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        })
    }
}
