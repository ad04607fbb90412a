//! A diagnostic as text, with the source lines that it points at.

use std::fmt::Write;
use std::ops::Range;

use ariadne::{Color, Config, Report, ReportKind};

use super::{Diagnostic, Severity, Source, Span};

/// Of a line with more bytes than this, only the part around the label is shown.
const LONGEST_LINE: usize = 240;
/// ariadne numbers the lines that it is given, so each excerpt is padded with all the lines before it.
const LAST_PADDED_LINE: u32 = 50_000;
const CONTEXT_BYTES: usize = 40;

impl Diagnostic {
    /// Ends in a newline. `source` is the one that the labels point into.
    pub(crate) fn render(&self, source: &Source, colour: bool) -> String {
        let ranges: Vec<_> = self.labels.iter().map(|label| first_line_of(source, label.span)).collect();
        let lines = || ranges.iter().map(|range| source.line_around(range.start));
        let is_modest = |line: Range<usize>| {
            let is_in_first_file = source.file_around(line.start as u32) == source.file_around(ranges[0].start as u32);
            is_in_first_file
                && line.len() <= LONGEST_LINE
                && source.locate(line.start as u32).1.line <= LAST_PADDED_LINE
        };
        match lines().reduce(|all, line| all.start.min(line.start)..all.end.max(line.end)) {
            Some(excerpt) if lines().all(is_modest) => self.render_excerpt(source, excerpt, &ranges, colour),
            _ => self.render_cropped(source, &ranges),
        }
    }

    fn heading(&self) -> (&'static str, Color, String) {
        let name = self.warning.map(|warning| format!(" [{}]", warning.name())).unwrap_or_default();
        let message = printable(&self.message) + &name;
        match self.severity {
            Severity::Error => ("error", Color::Red, message),
            Severity::Warning => ("warning", Color::Yellow, message),
        }
    }

    fn render_excerpt(&self, source: &Source, excerpt: Range<usize>, ranges: &[Range<usize>], colour: bool) -> String {
        let (kind, tint, message) = self.heading();
        let (name, top) = source.locate(excerpt.start as u32);
        let name = printable(name);
        // A space after each line gives a label at the line's end something to point at.
        let padded = |end: usize| printable(&source.text()[excerpt.start..end]).replace('\n', " \n");
        let lines_before = top.line as usize - 1;
        let characters = |offset: usize| lines_before + padded(offset).chars().count();
        let place = |range: &Range<usize>| {
            let start = characters(range.start);
            (name.as_str(), start..characters(range.end).max(start + 1))
        };
        let labels = self.labels.iter().zip(ranges).enumerate().map(|(index, (label, range))| {
            let text = if label.message.is_empty() { "here".to_owned() } else { printable(&label.message) };
            let tint = if index == 0 { tint } else { Color::Blue };
            // In any other order than that of the lines, ariadne starts a second excerpt.
            let line = source.position(range.start as u32).line;
            ariadne::Label::new(place(range)).with_message(text).with_color(tint).with_order(line as i32)
        });
        let mut report = Report::build(ReportKind::Custom(kind, tint), place(&ranges[0]))
            .with_config(Config::new().with_color(colour))
            .with_message(message)
            .with_labels(labels);
        report.with_notes(self.notes.iter().map(|note| printable(note)));
        let lines = ariadne::Source::from("\n".repeat(lines_before) + &padded(excerpt.end) + " ");
        let mut bytes = Vec::new();
        report.finish().write((name.as_str(), lines), &mut bytes).expect("writing to memory succeeds");
        let text = String::from_utf8_lossy(&bytes);
        // ariadne tints a custom kind even when colour is off.
        let text = match text.split_once(' ') {
            Some((_, rest)) if !colour => format!("{kind}: {rest}"),
            _ => text.into_owned(),
        };
        text.lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
    }

    fn render_cropped(&self, source: &Source, ranges: &[Range<usize>]) -> String {
        let (kind, _, message) = self.heading();
        let mut output = format!("{kind}: {message}\n");
        let text = source.text();
        for (label, range) in self.labels.iter().zip(ranges) {
            let line = source.line_around(range.start);
            let (name, position) = source.locate(range.start as u32);
            let start = text.floor_char_boundary(range.start.saturating_sub(CONTEXT_BYTES)).max(line.start);
            let end = text.floor_char_boundary(range.start + CONTEXT_BYTES).min(line.end);
            let indent = " ".repeat(text[start..range.start].chars().count());
            let _ = writeln!(output, "  at {}:{}:{}", printable(name), position.line, position.column);
            let _ = writeln!(output, "    {}", printable(&text[start..end]).replace('\t', " "));
            let _ = writeln!(output, "{}", format!("    {indent}^ {}", printable(&label.message)).trim_end());
        }
        output.extend(self.notes.iter().map(|note| format!("  note: {}\n", printable(note))));
        output
    }
}

fn first_line_of(source: &Source, span: Span) -> Range<usize> {
    let start = source.text().floor_char_boundary(span.start as usize);
    start..source.text().floor_char_boundary(span.end as usize).clamp(start, source.line_around(start).end)
}

/// Replaces, one for one, the characters that would steer a terminal or break a line.
fn printable(text: &str) -> String {
    let steers = |character: char| {
        let is_layout = matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        is_layout || (character.is_control() && !matches!(character, '\n' | '\t'))
    };
    text.chars().map(|character| if steers(character) { char::REPLACEMENT_CHARACTER } else { character }).collect()
}
