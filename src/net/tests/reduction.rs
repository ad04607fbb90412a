//! The reducer that applies the plain rules.

use super::{netc_book, normalise, random_net};
use crate::net::Number;
use crate::net::{Label, Node, Operator, Reducer, Shape, hvm_core, show_net, verify};

#[test]
fn each_step_shows_its_rule_and_its_net() {
    let book = netc_book("@Double = ({7 <+ a b> a} b) @main = a & @Double ~ (#2 a)");
    let mut reducer = Reducer::new(&book, &book[book.entry].net);
    let mut steps = Vec::new();
    while let Some(rule) = reducer.step() {
        steps.push(format!("{rule}: {}", show_net(&book, &reducer.net()).replace("\n ", "")));
    }
    let expected = [
        "unfold: a & ({7 <+ b c> b} c) ~ (#2 a)",
        "annihilate: a & #2 ~ {7 <+ b a> b}",
        "copy a number: a & #2 ~ <+ #2 a>",
        "hold an operand: a & #2 ~ <2+ a>",
        "compute: #4",
    ];
    assert_eq!(steps, expected);
}

#[test]
fn a_switch_runs_only_its_chosen_arm() {
    let sum = "@Sum = (?<(#0 @More) a> a) @More = ({7 <+ a b> c} b) & @Sum ~ (c a)";
    assert_eq!(normalise(&netc_book(&format!("{sum} @main = a & @Sum ~ (#10 a)"))), "#45");
}

#[test]
fn each_unfolding_has_fresh_duplicators() {
    let twice = "@Twice = ({7 (a b) (b c)} (a c)) @main = a & @Twice ~ (b (#0 a)) & @Twice ~ ((<1+ c> c) b)";
    assert_eq!(normalise(&netc_book(twice)), "#4");
}

#[test]
fn a_reference_is_copied_by_a_label_that_it_cannot_contain() {
    let book = hvm_core::load(
        "@Loop = a & @Loop ~ (* a) @Two = @Both @Both = {2 #1 #2} \
        @main = [a b] & @Loop ~ {2 * *} & @Two ~ {2 a b}",
    );
    assert_eq!(normalise(&book.unwrap()), "[#1 #2]");
}

#[test]
fn the_result_is_unfolded_except_for_stuck_arms() {
    let book = netc_book("@Loop = [@Loop *] @One = #1 @main = [@One ({2 @Loop {2 * ?<(@Loop *) <3- a>>}} a)]");
    assert_eq!(normalise(&book), "[#1 ({2 @Loop {2 * ?<(@Loop *) <3- a>>}} a)]");
}

#[test]
fn the_normal_form_holds_the_root_tree() {
    let book = netc_book("@main = (<3- a> a)");
    let result = Reducer::new(&book, &book[book.entry].net).normal_form();
    let Shape::HeldOperator { first, result: output, .. } = result.shapes[1] else { panic!("{result:?}") };
    assert_eq!(
        (result[first], result[output], result.wire_count),
        (Shape::Number(Number::unsigned(3)), result.shapes[2], 1)
    );
}

#[test]
fn any_net_stays_well_formed() {
    let mut random = fastrand::Rng::with_seed(2);
    let template = netc_book("@main = *");
    for _ in 0..300 {
        let net = random_net(&mut random, 8, |random, left, right| match random.u8(..4) {
            0 => Node::Operator { operator: Operator::Add, operand: left, result: right },
            1 => Node::Switch { arms: left, result: right },
            _ => Node::Combinator { label: Label(random.u16(..3)), left, right },
        });
        let mut reducer = Reducer::new(&template, &net);
        let mut book = template.clone();
        for _ in 0..20 {
            reducer.step();
            book.definitions[2].net = reducer.net();
            assert_eq!(verify(&book), Ok(()));
        }
    }
}
