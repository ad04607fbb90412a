//! Loading and printing `.net` files.

use super::{first_fault, net_of, netc_book, normalise, random_net};
use crate::net::hvm_core::{load, notes, print};
use crate::net::{Builtin, Dialect, Format, Label, Node, Operator, Place, Role, verify};

/// Never edit this file: every netc must go on reading it.
const VERSION_1: &str = include_str!("../../../tests/fixtures/format_version_1.net");

#[test]
fn version_1_keeps_its_meaning() {
    let book = load(VERSION_1).unwrap();
    let names: Vec<&str> = book.definitions.iter().map(|definition| definition.name.as_str()).collect();
    assert_eq!(names[7..], ["Square?", "Square?$some", "main", "Main"]);
    assert_eq!(book[book.entry].name, "Main");
    assert_eq!(book.definitions[4].role, Role::Builtin(Builtin::BlackBox));
    assert_eq!(book.definitions[8].place, Some(Place { line: 3, column: 10 }));
    assert_eq!(book[book.owner(book.ids().nth(8).unwrap())].name, "Square?");
    assert!(book.definitions[8].net.nodes.iter().any(|node| matches!(node, Node::Duplicator { .. })));
    assert_eq!(book.types[0].constructors[1].definition, None);
    assert_eq!(normalise(&book), "[#49 #16]");
    assert_eq!(print(&book), VERSION_1);
}

#[test]
fn a_file_without_comments_is_plain_hvm_core() {
    let stripped: String = VERSION_1.split_inclusive('\n').filter(|line| !line.starts_with("//")).collect();
    let book = load(&stripped).unwrap();
    assert_eq!((book.dialect, normalise(&book).as_str()), (Dialect::Core, "[#49 #16]"));
    assert_eq!(load(&print(&book)).unwrap(), book);
}

#[test]
fn line_ends_and_plain_comments_do_not_matter() {
    let book = load(VERSION_1).unwrap();
    for text in [VERSION_1.replace('\n', "\r\n"), VERSION_1.replace('\n', "\r"), format!("// Mine\n{VERSION_1}// too")]
    {
        assert_eq!(load(&text).unwrap(), book);
    }
}

#[test]
fn every_truncation_is_refused() {
    for length in 0..VERSION_1.trim_end().len() {
        let (_, message) = first_fault(&VERSION_1[..length], load);
        assert!(length < "//! netc".len() || message.contains("truncated"), "{length}: {message}");
    }
}

#[test]
fn false_or_malformed_comments_are_refused() {
    for (old, new, place, message) in [
        ("netc 1", "netc 3", "//! netc 3", "format version 3"),
        ("netc 1", "netc one", "//! netc one", "not a `//!` line"),
        ("{2 {3 a b} {2 * b}}", "{2 * {2 {3 a b} b}}", "//! type Maybe scott 2", "not that constructor's own net"),
        ("//! constructor None\n", "", "//! type Maybe scott 2", "not that constructor's own net"),
        ("constructor None", "constructor None @Some", "//! type Maybe scott 2", "not that constructor's own net"),
        ("@Some value:3", "@Some value:4", "//! type Maybe scott 2", "not that constructor's own net"),
        ("@Some at", "@Some builtin log at", "//! type Maybe scott 2", "not that constructor's own net"),
        ("(#0 (a b))", "(#1 (a b))", "//! type Box num-scott", "not that constructor's own net"),
        ("Box num-scott", "Box scott 2", "//! type Box scott 2", "label of another type"),
        ("Maybe scott 2", "Maybe scott 5", "//! type Maybe scott 5", "not declared as a function's"),
        ("Box @Box", "Box @Crate", "//! constructor Box @Crate item:0", "not defined"),
        ("//! label 4 function tag\n", "", "main$x_", "label 4, which is not declared"),
        ("label 4", "label 3", "//! label 3 function tag", "already"),
        ("label 4", "label 70000", "//! label 70000 function tag", "in range"),
        ("duplicators 7", "duplicators 6", "//! netc 1", "both a tag and a duplicator's"),
        ("duplicators 7", "duplicators 0", "//! duplicators 0", "start at 2"),
        ("//! entry Main\n", "", "//! netc 1", "needs a `//! entry`"),
        ("entry Main", "entry Some", "main", "defined twice"),
        ("entry Main", "entry $x1b_", "//! entry $x1b_", "well-formed name"),
        ("lifted @Square$x3f_ ", "lifted @Square$x3f_$some ", "Square$x3f_$some", "not lifted itself"),
        ("//! end\n", "//! end\n@More = *\n", "//! end", "after"),
    ] {
        let text = VERSION_1.replacen(old, new, 1);
        let found = first_fault(&text, load);
        assert!(found.0 == place && found.1.contains(message), "{new}: {found:?}");
    }
}

#[test]
fn ill_formed_nets_are_refused_with_their_place() {
    for (text, place, message) in [
        ("@main = (a b) & a ~ *", "b", "occurs once"),
        ("@main = (wire (wire wire))", "wire", "third time"),
        ("@main = @Missing", "Missing", "not defined"),
        ("@main = * @main = *", "main", "defined twice"),
        ("@other = *", "", "no `@main`"),
        ("@main = (* * #1)", "#", "expected `)`"),
        ("@main = (*", "", "the file ends"),
        ("@main = {65536 * *}", "65536", "at most 65535"),
        ("@main = #1152921504606846976", "1152921504606846976", "at most"),
        ("@main = {0x10000 * *}", "0x10000", "at most 65535"),
        ("@main = #0b2", "2", "expected a digit"),
        ("@main = <=> * *>", "=>", "not an operator"),
        ("@main =\u{a0}*", "\u{a0}", "no-break space"),
    ] {
        let found = first_fault(text, load);
        assert!(found.0 == place && found.1.contains(message), "{text}: {found:?}");
    }
}

#[test]
fn links_to_wires_are_spliced() {
    let book = netc_book("@main = a & a ~ b & (c d) ~ b & c ~ d & e ~ e & f ~ [* *] & #1 ~ f");
    assert_eq!(net_of(&book, "main"), "(a a) & #1 ~ [* *]");
}

#[test]
fn a_vicious_circle_prints_without_a_bare_wire() {
    let book = netc_book("@main = b & a ~ (a b)");
    assert_eq!(net_of(&book, "main"), "a & (link1 link1) ~ (b (b a))");
}

#[test]
fn random_books_survive_a_round_trip() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut compared = 0;
    for _ in 0..500 {
        let mut book = netc_book("@main = * @other = *");
        let size = random.usize(..12);
        book.definitions[2].net = random_net(&mut random, size, |random, left, right| match random.u8(..5) {
            0 => Node::Duplicator { left, right },
            1 => Node::Operator { operator: Operator::numbered(random.usize(..17)), operand: left, result: right },
            2 => Node::Switch { arms: left, result: right },
            _ => Node::Combinator { label: Label(random.u16(..7)), left, right },
        });
        let letters = ['$', 'x', '_', '3', '?', '-', ' ', 'λ', '.'];
        book.definitions[3].name = (0..random.usize(..6)).map(|_| letters[random.usize(..letters.len())]).collect();
        assert_eq!(verify(&book), Ok(()));
        let text = print(&book);
        let loaded = load(&text).unwrap();
        if !text.contains("link") {
            assert_eq!(loaded, book, "{text}");
            compared += 1;
        }
    }
    assert!(compared > 250);
}

#[test]
fn deep_trees_and_more_duplicators_than_labels_survive_a_round_trip() {
    let depth = 70_000;
    let book = netc_book(&format!("@main = ({}*{} *)", "{7 * ".repeat(depth), "}".repeat(depth)));
    assert_eq!(load(&print(&book)).unwrap(), book);
    assert!(notes(&book)[0].message.contains("65529 labels left for this program's 70000 duplicators"));
}

#[test]
fn notes_name_what_hvm_core_lacks() {
    let book = netc_book("//! @Log builtin log\n@Log = (* (a a)) @Unused = @Log @main = a & @Log ~ (#1 (#2 a))");
    let messages: Vec<String> = notes(&book).into_iter().map(|note| note.message).collect();
    assert_eq!(messages, ["hvm-core will not print what `main` logs"]);
}

#[test]
fn formats_are_told_apart_by_content() {
    for (text, file_name, format) in [
        ("// @main\nmain = @x x", "a.net", Format::Source),
        ("", "a.net", Format::Core),
        ("", "a.hvm", Format::Source),
        ("//! netc 1\n", "a.hvm", Format::Core),
        ("@main = #1", "a.hvm", Format::Core),
        ("@main = [* *]", "a.hvm", Format::Core),
        ("@main = {2 a a}", "a.hvm", Format::Core),
        ("@main = (#1 #2", "a.hvm", Format::Core),
        ("@main = (1 1)", "a.net", Format::Hvm2),
        ("@main = [*]", "a.net", Format::Hvm2),
        ("@main = {a a}", "a.net", Format::Hvm2),
        ("@main = $(a", "a.net", Format::Hvm2),
        ("@main = (a a)", "a.net", Format::Core),
        ("@main = (a a)", ".out.hvm", Format::Hvm2),
    ] {
        assert_eq!(Format::detect(text, file_name), format, "{text}");
    }
}
