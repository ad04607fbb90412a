//! What a procedure is asked to do. Equal requests get the same procedure.

use super::block::ProcedureId;
use super::lambda::{Labels, Lambda};
use super::{KindId, LambdaId, Location};
use crate::net::Label;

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
    /// A match whose result is not the caller's result. Operand: the subject. Equal matches in different places do
    /// not share a procedure, since it says where they failed.
    Match(Location),
    /// The same for a switch. Operands: the subject and the arms.
    Switch(Location),
    /// The value of a definition without parameters, which a run may remember.
    Constant(LambdaId),
    /// One of the procedures that run this loop in batches.
    Part(ProcedureId, Part),
}

/// A loop's parameters are *fixed*, *stepped* by cheap steps, or *carried* from round to round. The first two are *early*.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    /// Takes the loop's own parameters.
    Start,
    /// Takes the early parameters, how many rounds to gather, how many it has, and their records, latest first. Gives
    /// that count, the records, and the state: the early parameters in a record that says whether more can follow.
    Gather,
    /// Takes the records, an empty list and the fixed parameters, and goes on with `Run`.
    Reverse,
    /// Takes the records and the fixed parameters, and gives the results.
    Run,
    /// Takes results or a stopped state, the state, the queue, and the fixed and the carried parameters.
    Consume,
}

impl Part {
    pub(super) const ALL: [Part; 5] = [Part::Start, Part::Gather, Part::Reverse, Part::Run, Part::Consume];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pattern {
    Unknown,
    /// Unknown, but no suspension.
    Evaluated,
    Nullary(KindId),
    Function {
        lambda: LambdaId,
        held: usize,
    },
}

impl Request {
    pub(super) fn plain(id: LambdaId, lambda: &Lambda) -> Request {
        Request {
            goal: Goal::Call(id),
            patterns: vec![Pattern::Unknown; lambda.arity()],
            labels: lambda.parameters.clone(),
        }
    }

    pub(super) fn part(of: ProcedureId, part: Part, parameter_count: usize) -> Request {
        Request { goal: Goal::Part(of, part), patterns: vec![Pattern::Unknown; parameter_count], labels: Labels::new() }
    }

    /// The same, with its result applied to this many unknown, untagged arguments.
    pub(super) fn extended(mut self, extra: usize) -> Request {
        self.patterns.extend(std::iter::repeat_n(Pattern::Unknown, extra));
        self.labels.extend(std::iter::repeat_n(Label::FUNCTION, extra));
        self
    }

    pub(super) fn is_part(&self) -> bool {
        matches!(self.goal, Goal::Part(..))
    }

    pub(super) fn callee(&self) -> Option<LambdaId> {
        match self.goal {
            Goal::Call(lambda) => Some(lambda),
            Goal::Match(_) | Goal::Switch(_) | Goal::Constant(_) | Goal::Part(..) => None,
        }
    }

    pub(super) fn parameter_count(&self) -> usize {
        let count = |pattern: &Pattern| match *pattern {
            Pattern::Unknown | Pattern::Evaluated => 1,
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
