//! HVM1's rules. Their bodies are terms of the ordinary syntax tree.

use crate::compiler::syntax::{Name, TermId};
use crate::diagnostics::Span;
use crate::net::Number;

#[derive(Clone, Copy)]
pub(super) struct PatternId(usize);

/// What a pattern tests the top of a value for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Number(Number),
    /// Only the supplied rules have this.
    AnyInteger,
    /// A constructor, or a function whose call is stuck.
    Symbol(Name),
}

#[derive(Clone)]
pub(super) enum Pattern {
    Variable(Option<Name>),
    Test(Head, Vec<PatternId>),
}

impl Pattern {
    pub(super) fn head(&self) -> Option<Head> {
        if let Pattern::Test(head, _) = *self { Some(head) } else { None }
    }

    pub(super) fn fields(&self) -> &[PatternId] {
        if let Pattern::Test(_, fields) = self { fields } else { &[] }
    }
}

/// A flat table, so that a long string's pattern needs no recursion to drop.
#[derive(Default)]
pub(super) struct Patterns(Vec<Pattern>);

impl Patterns {
    pub(super) fn add(&mut self, pattern: Pattern) -> PatternId {
        self.0.push(pattern);
        PatternId(self.0.len() - 1)
    }

    pub(super) fn forget_name(&mut self, id: PatternId) {
        self.0[id.0] = Pattern::Variable(None);
    }
}

impl std::ops::Index<PatternId> for Patterns {
    type Output = Pattern;

    fn index(&self, id: PatternId) -> &Pattern {
        &self.0[id.0]
    }
}

#[derive(Clone)]
pub(super) struct Rule {
    pub(super) function: Name,
    pub(super) patterns: Vec<PatternId>,
    /// The positions that are marked with `!`.
    pub(super) marked: Vec<usize>,
    pub(super) body: TermId,
    pub(super) span: Span,
}

/// The rules of one name, which is never none.
pub(super) struct Function {
    pub(super) rules: Vec<Rule>,
    /// The positions that a call evaluates first, in order.
    pub(super) strict: Vec<usize>,
}
