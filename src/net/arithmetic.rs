//! What an operator node computes, in any dialect.

use std::cmp::Ordering;

use super::hvm2::number::combine;
use super::{NUMBER_MASK, Number, NumberKind, Operator};

impl Operator {
    /// For an operator of the first format version, whose result on unsigned numbers is unsigned.
    #[inline]
    pub(crate) fn on_unsigned(self, first: u64, second: u64) -> u64 {
        let result = match self {
            Operator::Add => first.wrapping_add(second),
            Operator::Subtract => first.wrapping_sub(second),
            Operator::Multiply => first.wrapping_mul(second),
            Operator::Divide => first.checked_div(second).unwrap_or(0),
            Operator::Remainder => first.checked_rem(second).unwrap_or(0),
            Operator::Equal => u64::from(first == second),
            Operator::NotEqual => u64::from(first != second),
            Operator::Less => u64::from(first < second),
            Operator::Greater => u64::from(first > second),
            Operator::LessOrEqual => u64::from(first <= second),
            Operator::GreaterOrEqual => u64::from(first >= second),
            Operator::And => first & second,
            Operator::Or => first | second,
            Operator::Xor => first ^ second,
            Operator::ShiftLeft => first << (second % 64),
            Operator::ShiftRight => first >> (second % 64),
            Operator::Complement => !first,
            Operator::Combine => combine(first, second),
            _ => unreachable!("the functions of `Num` go through `apply`"),
        };
        result & NUMBER_MASK
    }

    /// Gives nothing for a bit operation on a float.
    pub(crate) fn apply(self, first: Number, second: Number) -> Option<Number> {
        let second = if self.arity() == 1 || self == Operator::Complement { first } else { second };
        let kind = first.kind().max(second.kind());
        Some(match self {
            _ if self.is_comparison() => Number::unsigned(self.holds(first.compare(second)).into()),
            _ if self.is_bitwise() && kind == NumberKind::Float => return None,
            Operator::Case => first.count().map_or(second, Number::unsigned),
            Operator::ToUnsigned => Number::unsigned(first.to_unsigned()),
            Operator::ToSigned => Number::signed(first.to_signed()),
            _ if kind == NumberKind::Float || self.gives_float(second) => {
                Number::float(self.on_floats(first.to_float(), second.to_float()))
            }
            _ if kind == NumberKind::Signed => Number::signed(self.on_whole(first.to_signed(), second.to_signed())),
            Operator::Combine => Number::unsigned(combine(first.bits(), second.bits())),
            _ => Number::unsigned(self.on_whole(first.bits() as i64, second.bits() as i64) as u64 & NUMBER_MASK),
        })
    }

    pub(crate) fn divides(self) -> bool {
        matches!(self, Operator::Divide | Operator::Remainder)
    }

    /// Whether a comparison holds of operands in this order, or in none.
    fn holds(self, order: Option<Ordering>) -> bool {
        order.map_or(self == Operator::NotEqual, |order| match self {
            Operator::Equal => order.is_eq(),
            Operator::NotEqual => order.is_ne(),
            Operator::Less => order.is_lt(),
            Operator::Greater => order.is_gt(),
            Operator::LessOrEqual => order.is_le(),
            _ => order.is_ge(),
        })
    }

    /// Whether whole operands give a float.
    fn gives_float(self, second: Number) -> bool {
        self.is_real() || (self == Operator::Power && second.count().is_none())
    }

    /// Whether it gives a float, whatever its operands.
    pub(crate) fn is_real(self) -> bool {
        (Operator::Exponential as u8..=Operator::ArcCosine as u8).contains(&(self as u8))
            || matches!(self, Operator::SquareRoot | Operator::Angle | Operator::ToFloat)
    }

    /// Both kinds of whole number fit in 64 signed bits. The caller wraps the result.
    fn on_whole(self, first: i64, second: i64) -> i64 {
        match self {
            Operator::Divide => first.checked_div(second).unwrap_or(0),
            Operator::Remainder => first.checked_rem(second).unwrap_or(0),
            Operator::ShiftRight => first >> (second & 63),
            Operator::Absolute => first.abs(),
            Operator::Floor | Operator::Ceiling | Operator::Round => first,
            Operator::Minimum => first.min(second),
            Operator::Maximum => first.max(second),
            Operator::Power => wrapping_power(first, second as u64),
            sign_blind => sign_blind.on_unsigned(first as u64, second as u64) as i64,
        }
    }

    /// For an operator that gives a float when it is given one.
    pub(crate) fn on_floats(self, first: f64, second: f64) -> f64 {
        match self {
            Operator::Add => first + second,
            Operator::Subtract => first - second,
            Operator::Multiply => first * second,
            Operator::Divide => first / second,
            Operator::Remainder => first % second,
            Operator::SquareRoot => first.sqrt(),
            Operator::Absolute => first.abs(),
            Operator::Floor => first.floor(),
            Operator::Ceiling => first.ceil(),
            Operator::Round => first.round(),
            Operator::Exponential => first.exp(),
            Operator::Logarithm => first.ln(),
            Operator::Sine => first.sin(),
            Operator::Cosine => first.cos(),
            Operator::Tangent => first.tan(),
            Operator::DecimalLogarithm => first.log10(),
            Operator::ArcSine => first.asin(),
            Operator::ArcCosine => first.acos(),
            Operator::Power => first.powf(second),
            Operator::Angle => first.atan2(second),
            // Rust's own `min` and `max` may give either zero.
            Operator::Minimum if second < first => second,
            Operator::Maximum if second > first => second,
            Operator::Minimum | Operator::Maximum | Operator::ToFloat => first,
            _ => unreachable!("the others give whole numbers"),
        }
    }
}

/// Rust's takes only 32 bits of exponent.
fn wrapping_power(base: i64, exponent: u64) -> i64 {
    let high = base.wrapping_pow(1 << 30).wrapping_pow((exponent >> 30) as u32);
    high.wrapping_mul(base.wrapping_pow((exponent % (1 << 30)) as u32))
}
