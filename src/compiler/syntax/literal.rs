//! The values of numbers, characters and strings.

use std::ops::Range;

use super::mistakes;
use crate::diagnostics::{Diagnostic, Source};
use crate::net::{BadNumeral, LARGEST_SIGNED, NUMBER_MASK, Number, NumberKind, SMALLEST_SIGNED};

/// The error has no place yet.
pub(super) fn number(word: &str) -> Result<Number, Diagnostic> {
    let too_wide = |range: String| Diagnostic::error("this number does not fit in 60 bits").note(range);
    word.parse().map_err(|fault| match fault {
        BadNumeral::Malformed => Diagnostic::error("this is not a number")
            .note("numbers are written as in `12`, `1_000`, `0xFF`, `0b101`, `-3`, `1.5` and `1e-9`"),
        BadNumeral::OutOfRange(NumberKind::Unsigned) => too_wide(format!("the largest is {NUMBER_MASK}")),
        BadNumeral::OutOfRange(NumberKind::Signed) => {
            too_wide(format!("signed numbers go from {SMALLEST_SIGNED} to {LARGEST_SIGNED:+}"))
        }
        BadNumeral::OutOfRange(NumberKind::Float) => {
            Diagnostic::error("this number is too large for a float").note(format!("the largest is {:?}", f64::MAX))
        }
    })
}

/// The bytes of the literal that `text` starts with, its quotes included.
pub(super) fn quoted_length(text: &str, quote: char) -> Option<usize> {
    if quote == '\'' && text.starts_with("'''") {
        return Some(3);
    }
    let mut characters = text.char_indices().skip(1);
    loop {
        match characters.next()? {
            (_, '\\') => drop(characters.next()),
            (_, '\n') if quote == '\'' => return None,
            (offset, character) if character == quote => return Some(offset + 1),
            _ => {}
        }
    }
}

pub(super) fn character(source: &Source, content: Range<usize>) -> Result<u32, Diagnostic> {
    match code_points(source, content.clone(), 8)?[..] {
        [code] => Ok(code),
        _ => Err(Diagnostic::error("single quotes hold exactly one character")
            .at(content.start - 1..content.end + 1)
            .note("a string is written \"like this\"")),
    }
}

pub(super) fn string(source: &Source, content: Range<usize>) -> Result<Vec<u32>, Diagnostic> {
    code_points(source, content, 4)
}

/// `short_digits` is the most digits that `\u` takes.
fn code_points(source: &Source, content: Range<usize>, short_digits: usize) -> Result<Vec<u32>, Diagnostic> {
    let mut codes = Vec::new();
    let mut offset = content.start;
    while let Some(character) = source.text()[offset..content.end].chars().next() {
        let (code, length) = match character {
            '\\' => escape(&source.text()[offset + 1..content.end], short_digits).ok_or_else(|| {
                Diagnostic::error("this is not an escape")
                    .at(offset..offset + 2)
                    .note(r#"the escapes are \0 \t \n \r \\ \' \" \` \u03BB \u{3BB} and \U1F30E"#)
            })?,
            char::REPLACEMENT_CHARACTER if source.is_damaged_at(offset as u32) => {
                return Err(mistakes::not_unicode().at(offset..offset + character.len_utf8()));
            }
            _ => (character.into(), character.len_utf8()),
        };
        codes.push(code);
        offset += length;
    }
    Ok(codes)
}

/// The code of the escape after a backslash, and its length with the backslash.
fn escape(text: &str, short_digits: usize) -> Option<(u32, usize)> {
    let hexadecimal = |text: &str, most: usize| {
        let length = text.bytes().take(most).take_while(u8::is_ascii_hexdigit).count();
        let code = u32::from_str_radix(&text[..length], 16).ok().filter(|&code| code <= char::MAX.into())?;
        Some((code, length + 2))
    };
    let plain = match text.as_bytes() {
        [b'0', ..] => b'\0',
        [b't', ..] => b'\t',
        [b'n', ..] => b'\n',
        [b'r', ..] => b'\r',
        [itself @ (b'\\' | b'\'' | b'"' | b'`'), ..] => *itself,
        [b'u', b'{', ..] => {
            let (code, length) = hexadecimal(&text[2..], 8)?;
            return text[length..].starts_with('}').then_some((code, length + 2));
        }
        [b'u', ..] => return hexadecimal(&text[1..], short_digits),
        [b'U', ..] => return hexadecimal(&text[1..], 8),
        _ => return None,
    };
    Some((plain.into(), 2))
}
