//! HVM2's numbers, which carry their own type, or an operator.
//!
//! ```text
//! bit 29        bits 24 to 28    bits 0 to 23
//! C's floats    kind ^ 1         payload
//! ```
//!
//! A u24 is therefore itself. HVM2's two interpreters round floats differently, so an operator remembers whose
//! arithmetic it asks for; a value never has that bit.

use crate::net::Operator;

pub(crate) const PAYLOAD_MASK: u64 = (1 << 24) - 1;
/// Shift counts on u24 are taken modulo 32.
pub(crate) const SHIFT_COUNT_MASK: u64 = 31;

const C_FLOATS: u64 = 1 << 29;
const FIRST_OPERATION_CODE: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    U24 = 1,
    I24 = 2,
    F24 = 3,
}

impl Type {
    pub(crate) const ALL: [Type; 3] = [Type::U24, Type::I24, Type::F24];

    pub(crate) fn name(self) -> &'static str {
        ["u24", "i24", "f24"][self as usize - 1]
    }
}

/// One of HVM2's operators. It takes its left operand first, unless it is `swapped`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Operation {
    pub(crate) operator: Operator,
    pub(crate) swapped: bool,
    pub(crate) symbol: &'static str,
    code: u8,
}

impl Operation {
    /// In the order of their codes.
    pub(crate) const ALL: [Operation; 19] = [
        Operation::new(4, "+", Operator::Add),
        Operation::new(5, "-", Operator::Subtract),
        Operation::new(6, ":-", Operator::Subtract),
        Operation::new(7, "*", Operator::Multiply),
        Operation::new(8, "/", Operator::Divide),
        Operation::new(9, ":/", Operator::Divide),
        Operation::new(10, "%", Operator::Remainder),
        Operation::new(11, ":%", Operator::Remainder),
        Operation::new(12, "=", Operator::Equal),
        Operation::new(13, "!", Operator::NotEqual),
        Operation::new(14, "<", Operator::Less),
        Operation::new(15, ">", Operator::Greater),
        Operation::new(16, "&", Operator::And),
        Operation::new(17, "|", Operator::Or),
        Operation::new(18, "^", Operator::Xor),
        Operation::new(19, "<<", Operator::ShiftLeft),
        Operation::new(20, ":<<", Operator::ShiftLeft),
        Operation::new(21, ">>", Operator::ShiftRight),
        Operation::new(22, ":>>", Operator::ShiftRight),
    ];

    const fn new(code: u8, symbol: &'static str, operator: Operator) -> Operation {
        Operation { operator, swapped: symbol.as_bytes()[0] == b':', symbol, code }
    }

    fn from_code(code: u64) -> Option<Operation> {
        Operation::ALL.get(code.checked_sub(FIRST_OPERATION_CODE)? as usize).copied()
    }

    /// The number that is this operator alone.
    pub(crate) fn bare(self) -> u64 {
        pack(0, self.code.into())
    }

    /// The number that is this operator holding the payload of `operand`.
    pub(crate) fn holding(self, operand: u64) -> u64 {
        pack(self.code.into(), operand)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NumberKind {
    Value(Type),
    Cast(Type),
    Bare(Operation),
    /// The payload is the first operand, which has lost its type.
    Holding(Operation),
    /// No text and no arithmetic gives such bits.
    Invalid,
}

pub(crate) fn kind(number: u64) -> NumberKind {
    match (kind_code(number), payload(number)) {
        (0, code @ 1..=3) => NumberKind::Cast(Type::ALL[code as usize - 1]),
        (0, code) => Operation::from_code(code).map_or(NumberKind::Invalid, NumberKind::Bare),
        (code @ 1..=3, _) => NumberKind::Value(Type::ALL[code as usize - 1]),
        (code, _) => Operation::from_code(code).map_or(NumberKind::Invalid, NumberKind::Holding),
    }
}

/// What a switch tests, whatever the kind.
pub(crate) fn payload(number: u64) -> u64 {
    number & PAYLOAD_MASK
}

fn kind_code(number: u64) -> u64 {
    ((number >> 24) & 31) ^ 1
}

fn pack(kind_code: u64, payload: u64) -> u64 {
    ((kind_code ^ 1) << 24) | (payload & PAYLOAD_MASK)
}

pub(crate) fn cast_to(target: Type) -> u64 {
    pack(0, target as u64)
}

/// Wraps to 24 bits.
pub(crate) fn from_signed(value: i64) -> u64 {
    pack(Type::I24 as u64, value as u64)
}

pub(crate) fn to_signed(number: u64) -> i64 {
    (number as i64) << 40 >> 40
}

/// Rounds to the nearest f24, and a tie to the even one.
pub(crate) fn from_float(value: f32) -> u64 {
    round(value, false)
}

pub(crate) fn to_float(number: u64) -> f32 {
    f32::from_bits((number as u32) << 8)
}

/// Makes an operator or a cast compute as `hvm run-c` does, and not as `hvm run`. Values stay as they are.
pub(crate) fn with_c_floats(number: u64) -> u64 {
    if matches!(kind(number), NumberKind::Value(_)) { number } else { number | C_FLOATS }
}

fn round(value: f32, c_floats: bool) -> u64 {
    let kept = u64::from(value.to_bits() >> 8);
    let lost = value.to_bits() & 0xFF;
    let tie_rounds_up = if c_floats { kept != 0 } else { kept % 2 == 1 };
    let rounds_up = lost > 0x80 || (lost == 0x80 && tie_rounds_up);
    // Dropping a NaN's low bits could leave an infinity.
    pack(Type::F24 as u64, if value.is_nan() { kept | 1 } else { kept + u64::from(rounds_up) })
}

/// What an operator number does to u24 values: `operator.on_unsigned(left, right) & PAYLOAD_MASK`, after masking a shift
/// count with [`SHIFT_COUNT_MASK`]. The operand that is combined first is `left`, or `right` if `swapped`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PlainOperation {
    pub(crate) operator: Operator,
    pub(crate) swapped: bool,
    /// The first operand, if the number holds it already.
    pub(crate) held: Option<u64>,
}

/// `None` for a value or a cast.
pub(crate) fn plain_operation(number: u64) -> Option<PlainOperation> {
    let (Operation { operator, swapped, .. }, held) = match kind(number) {
        NumberKind::Bare(operation) => (operation, None),
        NumberKind::Holding(operation) => (operation, Some(payload(number))),
        NumberKind::Value(_) | NumberKind::Cast(_) | NumberKind::Invalid => return None,
    };
    Some(PlainOperation { operator, swapped, held })
}

/// What two numbers give when they meet in an operator node, in either order. Division by zero gives 0.
pub(crate) fn combine(first: u64, second: u64) -> u64 {
    combine_in_order(first, second).or_else(|| combine_in_order(second, first)).unwrap_or(0)
}

#[inline]
fn combine_in_order(function: u64, argument: u64) -> Option<u64> {
    let c_floats = function & C_FLOATS != 0;
    Some(match (kind(function), kind(argument)) {
        (NumberKind::Holding(operation), NumberKind::Value(operand_type)) => {
            let (left, right) = if operation.swapped { (argument, function) } else { (function, argument) };
            match operand_type {
                Type::U24 => on_unsigned(operation.operator, payload(left), payload(right)),
                Type::I24 => on_signed(operation.operator, to_signed(left), to_signed(right)),
                Type::F24 => on_floats(operation, to_float(left), to_float(right), c_floats),
            }
        }
        (NumberKind::Bare(operation), NumberKind::Value(_) | NumberKind::Holding(_)) => {
            operation.holding(argument) | (function & C_FLOATS)
        }
        (NumberKind::Cast(target), NumberKind::Value(source)) => convert(argument, source, target, c_floats),
        (NumberKind::Cast(target), NumberKind::Holding(_)) => pack(target as u64, argument),
        _ => return None,
    })
}

fn convert(number: u64, source: Type, target: Type, c_floats: bool) -> u64 {
    match (source, target) {
        (Type::F24, Type::U24) => (to_float(number) as u64).min(PAYLOAD_MASK),
        (Type::F24, Type::I24) => from_signed((to_float(number) as i64).clamp(-(1 << 23), (1 << 23) - 1)),
        (Type::U24, Type::F24) => round(number as f32, c_floats),
        (Type::I24, Type::F24) => round(to_signed(number) as f32, c_floats),
        _ => pack(target as u64, number),
    }
}

fn on_unsigned(operator: Operator, left: u64, right: u64) -> u64 {
    let is_shift = matches!(operator, Operator::ShiftLeft | Operator::ShiftRight);
    payload(operator.on_unsigned(left, if is_shift { right & SHIFT_COUNT_MASK } else { right }))
}

fn on_signed(operator: Operator, left: i64, right: i64) -> u64 {
    from_signed(match operator {
        Operator::Equal => return (left == right).into(),
        Operator::NotEqual => return (left != right).into(),
        Operator::Less => return (left < right).into(),
        Operator::Greater => return (left > right).into(),
        Operator::Divide => left.checked_div(right).unwrap_or(0),
        Operator::Remainder => left.checked_rem(right).unwrap_or(0),
        Operator::ShiftLeft | Operator::ShiftRight => 0,
        sign_blind => sign_blind.on_unsigned(left as u64, right as u64) as i64,
    })
}

fn on_floats(operation: Operation, left: f32, right: f32, c_floats: bool) -> u64 {
    let result = match operation.operator {
        Operator::Equal => return (left == right).into(),
        Operator::NotEqual => return (left != right).into(),
        Operator::Less => return (left < right).into(),
        Operator::Greater => return (left > right).into(),
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide => left / right,
        Operator::Remainder => left % right,
        Operator::And => left.atan2(right),
        Operator::Or => right.log(left),
        Operator::Xor => left.powf(right),
        _ if operation.swapped => 0.0,
        Operator::ShiftLeft if c_floats => f64::from(left + right).sin() as f32,
        Operator::ShiftLeft => (left + right).sin(),
        _ if c_floats => f64::from(left + right).tan() as f32,
        _ => (left + right).tan(),
    };
    round(result, c_floats)
}
