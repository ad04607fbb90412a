//! Words a run's errors and warnings, with their places.

use std::sync::Arc;

use super::{Diagnostic, Error};
use crate::diagnostics::{self, Levels, Position, Source, Span, Warning, counted};
use crate::engine::blame::{Blame, Culprit, Surplus, blame};
use crate::engine::runtime::Incident;
use crate::net::{Book, Format, Place, Site};

/// The most calls that a message lists.
const MOST_SHOWN: usize = 10;
/// How many characters of a call it repeats.
const LONGEST_CALL: usize = 60;

#[derive(Clone, Copy)]
pub(crate) struct Reporter<'a> {
    pub(super) book: &'a Book,
    /// What the book was compiled or loaded from.
    pub(super) file: &'a Arc<Source>,
    pub(super) format: Format,
    pub(super) levels: Levels,
}

impl Reporter<'_> {
    pub(super) fn error(&self, incident: Incident, may_be_inexact: bool) -> Error {
        let blame = blame(self.book, &incident);
        let error = diagnostics::Diagnostic { severity: diagnostics::Severity::Error, ..self.word(&incident, &blame) };
        Error::Fault {
            message: incident.message,
            definition: blame.definition.map(|id| self.book.source_name(id).to_owned()),
            may_be_inexact,
            diagnostics: Diagnostic::all(vec![error], self.file),
        }
    }

    /// What to show of an incident that the run could go on from. Gives nothing if the warning is denied.
    pub(super) fn warnings(&self, incident: &Incident) -> Option<Vec<Diagnostic>> {
        let warning = self.word(incident, &blame(self.book, incident));
        let warning = warning.note("the run goes on with the value's parts, as hvm-lang's vectorisation does");
        Some(Diagnostic::all(self.levels.judge(vec![warning]).ok()?, self.file))
    }

    fn word(&self, incident: &Incident, blame: &Blame) -> diagnostics::Diagnostic {
        let within = blame.definition.map(|id| format!(", in `{}`", self.book.source_name(id))).unwrap_or_default();
        let mut message = diagnostics::Diagnostic::error(incident.message.clone() + &within);
        if incident.is_tolerable {
            message = message.into_warning(Warning::WrongType);
        }
        message = match &blame.culprit {
            &Culprit::Expression(site) => self.point(message, site, ""),
            &Culprit::Surplus(site, surplus) => self.point(message, site, &self.describe(surplus)),
            Culprit::Within(sites) => {
                let words = if sites.len() == 1 { "within this call" } else { "perhaps within this call" };
                sites.iter().take(MOST_SHOWN).fold(message, |message, &site| self.point(message, site, words))
            }
            Culprit::Unknown => match blame.definition.and_then(|id| Some((id, self.book[id].place?))) {
                Some((definition, start)) => {
                    let site = Site { definition, start, end: start };
                    self.point(message, site, "within this definition")
                }
                None => message,
            },
        };
        message.notes.extend(blame.calls.iter().take(MOST_SHOWN).map(|&call| self.describe_call(call)));
        if blame.calls.len() > MOST_SHOWN { message.note("further calls are not shown") } else { message }
    }

    /// Shows the text of a site if that is at hand, and otherwise says where it is.
    fn point(&self, message: diagnostics::Diagnostic, site: Site, words: &str) -> diagnostics::Diagnostic {
        match self.span(site) {
            Some(span) => message.label(span, words),
            None if words.is_empty() => message.note(format!("at {}", self.place(site))),
            None => message.note(format!("at {}: {words}", self.place(site))),
        }
    }

    fn describe(&self, Surplus { callee, is_constructor, taken, given }: Surplus) -> String {
        let name = self.book.source_name(callee);
        if is_constructor {
            format!("`{name}` has {}, but is given {given}", counted(taken, "field"))
        } else {
            format!("`{name}` takes {}, but is given {given}", counted(taken, "argument"))
        }
    }

    fn describe_call(&self, site: Site) -> String {
        let call = format!("called from `{}`, at {}", self.book.source_name(site.definition), self.place(site));
        let Some(text) = self.span(site).map(|span| self.file.slice(span)) else { return call };
        let start: String = text.chars().take_while(|&character| character != '\n').take(LONGEST_CALL).collect();
        format!("{call}: {start}{}", if start.len() < text.len() { " ..." } else { "" })
    }

    /// The sites of a loaded net are in a source that is not at hand.
    fn span(&self, site: Site) -> Option<Span> {
        if self.format != Format::Source {
            return None;
        }
        let offset = |Place { line, column }| self.file.offset(Position { line, column });
        Some(Span { start: offset(site.start)?, end: offset(site.end)? })
    }

    fn place(&self, site: Site) -> String {
        if let Some(span) = self.span(site) {
            let (name, Position { line, column }) = self.file.locate(span.start);
            return format!("{name}:{line}:{column}");
        }
        let Place { line, column } = site.start;
        match self.book.imports.iter().rfind(|file| file.first_line <= line) {
            Some(file) => format!("line {}, column {column} of {}", line - file.first_line + 1, file.name),
            None => format!("line {line}, column {column} of its source"),
        }
    }
}
