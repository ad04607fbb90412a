//! A named text, and ranges of it.

use std::ops::Range;
use std::sync::OnceLock;

use super::decode::{Decoded, decode};

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    /// The place of what netc supplies itself.
    pub(crate) const NOWHERE: Span = Span { start: u32::MAX, end: u32::MAX };

    pub(crate) fn is_somewhere(self) -> bool {
        self.start != Span::NOWHERE.start && self.end != Span::NOWHERE.end
    }

    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Span {
        let narrow = |offset| u32::try_from(offset).unwrap_or(u32::MAX);
        Span { start: narrow(range.start), end: narrow(range.end) }
    }
}

/// Both count from 1; a column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub(crate) line: u32,
    pub(crate) column: u32,
}

/// A file, followed by those that it imports. Offsets and lines count on from one file into the next.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    /// The name of each file, and where it lies.
    files: Vec<(String, Span)>,
    /// For each `import` that was followed, by where it starts: why its file could not be read, if so.
    imports: Vec<(u32, Option<String>)>,
    /// The last file, if that is a term to run.
    term: Option<Span>,
    text: String,
    damage: Vec<u32>,
    index: OnceLock<Index>,
}

#[derive(Clone, Debug)]
struct Index {
    line_starts: Vec<usize>,
    /// How many characters come before each block, so that a column on a huge line is quick to find.
    characters_before: Vec<usize>,
}

const BLOCK_BYTES: usize = 256;
const LONGEST_QUOTE: usize = 60;

impl Source {
    /// What messages call the text of `--eval`.
    pub(crate) const TERM: &str = "<eval>";

    /// Reads UTF-8 or UTF-16, with or without a byte-order mark, and with any line endings. Bytes of another encoding
    /// become U+FFFD, which does no harm in a comment.
    pub(crate) fn decode(name: impl Into<String>, bytes: &[u8]) -> Source {
        let Decoded { text, damage } = decode(bytes);
        let files = vec![(name.into(), Span::from(0..text.len()))];
        Source { files, imports: Vec::new(), term: None, text, damage, index: OnceLock::new() }
    }

    pub(crate) fn new(name: impl Into<String>, text: &str) -> Source {
        Source::decode(name, text.as_bytes())
    }

    /// Of the main file.
    pub(crate) fn name(&self) -> &str {
        &self.files[0].0
    }

    /// Adds another file on a line of its own, and gives where it lies.
    pub(crate) fn append(&mut self, file: Source) -> Span {
        self.text.push('\n');
        let start = self.text.len();
        self.text.push_str(&file.text);
        self.damage.extend(file.damage.iter().map(|offset| offset.saturating_add(start as u32)));
        let span = Span::from(start..self.text.len());
        self.files.push((file.name().to_owned(), span));
        self.index = OnceLock::new();
        span
    }

    /// Adds a term that is to run in place of the entry point, unless there is one.
    pub(crate) fn with_term(mut self, text: &str) -> Source {
        self.term = self.term.or_else(|| Some(self.append(Source::new(Source::TERM, text))));
        self
    }

    pub(crate) fn term(&self) -> Option<Span> {
        self.term
    }

    /// Must be called in the order of the text.
    pub(crate) fn note_import(&mut self, statement: Span, failure: Option<String>) {
        self.imports.push((statement.start, failure));
    }

    /// Nothing for an `import` that was not followed.
    pub(crate) fn import_outcome(&self, statement: Span) -> Option<Result<(), &str>> {
        let index = self.imports.binary_search_by_key(&statement.start, |&(start, _)| start).ok()?;
        Some(self.imports[index].1.as_deref().map_or(Ok(()), Err))
    }

    /// The main file first.
    pub(crate) fn files(&self) -> impl Iterator<Item = Span> {
        self.files.iter().map(|&(_, span)| span)
    }

    /// The name and the first line of each.
    pub(crate) fn imported_files(&self) -> impl Iterator<Item = (&str, u32)> {
        self.files[1..].iter().map(|(name, span)| (name.as_str(), self.position(span.start).line))
    }

    fn file_index(&self, offset: u32) -> usize {
        self.files.partition_point(|(_, span)| span.start <= offset) - 1
    }

    pub(crate) fn file_around(&self, offset: u32) -> Span {
        self.files[self.file_index(offset)].1
    }

    /// The name of a file, and a position within that file.
    pub(crate) fn locate(&self, offset: u32) -> (&str, Position) {
        let (name, span) = &self.files[self.file_index(offset)];
        let Position { line, column } = self.position(offset);
        (name, Position { line: line - self.position(span.start).line + 1, column })
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// Empty for a span that lies elsewhere.
    pub(crate) fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    /// The text for a message to repeat, or `...` if it is too long for that.
    pub(crate) fn quote(&self, span: Span) -> &str {
        let text = self.slice(span);
        if text.len() > LONGEST_QUOTE || text.contains('\n') { "..." } else { text }
    }

    /// Whether the character at `offset` stands for bytes that could not be decoded.
    pub(crate) fn is_damaged_at(&self, offset: u32) -> bool {
        self.damage.binary_search(&offset).is_ok()
    }

    pub(crate) fn position(&self, offset: u32) -> Position {
        let offset = self.text.floor_char_boundary(offset as usize);
        let line = self.line_number(offset);
        let column = self.characters_before(offset) - self.characters_before(self.index().line_starts[line - 1]) + 1;
        Position { line: line as u32, column: column as u32 }
    }

    /// The inverse of [`Self::position`].
    pub(crate) fn offset(&self, Position { line, column }: Position) -> Option<u32> {
        let start = *self.index().line_starts.get((line as usize).checked_sub(1)?)?;
        let offsets = self.text[start..].char_indices().map(|(offset, _)| start + offset);
        offsets.chain([self.text.len()]).nth((column as usize).checked_sub(1)?).map(|offset| offset as u32)
    }

    /// The line that holds `offset`, without its ending.
    pub(super) fn line_around(&self, offset: usize) -> Range<usize> {
        let starts = &self.index().line_starts;
        let line = self.line_number(offset);
        starts[line - 1]..starts.get(line).map_or(self.text.len(), |next| next - 1)
    }

    fn line_number(&self, offset: usize) -> usize {
        self.index().line_starts.partition_point(|&start| start <= offset)
    }

    fn characters_before(&self, offset: usize) -> usize {
        let block = offset / BLOCK_BYTES;
        self.index().characters_before[block] + count_characters(&self.text.as_bytes()[block * BLOCK_BYTES..offset])
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let line_starts = [0].into_iter().chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect();
            let totals = self.text.as_bytes().chunks(BLOCK_BYTES).scan(0, |total, block| {
                *total += count_characters(block);
                Some(*total)
            });
            Index { line_starts, characters_before: [0].into_iter().chain(totals).collect() }
        })
    }
}

fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}
