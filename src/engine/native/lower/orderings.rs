//! Numbers that depend only on how two others compare. A switch on one is a single comparison.
//!
//! ```text
//! v2 = v0 > v1;  v3 = v0 < v1;  v4 = 2 * v3;  v5 = v2 + v4        v5 is 2, 0 or 1
//! match v5                                                        v0 != v1
//! ```

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Lowering;
use super::path::{Path, Shape};
use crate::engine::directed::{Action, Constant, Operand, Step};
use crate::engine::native::numbers::Numbers;
use crate::net::{Operator, Version};

#[derive(Clone, Copy)]
pub(super) struct ByOrder {
    /// The ports of two unsigned numbers.
    compared: [Value; 2],
    /// The number if the first is less, equal and greater.
    outcomes: [u64; 3],
}

impl ByOrder {
    /// The outcomes for another order of the same two numbers.
    fn outcomes_for(self, compared: [Value; 2]) -> Option<[u64; 3]> {
        let [less, equal, greater] = self.outcomes;
        let is_reversed = compared == [self.compared[1], self.compared[0]];
        (compared == self.compared).then_some(self.outcomes).or(is_reversed.then_some([greater, equal, less]))
    }
}

fn combined(path: &Path, operator: Operator, operands: [Operand; 2]) -> Option<ByOrder> {
    let order_of = |operand: Operand| path[operand.variable()?].by_order;
    let compared = operands.into_iter().find_map(order_of)?.compared;
    let outcomes_of = |operand: Operand| match operand {
        Operand::Constant(Constant::Number(number)) => Some([number.as_unsigned()?; 3]),
        _ => order_of(operand)?.outcomes_for(compared),
    };
    let (first, second) = outcomes_of(operands[0]).zip(outcomes_of(operands[1]))?;
    Some(ByOrder { compared, outcomes: [0, 1, 2].map(|index| operator.on_unsigned(first[index], second[index])) })
}

fn compared(path: &Path, operator: Operator, operands: [Operand; 2]) -> Option<ByOrder> {
    let port = |operand: Operand| {
        let slot = path[operand.variable()?];
        slot.value.filter(|_| matches!(slot.shape, Shape::Number))
    };
    let compared = [port(operands[0])?, port(operands[1])?];
    operator.is_comparison().then(|| ByOrder { compared, outcomes: [0, 1, 2].map(|it| operator.on_unsigned(it, 1)) })
}

impl Lowering<'_, '_> {
    /// After a step of arithmetic has been lowered.
    pub(super) fn note_order(&self, path: &mut Path, step: &Step) {
        let (operator, operands) = match (&step.action, &step.operands[..]) {
            _ if self.backend.numbers != Numbers::Wide => return,
            (Action::Predecessor, &[number]) => {
                (Operator::Subtract, [number, Operand::Constant(Constant::Number(1.into()))])
            }
            (&Action::Operate(operator), &[first, second]) if operator.version() == Version::One => {
                (operator, [first, second])
            }
            _ => return,
        };
        path[step.result].by_order = combined(path, operator, operands).or_else(|| compared(path, operator, operands));
    }

    /// Whether the number is positive, unless that does not depend on the order.
    pub(super) fn is_positive(&mut self, number: ByOrder) -> Option<Value> {
        let condition = match number.outcomes.map(|outcome| outcome != 0) {
            [true, false, false] => IntCC::UnsignedLessThan,
            [true, true, false] => IntCC::UnsignedLessThanOrEqual,
            [false, true, false] => IntCC::Equal,
            [true, false, true] => IntCC::NotEqual,
            [false, true, true] => IntCC::UnsignedGreaterThanOrEqual,
            [false, false, true] => IntCC::UnsignedGreaterThan,
            _ => return None,
        };
        Some(self.builder.ins().icmp(condition, number.compared[0], number.compared[1]))
    }
}
