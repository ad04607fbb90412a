//! Serving a request, and making requests for what is left to other procedures.

use super::known::{Argument, Known};
use super::{Flow, Position, Specialiser};
use crate::engine::directed::ProcedureId;
use crate::engine::directed::block::Operands;
use crate::engine::directed::lambda::Labels;
use crate::engine::directed::request::{Goal, Pattern, Request};
use crate::engine::directed::{Action, Ending, Variable};

impl Specialiser<'_> {
    pub(super) fn serve(&mut self, request: &Request) -> Flow {
        let mut parameters = (0..).map(Variable);
        let mut values: Vec<Known> = Vec::with_capacity(request.patterns.len());
        for pattern in &request.patterns {
            match *pattern {
                Pattern::Unknown => values.extend(parameters.next().map(Known::Variable)),
                Pattern::Evaluated => {
                    let variable = parameters.next().expect("there is no end to them");
                    self.note_evaluated(variable);
                    values.push(Known::Variable(variable));
                }
                Pattern::Nullary(kind) => values.push(self.data(kind, Vec::new())),
                Pattern::Function { lambda, held } => {
                    values.push(Known::Function(
                        lambda,
                        self.parts(parameters.by_ref().take(held).map(Known::Variable).collect()),
                    ));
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
            Goal::Constant(lambda) => Flow::Value(Known::Function(lambda, self.parts(Vec::new()))),
            Goal::Part(..) => unreachable!("the parts of a loop are not made from lambdas"),
            Goal::Match(_) => self.apply(values[0].clone(), arguments, Position::Tail),
            Goal::Switch(_) => {
                self.switch(values[0].clone(), [values[1].clone(), values[2].clone()], arguments, Position::Tail)
            }
        }
    }

    /// Leaves a goal to a procedure of its own, which is told which functions it gets.
    pub(super) fn delegate(&mut self, goal: Goal, own: &[Known], arguments: Vec<Argument>, position: Position) -> Flow {
        let needed = match goal {
            Goal::Call(lambda) => Some(self.program.strictness.of(lambda, arguments.len())),
            _ => None,
        };
        for (index, (_, argument)) in arguments.iter().enumerate() {
            if needed.is_some_and(|needed| needed.has(index)) {
                self.force(argument);
            }
        }
        let says_evaluated = |this: &Self, index, value: &Known| {
            needed.map_or_else(|| this.is_evaluated(value), |needed| needed.has(index))
        };
        let (procedure, operands) = self.request(goal, own, arguments, says_evaluated);
        match position {
            Position::Tail => Flow::Ended(Ending::Jump { procedure, operands }),
            Position::Inner => Flow::Value(Known::Variable(self.record(Action::Call(procedure), operands))),
        }
    }

    /// `says_evaluated` chooses the operands that the procedure is told are no suspensions.
    pub(super) fn request(
        &mut self,
        goal: Goal,
        own: &[Known],
        arguments: Vec<Argument>,
        says_evaluated: impl Fn(&Self, usize, &Known) -> bool,
    ) -> (ProcedureId, Operands) {
        let (labels, arguments): (Labels, Vec<Known>) = arguments.into_iter().unzip();
        let values: Vec<Known> = own.iter().chain(&arguments).map(|value| self.latest(value)).collect();
        let is_call = matches!(goal, Goal::Call(_));
        let pattern = |(index, value): (usize, &Known)| match value {
            Known::Function(..) if (is_call && self.is_folded(value)) || self.is_suspended_constant(value) => {
                Pattern::Unknown
            }
            Known::Function(lambda, held) => Pattern::Function { lambda: *lambda, held: held.items.len() },
            Known::Data(kind, fields) if !is_call && fields.items.is_empty() => Pattern::Nullary(*kind),
            _ if self.program.is_lazy && says_evaluated(self, index, value) => Pattern::Evaluated,
            _ => Pattern::Unknown,
        };
        let mut request = Request { goal, patterns: values.iter().enumerate().map(pattern).collect(), labels };
        if !self.program.affords(&request) {
            request.patterns.fill(Pattern::Unknown);
        }
        let mut operands = Operands::new();
        for (value, pattern) in values.iter().zip(&request.patterns) {
            match (value, pattern) {
                (_, Pattern::Unknown | Pattern::Evaluated) => operands.push(self.operand(value)),
                (Known::Function(_, held), _) => operands.extend(held.items.iter().map(|item| self.operand(item))),
                _ => {}
            }
        }
        let origin = match goal {
            Goal::Call(lambda) | Goal::Constant(lambda) => self.program.origin_of(lambda),
            Goal::Match(location) | Goal::Switch(location) => self.program.origins.of(location, None),
            Goal::Part(..) => self.origin,
        };
        (self.program.grant(request, origin), operands)
    }
}
