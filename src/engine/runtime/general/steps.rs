//! What each step does. A step whose operand is not the plain value that it expects builds its literal node.

use super::jobs::{Task, Wait};
use crate::engine::directed::{Action, KindId, Origin, Step};
use crate::engine::runtime::memory::{Binary, Class, Head, Port};
use crate::engine::runtime::tally::Interaction;
use crate::engine::runtime::{Tag, Value, Worker};
use crate::net::NumberKind;
use crate::net::{Builtin, Dialect, Label, Operator};

impl<'run> Worker<'run> {
    /// Performs a step on the operands from `base` up.
    #[inline]
    pub(crate) fn perform(&mut self, step: &'run Step, base: usize) -> (Value, Option<Value>) {
        match step.action {
            Action::Call(procedure) => (self.call(procedure, base), None),
            Action::Construct(kind) if self.program.kinds.is_written(kind) => {
                (self.pack(Tag::Closure, kind.0, base), None)
            }
            Action::Construct(kind) => (self.pack(Tag::Data, kind.0, base), None),
            _ => self.perform_rarer(step, base),
        }
    }

    fn perform_rarer(&mut self, step: &'run Step, base: usize) -> (Value, Option<Value>) {
        let inspected = match step.action {
            Action::Operate(_) | Action::OperateWith(_) => 2,
            Action::Switch | Action::Unpair | Action::Predecessor => 1,
            _ => 0,
        };
        (base..base + inspected).for_each(|slot| self.demand_in_place(slot));
        if self.stack[base..base + inspected].iter().any(|operand| operand.is(Tag::Promise)) {
            return self.suspend_step(step, base);
        }
        // An operator of HVM1's is split even if its other operand is stuck.
        let is_subject = |it: &&Value| if self.program.is_hvm1 { it.is(Tag::Superposition) } else { !it.is_number() };
        let subject = self.stack[base..base + inspected].iter().find(is_subject);
        if let Some(label) = subject.and_then(Value::superposed).filter(|_| step.action.result_count() == 1) {
            return (self.distribute(label, base, |this| this.perform_on_side(step, base)), None);
        }
        let origin = Some(step.origin);
        let result = match &step.action {
            Action::Call(_) | Action::Construct(_) => return self.perform(step, base),
            &Action::Operate(operator) => {
                let second = self.pop();
                let first = self.pop();
                if let Some((first, second)) = first.any_number().zip(second.any_number()) {
                    step.seen.note([first.kind(), second.kind()]);
                }
                self.operate(operator, first, second, origin)
            }
            &Action::OperateWith(bare) => {
                let second = self.pop();
                let first = self.pop();
                let holding = self.operate(Operator::Combine, first, Value::from_number(bare), origin);
                self.operate(Operator::Combine, holding, second, origin)
            }
            &Action::Literal(number) => self.memory.number(number),
            Action::Predecessor => {
                let number = self.pop().number().expect("a branch has found it to be a number");
                Value::from_number((number & self.program.switch_mask()) - 1)
            }
            &Action::Close(lambda) => self.close(lambda, base),
            &Action::Suspend(procedure) => self.suspend_call(procedure, base),
            Action::Apply(labels) => self.apply(labels, base, origin),
            &Action::Advance(id) => self.advance(step, id, base),
            Action::Force => {
                let reference = self.pop();
                self.demand(reference)
            }
            // Through nodes, an interruption would leave a wire, which HVM1's rules take for a free variable.
            Action::Switch if let Some(number) = self.stack[base].number().filter(|_| self.program.is_hvm1) => {
                let [_, zero, successor] = self.pop_operands();
                self.count(Interaction::Match);
                match number.checked_sub(1) {
                    None => {
                        self.memory.release(successor);
                        zero
                    }
                    Some(predecessor) => {
                        self.memory.release(zero);
                        self.stack.extend([successor, Value::from_number(predecessor)]);
                        self.apply(&[Label::FUNCTION], base, origin)
                    }
                }
            }
            Action::Switch => {
                let successor = self.pop();
                let zero = self.pop();
                let subject = self.pop();
                let arms = Binary::new(&mut self.memory.heap, Head::FUNCTION, zero, successor);
                self.feed(subject, Head::new(Class::Switch, 0).coming_from(origin), arms.into())
            }
            Action::Unpair if self.stack[base].kind() == Some(KindId::PAIR) => {
                self.count(Interaction::Match);
                let pair = self.pop();
                self.unpack(pair);
                let second = self.pop();
                return (self.pop(), Some(second));
            }
            Action::Unpair => {
                let (first, second) =
                    self.split(self.head(self.program.pair_label()).demanding(true).coming_from(origin));
                return (first, Some(second));
            }
            &Action::Duplicate(label) => {
                let value = self.pop();
                let (first, second) = self.duplicate_now(label, value);
                return (first, Some(second));
            }
            &Action::Superpose(label) => {
                self.program.note_fork();
                let second = self.pop();
                let first = self.pop();
                self.superpose(label, first, second)
            }
            // Run later, the term might need the request that is being served at that time.
            Action::Builtin(Builtin::Log | Builtin::Print | Builtin::Show | Builtin::Host)
                if self.stack[base].is(Tag::Promise) =>
            {
                self.suspend(Task::Step(step), base, Wait::For(0))
            }
            &Action::Builtin(builtin) => self.builtin(builtin, base, step.origin),
            // Its result would be a wire, which HVM1's rules take for a free variable. The compiler makes no such net.
            Action::Instantiate(_) if self.program.is_hvm1 => {
                self.fail("this net is no term, so HVM1's rules cannot run it".to_owned(), origin)
            }
            &Action::Instantiate(definition) => {
                let root = self.instantiate_definition(definition);
                self.boxed(root)
            }
        };
        (result, None)
    }

    fn perform_on_side(&mut self, step: &'run Step, base: usize) -> Value {
        if self.program.is_lazy {
            return self.suspend_lazily(Task::Step(step), base);
        }
        if self.must_yield() { self.suspend_step(step, base).0 } else { self.perform_rarer(step, base).0 }
    }

    pub(in crate::engine::runtime) fn head(&self, label: Label) -> Head {
        Head::combinator(self.program.label_class(label), label)
    }

    pub(super) fn operate(&mut self, operator: Operator, first: Value, second: Value, origin: Option<Origin>) -> Value {
        if self.program.is_hvm1 {
            self.count(Interaction::Operate);
            return self.operate_as_hvm1(operator, first, second, origin);
        }
        match (first.any_number(), second.any_number()) {
            (Some(one), Some(other)) => {
                self.count(Interaction::Operate);
                self.memory.release(first);
                self.memory.release(second);
                let Some(result) = operator.apply(one, other) else {
                    let float = if one.kind() == NumberKind::Float { one } else { other };
                    let message =
                        format!("the operator `{}` works on bits, but met the float {float}", operator.symbol());
                    return self.fail(message, origin);
                };
                self.memory.number(result)
            }
            (Some(_), None) => self.feed(second, self.held(operator).coming_from(origin), first.into()),
            (None, _) => {
                self.feed(first, Head::new(Class::Operator, operator as u64).coming_from(origin), second.into())
            }
        }
    }

    /// The head of an operator node that has turned round to wait for its second operand.
    pub(super) fn held(&self, operator: Operator) -> Head {
        let is_symmetric = self.program.book.dialect == Dialect::Hvm2;
        Head::new(if is_symmetric { Class::Operator } else { Class::HeldOperator }, operator as u64)
    }

    /// Sends a value to a new node, and gives what comes out at that node's right.
    pub(super) fn feed(&mut self, subject: Value, head: Head, left: Port) -> Value {
        let (fill, result) = self.memory.shared_wire();
        let node = Binary::new(&mut self.memory.heap, head, left, fill);
        self.interact_now(subject.into(), node.into());
        self.memory.resolve(result)
    }

    /// Sends the top operand to a new node, and gives what comes out at both its sides.
    pub(super) fn split(&mut self, head: Head) -> (Value, Value) {
        let subject = self.pop();
        let (left, first) = self.memory.shared_wire();
        let (right, second) = self.memory.shared_wire();
        let node = Binary::new(&mut self.memory.heap, head, left, right);
        self.interact_now(subject.into(), node.into());
        (self.memory.resolve(first), self.memory.resolve(second))
    }
}
