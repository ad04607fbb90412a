//! The small terms and patterns of generated rules.

use super::library;
use crate::compiler::syntax::{Name, TermId};
use crate::net::Operator;
use crate::stack::deeper;

/// The names that written terms use, each with the generated variable that it stands for.
pub(super) type Aliases = Vec<(Name, Name)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Global {
    Own(Name),
    Prelude(&'static str),
}

#[derive(Clone, Debug)]
pub(super) enum Code {
    Variable(Name),
    Number(u64),
    Text(String),
    /// Its variables, if any, are declared by an enclosing [`Code::Aliased`].
    Term(TermId),
    Aliased(Aliases, Box<Code>),
    /// A bare reference, if there are no arguments.
    Call(Global, Vec<Code>),
    Apply(Box<Code>, Vec<Code>),
    Operate(Operator, Box<[Code; 2]>),
    /// Nested like a written tuple. No items make a 0.
    Tuple(Vec<Code>),
    Delay(Box<Code>),
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Any,
    Variable(Name),
    Number(u64),
    Constructor(Global, Vec<Shape>),
    /// Nested like a written tuple. No items match anything.
    Tuple(Vec<Shape>),
}

impl<const ARITY: usize> From<library::Item<ARITY>> for Global {
    fn from(item: library::Item<ARITY>) -> Global {
        Global::Prelude(item.spelling())
    }
}

impl Code {
    pub(super) fn library<const COUNT: usize>(item: library::Item<COUNT>, arguments: [Code; COUNT]) -> Code {
        Code::Call(item.into(), arguments.into())
    }

    pub(super) fn nil() -> Code {
        Code::library(library::LIST_NIL, [])
    }

    pub(super) fn operate(operator: Operator, left: Code, right: Code) -> Code {
        Code::Operate(operator, Box::new([left, right]))
    }

    pub(super) fn delayed(self) -> Code {
        Code::Delay(Box::new(self))
    }

    pub(super) fn variables(names: impl IntoIterator<Item = Name>) -> Vec<Code> {
        names.into_iter().map(Code::Variable).collect()
    }

    pub(super) fn uses(&self) -> Vec<Name> {
        deeper(|| match self {
            Code::Variable(name) => vec![*name],
            Code::Number(_) | Code::Text(_) | Code::Term(_) => Vec::new(),
            Code::Aliased(aliases, code) => aliases.iter().map(|alias| alias.1).chain(code.uses()).collect(),
            Code::Call(_, items) | Code::Tuple(items) => items.iter().flat_map(Code::uses).collect(),
            Code::Apply(function, items) => items.iter().chain([&**function]).flat_map(Code::uses).collect(),
            Code::Operate(_, operands) => operands.iter().flat_map(Code::uses).collect(),
            Code::Delay(code) => code.uses(),
        })
    }
}

impl Shape {
    pub(super) fn library<const COUNT: usize>(item: library::Item<COUNT>, fields: [Shape; COUNT]) -> Shape {
        Shape::Constructor(item.into(), fields.into())
    }

    pub(super) fn variables(names: impl IntoIterator<Item = Name>) -> Vec<Shape> {
        names.into_iter().map(Shape::Variable).collect()
    }

    pub(super) fn binds(&self) -> Vec<Name> {
        match self {
            Shape::Any | Shape::Number(_) => Vec::new(),
            Shape::Variable(name) => vec![*name],
            Shape::Constructor(_, fields) | Shape::Tuple(fields) => fields.iter().flat_map(Shape::binds).collect(),
        }
    }
}
