//! Trying a small procedure in place of suspending it.
//!
//! A trial only looks at values, so it can give up anywhere and leave no trace: at a value that is not evaluated, at a
//! step that would fail, and at one that would build a node. A read that is done at once does not keep its array
//! shared, and a total that is does not become a chain of suspensions.

use smallvec::SmallVec;

use crate::engine::directed::{Action, Ending, Operand, ProcedureId, Step, Test};
use crate::engine::runtime::{Tag, Value, Worker};
use crate::net::Builtin;

/// The words of a procedure's variables. Each is immediate, or lent by the arguments of the trial.
struct Frame(SmallVec<[u64; 24]>);

impl Frame {
    /// The result owns no reference.
    fn look(&self, operand: Operand) -> Value {
        match operand {
            // SAFETY: the arguments outlive the trial, and the value is only looked at.
            Operand::Move(variable) | Operand::Copy(variable) => unsafe { Value::from_word(self.0[variable.index()]) },
            Operand::Constant(constant) => constant.into(),
        }
    }

    fn evaluated(&self, operand: Operand) -> Option<Value> {
        Some(self.look(operand)).filter(|value| value.is_number() || value.is(Tag::Array) || value.kind().is_some())
    }

    fn for_call(&self, operands: &[Operand]) -> Frame {
        Frame(operands.iter().map(|&operand| self.look(operand).word()).collect())
    }
}

impl Worker<'_> {
    /// Of a procedure that is worth trying, on the values from `base` up. It takes those only if it gives a result.
    pub(super) fn try_call(&mut self, id: ProcedureId, base: usize) -> Option<Value> {
        let frame = Frame(self.stack[base..].iter().map(Value::word).collect());
        let lent = self.try_procedure(id, frame)?;
        let result = self.memory.share(&lent);
        self.discard_from(base);
        Some(result)
    }

    fn try_procedure(&self, id: ProcedureId, mut frame: Frame) -> Option<Value> {
        let mut block = self.program.body(id);
        frame.0.resize(block.variable_count, Value::ERASER.word());
        loop {
            for step in &block.steps {
                frame.0[step.result.index()] = self.try_step(step, &frame)?.word();
            }
            block = match &block.ending {
                Ending::Return(operand) => return Some(frame.look(*operand)),
                Ending::Jump { procedure, operands } => {
                    return self.try_procedure(*procedure, frame.for_call(operands));
                }
                Ending::Apply { labels, operands, .. } if labels.is_empty() => return frame.evaluated(operands[0]),
                Ending::Branch(branch) if let Test::Number { zero, positive } = &branch.test => {
                    if frame.look(Operand::Copy(branch.subject)).number()? == 0 { zero } else { positive }
                }
                _ => return None,
            };
        }
    }

    fn try_step(&self, step: &Step, frame: &Frame) -> Option<Value> {
        let number = |index: usize| frame.look(step.operands[index]).any_number();
        let last = || frame.evaluated(*step.operands.last()?);
        let array = || last().filter(|array| array.is(Tag::Array));
        match step.action {
            Action::Call(callee) => self.try_procedure(callee, frame.for_call(&step.operands)),
            Action::Force => last(),
            Action::Operate(operator) => Value::immediate(self.program.operate(operator, number(0)?, number(1)?)?),
            Action::Predecessor => Some(Value::from_number(last()?.number()? - 1)),
            Action::Builtin(Builtin::ArrayLength) => Some(Value::from_number(array()?.elements().len() as u64)),
            Action::Builtin(Builtin::ArrayGet) => {
                let word = array()?.elements().get(usize::try_from(number(0)?.count()?).ok()?)?.word();
                // SAFETY: the array keeps its element alive.
                Some(unsafe { Value::from_word(word) })
            }
            Action::Builtin(test) if test.is_test() => {
                Some(Value::from_number(self.holds(test, &frame.look(step.operands[0]), &last()?).into()))
            }
            _ => None,
        }
    }
}
