//! The errors and warnings of passes and exports, and where in the source each belongs.

use std::ops::Range;

use super::{Book, DefinitionId, Place};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Remark {
    pub(crate) topic: Topic,
    /// Where the definition that it is about starts.
    pub(crate) place: Option<Place>,
    pub(crate) mention: Mention,
    pub(crate) message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Topic {
    /// A number absorbed an application at compile time.
    AppliedNumber,
    /// Something that hvm-core lacks.
    HvmCore,
    /// Something that HVM2 lacks.
    Hvm2,
    Hvm2Duplication,
}

/// What to point at. Nets remember only where their definitions start, so anything finer is looked up in the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Mention {
    Definition,
    Number(u64),
    Text(String),
}

impl Remark {
    pub(super) fn new(topic: Topic, book: &Book, about: DefinitionId, message: impl Into<String>) -> Remark {
        Remark { topic, place: book[book.owner(about)].place, mention: Mention::Definition, message: message.into() }
    }
}

/// In the order of the source, and each once, since many definitions may come from one place.
pub(super) fn tidy(mut remarks: Vec<Remark>) -> Vec<Remark> {
    remarks.sort_by(|left, right| (left.place, &left.message).cmp(&(right.place, &right.message)));
    remarks.dedup();
    remarks
}

/// Finds remarks' places in the text that a book was compiled from.
pub(crate) struct Locator<'a> {
    text: &'a str,
    line_starts: Vec<usize>,
    /// Where the definitions that the user wrote start, in order.
    definition_places: Vec<Place>,
}

impl<'a> Locator<'a> {
    pub(crate) fn new(book: &Book, text: &'a str) -> Self {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(index, _)| index + 1)).collect();
        let named = book.ids().filter(|&id| book.owner(id) == id);
        let mut definition_places: Vec<Place> = named.filter_map(|id| book[id].place).collect();
        definition_places.sort_unstable();
        Locator { text, line_starts, definition_places }
    }

    fn offset(&self, Place { line, column }: Place) -> Option<usize> {
        let start = *self.line_starts.get((line as usize).checked_sub(1)?)?;
        let (offset, _) = self.text[start..].char_indices().nth((column as usize).checked_sub(1)?)?;
        Some(start + offset)
    }

    pub(crate) fn range(&self, remark: &Remark) -> Option<Range<usize>> {
        let start = self.offset(remark.place?)?;
        let next = self.definition_places.partition_point(|&other| Some(other) <= remark.place);
        let end = self.definition_places.get(next).and_then(|&place| self.offset(place)).unwrap_or(self.text.len());
        let is_mentioned = |word: &str| match &remark.mention {
            Mention::Definition => true,
            Mention::Number(number) => parse_number(word) == Some(*number),
            Mention::Text(text) => word == text,
        };
        let words = || words(self.text.get(start..end).unwrap_or_default());
        let word = words().find(|word| is_mentioned(word)).or_else(|| words().next())?;
        let offset = word.as_ptr().addr() - self.text.as_ptr().addr();
        Some(offset..offset + word.len())
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let is_separator = |character: char| !character.is_ascii_alphanumeric() && !"_.#?".contains(character);
    let code = text.lines().map(|line| line.split_once("//").map_or(line, |(code, _)| code));
    code.flat_map(move |line| line.split(is_separator)).filter(|word| !word.is_empty())
}

fn parse_number(word: &str) -> Option<u64> {
    let digits = word.replace('_', "");
    match digits.split_at_checked(2) {
        Some(("0x", digits)) => u64::from_str_radix(digits, 16).ok(),
        Some(("0b", digits)) => u64::from_str_radix(digits, 2).ok(),
        _ => digits.parse().ok(),
    }
}
