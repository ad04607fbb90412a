//! Finding constructors and types by their shape.

use super::{netc_book, normalise};
use crate::net::{
    Book, Constructor, DataType, Definition, DefinitionId, Encoding, Field, Label, Role, hvm_core, hvm2, scott, verify,
};

/// Each type as its constructors' names and arities, with `-` for one that the book lacks.
fn types(book: &Book) -> Vec<String> {
    assert_eq!(verify(book), Ok(()));
    let show = |constructor: &Constructor| match constructor.definition {
        Some(_) => format!("{}:{}", constructor.name, constructor.fields.len()),
        None => "-".to_owned(),
    };
    book.types.iter().map(|data_type| data_type.constructors.iter().map(show).collect::<Vec<_>>().join(" ")).collect()
}

/// A book whose `main` matches the `chosen`th of `count` constructors, with arms that add their index to its field.
fn wide_book(count: usize, chosen: usize) -> Book {
    let arms: String = (0..count).map(|index| format!("{{2 {{3 <{index}+ a{index}> a{index}}} ")).collect();
    let mut book = netc_book(&format!("@main = r & @Some ~ (#1000000 {arms}r{})", "}".repeat(count)));
    book.definitions[0].name = "Chosen".to_owned();
    let constructor = |index| Constructor {
        name: format!("C{index}"),
        fields: vec![Field { name: "value".to_owned(), label: Label(3) }],
        definition: None,
    };
    let constructors = (0..count).map(constructor).collect();
    let mut wide = DataType { name: "Wide".to_owned(), encoding: Encoding::Scott(Label(2)), constructors };
    let first_helper = DefinitionId(3);
    book.definitions.extend(scott::helpers(&wide, first_helper));
    for index in 0..count {
        let net = scott::constructor_net(&wide, index, first_helper);
        if index == chosen {
            book.definitions[0].net = net;
            wide.constructors[index].definition = Some(DefinitionId(0));
        } else {
            wide.constructors[index].definition = Some(DefinitionId(book.definitions.len() as u32));
            book.definitions.push(Definition { name: format!("C{index}"), net, role: Role::Named, place: None });
        }
    }
    // `None` would otherwise look like a constructor with the same label.
    book.definitions[1].net = netc_book("@main = *").definitions.remove(2).net;
    book.types = vec![wide];
    book
}

#[test]
fn wide_constructors_choose_their_arm_and_are_recognised() {
    for (count, chosen) in [(1, 0), (32, 31), (33, 0), (33, 32), (100, 0), (100, 35), (100, 64), (100, 99)] {
        let book = wide_book(count, chosen);
        assert_eq!(normalise(&book), format!("#{}", 1_000_000 + chosen));
        let text = hvm_core::print(&book);
        assert_eq!(hvm_core::load(&text).unwrap(), book);
        let stripped = hvm_core::load(&text.replace("//!", "//")).unwrap();
        let definitions = |book: &Book| book.constructor_definitions().collect::<Vec<_>>();
        assert_eq!(definitions(&stripped), definitions(&book));
    }
}

#[test]
fn a_wide_type_is_linear_in_size() {
    let size =
        |count| wide_book(count, 0).definitions.iter().map(|definition| definition.net.nodes.len()).sum::<usize>();
    assert!(size(2000) < 11 * size(200));
}

#[test]
fn tagged_constructors_are_grouped_by_label() {
    let book = hvm_core::load(
        "@Cons = (a (b {2 {3 a {4 b c}} {2 * c}})) @Blue = {5 * {5 a {5 * a}}} @Nil = {2 * {2 a a}} \
         @Swapped = (a (b {6 {3 b {4 a c}} c})) @Mixed = {7 a {8 * a}} @Second = {2 * {2 a a}} \
         @Busy = {9 a a} & * ~ * @Id = (a a) @main = *",
    );
    assert_eq!(types(&book.unwrap()), ["Cons:2 Nil:0", "- Blue:0 -"]);
}

#[test]
fn bends_constructors_are_grouped_by_prefix() {
    let (book, _) = hvm2::load(
        "@L/Cons = (a (b ((@L/Cons/tag (a (b c))) c))) @L/Cons/tag = 1 @L/Nil = ((0 a) a) @Box = (a ((0 (a b)) b)) \
         @T/Last = ((2 a) a) @Signed = ((+1 a) a) @Huge/Tag = ((9999999 a) a) \
         @M/None = (* (a a)) @M/Some = (a ((a b) (* b))) @Const = (a (* a)) @f__C0 = (* (a a)) @main = *",
    )
    .unwrap();
    assert_eq!(types(&book), ["L/Nil:0 L/Cons:2", "Box:1", "- - T/Last:0", "M/Some:1 M/None:0"]);
}
