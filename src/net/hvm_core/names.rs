//! Spells any name in hvm-core's letters, digits, `_`, `.` and `$`.
//!
//! Any other character becomes `$x`, its code point in hexadecimal, and `_`: `Eval?` is `Eval$x3f_`. So does a `$`
//! before an `x`. `$x_` stands for nothing, which spells the empty name and sets apart a `main` that is not the entry.

pub(super) const NOTHING: &str = "$x_";

pub(super) fn escape(name: &str) -> String {
    if name.is_empty() {
        return NOTHING.to_owned();
    }
    let mut escaped = String::with_capacity(name.len());
    for (index, character) in name.char_indices() {
        let is_allowed = character.is_ascii_alphanumeric() || matches!(character, '_' | '.' | '$');
        if is_allowed && !name[index..].starts_with("$x") {
            escaped.push(character);
        } else {
            escaped.push_str(&format!("$x{:x}_", u32::from(character)));
        }
    }
    escaped
}

/// `None` if an escape is malformed.
pub(super) fn unescape(escaped: &str) -> Option<String> {
    let mut pieces = escaped.split("$x");
    let mut name = pieces.next()?.to_owned();
    for piece in pieces {
        let (digits, rest) = piece.split_once('_')?;
        if !digits.is_empty() {
            name.push(char::from_u32(u32::from_str_radix(digits, 16).ok()?)?);
        }
        name.push_str(rest);
    }
    // A name goes into messages, where a control character could steer the terminal.
    (!name.contains(char::is_control)).then_some(name)
}
