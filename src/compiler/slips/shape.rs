//! What is certain of a term: how many arguments it still takes, and what it gives then.

use crate::compiler::desugar::Symbol;
use crate::diagnostics::Span;

/// A value that is no function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sort {
    Number,
    Pair,
    Data,
}

impl Sort {
    pub(super) fn noun(self) -> &'static str {
        match self {
            Sort::Number => "a number",
            Sort::Pair => "a pair",
            Sort::Data => "data",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Gives {
    Sort(Sort),
    /// Whatever the other rules of the definition give, since it is a call of that definition.
    Recursion,
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    /// It takes at least this many arguments.
    pub(super) missing: usize,
    pub(super) gives: Gives,
    pub(super) call: Option<Call>,
}

/// A top-level name with its first arguments.
#[derive(Clone, Copy, Debug)]
pub(super) struct Call {
    pub(super) callee: Symbol,
    pub(super) given: usize,
}

impl Shape {
    pub(super) const UNKNOWN: Shape = Shape { missing: 0, gives: Gives::Unknown, call: None };
    pub(super) const NUMBER: Shape = Shape::of(Sort::Number);

    pub(super) const fn of(kind: Sort) -> Shape {
        Shape { gives: Gives::Sort(kind), ..Shape::UNKNOWN }
    }

    pub(super) fn is_function(self) -> bool {
        self.missing > 0
    }

    pub(super) fn kind(self) -> Option<Sort> {
        match self.gives {
            Gives::Sort(kind) if !self.is_function() => Some(kind),
            _ => None,
        }
    }

    /// The shape of a function of `count` parameters, with this as its body.
    pub(super) fn under_lambdas(self, count: usize) -> Shape {
        let gives = if self.gives == Gives::Recursion { Gives::Unknown } else { self.gives };
        Shape { missing: self.missing + count, gives, call: None }
    }

    pub(super) fn applied_to(self, count: usize) -> Shape {
        let Some(missing) = self.missing.checked_sub(count) else { return Shape::UNKNOWN };
        let call = self.call.map(|call| Call { given: call.given + count, ..call });
        Shape { missing, call, ..self }
    }

    /// The shape of a term that is one or the other.
    pub(super) fn or(self, other: Shape) -> Shape {
        match ((self.missing, self.gives), (other.missing, other.gives)) {
            ((0, Gives::Recursion), _) => Shape { call: None, ..other },
            (_, (0, Gives::Recursion)) => Shape { call: None, ..self },
            (first, second) if first == second => Shape { call: None, ..self },
            _ => Shape { missing: self.missing.min(other.missing), ..Shape::UNKNOWN },
        }
    }
}

/// A place where nothing but a value of that kind will do.
#[derive(Clone, Copy, Debug)]
pub(super) struct Need {
    pub(super) kind: Sort,
    pub(super) span: Span,
}

/// What becomes of a variable.
#[derive(Clone, Copy, Debug)]
pub(super) enum Usage {
    Ignored,
    Needed(Need),
    /// It is used, and may be anything.
    Free,
}

impl Usage {
    /// The usage of a parameter that goes to one of two rules.
    pub(super) fn or(self, other: Usage) -> Usage {
        match (self, other) {
            (Usage::Ignored, usage) | (usage, Usage::Ignored) => usage,
            (Usage::Needed(first), Usage::Needed(second)) if first.kind == second.kind => self,
            _ => Usage::Free,
        }
    }
}

/// What is certain of a definition.
#[derive(Clone, Debug)]
pub(super) struct Signature {
    pub(super) shape: Shape,
    /// For its first parameters.
    pub(super) parameters: Vec<Usage>,
}
