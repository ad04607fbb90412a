//! Reads a number of any kind. Source text and `.net` files share the spelling, and `String.to_number?` takes a little more.

use std::num::IntErrorKind;
use std::str::FromStr;

use super::number::{LARGEST_SIGNED, SMALLEST_SIGNED};
use super::{NUMBER_MASK, Number, NumberKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BadNumeral {
    Malformed,
    OutOfRange(NumberKind),
}

impl Number {
    /// How many bytes of a text that starts with a digit belong to its numeral, be that well formed or not.
    pub(crate) fn numeral_length(text: &str) -> usize {
        let word =
            |text: &str| text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"_.".contains(byte)).count();
        let length = word(text);
        let has_exponent = text[..length].strip_suffix(['e', 'E']).is_some_and(is_mantissa);
        match text.as_bytes()[length..] {
            [b'+' | b'-', b'0'..=b'9', ..] if has_exponent => length + 1 + word(&text[length + 1..]),
            _ => length,
        }
    }

    /// Reads what source text allows, and a float with digits on only one side of its dot, as other programs write.
    pub(crate) fn from_input(text: &str) -> Option<Number> {
        let loose_float = || text.parse().ok().filter(|number: &f64| text.contains('.') && number.is_finite());
        text.parse().ok().or_else(|| loose_float().map(Number::float))
    }
}

fn is_digits(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_digit())
        && text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'_')
}

fn is_mantissa(text: &str) -> bool {
    text.splitn(2, '.').all(is_digits)
}

fn is_float(text: &str) -> bool {
    match text.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => {
            is_mantissa(mantissa) && is_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent))
        }
        None => text.contains('.') && is_mantissa(text),
    }
}

fn whole(text: &str, kind: NumberKind) -> Result<u64, BadNumeral> {
    let (radix, digits) = match text.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (16, digits),
        Some(("0b" | "0B", digits)) => (2, digits),
        _ => (10, text),
    };
    if !text.starts_with(|first: char| first.is_ascii_digit()) || digits.contains('+') {
        return Err(BadNumeral::Malformed);
    }
    match u64::from_str_radix(&digits.replace('_', ""), radix) {
        Ok(number) if number <= NUMBER_MASK => Ok(number),
        Err(error) if *error.kind() != IntErrorKind::PosOverflow => Err(BadNumeral::Malformed),
        _ => Err(BadNumeral::OutOfRange(kind)),
    }
}

impl FromStr for Number {
    type Err = BadNumeral;

    /// Reads whatever a number displays as.
    fn from_str(text: &str) -> Result<Number, BadNumeral> {
        let magnitude = text.strip_prefix(['+', '-']).unwrap_or(text);
        match text {
            "Num.inf" => Ok(Number::float(f64::INFINITY)),
            "Num.neg_inf" => Ok(Number::float(f64::NEG_INFINITY)),
            "Num.nan" => Ok(Number::float(f64::NAN)),
            _ if is_float(magnitude) => {
                let number: f64 = text.replace('_', "").parse().map_err(|_| BadNumeral::Malformed)?;
                number.is_finite().then_some(Number::float(number)).ok_or(BadNumeral::OutOfRange(NumberKind::Float))
            }
            _ if magnitude == text => whole(text, NumberKind::Unsigned).map(Number::unsigned),
            _ => {
                let size = whole(magnitude, NumberKind::Signed)? as i64;
                let number = if text.starts_with('-') { -size } else { size };
                let fits = (SMALLEST_SIGNED..=LARGEST_SIGNED).contains(&number);
                fits.then_some(Number::signed(number)).ok_or(BadNumeral::OutOfRange(NumberKind::Signed))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_number_reads_back_as_itself() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let bits = random.u64(..) >> random.u32(..64);
            let float = f64::from_bits(random.u64(..));
            for number in [Number::unsigned(bits & NUMBER_MASK), Number::signed(!bits as i64), Number::float(float)] {
                assert_eq!(number.to_string().parse(), Ok(number));
            }
        }
    }

    #[test]
    fn a_numeral_is_whole_and_in_range() {
        for text in ["", "-", "1.", ".5", "1e", "1.5.2", "--1", "+-1", "0x+1", "1 ", "inf", "_1", "1e+", "0x1.5"] {
            assert_eq!(text.parse::<Number>(), Err(BadNumeral::Malformed), "{text}");
        }
        assert_eq!("+576460752303423488".parse::<Number>(), Err(BadNumeral::OutOfRange(NumberKind::Signed)));
        assert_eq!("-576460752303423488".parse(), Ok(Number::signed(SMALLEST_SIGNED)));
        assert_eq!("1e999".parse::<Number>(), Err(BadNumeral::OutOfRange(NumberKind::Float)));
    }

    #[test]
    fn a_sign_continues_a_numeral_only_after_an_exponent_mark() {
        assert_eq!(["1e-9)", "0x1e+2", "1+2", "2.5E+3 "].map(Number::numeral_length), [4, 4, 1, 6]);
    }
}
