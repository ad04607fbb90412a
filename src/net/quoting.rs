//! How a string prints.

/// Adds the literal of a string to `text`.
pub(crate) fn write_quoted(characters: impl Iterator<Item = char>, text: &mut String) {
    text.push('"');
    for character in characters {
        match character {
            '\'' => text.push(character),
            _ => text.extend(character.escape_debug()),
        }
    }
    text.push('"');
}
