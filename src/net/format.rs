//! Tells the three kinds of input apart.

use super::hvm_core::{self, CoreGrammar};
use super::hvm2::{self, Hvm2Grammar};
use super::text::{Scanner, read_book};
use super::{Book, Dialect, Net};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Source,
    /// hvm-core's nets, with or without netc's comments.
    Core,
    Hvm2,
}

impl Format {
    /// A book of nothing but functions is valid in both net formats, and an empty file could be anything: only then
    /// does `file_name` decide. A file that is valid in neither has the format that it follows the longest.
    pub(crate) fn detect(text: &str, file_name: &str) -> Format {
        if hvm_core::version_directive(text).is_some() {
            return Format::Core;
        }
        match Scanner::new(text).peek() {
            Some(b'@') => {}
            None if file_name.ends_with(".net") => return Format::Core,
            _ => return Format::Source,
        }
        let mut grammar = Hvm2Grammar::default();
        let as_hvm2 = read_book(text, &mut grammar).map_or_else(|fault| fault.range.start, |_| usize::MAX);
        // A number of HVM2's could also be a wire's name in hvm-core, but nobody names wires so.
        if as_hvm2 == usize::MAX && grammar.has_numbers {
            return Format::Hvm2;
        }
        let as_core = read_book(text, &mut CoreGrammar { is_foreign: true })
            .map_or_else(|fault| fault.range.start, |_| usize::MAX);
        let prefers_hvm2 = grammar.has_numbers || file_name.ends_with(".hvm");
        if as_hvm2 > as_core || (as_hvm2 == as_core && prefers_hvm2) { Format::Hvm2 } else { Format::Core }
    }
}

/// One net in the notation of its book's dialect, for people to read.
pub(crate) fn show_net(book: &Book, net: &Net) -> String {
    if book.dialect == Dialect::Hvm2 { hvm2::show(book, net) } else { hvm_core::show(book, net) }
}
