//! Loading HVM2's books, and its arithmetic.

use super::{first_fault, normalise};
use crate::net::hvm2::number::{Operation, combine, plain_operation};
use crate::net::hvm2::number::{PAYLOAD_MASK, PlainOperation, SHIFT_COUNT_MASK};
use crate::net::hvm2::{load, show_result, use_c_floats};
use crate::net::{Operator, Reducer};

fn run(text: &str) -> String {
    normalise(&load(text).unwrap().0)
}

#[test]
fn numbers_read_and_print_as_in_hvm2() {
    for (literal, printed) in [
        ("16777217", "1"),
        ("0xFf", "255"),
        ("-0b11", "-3"),
        ("+8388608", "-8388608"),
        ("0.1", "0.10000038"),
        ("-inf", "-inf"),
        ("+NaN", "+NaN"),
        ("[f24]", "[f24]"),
        ("[:<<]", "[:<<]"),
        ("[<<2]", "[<<0x0000002]"),
        ("[+ -1]", "[+0x0FFFFFF]"),
        ("[*0x7FFFFFF]", "[*0x0FFFFFF]"),
    ] {
        assert_eq!(run(&format!("@main = {literal}")), printed);
    }
}

#[test]
fn an_exponent_without_a_dot_draws_a_warning() {
    let (book, warnings) = load("@main = 1e16").unwrap();
    assert_eq!((normalise(&book).as_str(), warnings[0].range.clone()), ("1", 8..12));
}

#[test]
fn arithmetic_follows_the_operands_type() {
    for (left, operator, right, result) in [
        ("3", "-", "5", "16777214"),
        ("3", ":-", "5", "2"),
        ("-7", "/", "+2", "-3"),
        ("-1", "<", "+1", "1"),
        ("-1", "<", "1", "0"),
        ("1", "<<", "33", "2"),
        ("+1", "<<", "+1", "+0"),
        ("7", "/", "0", "0"),
        ("+7", "%", "+0", "+0"),
        ("2.0", "^", "3.0", "8.0"),
        ("2.0", "|", "8.0", "3.0"),
        ("1.0", "/", "0.0", "+inf"),
    ] {
        assert_eq!(run(&format!("@main = r & {left} ~ $([{operator}] $({right} r))")), result);
    }
    assert_eq!(
        run("@main = (a (b c)) & -2.5 ~ $([u24] a) & 1.0e9 ~ $([i24] b) & -3 ~ $([f24] c)"),
        "(0 (+8388607 -3.0))"
    );
}

#[test]
fn the_c_interpreter_rounds_a_tie_up() {
    let (mut book, _) = load("@main = r & 65537 ~ $([f24] r)").unwrap();
    assert_eq!(normalise(&book), "65536.0");
    use_c_floats(&mut book);
    assert_eq!(normalise(&book), "65538.0");
}

#[test]
fn plain_operations_agree_with_combine() {
    let mut random = fastrand::Rng::with_seed(3);
    for operation in Operation::ALL.into_iter().cycle().take(2000) {
        let [first, second] = [(); 2].map(|()| random.u64(..=PAYLOAD_MASK) >> random.u32(..25));
        let holding = combine(first, operation.bare());
        let PlainOperation { operator, swapped, held } = plain_operation(holding).unwrap();
        let (left, right) = if swapped { (second, first) } else { (first, second) };
        let is_shift = matches!(operator, Operator::ShiftLeft | Operator::ShiftRight);
        let expected =
            operator.on_unsigned(left, if is_shift { right & SHIFT_COUNT_MASK } else { right }) & PAYLOAD_MASK;
        assert_eq!((held, combine(holding, second)), (Some(first), expected));
    }
}

#[test]
fn references_in_a_result_stay_folded() {
    let text = "@sum = (?(((a a) @step) r) r) @step = ({p $([+] $(acc next))} (acc r)) &! @sum ~ (p (next r)) \
        @main = (r {@sum $(a a)}) & @sum ~ (10 (0 r))";
    let (book, _) = load(text).unwrap();
    let mut reducer = Reducer::new(&book, &book[book.entry].net);
    while reducer.step().is_some() {}
    assert_eq!(show_result(&book, &reducer.normal_form()), "(45 {@sum $(a a)})");
}

#[test]
fn ill_formed_books_are_refused_with_their_place() {
    for (text, place, message) in [
        ("@main = (a 1)", "a", "occurs once"),
        ("@main = @List/Nil", "List/Nil", "not defined"),
        ("@main = [ +]", " ", "an operator or a cast"),
        ("@main = 1.2.3", "1.2.3", "not a number"),
        ("@main = 0x", "0x", "not a number"),
        ("@main = $[a a]", "[", "expected `(`"),
    ] {
        let found = first_fault(text, load);
        assert!(found.0 == place && found.1.contains(message), "{text}: {found:?}");
    }
}
