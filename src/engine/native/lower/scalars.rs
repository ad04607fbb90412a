//! Operators on numbers whose kinds are known, as `Operator::apply` defines them.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Lowering;
use super::arithmetic::Whole;
use super::path::{Path, Shape, Slot};
use crate::engine::directed::{Constant, Operand};
use crate::engine::runtime::Tag;
use crate::engine::runtime::layout::{NUMBER_SHIFT, TAG_MASK};
use crate::net::{LARGEST_SIGNED, NUMBER_MASK, Number, NumberKind, Operator, SMALLEST_SIGNED, Version};

const SHIFT: i64 = NUMBER_SHIFT as i64;

/// A number in a register.
#[derive(Clone, Copy)]
pub(super) enum Scalar {
    Unsigned(Whole),
    /// Its port, with the tag bits clear.
    Signed(Value),
    Float(Value),
}

impl Scalar {
    pub(super) fn kind(self) -> NumberKind {
        match self {
            Scalar::Unsigned(_) => NumberKind::Unsigned,
            Scalar::Signed(_) => NumberKind::Signed,
            Scalar::Float(_) => NumberKind::Float,
        }
    }

    pub(super) fn register(self) -> Value {
        let (Scalar::Unsigned((value, _)) | Scalar::Signed(value) | Scalar::Float(value)) = self;
        value
    }

    pub(super) fn of(kind: NumberKind, register: Value) -> Scalar {
        match kind {
            NumberKind::Unsigned => Scalar::Unsigned((register, None)),
            NumberKind::Signed => Scalar::Signed(register),
            NumberKind::Float => Scalar::Float(register),
        }
    }
}

pub(super) fn known_kind(path: &Path, operand: Operand) -> Option<NumberKind> {
    match operand {
        Operand::Constant(Constant::Number(number)) => Some(number.kind()),
        _ => path[operand.variable()?].number_kind(),
    }
}

/// Nothing for an error, and for a power of whole numbers, which are left to the general engine.
pub(super) fn result_kind(operator: Operator, kinds: [NumberKind; 2]) -> Option<NumberKind> {
    let is_whole = !kinds.contains(&NumberKind::Float);
    if (operator == Operator::Power && is_whole) || (operator == Operator::Case && kinds[1] != NumberKind::Unsigned) {
        return None;
    }
    let [first, second] = kinds.map(|kind| match kind {
        NumberKind::Unsigned => Number::ZERO,
        NumberKind::Signed => Number::signed(0),
        NumberKind::Float => Number::float(0.0),
    });
    operator.apply(first, second).map(Number::kind)
}

impl Lowering<'_, '_> {
    /// Of an operand whose kind is known.
    pub(super) fn scalar(&mut self, path: &mut Path, operand: Operand) -> Scalar {
        match known_kind(path, operand) {
            Some(NumberKind::Float) => Scalar::Float(self.known_float(path, operand)),
            Some(NumberKind::Signed) => {
                let port = self.look(path, operand);
                Scalar::Signed(self.builder.ins().iadd_imm_s(port, -(Tag::Signed as i64)))
            }
            _ => Scalar::Unsigned(self.number(path, operand)),
        }
    }

    pub(super) fn known_float(&mut self, path: &Path, operand: Operand) -> Value {
        match operand {
            Operand::Constant(Constant::Number(number)) => self.builder.ins().f64const(number.to_float()),
            _ => operand.variable().and_then(|variable| path[variable].float).expect("it is known to be a float"),
        }
    }

    pub(super) fn slot(&mut self, scalar: Scalar) -> Slot {
        match scalar {
            Scalar::Unsigned((port, untagged)) => Slot { untagged, ..Slot::plain(port, Shape::Number) },
            Scalar::Signed(bits) => Slot::plain(self.builder.ins().iadd_imm_s(bits, Tag::Signed as i64), Shape::Signed),
            Scalar::Float(float) => Slot::of_float(float),
        }
    }

    /// A whole number as it is, in 64 signed bits. A float is rounded toward zero.
    fn integer(&mut self, scalar: Scalar) -> Value {
        match scalar {
            Scalar::Unsigned(whole) => self.untagged(whole),
            Scalar::Signed(bits) => self.builder.ins().sshr_imm_u(bits, SHIFT),
            Scalar::Float(float) => self.builder.ins().fcvt_to_sint_sat(I64, float),
        }
    }

    fn float(&mut self, scalar: Scalar) -> Value {
        let Scalar::Float(float) = scalar else {
            let integer = self.integer(scalar);
            return self.builder.ins().fcvt_from_sint(F64, integer);
        };
        float
    }

    /// The kinds must have a [`result_kind`].
    pub(super) fn on_scalars(&mut self, operator: Operator, first: Scalar, second: Scalar) -> Scalar {
        let kind = result_kind(operator, [first.kind(), second.kind()]).expect("the caller has checked");
        match (first, second) {
            (Scalar::Unsigned(left), Scalar::Unsigned(right)) if operator.version() == Version::One => {
                Scalar::Unsigned(self.operate(operator, left, right))
            }
            _ if operator.is_comparison() => {
                let holds = self.holds(operator, first, second);
                Scalar::Unsigned(self.truth(holds))
            }
            (Scalar::Unsigned(_), _) if operator == Operator::Case => first,
            _ if operator == Operator::Case => Scalar::of(kind, self.case(first, second.register())),
            _ if kind == NumberKind::Float => {
                let [left, right] = [first, second].map(|operand| self.float(operand));
                Scalar::Float(self.on_floats(operator, left, right))
            }
            (Scalar::Float(_), _) => Scalar::of(kind, self.round_toward_zero(first, kind)),
            _ => Scalar::of(kind, self.on_whole(operator, kind, first.register(), second.register())),
        }
    }

    fn holds(&mut self, operator: Operator, first: Scalar, second: Scalar) -> Value {
        let (on_integers, on_floats) = match operator {
            Operator::Equal => (IntCC::Equal, FloatCC::Equal),
            Operator::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
            Operator::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
            Operator::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            Operator::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            _ => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        };
        let as_integers = |this: &mut Self| {
            let [left, right] = [first, second].map(|operand| this.integer(operand));
            this.builder.ins().icmp(on_integers, left, right)
        };
        match (first, second) {
            (Scalar::Float(left), Scalar::Float(right)) => self.builder.ins().fcmp(on_floats, left, right),
            (Scalar::Signed(left), Scalar::Signed(right)) => self.builder.ins().icmp(on_integers, left, right),
            (Scalar::Float(_), _) | (_, Scalar::Float(_)) => {
                // A large whole number may tie only because it was rounded.
                let [left, right] = [first, second].map(|operand| self.float(operand));
                let is_tie = self.builder.ins().fcmp(FloatCC::Equal, left, right);
                let rounded = self.builder.ins().fcmp(on_floats, left, right);
                let exact = as_integers(self);
                self.builder.ins().select(is_tie, exact, rounded)
            }
            _ => as_integers(self),
        }
    }

    /// The port of the count that a number equals, or else `other`.
    fn case(&mut self, number: Scalar, other: Value) -> Value {
        let integer = self.integer(number);
        let mut is_count = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, integer, NUMBER_MASK as i64);
        if let Scalar::Float(float) = number {
            let whole = self.builder.ins().fcvt_from_sint(F64, integer);
            let is_whole = self.builder.ins().fcmp(FloatCC::Equal, whole, float);
            is_count = self.builder.ins().band(is_count, is_whole);
        }
        let (port, _) = self.tagged(integer);
        self.builder.ins().select(is_count, port, other)
    }

    fn round_toward_zero(&mut self, float: Scalar, kind: NumberKind) -> Value {
        let ends = if kind == NumberKind::Signed { [SMALLEST_SIGNED, LARGEST_SIGNED] } else { [0, NUMBER_MASK as i64] };
        let [least, most] = ends.map(|end| self.word(end as u64));
        let integer = self.integer(float);
        let raised = self.builder.ins().smax(integer, least);
        let clamped = self.builder.ins().smin(raised, most);
        self.tagged(clamped).0
    }

    /// On two ports with their tag bits clear, for a result of this kind.
    fn on_whole(&mut self, operator: Operator, kind: NumberKind, first: Value, second: Value) -> Value {
        let is_signed = kind == NumberKind::Signed;
        match operator {
            Operator::Divide | Operator::Remainder => {
                let one = self.word(1 << SHIFT);
                let divisor = self.builder.ins().select(second, second, one);
                if operator == Operator::Remainder {
                    return self.builder.ins().srem(first, divisor);
                }
                let dividend = self.builder.ins().select(second, first, second);
                let quotient = self.builder.ins().sdiv(dividend, divisor);
                self.tagged(quotient).0
            }
            Operator::ShiftRight => {
                let count = self.untagged((second, None));
                let shifted = self.builder.ins().sshr(first, count);
                self.builder.ins().band_imm_s(shifted, !TAG_MASK as i64)
            }
            Operator::Absolute if is_signed => self.builder.ins().iabs(first),
            Operator::Minimum if is_signed => self.builder.ins().smin(first, second),
            Operator::Maximum if is_signed => self.builder.ins().smax(first, second),
            Operator::Minimum => self.builder.ins().umin(first, second),
            Operator::Maximum => self.builder.ins().umax(first, second),
            _ if operator.arity() == 1 => first,
            sign_blind => self.operate(sign_blind, (first, None), (second, None)).0,
        }
    }
}
