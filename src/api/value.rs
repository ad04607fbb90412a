//! A result, or a part of one, to inspect from Rust.

use std::fmt;

use serde::de::DeserializeOwned;

use super::{Error, convert};
use crate::engine::readback::{Printed, Sugar, Term, TermId, Terms};
use crate::net::{Book, NumberKind, Numeric};

/// A view of a result or of a part of it. It is cheap to copy, and displays as source text.
///
/// ```
/// let outcome = netc::Program::compile("data Shape = (Circle radius) | Dot  main = [(Circle 2), Dot]")?.run()?;
/// let shapes = outcome.value().as_list().unwrap();
/// assert_eq!(shapes[0].constructor(), Some("Circle"));
/// assert_eq!(shapes[0].field("radius").and_then(|radius| radius.as_number()), Some(2));
/// assert_eq!(shapes[1].to_string(), "Dot");
/// # Ok::<(), netc::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Value<'a> {
    terms: &'a Terms,
    id: TermId,
    book: &'a Book,
}

/// What a [`Value`] is, at its top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ValueKind {
    /// An unsigned number.
    Number,
    /// A constructor with all its fields. Lists, strings and dynamic values are data too.
    Data,
    /// `(a, b)`.
    Pair,
    /// A lambda.
    Function,
    /// `{a b}`.
    Superposition,
    /// `*`.
    Eraser,
    /// A computation that is stuck, or a net that is no term. It can only be displayed.
    Other,
    /// A signed number.
    Signed,
    /// A float.
    Float,
    /// An array.
    Array,
}

impl<'a> Value<'a> {
    pub(crate) fn new(terms: &'a Terms, book: &'a Book) -> Value<'a> {
        Value { terms, id: Terms::ROOT, book }
    }

    fn at(self, id: TermId) -> Value<'a> {
        Value { id, ..self }
    }

    /// The value as a Rust value, through serde.
    pub fn deserialize<T: DeserializeOwned>(self) -> Result<T, Error> {
        Ok(convert::deserialize(self)?)
    }

    /// What the value is.
    pub fn kind(self) -> ValueKind {
        match self.terms[self.id] {
            Term::Number(number) => match number.kind() {
                NumberKind::Unsigned => ValueKind::Number,
                NumberKind::Signed => ValueKind::Signed,
                NumberKind::Float => ValueKind::Float,
            },
            Term::Array { .. } => ValueKind::Array,
            Term::Constructor { .. } => ValueKind::Data,
            Term::Pair(..) => ValueKind::Pair,
            Term::Lambda { .. } => ValueKind::Function,
            Term::Superposition { .. } => ValueKind::Superposition,
            Term::Eraser => ValueKind::Eraser,
            _ => ValueKind::Other,
        }
    }

    fn numeric(self) -> Option<Numeric> {
        if let Term::Number(number) = self.terms[self.id] { Some(number.value()) } else { None }
    }

    /// The unsigned number, or a character's code point.
    pub fn as_number(self) -> Option<u64> {
        if let Numeric::Unsigned(number) = self.numeric()? { Some(number) } else { None }
    }

    /// The signed number.
    pub fn as_signed(self) -> Option<i64> {
        if let Numeric::Signed(number) = self.numeric()? { Some(number) } else { None }
    }

    /// The float.
    pub fn as_float(self) -> Option<f64> {
        if let Numeric::Float(number) = self.numeric()? { Some(number) } else { None }
    }

    /// The elements of an array.
    pub fn as_array(self) -> Option<Vec<Value<'a>>> {
        let Term::Array { first, length } = self.terms[self.id] else { return None };
        Some((0..length as usize).map(|index| self.at(first.offset(index))).collect())
    }

    /// The two halves of a pair.
    pub fn as_pair(self) -> Option<(Value<'a>, Value<'a>)> {
        if let Term::Pair(first, second) = self.terms[self.id] { Some((self.at(first), self.at(second))) } else { None }
    }

    /// The two sides of a superposition.
    pub fn as_superposition(self) -> Option<(Value<'a>, Value<'a>)> {
        let Term::Superposition { left, right, .. } = self.terms[self.id] else { return None };
        Some((self.at(left), self.at(right)))
    }

    /// The items of a list that ends in `List.nil`.
    pub fn as_list(self) -> Option<Vec<Value<'a>>> {
        let list = Sugar::of(self.book).list.filter(|list| list.is_proper(self.terms, self.id))?;
        Some(list.items(self.terms, self.id).map(|item| self.at(item)).collect())
    }

    /// The text of a string that holds only characters and ends in `String.nil`.
    pub fn as_string(self) -> Option<String> {
        Sugar::of(self.book).text(self.terms, self.id)
    }

    /// The name of the constructor.
    pub fn constructor(self) -> Option<&'a str> {
        let Term::Constructor { constructor, .. } = self.terms[self.id] else { return None };
        Some(&self.book[constructor].name)
    }

    /// The constructor's fields with their names, in order. Empty for anything but data.
    pub fn fields(self) -> impl ExactSizeIterator<Item = (&'a str, Value<'a>)> {
        let (fields, first) = match self.terms[self.id] {
            Term::Constructor { constructor, first_field } => (&self.book[constructor].fields[..], first_field),
            _ => (&[][..], self.id),
        };
        fields.iter().enumerate().map(move |(index, field)| (&*field.name, self.at(first.offset(index))))
    }

    /// The constructor's field of that name.
    pub fn field(self, name: &str) -> Option<Value<'a>> {
        self.fields().find(|&(field, _)| field == name).map(|(_, value)| value)
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printed::new(self.terms, self.id, self.book).fmt(formatter)
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Value({self})")
    }
}
