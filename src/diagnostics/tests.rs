//! Decoding, excerpts, warning levels and suggestions.

use super::{Diagnostic, Level, Levels, Source, Warning, closest};

#[test]
fn every_way_of_saving_gives_the_same_text() {
    let clean = "main =\n λx x\n";
    let saved = "main =\r\n λx x\r";
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    for text in [saved.to_owned(), format!("\u{FEFF}{saved}")] {
        for bytes in [text.as_bytes().to_vec(), utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes)] {
            assert_eq!(Source::decode("a", &bytes).text(), clean);
        }
    }
}

#[test]
fn undecodable_bytes_are_remembered() {
    let source = Source::decode("a", b"\r\n// caf\xE9 \xEF\xBF\xBD");
    assert_eq!((source.is_damaged_at(7), source.is_damaged_at(11)), (true, false));
}

#[test]
fn an_excerpt_shows_its_place_without_escape_codes() {
    let source = Source::new("a.hvm", "one\nλtwo \x1b[2J\nthree");
    let diagnostic = Diagnostic::error("wrong").at(6..9).label(20..20, "the end").note("a note");
    let text = diagnostic.render(&source, false);
    assert!(text.starts_with("error: wrong\n") && text.contains("a.hvm:2:2") && text.contains("2 │ λtwo"), "{text}");
    assert!(text.contains("the end") && text.contains("a note") && !text.contains('\x1b'), "{text}");
    assert!(diagnostic.render(&source, true).contains('\x1b'));
}

#[test]
fn a_huge_line_is_cropped() {
    let source = Source::new("a.hvm", &"λ".repeat(10_000));
    let text = Diagnostic::error("wrong").at(10_000..10_002).render(&source, false);
    assert!(text.contains("a.hvm:1:5001") && text.len() < 300, "{text}");
}

#[test]
fn levels_drop_and_promote_warnings() {
    let warnings = || vec![Diagnostic::warning(Warning::UnreachableRows, "unreachable")];
    let mut levels = Levels::default();
    assert_eq!(levels.judge(warnings()), Ok(warnings()));
    levels.set(Warning::UnreachableRows, Level::Allow);
    assert_eq!(levels.judge(warnings()), Ok(Vec::new()));
    levels.set(Warning::UnreachableRows, Level::Deny);
    assert!(levels.judge(warnings()).is_err());
}

#[test]
fn only_near_names_are_suggested() {
    let names = ["Length", "List.cons", "y"];
    assert_eq!(closest("Lenght", names), Some("Length"));
    assert_eq!(closest("Cons", names), Some("List.cons"));
    assert_eq!(closest("x", names), None);
}
