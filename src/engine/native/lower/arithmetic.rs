//! Operators, on unsigned numbers that keep their tag bits.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types::I64};

use super::Lowering;
use super::path::{Path, Point, Shape, Slot};
use crate::engine::directed::{Action, Constant, Operand, Step, Variable};
use crate::engine::native::callbacks;
use crate::engine::native::convention::Parameters;
use crate::engine::native::numbers::{Numbers, U24_BITS};
use crate::engine::runtime;
use crate::engine::runtime::layout::{NUMBER_SHIFT, TAG_MASK};
use crate::net::Operator;
use crate::net::hvm2::number::{PlainOperation, SHIFT_COUNT_MASK, plain_operation};

const SHIFT: i64 = NUMBER_SHIFT as i64;

/// A number's port, and the number itself if that is at hand.
pub(super) type Whole = (Value, Option<Value>);

impl<'run> Lowering<'_, 'run> {
    fn any_bits(&mut self, values: &[Value], mask: u64) -> Value {
        let all = values
            .iter()
            .copied()
            .reduce(|all, value| self.builder.ins().bor(all, value))
            .unwrap_or_else(|| self.word(0));
        self.builder.ins().band_imm_s(all, mask as i64)
    }

    /// Zero if all the values are numbers.
    pub(super) fn non_number_bits(&mut self, values: &[Value]) -> Value {
        self.any_bits(values, self.backend.numbers.forbidden_bits())
    }

    /// Makes the arguments that are to be numbers so, or goes to `target`.
    pub(super) fn leave_unless_numbers(&mut self, arguments: &mut [Value], numbers: Parameters, target: Block) {
        let indices: Vec<usize> = (0..arguments.len()).filter(|&index| numbers.has(index)).collect();
        let checked: Vec<Value> = indices.iter().map(|&index| arguments[index]).collect();
        for (index, number) in indices.into_iter().zip(self.numbers_or_leave(&checked, target)) {
            arguments[index] = number;
        }
    }

    pub(super) fn is_known_number(&self, path: &Path, operand: Operand) -> bool {
        match operand {
            Operand::Move(variable) | Operand::Copy(variable) => matches!(path[variable].shape, Shape::Number),
            Operand::Constant(it) => runtime::Value::from(it).word() & self.backend.numbers.forbidden_bits() == 0,
        }
    }

    /// Exits unless the operands are numbers. Does nothing, and says so, if one is a constant that is not.
    pub(super) fn require_numbers(&mut self, path: &mut Path, operands: &[Operand], point: Point<'_, 'run>) -> bool {
        let is_misfit = |operand: &&Operand| operand.variable().is_none() && !self.is_known_number(path, **operand);
        let misfits: Vec<Operand> = operands.iter().filter(is_misfit).copied().collect();
        if misfits.iter().any(|&operand| self.remembered(operand).is_none()) {
            return false;
        }
        // A constant that is remembered as a number now will be so whenever it is looked at again.
        for operand in misfits {
            let value = self.look(path, operand);
            let misfit = self.non_number_bits(&[value]);
            self.exit_if(misfit, path, point, &[]);
        }
        let variables = operands.iter().filter_map(|operand| operand.variable());
        let unknown: Vec<Variable> =
            variables.filter(|&variable| !matches!(path[variable].shape, Shape::Number)).collect();
        if !unknown.is_empty() {
            let values: Vec<Value> = unknown.iter().map(|&variable| self.value(path, variable)).collect();
            let exit = self.exit(path, point, &unknown);
            for (variable, value) in unknown.into_iter().zip(self.numbers_or_leave(&values, exit)) {
                self.assume_number(path, variable, value);
            }
        }
        true
    }

    /// What was matched is no number, so then the code from here on never runs, and its fields only need a home.
    pub(super) fn assume_number(&self, path: &mut Path, variable: Variable, value: Value) {
        path[variable].fields().for_each(|field| self.assume_number(path, field, value));
        path[variable] = Slot::plain(value, Shape::Number);
    }

    /// What a switch on a number tests.
    pub(super) fn switched(&mut self, path: &mut Path, variable: Variable) -> Value {
        if let Some(is_positive) = path[variable].by_order.and_then(|number| self.is_positive(number)) {
            return is_positive;
        }
        let value = path[variable].untagged.unwrap_or_else(|| self.value(path, variable));
        if self.backend.numbers == Numbers::Typed { self.any_bits(&[value], U24_BITS) } else { value }
    }

    /// Says whether it could lower the step.
    pub(super) fn arithmetic(&mut self, path: &mut Path, step: &Step, point: Point<'_, 'run>) -> bool {
        let (operation, operands, operator_number) = match (&step.action, &step.operands[..]) {
            (&Action::OperateWith(bare), &[first, second]) => (plain_operation(bare), [first, second], bare),
            (Action::Operate(Operator::Combine), &[operand, Operand::Constant(Constant::Number(holding))])
            | (Action::Operate(Operator::Combine), &[Operand::Constant(Constant::Number(holding)), operand]) => {
                let holding = holding.bits();
                let operation = plain_operation(holding);
                let Some(held) = operation.and_then(|operation| operation.held) else { return false };
                (operation, [Operand::Constant(Constant::Number(held.into())), operand], holding)
            }
            (Action::Operate(Operator::Combine), _) => return false,
            (&Action::Operate(operator), &[first, second]) => {
                (Some(PlainOperation { operator, swapped: false, held: None }), [first, second], 0)
            }
            (_, operands) => return self.predecessor(path, operands[0], step.result, point),
        };
        let Some(operation) = operation.filter(|_| self.require_numbers(path, &operands, point)) else { return false };
        let [first, second] = operands.map(|operand| self.number(path, operand));
        let (left, right) = if operation.swapped { (second, first) } else { (first, second) };
        if self.backend.program.is_hvm1 && operation.operator.divides() {
            let is_zero = self.builder.ins().icmp_imm_u(IntCC::Equal, right.0, 0);
            self.exit_if(is_zero, path, point, &[]);
        }
        let (mut result, mut untagged) = self.operate(operation.operator, left, right);
        if self.backend.numbers == Numbers::Typed {
            let is_typed = self.any_bits(&[first.0, second.0], !U24_BITS);
            untagged = None;
            result = self.unless(is_typed, result, |this| {
                let mut holding = this.word(operator_number << NUMBER_SHIFT);
                if operation.held.is_none() {
                    this.transfer(&[first.0]);
                    holding = this.call_back_rarely(callbacks::COMBINE, [holding]);
                }
                this.transfer(&[holding]);
                this.call_back_rarely(callbacks::COMBINE, [second.0])
            });
        }
        path[step.result] = Slot { untagged, ..Slot::plain(result, Shape::Number) };
        true
    }

    fn predecessor(&mut self, path: &mut Path, operand: Operand, result: Variable, point: Point<'_, 'run>) -> bool {
        if !self.require_numbers(path, &[operand], point) {
            return false;
        }
        let mut number = self.look(path, operand);
        if self.backend.numbers == Numbers::Typed {
            number = self.any_bits(&[number], U24_BITS);
        }
        path[result] = Slot::plain(self.builder.ins().iadd_imm_s(number, -(1 << SHIFT)), Shape::Number);
        true
    }

    pub(super) fn number(&mut self, path: &mut Path, operand: Operand) -> Whole {
        let untagged = match operand {
            Operand::Constant(Constant::Number(number)) => Some(self.word(number.bits())),
            _ => operand.variable().and_then(|variable| path[variable].untagged),
        };
        (self.look(path, operand), untagged)
    }

    pub(super) fn untagged(&mut self, (port, untagged): Whole) -> Value {
        untagged.unwrap_or_else(|| self.builder.ins().ushr_imm_u(port, SHIFT))
    }

    pub(super) fn tagged(&mut self, untagged: Value) -> Whole {
        (self.builder.ins().ishl_imm_u(untagged, SHIFT), Some(untagged))
    }

    pub(super) fn truth(&mut self, condition: Value) -> Whole {
        let untagged = self.builder.ins().uextend(I64, condition);
        self.tagged(untagged)
    }

    pub(super) fn operate(&mut self, operator: Operator, left: Whole, right: Whole) -> Whole {
        let is_wide = self.backend.numbers == Numbers::Wide;
        let port = match operator {
            Operator::Add => self.builder.ins().iadd(left.0, right.0),
            Operator::Subtract => self.builder.ins().isub(left.0, right.0),
            Operator::Multiply => {
                let (port, factor) = if left.1.is_some() { (right.0, left) } else { (left.0, right) };
                let factor = self.untagged(factor);
                self.builder.ins().imul(port, factor)
            }
            Operator::Divide | Operator::Remainder => return self.divide(operator, left.0, right.0),
            Operator::And | Operator::Or | Operator::Xor => return self.bitwise(operator, left, right),
            Operator::ShiftLeft | Operator::ShiftRight => {
                let count = self.untagged(right);
                let count = if is_wide { count } else { self.builder.ins().band_imm_u(count, SHIFT_COUNT_MASK as i64) };
                let instruction = self.builder.ins();
                let shifted = if operator == Operator::ShiftLeft {
                    instruction.ishl(left.0, count)
                } else {
                    instruction.ushr(left.0, count)
                };
                self.builder.ins().band_imm_s(shifted, !TAG_MASK as i64)
            }
            Operator::Complement => self.builder.ins().bxor_imm_s(left.0, !TAG_MASK as i64),
            Operator::Equal => return self.comparison(IntCC::Equal, left, right),
            Operator::NotEqual => return self.comparison(IntCC::NotEqual, left, right),
            Operator::Less => return self.comparison(IntCC::UnsignedLessThan, left, right),
            Operator::Greater => return self.comparison(IntCC::UnsignedGreaterThan, left, right),
            Operator::LessOrEqual => return self.comparison(IntCC::UnsignedLessThanOrEqual, left, right),
            Operator::GreaterOrEqual => return self.comparison(IntCC::UnsignedGreaterThanOrEqual, left, right),
            _ => unreachable!("the others are lowered as operators on mixed numbers, or stand for one of these"),
        };
        (if is_wide { port } else { self.any_bits(&[port], U24_BITS) }, None)
    }

    fn comparison(&mut self, condition: IntCC, left: Whole, right: Whole) -> Whole {
        let holds = self.builder.ins().icmp(condition, left.0, right.0);
        self.truth(holds)
    }

    /// Conditions are usually joined by these and then switched on, which needs no tag.
    fn bitwise(&mut self, operator: Operator, left: Whole, right: Whole) -> Whole {
        let mut join = |left: Value, right: Value| match operator {
            Operator::And => self.builder.ins().band(left, right),
            Operator::Or => self.builder.ins().bor(left, right),
            _ => self.builder.ins().bxor(left, right),
        };
        match left.1.zip(right.1).map(|(left, right)| join(left, right)) {
            Some(untagged) => self.tagged(untagged),
            None => (join(left.0, right.0), None),
        }
    }

    /// Dividing by zero gives zero, as does dividing by the largest word.
    fn divide(&mut self, operator: Operator, dividend: Value, divisor: Value) -> Whole {
        let substitute = self.word(if operator == Operator::Divide { u64::MAX } else { 1 });
        let divisor = self.builder.ins().select(divisor, divisor, substitute);
        if operator == Operator::Remainder {
            return (self.builder.ins().urem(dividend, divisor), None);
        }
        let quotient = self.builder.ins().udiv(dividend, divisor);
        self.tagged(quotient)
    }
}
