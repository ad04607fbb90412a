//! The warning about hvm-core's fixed labels, against the plain rules with those labels.

use crate::Program;
use crate::net::Number;
use crate::net::{Reducer, Shape, hvm_core};

const RULES: &str = "
    Map f [] = []
    Map f (List.cons x xs) = (List.cons (f x) (Map f xs))
    Sum [] = 0
    Sum (List.cons x xs) = (+ x (Sum xs))
    Twice f x = (f (f x))
    Compose f g x = (f (g x))
    Doubled f = (Compose f f)
    Square x = (* x x)
    Both xs = (* (Sum xs) (Sum xs))
    Rows = (HVM.black_box [[1, 2], [3, 4]])
    Next x = (+ x 1)";

/// Whether netc warns of the term, and whether fixed labels give the number that netc gives.
fn warns_and_agrees(term: &str) -> (bool, bool) {
    let program = Program::compile(&format!("{RULES}\nmain = {term}")).unwrap();
    let expected = program.run().unwrap().value().as_number().unwrap();
    let net = program.to_net().unwrap();
    let stripped: String = net.split_inclusive('\n').filter(|line| !line.starts_with("//")).collect();
    let plain = hvm_core::load(&stripped).unwrap();
    let mut reducer = Reducer::new(&plain, &plain[plain.entry].net);
    let ends = (0..20_000).any(|_| reducer.step().is_none());
    let warns = hvm_core::notes(&program.book).iter().any(|note| note.message.contains("as a value"));
    (warns, ends && reducer.normal_form().shapes == [Shape::Number(Number::unsigned(expected))])
}

#[test]
fn a_copied_function_that_copies_a_function_draws_a_warning() {
    for term in [
        "(Twice Twice Twice Next 0)",
        "(Doubled Doubled Doubled Next 0)",
        "(Sum (Map λrow (Sum (Map Next row)) Rows))",
        "let k = (HVM.black_box 1); (Sum (Map λrow (Sum (Map λx (+ x k) row)) Rows))",
        "(Sum (Map Sum (Map (Map Square) Rows)))",
    ] {
        assert_eq!(warns_and_agrees(term), (true, false), "{term}");
    }
}

#[test]
fn a_copied_function_that_copies_only_numbers_and_data_draws_none() {
    for term in [
        "(Twice Square (HVM.black_box 3))",
        "(Sum (Map Both Rows))",
        "(Doubled Square (HVM.black_box 3))",
        "let k = (HVM.black_box 1); (Sum (Map λrow (+ k (Both row)) Rows))",
        "(Sum (Map Square (Map Sum Rows)))",
    ] {
        assert_eq!(warns_and_agrees(term), (false, true), "{term}");
    }
}
