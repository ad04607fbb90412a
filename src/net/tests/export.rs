//! Books written for HVM2: their results, their size, and what is refused.

use super::{netc_book, normalise};
use crate::net::{Book, Locator, Net, Operator, Place, hvm2};

const SQUARE: &str = "@Square = ({7 <* a b> a} b)";
const APPLY_TWICE: &str = "@Twice = ({7 (a b) (b c)} (a c))";

fn exported(definitions: &str) -> Book {
    let (text, warnings) = hvm2::export(&netc_book(definitions)).unwrap();
    assert_eq!(warnings, []);
    hvm2::load(&text).unwrap().0
}

fn largest_definition(book: &Book) -> usize {
    let size = |net: &Net| net.nodes.iter().filter(|node| node.children().next().is_some()).count();
    book.definitions.iter().map(|definition| size(&definition.net)).max().unwrap()
}

#[test]
fn every_operator_keeps_its_low_24_bits_wherever_its_operands_stand() {
    for operator in Operator::symbolic() {
        let symbol = operator.symbol().replace('~', "!");
        for (first, second) in [(13, 5), (5, 13), (5, 5), (13, 0), (0, 13)] {
            let book = exported(&format!(
                "@F = (<{symbol} a b> (a b)) @main = [a [b c]] & #{first} ~ <{symbol} #{second} a> \
                 & #{second} ~ <{first}{symbol} b> & @F ~ (#{first} (#{second} c))"
            ));
            let result = operator.on_unsigned(first, second) & 0xFF_FFFF;
            assert_eq!(normalise(&book), format!("({result} ({result} {result}))"), "{first} {symbol} {second}");
        }
    }
}

#[test]
fn constants_and_chosen_arms_are_evaluated() {
    let constants = "//! @Arm lifted @main\n//! @Loop lifted @main\n\
        @Nine = a & @Square ~ (#3 a) @Arm = a & @Square ~ (#4 a) @Loop = a & @Spin ~ (#0 a) @Spin = (a b) & @Spin ~ (a b)";
    for (main, result) in [
        ("@Nine", "9"),
        ("@Arm", "16"),
        ("@Ones @Ones = [#1 @Ones]", "(1 @Ones)"),
        ("[a b] & @Nine ~ {7 a b}", "(9 9)"),
        ("a & #0 ~ ?<(@Arm (* @Loop)) a>", "16"),
        ("a & #1 ~ ?<(@Loop (b [b @Nine])) a>", "(0 9)"),
        ("a & @None ~ {2 {3 * @Loop} {2 @Arm a}}", "16"),
        ("a & @Some ~ (#0 {2 {3 b b} {2 @Loop ?<(@Arm (* @Loop)) a>}})", "16"),
    ] {
        let (text, _) = hvm2::export(&netc_book(&format!("{constants} {SQUARE} @main = {main}"))).unwrap();
        assert_eq!(normalise(&hvm2::load(&text).unwrap().0), result, "{main}");
    }
}

#[test]
fn large_definitions_are_split_to_fit_cuda() {
    let count = 3000;
    let calls: String = (0..count).map(|index| format!(" & @Add ~ (x{index} (s{index} s{}))", index + 1)).collect();
    let copies: String = (0..count).map(|index| format!("{{7 x{index} ")).collect();
    let book = exported(&format!(
        "@Add = (<+ a b> (a b)) @F = ({copies}s0{} s{count}){calls} @main = a & @F ~ (#2 a)",
        "}".repeat(count)
    ));
    assert_eq!(normalise(&book), (2 * count + 2).to_string());
    assert!(largest_definition(&book) <= 64 && book.definitions.len() < 400, "{}", book.definitions.len());
}

#[test]
fn a_tangled_definition_is_split_for_the_other_back_ends() {
    let mut order: Vec<usize> = (0..2100).collect();
    let spine = |order: &[usize]| {
        order.iter().map(|index| format!("(x{index} ")).collect::<String>() + "*" + &")".repeat(order.len())
    };
    let parameters = spine(&order);
    fastrand::Rng::with_seed(4).shuffle(&mut order);
    let book = netc_book(&format!("@main = ({parameters} {})", spine(&order)));
    let (text, warnings) = hvm2::export(&book).unwrap();
    let split = hvm2::load(&text).unwrap().0;
    assert!(largest_definition(&split) <= 4095 && warnings[0].message.contains("CUDA"));
    assert_eq!(normalise(&split), normalise(&book));
}

#[test]
fn names_stay_apart_in_generated_c() {
    let book = exported("@a.b = (* #1) @a_b = (* #2) @a$x3f_b = (* #3) @main = [@a.b [@a_b @a$x3f_b]]");
    assert_eq!(normalise(&book), "(@a.b (@a_b_3 @a_b_4))");
}

#[test]
fn what_hvm2_lacks_is_refused() {
    for (definitions, message) in [
        ("@main = #16777216", "16777216 in `main` does not fit"),
        ("//! @HVM.log builtin log\n@HVM.log = * @main = @HVM.log", "needs HVM.log"),
        ("@main = {4 a a}", "the tag `#tag`"),
        ("@main = {5 * {6 * *}}", "superposition in `main`"),
        ("@main = ({7 a b} {5 a b})", "superposition in `main`"),
    ] {
        let refusals = hvm2::export(&netc_book(definitions)).unwrap_err();
        assert!(refusals[0].message.contains(message), "{refusals:?}");
    }
    assert_eq!(normalise(&exported("@Unused = #16777216 @main = {5 #1 #2}")), "{1 2}");
}

#[test]
fn a_refused_literal_is_found_in_the_source() {
    let source = "Other = 1\n(main) = // 0x100_0000\n  (+ 1 0x100_0000)\n";
    let mut book = netc_book("@main = #16777216");
    book.definitions[2].place = Some(Place { line: 2, column: 2 });
    let refusals = hvm2::export(&book).unwrap_err();
    assert_eq!(Locator::new(&book, source).range(&refusals[0]), Some(40..50));
}

#[test]
fn only_copying_a_duplicating_function_draws_a_warning() {
    let warnings = |main: &str| {
        let book = netc_book(&format!("{SQUARE} {APPLY_TWICE} @Next = (<1+ a> a) @main = {main}"));
        hvm2::export(&book).unwrap().1.len()
    };
    assert_eq!(warnings("a & @Twice ~ (@Square (#2 a))"), 1);
    assert_eq!(warnings("a & @Twice ~ (({8 <* b c> b} c) (#2 a))"), 1);
    assert_eq!(warnings("a & @Twice ~ (b (#2 a)) & @Twice ~ (@Next b)"), 1);
    assert_eq!(warnings("a & @Twice ~ (@Next (b a)) & @Square ~ (#2 b)"), 0);
    assert_eq!(warnings("a & @Twice ~ ((<* #3 <1+ b>> b) (#2 a))"), 0);
    assert_eq!(warnings("[@Square *]"), 0);
}
