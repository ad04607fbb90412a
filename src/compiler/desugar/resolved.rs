//! The stage after names are resolved: matches still have rows of nested patterns.

use std::ops::Index;

use super::{Body, Deferred, TermId, Variable};
use crate::diagnostics::Span;
use crate::net::ConstructorId;

pub(crate) struct ResolvedBody {
    pub(crate) body: Body<Resolved>,
    pub(crate) patterns: Patterns,
}

#[derive(Clone, Debug)]
pub(crate) enum Resolved {
    Match(Box<Match>),
    Deferred(Deferred),
}

#[derive(Clone, Debug)]
pub(crate) struct Match {
    pub(crate) kind: MatchKind,
    pub(crate) span: Span,
    pub(crate) subjects: Vec<TermId>,
    pub(crate) rows: Vec<Row>,
    /// The result when no row applies. Without one, the rows must cover every case.
    pub(crate) otherwise: Option<TermId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MatchKind {
    Rules,
    Match,
    Let,
    /// Passes a failure on, or tests a pattern that computes.
    Generated,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(crate) patterns: Vec<PatternId>,
    /// Those that come from its patterns, and then those that were written.
    pub(crate) premises: Vec<Premise>,
    pub(crate) body: TermId,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Premise {
    pub(crate) value: TermId,
    /// With none, the value is a condition.
    pub(crate) pattern: Option<PatternId>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PatternId(u32);

/// Only structure: a pattern that computes has become a variable and a premise.
#[derive(Clone, Debug)]
pub(crate) enum Pattern {
    Any,
    Bind(Variable),
    Number(u64),
    Successor { least: u64, rest: PatternId },
    Constructor { constructor: ConstructorId, fields: Vec<PatternId> },
    Pair([PatternId; 2]),
    And(Vec<PatternId>),
    Or(Vec<PatternId>),
    Not(PatternId),
}

impl Pattern {
    pub(crate) fn children(&self) -> &[PatternId] {
        match self {
            Pattern::Any | Pattern::Bind(_) | Pattern::Number(_) => &[],
            Pattern::Successor { rest: child, .. } | Pattern::Not(child) => std::slice::from_ref(child),
            Pattern::Pair(children) => children,
            Pattern::Constructor { fields: children, .. } | Pattern::And(children) | Pattern::Or(children) => children,
        }
    }
}

#[derive(Default)]
pub(crate) struct Patterns(Vec<(Pattern, Span)>);

impl Patterns {
    pub(super) fn add(&mut self, pattern: Pattern, span: Span) -> PatternId {
        self.0.push((pattern, span));
        PatternId(self.0.len() as u32 - 1)
    }

    pub(crate) fn span(&self, id: PatternId) -> Span {
        self.0[id.0 as usize].1
    }

    /// A pattern and all those within it.
    pub(crate) fn descendants(&self, top: PatternId) -> impl Iterator<Item = PatternId> {
        let mut pending = vec![top];
        std::iter::from_fn(move || pending.pop().inspect(|&id| pending.extend(self[id].children())))
    }

    pub(super) fn rename(&mut self, top: PatternId, new_name: impl Fn(Variable) -> Variable) {
        for id in self.descendants(top).collect::<Vec<_>>() {
            if let (Pattern::Bind(variable), _) = &mut self.0[id.0 as usize] {
                *variable = new_name(*variable);
            }
        }
    }
}

impl Index<PatternId> for Patterns {
    type Output = Pattern;

    fn index(&self, id: PatternId) -> &Pattern {
        &self.0[id.0 as usize].0
    }
}
