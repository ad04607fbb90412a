//! Where a pattern stands, which decides what its variables mean.

use crate::compiler::syntax::Name;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Inner,
    /// Directly against a subject of a `match`, where fields may be implicit. They are bound if it has a name.
    Subject(Option<Name>),
    /// Within a successor pattern.
    Number,
}

#[derive(Clone, Copy)]
pub(super) struct Context {
    /// The first of the locals that this row binds.
    pub(super) row_start: usize,
    /// Whether a variable that is in scope is compared.
    pub(super) compares: bool,
    pub(super) place: Place,
}

impl Context {
    pub(super) fn binding(row_start: usize) -> Context {
        Context { row_start, compares: false, place: Place::Inner }
    }

    pub(super) fn comparing(row_start: usize) -> Context {
        Context { compares: true, ..Context::binding(row_start) }
    }

    pub(super) fn at(self, place: Place) -> Context {
        Context { place, ..self }
    }
}
