//! Short programs, each for one behaviour. They run by the plain rules, so no engine has a part in the result.

mod literals;
mod messages;
mod mutants;
mod size;
mod stages;

use super::{AdtEncoding, Linearize, Options, Strategy, Usage, add_term, compile};
use crate::diagnostics::Source;
use crate::engine::readback::{self, Printed, Request, Terms};
use crate::net::{Book, Passes, Reducer, hvm_core, optimize};

fn book_with(text: &str, options: &Options) -> Book {
    let source = Source::new("test.hvm", text);
    match compile(&source, options) {
        Ok((book, _)) => book,
        Err(errors) => panic!("{}", errors.iter().map(|error| error.render(&source, false)).collect::<String>()),
    }
}

fn book(text: &str) -> Book {
    book_with(text, &Options::default())
}

fn result_of(book: &Book) -> String {
    let mut reducer = Reducer::new(book, &book[book.entry].net);
    assert!(std::iter::from_fn(|| reducer.step()).nth(100_000).is_none(), "the reduction ends");
    let request = Request { show_duplications: false, memory_limit: usize::MAX, interrupted: &|| false };
    Printed::new(&readback::read(reducer.normal_form(), book, request).unwrap(), Terms::ROOT, book).to_string()
}

/// Under each strategy and each way of passing variables, and by way of the net's text.
#[track_caller]
fn gives(text: &str, expected: &str) {
    for strategy in [Strategy::Tree, Strategy::Backtracking] {
        for linearize_matches in [Linearize::Off, Linearize::Shared, Linearize::All] {
            let book = book_with(text, &Options { strategy, linearize_matches, ..Options::default() });
            let book = hvm_core::load(&hvm_core::print(&book)).unwrap();
            assert_eq!(result_of(&book), expected, "{strategy:?}, {linearize_matches:?}");
        }
    }
}

#[test]
fn a_subject_can_be_used_in_its_arms() {
    gives("main = match xs = [1, 2] { List.cons: (xs, xs.tail); List.nil: xs }", "([1, 2], [2])");
    gives("F n = match n { 0: n; 1: n; 2+: (n, n-2, (- n 1)) } main = [(F 0), (F 1), (F 5)]", "[0, 1, (5, (3, 4))]");
    gives("F p = let (a, _) = p; (a, p) main = (F (1, 2))", "(1, (1, 2))");
}

#[test]
fn a_long_pattern_falls_through_with_its_subject_intact() {
    let long = "a".repeat(50);
    gives(&format!(r#"F "{long}b" = "" F other = other main = (F "{long}c")"#), &format!(r#""{long}c""#));
}

#[test]
fn arms_may_share_and_drop_variables() {
    gives(
        "F n a b c = match n { 0: a; 1: a; 2: b; _: (+ c c) } main = [(F 1 4 5 6), (F 2 4 5 6), (F 3 4 5 6)]",
        "[4, 5, 12]",
    );
}

#[test]
fn scopeless_variables_cross_arms() {
    gives("F n = (match n { 0: (λ$x 1 7); _: 2 }, $x) main = [(F 0), (F 1)]", "[(1, 7), (2, *)]");
    gives("F n = (match n { 0: (+ $x $x); _: 2 }, (λ$x 1 7)) main = [(F 0), (F 1)]", "[(14, 1), (2, 1)]");
    gives("F 0 = λ$x $x F _ = (λ$x (+ $x 1) 2) main = ((F 0 5), (F 1))", "(5, 3)");
}

#[test]
fn a_tag_can_spell_a_type() {
    gives("data Maybe = (Some val) | None main = #Maybe ((Some 2) #Maybe.Some.val λval val 0)", "2");
    gives("main = #List λ* #List λnil nil", "[]");
}

#[test]
fn untagged_values_are_plain_functions() {
    let options = Options { encoding: AdtEncoding::Scott, ..Options::default() };
    let text = "data Maybe = (Some val) | None F (Some x) = (Some (+ x 1)) F None = None main = (F λs λn (s 1))";
    assert_eq!(result_of(&book_with(text, &options)), "λa λ* (a 2)");
}

#[test]
fn closed_functions_let_recursion_end() {
    gives(
        "N = λs λz z S n = λs λz (s n) Count n = let more = λp (+ 1 (Count p)); (n λp (more p) 0) main = (Count (S (S N)))",
        "2",
    );
}

#[test]
fn the_first_alternative_that_matches_is_final() {
    gives("F (| (x, *) (*, x)) = x where (> x 5) F _ = 0 main = [(F (7, 9)), (F (1, 9))]", "[7, 0]");
}

#[test]
fn failure_passes_through_every_kind_of_term() {
    let bodies = [
        ("let x = (Less? n); (+ x 1)", "[[], [3]]"),
        ("let 1+m = n; m", "[[], [2]]"),
        ("let * = (Less? n); 7", "[[], [7]]"),
        ("let {a b} = n; (+ (Less? a) (Less? b))", "[[], [4]]"),
        ("(+ 1 match n { 3: 4 })", "[[], [5]]"),
        ("(+ 1 match n { 0: (Less? n); _: n })", "[[], [4]]"),
        ("(λx x (? n 2+*))", "[[], [3]]"),
        ("[(Less? (Less? n)), (Less? n)]", "[[], [[1, 2]]]"),
        ("(HVM.log 0 (Less? n))", "[[], [2]]"),
    ];
    for (body, expected) in bodies {
        gives(
            &format!("Less? 1+n = n F? n = {body} Try n = [v] where (F? n) -> v Try _ = [] main = [(Try 0), (Try 3)]"),
            expected,
        );
    }
}

#[test]
fn a_failed_let_stops_what_follows_it() {
    gives("Down? n = let * = (? n 1+*); (Down? (- n 1)) main = match 3 { n: 1 where (Down? n); _: 0 }", "0");
}

#[test]
fn built_in_names_give_way() {
    gives(
        "data Value = (Int n) Data.equal = 5 F :ok = (Int Data.equal) F other = other main = [(F :ok), (F :[1])]",
        "[(Int 5), :[1]]",
    );
    gives("data Outcome = Outcome.failed F? 0 = Outcome.failed main = (F? 0)", "Outcome.failed");
}

#[test]
fn literals_within_a_dynamic_list_need_no_colon() {
    gives("F :[(| 1 true), 2+n, x@\"a\"] = (n, x) F _ = 0 main = (F :[true, 5, \"a\"])", "(3, :\"a\")");
}

#[test]
fn another_definition_can_be_the_entry_point() {
    let options = Options { entry: Some("Other".into()), ..Options::default() };
    assert_eq!(result_of(&book_with("Other = (Half? 4) Half? 4 = 2 main = Other", &options)), "2");
}

#[test]
fn arguments_work_on_a_pruned_book() {
    let mut book = book("data Maybe = (Some value) | None Twice n = (* 2 n) main (Some a) b = (a, b) main None _ = 0");
    optimize(&mut book, Passes::default());
    let mut book = hvm_core::load(&hvm_core::print(&book)).unwrap();
    for argument in ["(Some \"hi\")", "match [(Twice 2)] { [n]: :[\"n\", (Value.num n)]; _: :nothing }"] {
        add_term(&mut book, &Source::new("argument", argument), Usage::Argument, &Options::default()).unwrap();
    }
    assert_eq!(result_of(&book), r#"("hi", :["n", 4])"#);
}

#[test]
fn a_foreign_net_refuses_data_that_it_cannot_know() {
    let mut book = hvm_core::load("@main = (<+ #1 a> a)\n").unwrap();
    assert!(add_term(&mut book, &Source::new("argument", "[1]"), Usage::Argument, &Options::default()).is_err());
    add_term(&mut book, &Source::new("argument", "(* 2 3)"), Usage::Argument, &Options::default()).unwrap();
    assert_eq!(result_of(&book), "7");
}
