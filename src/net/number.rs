//! The three kinds of number.

use std::cmp::Ordering;
use std::fmt;

/// Whole numbers are 60 bits wide.
pub(crate) const NUMBER_MASK: u64 = (1 << 60) - 1;
pub(crate) const LARGEST_SIGNED: i64 = (1 << 59) - 1;
pub(crate) const SMALLEST_SIGNED: i64 = -(1 << 59);

/// An operator takes mixed operands to the later kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum NumberKind {
    Unsigned,
    Signed,
    Float,
}

impl NumberKind {
    pub(crate) const ALL: [NumberKind; 3] = [NumberKind::Unsigned, NumberKind::Signed, NumberKind::Float];
}

/// `==` tells whether two are the same literal, and [`Number::compare`] goes by value.
///
/// It has no alignment, so that a node or a term which holds one takes 16 bytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Number {
    kind: NumberKind,
    bytes: [u8; 8],
}

/// A number, to compute with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Numeric {
    Unsigned(u64),
    Signed(i64),
    Float(f64),
}

impl From<u64> for Number {
    #[inline]
    fn from(number: u64) -> Number {
        Number::unsigned(number)
    }
}

impl From<char> for Number {
    fn from(character: char) -> Number {
        Number::unsigned(character.into())
    }
}

impl Number {
    pub(crate) const ZERO: Number = Number::unsigned(0);

    pub(crate) const fn unsigned(number: u64) -> Number {
        Number { kind: NumberKind::Unsigned, bytes: number.to_le_bytes() }
    }

    /// Wraps to 60 bits.
    pub(crate) const fn signed(number: i64) -> Number {
        Number { kind: NumberKind::Signed, bytes: (number << 4 >> 4).to_le_bytes() }
    }

    /// There is one NaN, since processors differ in which they make.
    pub(crate) const fn float(number: f64) -> Number {
        Number { kind: NumberKind::Float, bytes: (if number.is_nan() { f64::NAN } else { number }).to_le_bytes() }
    }

    #[inline]
    pub(crate) fn kind(self) -> NumberKind {
        self.kind
    }

    /// For a book of HVM2's, whose numbers are all unsigned here, this is the number.
    #[inline]
    pub(crate) fn bits(self) -> u64 {
        u64::from_le_bytes(self.bytes)
    }

    #[inline]
    pub(crate) fn value(self) -> Numeric {
        match self.kind {
            NumberKind::Unsigned => Numeric::Unsigned(self.bits()),
            NumberKind::Signed => Numeric::Signed(self.bits() as i64),
            NumberKind::Float => Numeric::Float(f64::from_bits(self.bits())),
        }
    }

    #[inline]
    pub(crate) fn as_unsigned(self) -> Option<u64> {
        (self.kind == NumberKind::Unsigned).then(|| self.bits())
    }

    pub(crate) fn as_character(self) -> Option<char> {
        char::from_u32(self.as_unsigned()?.try_into().ok()?)
    }

    /// The unsigned number that it equals, if there is one.
    #[inline]
    pub(crate) fn count(self) -> Option<u64> {
        match self.value() {
            Numeric::Unsigned(number) => Some(number),
            Numeric::Signed(number) => number.try_into().ok(),
            Numeric::Float(number) => {
                Some(number as u64).filter(|&whole| whole as f64 == number && whole <= NUMBER_MASK)
            }
        }
    }

    /// A whole number wraps. A float is rounded toward zero, and stops at the ends of the range.
    pub(crate) fn to_unsigned(self) -> u64 {
        match self.value() {
            Numeric::Float(number) => (number as u64).min(NUMBER_MASK),
            _ => self.bits() & NUMBER_MASK,
        }
    }

    /// Like [`Self::to_unsigned`].
    pub(crate) fn to_signed(self) -> i64 {
        match self.value() {
            Numeric::Float(number) => (number as i64).clamp(SMALLEST_SIGNED, LARGEST_SIGNED),
            _ => (self.bits() as i64) << 4 >> 4,
        }
    }

    pub(crate) fn to_float(self) -> f64 {
        match self.value() {
            Numeric::Float(number) => number,
            _ => self.bits() as i64 as f64,
        }
    }

    /// Exact, whatever the kinds. Nothing if either is NaN.
    pub(crate) fn compare(self, other: Number) -> Option<Ordering> {
        let whole = |number: Number| number.bits() as i64;
        match (self.value(), other.value()) {
            (Numeric::Float(first), Numeric::Float(second)) => first.partial_cmp(&second),
            (Numeric::Float(_), _) => other.compare(self).map(Ordering::reverse),
            // A float that ties with a rounded whole number is whole itself.
            (_, Numeric::Float(second)) => {
                Some(self.to_float().partial_cmp(&second)?.then(whole(self).cmp(&(second as i64))))
            }
            _ => Some(whole(self).cmp(&whole(other))),
        }
    }

    /// Like [`Self::compare`], with NaN after all others.
    pub(crate) fn total_order(self, other: Number) -> Ordering {
        self.compare(other).unwrap_or_else(|| self.to_float().is_nan().cmp(&other.to_float().is_nan()))
    }

    /// The nearest decimal with that many digits after the dot. A whole number keeps all its digits, as no float would.
    pub(crate) fn with_decimals(self, decimals: usize) -> String {
        match self.value() {
            Numeric::Float(number) if number.is_finite() => format!("{number:.decimals$}"),
            Numeric::Unsigned(_) | Numeric::Signed(_) if decimals > 0 => {
                format!("{}.{}", self.without_plus(), "0".repeat(decimals))
            }
            _ => self.without_plus().to_string(),
        }
    }

    /// The same value, as it is shown to people who need not know its kind.
    pub(crate) fn without_plus(self) -> Number {
        if self.kind == NumberKind::Signed { self.count().map_or(self, Number::unsigned) } else { self }
    }
}

/// As in source text.
impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.value() {
            Numeric::Unsigned(number) => write!(formatter, "{number}"),
            Numeric::Signed(number) => write!(formatter, "{number:+}"),
            Numeric::Float(number) if number.is_nan() => formatter.write_str("Num.nan"),
            Numeric::Float(f64::INFINITY) => formatter.write_str("Num.inf"),
            Numeric::Float(f64::NEG_INFINITY) => formatter.write_str("Num.neg_inf"),
            Numeric::Float(number) => write!(formatter, "{number:?}"),
        }
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
