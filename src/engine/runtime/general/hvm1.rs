//! HVM1's rules at run time. Nothing waits for a variable there: what cannot be reduced becomes data, which is *stuck*.

use super::jobs::{Task, Wait};
use crate::engine::directed::{Attempt, Constant, Origin};
use crate::engine::runtime::memory::{FutureState, Tag, Value};
use crate::engine::runtime::worker::Worker;
use crate::net::{Builtin, Label, Operator, hvm1};
use crate::stack::deeper;

impl Worker<'_> {
    /// Does a built-in that [is a test](Builtin::is_test) of its last operand.
    pub(super) fn test(&mut self, test: Builtin, base: usize, origin: Origin) -> Value {
        let last = self.stack.len() - 1;
        self.demand_in_place(last);
        let (sample, subject) = (&self.stack[base], &self.stack[last]);
        if subject.is(Tag::Promise) || subject.is(Tag::Superposition) {
            return self.retry(self.memory.share(subject), test, base, origin);
        }
        let holds = self.holds(test, sample, subject);
        self.discard_from(base);
        Value::from_number(holds.into())
    }

    /// Of a subject that is evaluated, and no superposition.
    pub(super) fn holds(&self, test: Builtin, sample: &Value, subject: &Value) -> bool {
        match (test, subject.kind()) {
            (Builtin::IsEvaluated, _) => true,
            (Builtin::IsInteger, _) => subject.is(Tag::Number),
            (Builtin::IsData, kind) => subject.is_number() || kind.is_some_and(|kind| !self.program.stuck.has(kind)),
            (_, Some(kind)) => sample.kind().or_else(|| self.program.constructed_by(sample.lambda()?)) == Some(kind),
            (_, None) => subject.is_number() && subject.any_number() == sample.any_number(),
        }
    }

    fn stuck(&mut self, attempt: Attempt, first: Value, second: Value) -> Value {
        match self.program.stuck.kind_of(attempt) {
            Some(kind) => self.memory.pack(Tag::Data, kind.0, [first, second].into_iter()),
            None => self.fail("this net has no type for a term that is stuck".to_owned(), None),
        }
    }

    /// Of operands that have been demanded.
    pub(super) fn operate_as_hvm1(
        &mut self,
        operator: Operator,
        first: Value,
        second: Value,
        origin: Option<Origin>,
    ) -> Value {
        let numbers = first.any_number().zip(second.any_number());
        match numbers.map_or(hvm1::Operation::Stuck, |(first, second)| hvm1::operate(operator, first, second)) {
            hvm1::Operation::Gives(result) => {
                self.release_pairs([(first, second)].into_iter());
                self.memory.number(result)
            }
            hvm1::Operation::Stuck => self.stuck(Attempt::Operation(operator), first, second),
            hvm1::Operation::DividesByZero => self.fail("this divides by zero".to_owned(), origin),
        }
    }

    /// Applies what is no function to the values from `base` up.
    pub(super) fn apply_stuck(&mut self, function: Value, base: usize) -> Value {
        let arguments = self.stack.split_off(base);
        arguments.into_iter().fold(function, |function, argument| self.stuck(Attempt::Application, function, argument))
    }

    pub(super) fn bind(&mut self, origin: Origin) -> Value {
        let [variable, value, result] = self.pop_operands();
        let value = self.memory.resolve(value);
        if value.word() == variable.word() {
            return self.fail("this global variable is given itself as its value".to_owned(), Some(origin));
        }
        let Some(fill) = self.memory.claim_unbound(&variable) else {
            return self.fail("the lambda of a global variable was applied twice".to_owned(), Some(origin));
        };
        self.fill_as_it_is(fill, value.into());
        self.memory.release(variable);
        self.has_bound = true;
        self.demand(result)
    }

    /// Tries a stuck term again, since a global variable in it may have got its value.
    pub(in crate::engine::runtime) fn revive(&mut self, value: Value) -> Value {
        let value = self.memory.resolve(value);
        let Some(attempt) = value.kind().and_then(|kind| self.program.stuck.attempt(kind)) else { return value };
        let base = self.stack.len();
        self.unpack(value);
        for slot in base..self.stack.len() {
            let field = self.stack[slot].take();
            self.stack[slot] = deeper(|| self.revive(field));
        }
        if let Attempt::Call(definition) = attempt {
            self.stack.insert(base, Constant::Reference(definition.into()).into());
        }
        match attempt {
            Attempt::Operation(operator) => self.operate_again(operator),
            _ => self.apply(&vec![Label::FUNCTION; self.stack.len() - base - 1], base, None),
        }
    }

    /// On the top two values.
    pub(super) fn operate_again(&mut self, operator: Operator) -> Value {
        let base = self.stack.len() - 2;
        (base..base + 2).for_each(|slot| self.demand_in_place(slot));
        if self.stack[base..].iter().any(|operand| operand.is(Tag::Promise)) {
            return self.suspend(Task::Operate(operator), base, Wait::All);
        }
        if let Some(label) = self.stack[base..].iter().find_map(Value::superposed) {
            return self.distribute(label, base, |this| this.suspend_lazily(Task::Operate(operator), base));
        }
        let [first, second] = self.pop_operands();
        self.operate_as_hvm1(operator, first, second, None)
    }
}

impl Value {
    /// Whether it is a variable that has no value, as opposed to a node behind a future.
    pub(super) fn is_free_variable(&self) -> bool {
        self.is(Tag::Shared) && self.state() != Some(FutureState::Filled)
    }
}
