//! HVM2's numbers and its text format, in and out.

mod export;
mod grammar;
pub(crate) mod number;

pub(crate) use export::export;
pub(super) use grammar::{Hvm2Grammar, show};
pub(crate) use grammar::{show_number, show_result};

use super::infer::infer_types;
use super::text::{Fault, read_book};
use super::{Book, Dialect, Node};

/// Reads and checks a book, and gives it with its warnings.
pub(crate) fn load(text: &str) -> Result<(Book, Vec<Fault>), Vec<Fault>> {
    let mut grammar = Hvm2Grammar::default();
    let mut read = read_book(text, &mut grammar).map_err(|fault| vec![fault])?;
    let entry = read.entry()?;
    let definitions = read.definitions;
    let mut book = Book { dialect: Dialect::Hvm2, definitions, entry, types: Vec::new(), tags: Default::default() };
    book.types = infer_types(&book);
    let warn = |(range, number): (std::ops::Range<usize>, u64)| {
        let (literal, number) = (&text[range.clone()], show_number(number));
        Fault::new(range, format!("HVM2 reads `{literal}` as the integer {number}; a float needs a dot"))
    };
    Ok((book, grammar.cut_literals.into_iter().map(warn).collect()))
}

/// Makes a loaded book round its floats as `hvm run-c` does, and not as `hvm run`.
pub(crate) fn use_c_floats(book: &mut Book) {
    for node in book.definitions.iter_mut().flat_map(|definition| &mut definition.net.nodes) {
        if let Node::Number(number) = node {
            *number = number::with_c_floats(*number);
        }
    }
}
