//! A user's text, made safe for each language that it goes into, and measured.

use unicode_width::UnicodeWidthStr;

/// Longer labels would push the rest of a picture apart.
const LONGEST_LABEL: usize = 48;

/// Spells out the characters that XML forbids or that would be invisible.
pub(super) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// One line of a length that suits a picture. Generated names differ at their ends, so the middle gives way.
pub(super) fn label(text: &str) -> String {
    let characters: Vec<char> = printable(text).chars().collect();
    if characters.len() <= LONGEST_LABEL {
        return characters.into_iter().collect();
    }
    let head = LONGEST_LABEL * 2 / 3;
    let tail = LONGEST_LABEL / 3 - 1;
    characters[..head].iter().chain(&['…']).chain(&characters[characters.len() - tail..]).collect()
}

/// The width of a [`label`] in a fixed-width font of that size. All the usual ones advance by three fifths of it.
pub(super) fn width(text: &str, font_size: i32) -> i32 {
    (label(text).width() as i32 * font_size * 61 + 99) / 100
}

/// For the content of an element or a quoted attribute, in SVG or HTML.
pub(super) fn markup(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Lines as a DOT string with its quotes. Graphviz reads entities in labels, so an ampersand needs one.
pub(super) fn quoted<'a>(lines: impl IntoIterator<Item = &'a String>) -> String {
    let escape = |line: &String| printable(line).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.into_iter().map(escape).collect::<Vec<_>>().join("\\n"))
}
