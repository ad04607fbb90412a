//! What a run leaves behind, copied out of the runtime's heap.

use super::Number;
use super::{Book, ConstructorId, DefinitionId, Label, Operator, WireId};

/// An index into [`NormalForm::shapes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ShapeId(pub(crate) u32);

/// A tree's top, like a [`super::Node`], with three more kinds that only a run produces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Eraser,
    /// Stays folded only as an arm of a stuck match, or where HVM2's rules leave it so.
    Reference(DefinitionId),
    Number(Number),
    /// Occurs twice, or once if its other end lies outside the term, as it may in an argument of `HVM.log`.
    Wire(WireId),
    Combinator {
        label: Label,
        left: ShapeId,
        right: ShapeId,
    },
    /// An implicit duplicator, or the superposition that one left behind. Equal labels are partners.
    Fan {
        label: u32,
        left: ShapeId,
        right: ShapeId,
    },
    Operator {
        operator: Operator,
        operand: ShapeId,
        result: ShapeId,
    },
    /// `first` is a number.
    HeldOperator {
        operator: Operator,
        first: ShapeId,
        result: ShapeId,
    },
    Switch {
        arms: ShapeId,
        result: ShapeId,
    },
    /// A value of a tagged type of a netc book, with its fields in consecutive shapes. Such a value may also appear
    /// spelled out in combinators.
    Constructor {
        constructor: ConstructorId,
        first_field: ShapeId,
    },
    /// Its elements are consecutive shapes.
    Array {
        first: ShapeId,
        length: u32,
    },
}

impl Shape {
    /// The fields of a constructor, or the elements of an array.
    pub(crate) fn fields(self, book: &Book) -> impl DoubleEndedIterator<Item = ShapeId> + ExactSizeIterator + use<> {
        let (first, count) = match self {
            Shape::Constructor { constructor, first_field } => (first_field.0, book[constructor].fields.len() as u32),
            Shape::Array { first, length } => (first.0, length),
            _ => (0, 0),
        };
        (first..first + count).map(ShapeId)
    }
}

/// One tree without redexes, whose root is the first shape.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct NormalForm {
    pub(crate) shapes: Vec<Shape>,
    pub(crate) wire_count: u32,
    /// Whether the runtime joined a parameter to its uses by itself. The fans between them then do what the book's
    /// duplicators would, but need not have their number, their labels or the order of their ports.
    pub(crate) is_rewired: bool,
}

impl NormalForm {
    pub(crate) const ROOT: ShapeId = ShapeId(0);

    pub(crate) fn drop_plus_signs(&mut self) {
        for shape in &mut self.shapes {
            if let Shape::Number(number) = shape {
                *number = number.without_plus();
            }
        }
    }

    /// The characters of a string, in whichever encoding: its numbers, from left to right.
    pub(crate) fn text(&self, book: &Book) -> String {
        let mut text = String::new();
        let mut pending = vec![NormalForm::ROOT];
        while let Some(id) = pending.pop() {
            match self[id] {
                Shape::Number(code) => text.extend(code.as_character()),
                Shape::Combinator { left, right, .. } => pending.extend([right, left]),
                shape => pending.extend(shape.fields(book).rev()),
            }
        }
        text
    }
}

impl std::ops::Index<ShapeId> for NormalForm {
    type Output = Shape;

    fn index(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.0 as usize]
    }
}
