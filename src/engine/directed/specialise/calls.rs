//! Applications: which are done now, which are inlined, and which are left as calls.

use super::known::{Argument, Known};
use super::{Flow, Position, Specialiser};
use crate::engine::directed::block::Operands;
use crate::engine::directed::lambda::Labels;
use crate::engine::directed::request::Goal;
use crate::engine::directed::{Action, Ending, KindId, LambdaId, Meaning, Work};
use crate::net::Label;

/// The size up to which a definition is inlined at every call, and up to which it is inlined to close a loop, or
/// to spare building a suspension.
const SMALL: usize = 16;
const MEDIUM: usize = 80;
/// How many arguments beyond its parameters a version of a lambda may take.
pub(super) const EXTRA_ARGUMENTS: usize = 24;

impl Specialiser<'_> {
    pub(super) fn apply(&mut self, function: Known, arguments: Vec<Argument>, position: Position) -> Flow {
        if arguments.is_empty() || matches!(function, Known::Eraser) {
            return Flow::Value(function);
        }
        let function = self.force(&function);
        if let Some((kind, fields)) = self.as_data(&function) {
            // A value that selects itself as its own arm would go on for ever.
            if self.budget > 0 && self.program.kinds[kind].selection(arguments.iter().map(|it| it.0)).is_some() {
                self.budget -= 1;
                return self.select(kind, fields, &arguments, position);
            }
        } else if (matches!(function, Known::Variable(_)) || self.is_folded(&function))
            && let Some(candidates) = self.candidates(&arguments).or_else(|| self.written_candidates(&arguments))
        {
            return self.branch_on_kind(function, candidates, arguments, position);
        }
        match &function {
            Known::Function(lambda, held) if self.accepts(*lambda, held.items.len(), &arguments) => {
                let labels = self.program.lambda(*lambda).parameters.iter().copied();
                let arguments = labels.zip(held.items.iter().cloned()).chain(arguments).collect();
                self.call(*lambda, arguments, position)
            }
            _ => self.apply_unknown(&function, arguments, position),
        }
    }

    /// A match on the result stays here, where it can be a branch.
    fn apply_unknown(&mut self, function: &Known, mut arguments: Vec<Argument>, position: Position) -> Flow {
        let passed = arguments.iter().take_while(|(label, _)| *label == Label::FUNCTION).count();
        if passed == 0 || passed == arguments.len() || self.candidates(&arguments[passed..]).is_none() {
            return self.apply_literally(function, arguments, position);
        }
        let arms = arguments.split_off(passed);
        match self.apply_literally(function, arguments, Position::Inner) {
            Flow::Value(result) => self.apply(result, arms, position),
            ended @ Flow::Ended(_) => ended,
        }
    }

    /// Applies a constructor's arm to its fields and to the arguments after the arms.
    pub(super) fn select(
        &mut self,
        kind: KindId,
        fields: Vec<Known>,
        arguments: &[Argument],
        position: Position,
    ) -> Flow {
        let kind = &self.program.kinds[kind];
        let (chosen, count) = kind.selection(arguments.iter().map(|it| it.0)).expect("the arguments are a match");
        let number = kind.leading_number().map(|number| (Label::FUNCTION, Known::Number(number.into())));
        let fields = kind.field_labels.iter().copied().zip(fields);
        let passed = number.into_iter().chain(fields).chain(arguments[count..].iter().cloned()).collect();
        self.apply(arguments[chosen].1.clone(), passed, position)
    }

    fn accepts(&self, id: LambdaId, held: usize, arguments: &[Argument]) -> bool {
        let lambda = self.program.lambda(id);
        // A costly constant is left to the runtime, which remembers its value.
        let is_costly = lambda.arity() == 0 && self.program.work(id, 0) == Work::Computation;
        !is_costly && lambda.parameters[held..].iter().zip(arguments).all(|(expected, (label, _))| expected == label)
    }

    pub(super) fn apply_literally(&mut self, function: &Known, arguments: Vec<Argument>, position: Position) -> Flow {
        if arguments.is_empty() {
            return Flow::Value(function.clone());
        }
        let labels: Labels = arguments.iter().map(|&(label, _)| label).collect();
        let values = [function].into_iter().chain(arguments.iter().map(|(_, value)| value));
        let operands: Operands = values.map(|value| self.operand(value)).collect();
        match position {
            Position::Tail => Flow::Ended(Ending::Apply { labels, operands, origin: self.origin }),
            Position::Inner => Flow::Value(Known::Variable(self.record(Action::Apply(labels), operands))),
        }
    }

    pub(super) fn call(&mut self, id: LambdaId, mut arguments: Vec<Argument>, position: Position) -> Flow {
        let arity = self.program.lambda(id).arity();
        let values = |arguments: Vec<Argument>| arguments.into_iter().map(|(_, value)| value).collect();
        if arguments.len() < arity {
            return Flow::Value(self.function(id, values(arguments)));
        }
        let spares_suspension =
            arguments.iter().any(|(_, argument)| matches!(self.latest(argument), Known::Suspended(..)));
        // A combinator such as a monad's `bind` is used again in what it is passed, without any recursion.
        let may_nest = !self.program.traits(id).is_recursive
            && arguments.iter().any(|(_, argument)| matches!(argument, Known::Function(..)));
        let is_open = self.inlining.contains(&id) && !may_nest;
        if !is_open && self.should_inline(id, position, if spares_suspension { MEDIUM } else { SMALL }) {
            let extra = arguments.split_off(arity);
            return self.enter(id, values(arguments), extra, position);
        }
        // A match on the result is the caller's business.
        let passed = (arity..arguments.len())
            .find(|&index| index - arity >= EXTRA_ARGUMENTS || self.candidates(&arguments[index..]).is_some())
            .unwrap_or(arguments.len());
        let rest = arguments.split_off(passed);
        match self.delegate(Goal::Call(id), &[], arguments, if rest.is_empty() { position } else { Position::Inner }) {
            Flow::Value(result) => self.apply(result, rest, position),
            ended @ Flow::Ended(_) => ended,
        }
    }

    fn should_inline(&mut self, id: LambdaId, position: Position, small: usize) -> bool {
        let lambda = self.program.lambda(id);
        let traits = self.program.traits(id);
        let Meaning::Code(code) = &lambda.meaning else { return true };
        let closes_loop = Some(traits.group) == self.group && position == Position::Tail && !traits.is_loop;
        let is_worthwhile = traits.is_private()
            || (traits.size <= small && !traits.is_recursive)
            || (traits.size <= MEDIUM && closes_loop);
        let cost = code.statements.len() + 1;
        let inlines = is_worthwhile && cost <= self.budget;
        if inlines {
            self.budget -= cost;
        }
        inlines
    }
}
