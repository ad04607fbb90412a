//! What a procedure is asked to do. Equal requests get the same procedure.

use super::known::{Argument, Known};
use super::{Flow, Position, Specialiser};
use crate::engine::directed::lambda::{Labels, Lambda};
use crate::engine::directed::procedure::Operands;
use crate::engine::directed::{Action, Ending, KindId, LambdaId, Program, Variable};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::engine::directed) struct Request {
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
    pub(in crate::engine::directed) fn plain(id: LambdaId, lambda: &Lambda) -> Request {
        Request {
            goal: Goal::Call(id),
            patterns: vec![Pattern::Unknown; lambda.arity()],
            labels: lambda.parameters.clone(),
        }
    }

    pub(in crate::engine::directed) fn callee(&self) -> Option<LambdaId> {
        match self.goal {
            Goal::Call(lambda) => Some(lambda),
            Goal::Match | Goal::Switch => None,
        }
    }

    pub(in crate::engine::directed) fn parameter_count(&self) -> usize {
        let count = |pattern: &Pattern| match *pattern {
            Pattern::Unknown => 1,
            Pattern::Nullary(_) => 0,
            Pattern::Function { held, .. } => held,
        };
        self.patterns.iter().map(count).sum()
    }

    pub(super) fn group(&self, program: &Program) -> Option<u32> {
        let arms = self.patterns.iter().filter_map(|pattern| match *pattern {
            Pattern::Function { lambda, .. } => Some(lambda),
            _ => None,
        });
        let mut traits = self.callee().into_iter().chain(arms).map(|lambda| program.traits(lambda));
        traits.find(|traits| traits.is_recursive).map(|traits| traits.group)
    }
}

impl Specialiser<'_> {
    pub(super) fn serve(&mut self, request: &Request) -> Flow {
        let mut parameters = (0..).map(|index| Known::Variable(Variable(index)));
        let mut values: Vec<Known> = Vec::with_capacity(request.patterns.len());
        for pattern in &request.patterns {
            match *pattern {
                Pattern::Unknown => values.extend(parameters.next()),
                Pattern::Nullary(kind) => values.push(self.data(kind, Vec::new())),
                Pattern::Function { lambda, held } => {
                    values.push(Known::Function(lambda, self.parts(parameters.by_ref().take(held).collect())));
                }
            }
        }
        let arguments = values.split_off(values.len() - request.labels.len());
        let mut arguments: Vec<Argument> = request.labels.iter().copied().zip(arguments).collect();
        match request.goal {
            Goal::Call(lambda) => {
                let extra = arguments.split_off(self.program.lambda(lambda).arity());
                self.enter(lambda, arguments.into_iter().map(|(_, value)| value).collect(), extra, Position::Tail)
            }
            Goal::Match => self.apply(values[0].clone(), arguments, Position::Tail),
            Goal::Switch => {
                self.switch(values[0].clone(), [values[1].clone(), values[2].clone()], arguments, Position::Tail)
            }
        }
    }

    /// Leaves a goal to a procedure of its own, which is told which functions it gets.
    pub(super) fn delegate(&mut self, goal: Goal, own: &[Known], arguments: Vec<Argument>, position: Position) -> Flow {
        let (labels, arguments): (Labels, Vec<Known>) = arguments.into_iter().unzip();
        let values = || own.iter().chain(&arguments);
        let is_call = matches!(goal, Goal::Call(_));
        let pattern = |value: &Known| match value {
            Known::Function(..) if is_call && self.is_folded(value) => Pattern::Unknown,
            Known::Function(lambda, held) => Pattern::Function { lambda: *lambda, held: held.items.len() },
            Known::Data(kind, fields) if !is_call && fields.items.is_empty() => Pattern::Nullary(*kind),
            _ => Pattern::Unknown,
        };
        let mut request = Request { goal, patterns: values().map(pattern).collect(), labels };
        if !self.program.affords(&request) {
            request.patterns.fill(Pattern::Unknown);
        }
        let mut operands = Operands::new();
        for (value, pattern) in values().zip(&request.patterns) {
            match (value, pattern) {
                (_, Pattern::Unknown) => operands.push(self.operand(value)),
                (Known::Function(_, held), _) => operands.extend(held.items.iter().map(|item| self.operand(item))),
                _ => {}
            }
        }
        let origin = request.callee().map_or(self.origin, |lambda| self.program.origin(lambda));
        let procedure = self.program.grant(request, origin);
        match position {
            Position::Tail => Flow::Ended(Ending::Jump { procedure, operands }),
            Position::Inner => Flow::Value(Known::Variable(self.record(Action::Call(procedure), operands))),
        }
    }
}
