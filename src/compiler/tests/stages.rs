//! The printed stages, the explanations, and what the nets cost.

use super::{book, book_with};
use crate::compiler::{AdtEncoding, Linearize, Options, Stage, Strategy, desugar, explain};
use crate::diagnostics::Source;
use crate::net::{Book, Node};

fn last_definition(text: &str, options: &Options, stage: Stage) -> String {
    let (printed, _) = desugar(&Source::new("test.hvm", text), options, stage).unwrap();
    printed[printed.find("main =").unwrap()..].trim_end().to_owned()
}

fn duplicators(book: &Book) -> usize {
    let nodes = book.definitions.iter().flat_map(|definition| &definition.net.nodes);
    nodes.filter(|node| matches!(node, Node::Duplicator { .. })).count()
}

#[test]
fn each_stage_prints() {
    let text = "data Maybe = (Some val) | None main x = match x { (Some val): val; None: 0 }";
    let tagged = Options::default();
    let plain = Options { encoding: AdtEncoding::Scott, ..Options::default() };
    assert_eq!(last_definition(text, &tagged, Stage::Matches), "main = λx match x {\n  (Some val): val\n  None: 0\n}");
    assert_eq!(last_definition(text, &tagged, Stage::Scott), "main = λx #Maybe (x #Maybe.Some.val λval val 0)");
    assert_eq!(last_definition(text, &plain, Stage::Scott), "main = λx (x λval val 0)");
    let linear = last_definition("main x y = (+ x x)", &tagged, Stage::Linear);
    assert_eq!(linear, "main = λx\n  let {x_2 x_3} = x;\n  λ* (+ x_2 x_3)");
}

#[test]
fn each_pass_changes_the_terms() {
    let show = |text, options| last_definition(text, &options, Stage::Linear);
    assert_eq!(show("main f = (f λx x)", Options::default()), "main = λf (f main$fn)\n\nmain$fn = λx x");
    assert_eq!(
        show("main f = (f λx x)", Options { float_combinators: false, ..Options::default() }),
        "main = λf (f λx x)"
    );
    assert_eq!(
        show("A = B B = (+ 1 2) main = A", Options { simplify_main: true, ..Options::default() }),
        "main = (+ 1 2)"
    );
    let text = "main n a = match n { 0: a; _: a }";
    let copies =
        |linearize_matches| duplicators(&book_with(text, &Options { linearize_matches, ..Options::default() }));
    assert_eq!([Linearize::Off, Linearize::Shared].map(copies), [1, 0]);
}

#[test]
fn a_failed_row_copies_nothing() {
    let text = "main [] [a] = a main [[]] ys = 1 where ys -> [[], []] main xs ys = (xs, ys)";
    for strategy in [Strategy::Tree, Strategy::Backtracking] {
        assert_eq!(duplicators(&book_with(text, &Options { strategy, ..Options::default() })), 0, "{strategy:?}");
    }
}

#[test]
fn a_condition_is_one_switch_and_numbers_are_compared_directly() {
    let text = "main n ^(+ n 1) = 1 main _ _ = 0";
    assert_eq!(book(text).definitions.len(), 1);
    assert_eq!(book("main n ^n = 1 main _ _ = 0").definitions[0].name, "Data.equal");
}

#[test]
fn explain_shows_the_matrix_the_decisions_and_both_sizes() {
    let source = Source::new("test.hvm", "F _ [] = 0\nF 2+n (List.cons x _) = n where (> x 1)\nF 0 _ = 1");
    let expected = "\
The rules of F

Pattern matrix
  row  arg1  arg2
  1    _     []
  2    2+n   (List.cons x _)  where (> x 1)
  3    0     _

Decision tree
  switch arg2 (column 2)
    List.cons: switch arg1 (column 1)
      0: row 3
      1: fail
      2+: row 2 if its premises hold, with n = arg1 - 2, x = arg2.head
        else: fail
    List.nil: row 1

tree:         size 6 nodes, longest path 3 tests
backtracking: size 7 nodes, longest path 4 tests
";
    assert_eq!(explain(&source, &Options::default(), "F").unwrap().to_string(), expected);
}
