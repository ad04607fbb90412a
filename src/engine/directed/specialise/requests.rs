//! Serving a request, and making requests for what is left to other procedures.

use super::known::{Argument, Known};
use super::{Flow, Position, Specialiser};
use crate::engine::directed::block::Operands;
use crate::engine::directed::lambda::Labels;
use crate::engine::directed::request::{Goal, Pattern, Request};
use crate::engine::directed::{Action, Ending, Variable};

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
            Goal::Part(..) => unreachable!("the parts of a loop are not made from lambdas"),
            Goal::Match(_) => self.apply(values[0].clone(), arguments, Position::Tail),
            Goal::Switch(_) => {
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
        let origin = match goal {
            Goal::Call(lambda) => self.program.origin_of(lambda),
            Goal::Match(location) | Goal::Switch(location) => self.program.origins.of(location, None),
            Goal::Part(..) => self.origin,
        };
        let procedure = self.program.grant(request, origin);
        match position {
            Position::Tail => Flow::Ended(Ending::Jump { procedure, operands }),
            Position::Inner => Flow::Value(Known::Variable(self.record(Action::Call(procedure), operands))),
        }
    }
}
