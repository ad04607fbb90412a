//! What a procedure is asked to do. Equal requests get the same procedure.

use super::lambda::{Labels, Lambda};
use super::{KindId, LambdaId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Request {
    pub(super) goal: Goal,
    /// The goal's own operands, then the arguments. Their unknown parts are the procedure's parameters.
    pub(super) patterns: Vec<Pattern>,
    /// One for each argument.
    pub(super) labels: Labels,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Goal {
    /// Apply this lambda to at least as many arguments as it has parameters.
    Call(LambdaId),
    /// A match whose result is not the caller's result. Operand: the subject.
    Match,
    /// The same for a switch. Operands: the subject and the arms.
    Switch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pattern {
    Unknown,
    Nullary(KindId),
    Function { lambda: LambdaId, held: usize },
}

impl Request {
    pub(super) fn plain(id: LambdaId, lambda: &Lambda) -> Request {
        Request {
            goal: Goal::Call(id),
            patterns: vec![Pattern::Unknown; lambda.arity()],
            labels: lambda.parameters.clone(),
        }
    }

    pub(super) fn callee(&self) -> Option<LambdaId> {
        match self.goal {
            Goal::Call(lambda) => Some(lambda),
            Goal::Match | Goal::Switch => None,
        }
    }

    pub(super) fn parameter_count(&self) -> usize {
        let count = |pattern: &Pattern| match *pattern {
            Pattern::Unknown => 1,
            Pattern::Nullary(_) => 0,
            Pattern::Function { held, .. } => held,
        };
        self.patterns.iter().map(count).sum()
    }

    /// The lambdas that it is told that it gets.
    pub(super) fn functions(&self) -> impl Iterator<Item = LambdaId> {
        self.patterns.iter().filter_map(|pattern| match *pattern {
            Pattern::Function { lambda, .. } => Some(lambda),
            _ => None,
        })
    }
}
