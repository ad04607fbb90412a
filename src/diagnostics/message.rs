//! One error or warning.

use super::{Span, Warning};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic {
    pub(crate) severity: Severity,
    /// Set for a warning, and for an error that is a denied warning.
    pub(crate) warning: Option<Warning>,
    pub(crate) message: String,
    /// The first is the diagnostic's own place.
    pub(crate) labels: Vec<Label>,
    pub(crate) notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Label {
    pub(crate) span: Span,
    /// May be empty.
    pub(crate) message: String,
}

impl Diagnostic {
    pub(crate) fn error(message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic { severity: Severity::Error, warning: None, message, labels: Vec::new(), notes: Vec::new() }
    }

    pub(crate) fn warning(warning: Warning, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).into_warning(warning)
    }

    /// An error that is no denied warning.
    pub(crate) fn into_error(self) -> Diagnostic {
        Diagnostic { severity: Severity::Error, warning: None, ..self }
    }

    pub(crate) fn into_warning(self, warning: Warning) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, warning: Some(warning), ..self }
    }

    pub(crate) fn at(self, span: impl Into<Span>) -> Diagnostic {
        self.label(span, "")
    }

    pub(crate) fn label(mut self, span: impl Into<Span>, message: impl Into<String>) -> Diagnostic {
        let span = span.into();
        if span.start != Span::NOWHERE.start {
            self.labels.push(Label { span, message: message.into() });
        }
        self
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    /// Adds "did you mean", if there is a name to suggest.
    pub(crate) fn suggest(self, name: Option<&str>) -> Diagnostic {
        match name {
            Some(name) => self.note(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    pub(crate) fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }

    pub(crate) fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// "1 field", "2 fields".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
