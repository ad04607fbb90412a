//! What `HVM.log` prints.

use super::print::Printed;
use super::sugar::Sugar;
use super::term::{Term, Terms};
use crate::net::Book;

/// The term as source text. A note from the trace of a match is a chain of texts and terms, and its texts stay raw.
pub(super) fn line(terms: &Terms, book: &Book) -> String {
    note(terms, book).unwrap_or_else(|| Printed::new(terms, Terms::ROOT, book).to_string())
}

fn note(terms: &Terms, book: &Book) -> Option<String> {
    let mut line = String::new();
    let mut rest = Terms::ROOT;
    loop {
        let Term::Constructor { constructor, first_field } = terms[rest] else { return None };
        let text = || Sugar::of(book).text(terms, first_field);
        match (book[constructor].name.as_str(), book[constructor].fields.len()) {
            ("Search.note_end", 1) => return Some(line + &text()?),
            ("Search.note", 3) => line += &format!("{}{}", text()?, Printed::new(terms, first_field.offset(1), book)),
            _ => return None,
        }
        rest = first_field.offset(2);
    }
}
