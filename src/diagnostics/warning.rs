//! The kinds of warning, and what the user wants done with each.

use super::{Diagnostic, Severity};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Warning {
    UnusedDefinitions,
    UnusedVariables,
    MatchOnlyVariables,
    UnreachableRows,
    RepeatedBinding,
    CoverageBudget,
    EndlessRecursion,
    AppliedNumber,
    HvmCore,
    Hvm2,
    Hvm2Duplication,
}

impl Warning {
    /// Every warning, in order of declaration.
    pub(crate) const ALL: [Warning; 11] = [
        Warning::UnusedDefinitions,
        Warning::UnusedVariables,
        Warning::MatchOnlyVariables,
        Warning::UnreachableRows,
        Warning::RepeatedBinding,
        Warning::CoverageBudget,
        Warning::EndlessRecursion,
        Warning::AppliedNumber,
        Warning::HvmCore,
        Warning::Hvm2,
        Warning::Hvm2Duplication,
    ];

    /// The name that `-W`, `-D` and `-A` take.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Warning::UnusedDefinitions => "unused-defs",
            Warning::UnusedVariables => "unused-vars",
            Warning::MatchOnlyVariables => "match-only-vars",
            Warning::UnreachableRows => "unreachable-rows",
            Warning::RepeatedBinding => "repeated-bind",
            Warning::CoverageBudget => "coverage-budget",
            Warning::EndlessRecursion => "endless-recursion",
            Warning::AppliedNumber => "applied-number",
            Warning::HvmCore => "hvm-core",
            Warning::Hvm2 => "hvm2",
            Warning::Hvm2Duplication => "hvm2-duplication",
        }
    }
}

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
