//! The pattern matrix as a table, in the source's own words.

use crate::compiler::desugar::{Match, Patterns, Row};
use crate::diagnostics::{Source, Span};

const WIDEST_CELL: usize = 80;

pub(super) fn write(form: &Match, subjects: &[String], patterns: &Patterns, source: &Source) -> String {
    let heading = ["row".to_owned()].into_iter().chain(subjects.iter().cloned()).collect();
    let cells = |(row, number): (&Row, usize)| {
        let patterns = row.patterns.iter().map(|&pattern| quote(source, patterns.span(pattern)));
        let written = row
            .premises
            .iter()
            .map(|premise| premise.span)
            .filter(|span| *span != Span::NOWHERE && span.start >= row.span.end);
        let written = written.reduce(|all, span| Span { start: all.start.min(span.start), end: all.end.max(span.end) });
        let premises = written.map(|span| format!("where {}", quote(source, span)));
        [number.to_string()].into_iter().chain(patterns).chain(premises).collect()
    };
    let lines: Vec<Vec<String>> = [heading].into_iter().chain(form.rows.iter().zip(1..).map(cells)).collect();
    let width = |column: usize| lines.iter().filter_map(|line| line.get(column)).map(|cell| cell.chars().count()).max();
    let widths: Vec<usize> = (0..subjects.len() + 2).map(|column| width(column).unwrap_or(0)).collect();
    let pad = |line: &Vec<String>| {
        let text: String = line.iter().zip(&widths).map(|(cell, &width)| format!("  {cell:width$}")).collect();
        text.trim_end().to_owned() + "\n"
    };
    lines.iter().map(pad).collect()
}

/// The text on one line, cut short if it is long.
fn quote(source: &Source, span: Span) -> String {
    let lines = source.slice(span).lines().map(str::trim).flat_map(|line| [" ", line]).skip(1);
    let mut characters =
        lines.flat_map(str::chars).map(|character| if character.is_control() { ' ' } else { character });
    let text: String = characters.by_ref().take(WIDEST_CELL).collect();
    if characters.next().is_some() { text + "..." } else { text }
}
