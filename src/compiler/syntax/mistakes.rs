//! Names the cause when a file was damaged by an editor, or is written as in another language.

use crate::diagnostics::{Diagnostic, Source, Span};

const CURLY_QUOTES: [char; 8] = ['“', '”', '„', '‟', '‘', '’', '«', '»'];
/// The two bytes of `λ`, read as Windows-1252, Windows-1251, Mac Roman and code page 437, and then twice as the first.
const GARBLED_LAMBDAS: [&str; 5] = ["Î»", "О»", "Œª", "╬╗", "ÃŽÂ»"];

pub(super) fn not_unicode() -> Diagnostic {
    Diagnostic::error("this text is in an encoding other than UTF-8 or UTF-16")
        .note("save the file as UTF-8; only comments may be in a legacy code page")
}

/// The error for `first`, which starts no token, and how many bytes to skip.
pub(super) fn stray_character(source: &Source, offset: usize, first: char) -> (Diagnostic, usize) {
    let rest = &source.text()[offset..];
    if let Some(garbled) = GARBLED_LAMBDAS.iter().find(|garbled| rest.starts_with(**garbled)) {
        let error = Diagnostic::error(format!("`{garbled}` is a `λ` that was saved in the wrong encoding"));
        return (error.note("write `λ` again and save the file as UTF-8, or write `@`"), garbled.len());
    }
    let code = format!("U+{:04X}", u32::from(first));
    let mut length = first.len_utf8();
    let error = match first {
        _ if source.is_damaged_at(offset as u32) => not_unicode(),
        _ if CURLY_QUOTES.contains(&first) => {
            let mut line = rest.char_indices().skip(1).take_while(|&(_, character)| character != '\n');
            let closing = line.find(|(_, character)| CURLY_QUOTES.contains(character) || "\"'".contains(*character));
            length = closing.map_or(length, |(at, quote)| at + quote.len_utf8());
            Diagnostic::error(format!("`{first}` is a curly quote")).note("write the straight quote `\"` or `'`")
        }
        '\u{A0}' | '\u{2007}' | '\u{202F}' => {
            Diagnostic::error(format!("this is a no-break space ({code})")).note("replace it with an ordinary space")
        }
        'Â' if rest.starts_with("Â\u{A0}") => {
            length *= 2;
            Diagnostic::error("this is a no-break space in the wrong encoding")
                .note("replace it with an ordinary space")
        }
        'ï' if rest.starts_with("ï»¿") => {
            length *= 3;
            Diagnostic::error("`ï»¿` is a byte-order mark that was saved in the wrong encoding").note("delete it")
        }
        '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' => {
            Diagnostic::error(format!("this is an invisible character ({code})")).note("delete it")
        }
        '‐'..='―' | '−' => Diagnostic::error(format!("`{first}` is a typographic dash")).note("write `-`"),
        '\\' => Diagnostic::error("unexpected `\\`").note("a function is written `λx body` or `@x body`"),
        _ if first.is_whitespace() => {
            Diagnostic::error(format!("this is an unusual space ({code})")).note("replace it with an ordinary space")
        }
        _ if first.is_control() => {
            Diagnostic::error(format!("unexpected control character {code}")).note("is this a binary file?")
        }
        _ if first.is_alphabetic() => {
            length = rest.find(|character: char| !character.is_alphanumeric()).unwrap_or(rest.len());
            Diagnostic::error(format!("unexpected `{first}`"))
                .note("names are made of ASCII letters, digits, `_` and `.`")
        }
        _ => Diagnostic::error(format!("unexpected `{first}` ({code})")),
    };
    (error, length)
}

/// `line` is the rest of the line of a literal that is never closed.
pub(super) fn blame_curly_quote(error: Diagnostic, line: &str) -> Diagnostic {
    if line.contains(CURLY_QUOTES) {
        error.note("a curly quote does not close it: write a straight one")
    } else {
        error
    }
}

/// The error for an operator after its first operand. The `operands` are known if there are just two.
pub(super) fn infix(source: &Source, operator: Span, operands: Option<[Span; 2]>) -> Diagnostic {
    let symbol = source.slice(operator);
    let [left, right] = operands.map_or(["a", "b"], |operands| operands.map(|operand| source.quote(operand)));
    Diagnostic::error(format!("`{symbol}` stands between its operands"))
        .at(operator)
        .note(format!("an operator comes first, in parentheses: `({symbol} {left} {right})`"))
}

/// Replaces the errors of a file that is evidently in a related language by one that says so.
pub(super) fn blame_other_language(source: &Source, file: Span, errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut offset = file.start as usize;
    for line in source.slice(file).split_inclusive('\n') {
        let code = line.split_once("//").map_or(line, |(code, _)| code).trim_end();
        let place = offset + (code.len() - code.trim_start().len())..offset + code.len();
        offset += line.len();
        let words: Vec<&str> = code.split_whitespace().take(6).collect();
        let error = match words[..] {
            ["def", .., _] if code.ends_with(':') || code.contains("):") => bend(),
            ["type", _, ..] if code.ends_with(':') || (code.contains('|') && code.contains('=')) => bend(),
            ["object", _, "{", ..] | ["switch" | "fold" | "bend", _, "{", ..] | ["from", _, "import", ..] => bend(),
            ["#", _, _, _, ..] if !code.contains(['λ', '@', '(', '{']) => {
                bend().note("a comment here starts with `//`")
            }
            _ => continue,
        };
        return vec![error.at(place)];
    }
    errors
}

fn bend() -> Diagnostic {
    Diagnostic::error("this looks like Bend source, which netc does not read")
        .note("run it with `bend run --hvm-bin netc FILE`, or give netc the output of `bend gen-hvm FILE`")
}
