//! Which numbers a book's machine code takes for granted.

use crate::engine::runtime::layout::{NUMBER_SHIFT, TAG_MASK};
use crate::net::hvm2::number::{NumberKind, PAYLOAD_MASK, Type, kind};
use crate::net::{Book, Dialect, Node};

/// The bits of a port that a u24 may have.
pub(super) const U24_BITS: u64 = PAYLOAD_MASK << NUMBER_SHIFT;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Numbers {
    Wide,
    /// An HVM2 book that mentions no other type. Any other number is an exit.
    Unsigned,
    /// Any HVM2 number. Each operator tests for u24, and calls back for the others.
    Typed,
}

impl Numbers {
    pub(super) fn of(book: &Book) -> Numbers {
        let is_typed = |node: &Node| matches!(*node, Node::Number(number) if matches!(kind(number.bits()), NumberKind::Value(other) | NumberKind::Cast(other) if other != Type::U24));
        match book.dialect {
            Dialect::Hvm2 if book.definitions.iter().flat_map(|it| &it.net.nodes).any(is_typed) => Numbers::Typed,
            Dialect::Hvm2 => Numbers::Unsigned,
            Dialect::Netc | Dialect::Core => Numbers::Wide,
        }
    }

    pub(super) fn forbidden_bits(self) -> u64 {
        if self == Numbers::Unsigned { !U24_BITS } else { TAG_MASK }
    }
}
