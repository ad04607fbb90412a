//! What the user wants done with each kind of warning.

use super::{Diagnostic, Severity, Warning};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Allow,
    Warn,
    Deny,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Levels([Level; Warning::ALL.len()]);

/// Nobody reads more, and each takes time to render.
const MOST_SHOWN: usize = 100;

impl Default for Levels {
    fn default() -> Levels {
        Levels(Warning::ALL.map(|warning| if warning == Warning::UnusedVariables { Level::Allow } else { Level::Warn }))
    }
}

impl Levels {
    pub(crate) fn set(&mut self, warning: Warning, level: Level) {
        self.0[warning as usize] = level;
    }

    pub(crate) fn wants(&self, warning: Warning) -> bool {
        self.0[warning as usize] != Level::Allow
    }

    /// Drops allowed warnings, makes denied ones errors, and puts all in source order. Fails if any is an error.
    pub(crate) fn judge(&self, mut diagnostics: Vec<Diagnostic>) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        diagnostics.retain(|diagnostic| diagnostic.warning.is_none_or(|warning| self.wants(warning)));
        for diagnostic in &mut diagnostics {
            if diagnostic.warning.is_some_and(|warning| self.0[warning as usize] == Level::Deny) {
                diagnostic.severity = Severity::Error;
            }
        }
        diagnostics.sort_by_key(|diagnostic| (!diagnostic.is_error(), diagnostic.span()));
        diagnostics.dedup();
        let failed = diagnostics.first().is_some_and(Diagnostic::is_error);
        let left_out = diagnostics.len().saturating_sub(MOST_SHOWN);
        diagnostics.truncate(MOST_SHOWN);
        diagnostics.sort_by_key(Diagnostic::span);
        if let Some(last) = diagnostics.last_mut().filter(|_| left_out > 0) {
            last.notes.push(format!("further messages not shown: {left_out}"));
        }
        if failed { Err(diagnostics) } else { Ok(diagnostics) }
    }
}
