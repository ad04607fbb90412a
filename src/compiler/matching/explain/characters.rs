//! Finds the columns whose numbers are written as characters.

use hashbrown::HashSet;

use crate::compiler::desugar::{Match, Pattern, Patterns};
use crate::compiler::matching::matrix::{Matrix, Occurrence};
use crate::diagnostics::Source;

pub(super) fn columns(form: &Match, patterns: &Patterns, matrix: &Matrix, source: &Source) -> HashSet<Occurrence> {
    let mut found = HashSet::new();
    let rows = form.rows.iter().flat_map(|row| row.patterns.iter().copied().zip((0..).map(Occurrence)));
    let mut pending: Vec<_> = rows.collect();
    while let Some((id, occurrence)) = pending.pop() {
        let children = patterns[id].children().iter().copied();
        match patterns[id] {
            // The characters of a string or an atom have the place of the whole.
            Pattern::Number(_) => {
                let text = source.slice(patterns.span(id));
                let is_atom = text.strip_prefix(':').is_some_and(|name| !matches!(name, "true" | "false"));
                let text = text.trim_start_matches(':');
                if text.starts_with(['\'', '"', '`'])
                    || (is_atom && !text.starts_with(|first: char| first.is_ascii_digit()))
                {
                    found.insert(occurrence);
                }
            }
            Pattern::Constructor { constructor, .. } => {
                pending.extend(children.zip(matrix.fields(occurrence, constructor.index.into())));
            }
            Pattern::Pair(_) => pending.extend(children.zip(matrix.fields(occurrence, 0))),
            _ => pending.extend(children.map(|child| (child, occurrence))),
        }
    }
    found
}

/// A character literal, or the number if it is no code point.
pub(super) fn spell(code: u64) -> String {
    u32::try_from(code)
        .ok()
        .and_then(char::from_u32)
        .map_or_else(|| code.to_string(), |character| format!("{character:?}"))
}
