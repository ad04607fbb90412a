//! How each node looks.

use crate::draw::canvas::{BODY_FONT, CAPTION_FONT, fill};
use crate::draw::text;
use crate::net::Number;
use crate::net::Version;
use crate::net::{Book, Dialect, Label, Node, TagKind, hvm2};

pub(super) const TRIANGLE_HEIGHT: i32 = 32;
pub(super) const TRIANGLE_HALF_WIDTH: i32 = 19;
/// From a triangle's axis to each of its two auxiliary ports.
pub(super) const PORT_OFFSET: i32 = 10;
pub(super) const CAPTION_OFFSET: i32 = 14;
pub(super) const LEAF_HEIGHT: i32 = 22;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::draw) enum Outline {
    Triangle,
    Round,
    Box,
    /// The end of a wire, which is no node.
    None,
}

pub(in crate::draw) struct Symbol {
    pub(in crate::draw) outline: Outline,
    pub(super) fill: &'static str,
    /// Stands inside the outline.
    pub(super) text: String,
    /// Stands beside a triangle: its label, or the operand that it holds.
    pub(super) caption: String,
}

impl Symbol {
    pub(in crate::draw) fn of(book: &Book, node: Node) -> Symbol {
        let number = |number: Number| match book.dialect {
            Dialect::Hvm2 => hvm2::show_number(number.bits()),
            Dialect::Netc | Dialect::Core => number.to_string(),
        };
        let leaf = |outline, fill, text: String| Symbol { outline, fill, text, caption: String::new() };
        match node {
            Node::Wire(_) => leaf(Outline::None, fill::WHITE, String::new()),
            Node::Eraser => leaf(Outline::Round, fill::WHITE, "ε".to_owned()),
            Node::Number(value) => leaf(Outline::Round, fill::YELLOW, number(value)),
            Node::Reference(id) => leaf(Outline::Box, fill::GREY, format!("@{}", book[id].name)),
            Node::Combinator { label, .. } => Symbol::combinator(book, label),
            Node::Duplicator { .. } => Symbol::triangle(fill::VIOLET, "δ", ""),
            Node::Operator { operator, .. } if operator.version() == Version::Two => {
                Symbol::triangle(fill::YELLOW, "ƒ", operator.symbol())
            }
            Node::HeldOperator { operator, first, .. } if operator.version() == Version::Two => {
                Symbol::triangle(fill::YELLOW, "ƒ", format!("{} {first}", operator.symbol()))
            }
            Node::Operator { operator, .. } => Symbol::triangle(fill::YELLOW, operator.symbol(), ""),
            Node::HeldOperator { operator, first, .. } => {
                Symbol::triangle(fill::YELLOW, operator.symbol(), number(first))
            }
            Node::Array { agent, .. } => Symbol::triangle(fill::GREEN, "#", agent.name()),
            Node::Switch { .. } => Symbol::triangle(fill::GREEN, "?", ""),
        }
    }

    fn combinator(book: &Book, label: Label) -> Symbol {
        match (label, book.tags.get(&label)) {
            (Label::FUNCTION, _) => Symbol::triangle(fill::WHITE, "γ", ""),
            (Label::PAIR, _) => Symbol::triangle(fill::GREY, "γ", "pair"),
            (Label::HVM2_DUPLICATOR, _) if book.dialect == Dialect::Hvm2 => Symbol::triangle(fill::VIOLET, "δ", ""),
            (_, Some(tag)) if !tag.name.is_empty() => match tag.kind {
                TagKind::Function => Symbol::triangle(fill::BLUE, "γ", &tag.name),
                TagKind::Superposition => Symbol::triangle(fill::VIOLET, "δ", &tag.name),
            },
            _ => Symbol::triangle(fill::VIOLET, "δ", label.0.to_string()),
        }
    }

    fn triangle(fill: &'static str, text: &str, caption: impl Into<String>) -> Symbol {
        Symbol { outline: Outline::Triangle, fill, text: text.to_owned(), caption: caption.into() }
    }

    pub(super) fn is_greek(&self) -> bool {
        ["γ", "δ", "ε"].contains(&&*self.text)
    }

    /// How far the symbol reaches to the left and to the right of its principal port.
    pub(in crate::draw) fn reach(&self) -> (i32, i32) {
        let half_width = match self.outline {
            Outline::None => 0,
            Outline::Triangle => TRIANGLE_HALF_WIDTH,
            Outline::Round | Outline::Box => (text::width(&self.text, BODY_FONT) / 2 + 7).max(LEAF_HEIGHT / 2),
        };
        let caption =
            if self.caption.is_empty() { 0 } else { CAPTION_OFFSET + text::width(&self.caption, CAPTION_FONT) };
        (half_width, half_width.max(caption))
    }

    pub(in crate::draw) fn height(&self) -> i32 {
        match self.outline {
            Outline::None => 0,
            Outline::Triangle => TRIANGLE_HEIGHT,
            Outline::Round | Outline::Box => LEAF_HEIGHT,
        }
    }

    /// The symbol in a sentence.
    pub(in crate::draw) fn name(&self) -> String {
        text::label(&if self.caption.is_empty() {
            self.text.clone()
        } else {
            format!("{} {}", self.text, self.caption)
        })
    }
}
