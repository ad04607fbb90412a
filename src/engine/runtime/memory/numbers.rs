//! Numbers of all kinds as values.
//!
//! Floats are *self-tagged*, after Melançon, Feeley and Serrano. Rotating and adding a constant brings three bits of
//! the exponent to where the tag lies. They read as the tag for zero, for infinity, and for all magnitudes from 2⁻⁶³ to
//! 2⁶⁵, and such a float is its own port. Any other gets a node.

use super::local::Memory;
use super::port::{NUMBER_SHIFT, Tag, Value};
use crate::net::{Number, Numeric};

pub(crate) const FLOAT_OFFSET: u64 = 1 + Tag::Float as u64;
pub(crate) const FLOAT_ROTATION: u32 = 6;
pub(crate) const FLOAT_TAG_MASK: u64 = 14;
pub(crate) const HALF_BITS: u32 = 32;

impl Value {
    /// Nothing for a float that needs a node.
    #[inline]
    pub(crate) fn immediate(number: Number) -> Option<Value> {
        let word = match number.value() {
            Numeric::Unsigned(number) => number << NUMBER_SHIFT,
            Numeric::Signed(number) => (number as u64) << NUMBER_SHIFT | Tag::Signed as u64,
            Numeric::Float(number) => Some(number.to_bits().rotate_left(FLOAT_ROTATION).wrapping_add(FLOAT_OFFSET))
                .filter(|word| word & FLOAT_TAG_MASK == Tag::Float as u64)?,
        };
        // SAFETY: such a word points at nothing.
        Some(unsafe { Value::from_word(word) })
    }

    #[inline]
    pub(crate) fn any_number(&self) -> Option<Number> {
        let float = |bits: u64| Number::float(f64::from_bits(bits));
        Some(match self.tag() {
            Tag::Number => Number::unsigned(self.word() >> NUMBER_SHIFT),
            Tag::Signed => Number::signed(self.word() as i64 >> NUMBER_SHIFT),
            Tag::Float => float(self.word().wrapping_sub(FLOAT_OFFSET).rotate_right(FLOAT_ROTATION)),
            Tag::WideFloat => float(self.parts()[0].number()? << HALF_BITS | self.parts()[1].number()?),
            _ => return None,
        })
    }

    #[inline]
    pub(crate) fn is_number(&self) -> bool {
        matches!(self.tag(), Tag::Number | Tag::Signed | Tag::Float | Tag::WideFloat)
    }

    /// Whether it is data with nothing in it to evaluate or to duplicate.
    #[inline]
    pub(in crate::engine::runtime) fn is_atom(&self) -> bool {
        self.is_number() || self.is(Tag::Nullary)
    }
}

impl Memory<'_> {
    #[inline]
    pub(crate) fn number(&mut self, number: Number) -> Value {
        Value::immediate(number).unwrap_or_else(|| {
            let halves = [number.bits() >> HALF_BITS, number.bits() % (1 << HALF_BITS)];
            self.pack(Tag::WideFloat, 0, halves.into_iter().map(Value::from_number))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn everyday_floats_are_their_own_ports() {
        for float in [0.0, -0.0, 1.0, -1e-18, 1e18, 1.1e-19, 3.6e19, f64::INFINITY, f64::NAN].map(Number::float) {
            assert_eq!(Value::immediate(float).and_then(|value| value.any_number()), Some(float));
        }
        assert!([1e-19, 3.7e19, 1e100].into_iter().all(|float| Value::immediate(Number::float(float)).is_none()));
    }
}
