//! The built-in types that have literals: lists, strings and dynamic values; and maps, which print as their entries.

use super::term::{Term, TermId, Terms};
use crate::net::Number;
use crate::net::{Book, ConstructorId};

/// The constructors of `List` or `String`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sequence {
    pub(super) cons: ConstructorId,
    pub(super) nil: ConstructorId,
}

impl Sequence {
    /// The head and the tail.
    pub(super) fn cell(self, terms: &Terms, id: TermId) -> Option<(TermId, TermId)> {
        match terms[id] {
            Term::Constructor { constructor, first_field } if constructor == self.cons => {
                Some((first_field, first_field.offset(1)))
            }
            _ => None,
        }
    }

    pub(super) fn is_end(self, terms: &Terms, id: TermId) -> bool {
        matches!(terms[id], Term::Constructor { constructor, .. } if constructor == self.nil)
    }

    /// The heads of the cells from `id` on, however they end.
    pub(crate) fn items(self, terms: &Terms, id: TermId) -> impl Iterator<Item = TermId> {
        std::iter::successors(self.cell(terms, id), move |&(_, tail)| self.cell(terms, tail)).map(|(head, _)| head)
    }

    /// Whether the cells from `id` on end in the empty sequence.
    pub(crate) fn is_proper(self, terms: &Terms, id: TermId) -> bool {
        self.is_end(terms, self.items(terms, id).last().map_or(id, |head| head.offset(1)))
    }
}

/// A dynamic value that has a literal.
pub(super) enum Dynamic {
    Number(Number),
    String(TermId),
    Atom(String),
    Word(&'static str),
    List(TermId),
}

const VALUE_CONSTRUCTORS: [(&str, usize); 6] =
    [("Value.num", 1), ("Value.str", 1), ("Value.atom", 1), ("Value.bool", 1), ("Value.nothing", 0), ("Value.list", 1)];

/// Which of a book's types are the built-in ones.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sugar {
    pub(crate) list: Option<Sequence>,
    pub(super) string: Option<Sequence>,
    value_type: Option<u32>,
    map_node: Option<ConstructorId>,
}

impl Sugar {
    pub(crate) fn of(book: &Book) -> Sugar {
        let sequence = |name: &str| {
            let data_type = find_type(book, name, &[(&format!("{name}.cons"), 2), (&format!("{name}.nil"), 0)])?;
            Some(Sequence { cons: ConstructorId { data_type, index: 0 }, nil: ConstructorId { data_type, index: 1 } })
        };
        let value_type = find_type(book, "Value", &VALUE_CONSTRUCTORS);
        Sugar { list: sequence("List"), string: sequence("String"), value_type, map_node: book.map_node() }
    }

    /// The characters of a well-formed string.
    pub(crate) fn text(self, terms: &Terms, id: TermId) -> Option<String> {
        let string = self.string.filter(|string| string.is_proper(terms, id))?;
        string.items(terms, id).map(|head| character(terms[head])).collect()
    }

    /// The keys and values of a well-formed map, in order.
    pub(super) fn entries(self, terms: &Terms, mut id: TermId) -> Option<Vec<(TermId, TermId)>> {
        let node = self.map_node?;
        let mut entries = Vec::new();
        let mut above = Vec::new();
        loop {
            let Term::Constructor { constructor, first_field } = terms[id] else { return None };
            if constructor == node {
                let [key, value, left, right] = [1, 2, 3, 4].map(|index| first_field.offset(index));
                above.push(((key, value), right));
                id = left;
            } else if constructor.data_type == node.data_type {
                let Some((entry, right)) = above.pop() else { return Some(entries) };
                entries.push(entry);
                id = right;
            } else {
                return None;
            }
        }
    }

    pub(super) fn dynamic(self, terms: &Terms, id: TermId) -> Option<Dynamic> {
        let Term::Constructor { constructor, first_field: field } = terms[id] else { return None };
        if Some(constructor.data_type) != self.value_type {
            return None;
        }
        let number = || if let Term::Number(number) = terms[field] { Some(number) } else { None };
        match VALUE_CONSTRUCTORS[constructor.index as usize].0 {
            "Value.num" => number().filter(|number| number.to_float().is_finite()).map(Dynamic::Number),
            "Value.str" => self.text(terms, field).map(|_| Dynamic::String(field)),
            "Value.atom" => self.text(terms, field).filter(|name| is_atom_name(name)).map(Dynamic::Atom),
            "Value.bool" => ["false", "true"].get(number()?.as_unsigned()? as usize).map(|word| Dynamic::Word(word)),
            "Value.nothing" => Some(Dynamic::Word("nothing")),
            _ => self.list?.is_proper(terms, field).then_some(Dynamic::List(field)),
        }
    }
}

fn find_type(book: &Book, name: &str, constructors: &[(&str, usize)]) -> Option<u32> {
    let index = book.types.iter().position(|data_type| {
        let found = data_type.constructors.iter().map(|constructor| (&*constructor.name, constructor.fields.len()));
        data_type.name == name && found.eq(constructors.iter().copied())
    })?;
    Some(index as u32)
}

pub(super) fn character(term: Term) -> Option<char> {
    let Term::Number(number) = term else { return None };
    number.as_character()
}

fn is_atom_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic() || "_.".contains(first))
        && name.chars().all(|character| character.is_ascii_alphanumeric() || "_.-".contains(character))
        && !["true", "false", "nothing"].contains(&name)
}
