//! Results that are easier to write as nets than as programs: foreign, ill-formed, cyclic and huge ones.

use std::cell::Cell;

use fastrand::Rng;

use super::{Halt, Printed, Request, Terms, read, read_logged};
use crate::net::{Book, Label, NormalForm, Operator, Reducer, Shape, ShapeId, WireId, hvm_core};

const PLENTY: Request<'static> = Request { show_duplications: false, memory_limit: 1 << 30, interrupted: &|| false };

fn show(form: NormalForm, book: &Book, request: Request<'_>) -> Result<String, Halt> {
    Ok(Printed::new(&read(form, book, request)?, Terms::ROOT, book).to_string())
}

fn show_tree_with(tree: &str, request: Request<'_>) -> Result<String, Halt> {
    let book = hvm_core::load(&format!("@main = {tree}\n")).unwrap();
    show(Reducer::new(&book, &book[book.entry].net).normal_form(), &book, request)
}

fn show_tree(tree: &str) -> String {
    show_tree_with(tree, PLENTY).unwrap()
}

/// `λf λx` and then `levels` times `let x = (f x x)`: a term of size 2 to the power of `levels`.
fn doubling(levels: usize) -> String {
    let source = |level| if level == levels { format!("x{level}") } else { format!("{{3 l{level} r{level}}}") };
    let calls = (0..levels).map(|level| format!("{{5 (l{level} (r{level} {})) ", source(level + 1)));
    format!("({}*{} ({} x{levels}))", calls.collect::<String>(), "}".repeat(levels), source(0))
}

#[test]
fn foreign_labels_are_duplicators_where_that_makes_a_term() {
    assert_eq!(show_tree("({7 (a b) (b c)} (a c))"), "λa λb (a (a b))");
    assert_eq!(show_tree("{8 #1 #2}"), "#8{1 2}");
    assert_eq!(show_tree("{2 {4 #5 a} {2 * a}}"), "#2 λa #2 λ* #4 (a 5)");
}

#[test]
fn stuck_operators_keep_their_operands_in_order() {
    assert_eq!(show_tree("(<- #9 a> a)"), "λa (- a 9)");
    assert_eq!(show_tree("(<9- a> a)"), "λa (- 9 a)");
}

#[test]
fn an_arm_that_is_no_lambda_is_expanded() {
    assert_eq!(show_tree("(?<(#1 f) r> (f r))"), "λa λb match a { 0: 1; 1+c: (b c) }");
    assert_eq!(show_tree("(?<(#1 *) r> r)"), "λa match a { 0: 1; 1+*: * }");
}

#[test]
fn a_net_that_is_no_term_prints_as_a_net() {
    for tree in ["<+ a a>", "(#1 #2)", "[a a]", "(?<#1 a> a)", "([a #1] a)", "((a a) (b b))", "((a (#7 a)) #3)"] {
        assert_eq!(show_tree(tree), tree);
    }
}

#[test]
fn discarded_work_shows_in_a_foreign_net_and_with_duplications() {
    let linear = Request { show_duplications: true, ..PLENTY };
    for (tree, term) in [
        ("((#1 *) #3)", "λa let * = (a 1); 3"),
        ("((a *) (a #3))", "λa λb let * = (a b); 3"),
        ("({3 (a *) ((a #1) b)} b)", "λa let #3{b c} = a; (c λd let * = (b d); 1)"),
    ] {
        assert_eq!(show_tree(tree), tree);
        assert_eq!(show_tree_with(tree, linear).unwrap(), term);
    }
}

#[test]
fn a_variable_whose_lambda_is_discarded_makes_no_term() {
    let tree = "(((a #1) *) a)";
    assert_eq!(show_tree_with(tree, Request { show_duplications: true, ..PLENTY }).unwrap(), tree);
}

#[test]
fn a_shared_lambda_with_a_scopeless_variable_stays_shared() {
    assert_eq!(show_tree("(((a #1) {3 b c}) [a [b c]])"), "λa let #3{b c} = (a λ$d 1); ($d, (b, c))");
}

#[test]
fn a_term_that_contains_itself_keeps_its_duplication() {
    assert_eq!(show_tree("((b {3 a b}) a)"), "λa let #3{b c} = (a $d); (λ$d b c)");
}

#[test]
fn a_wire_that_leaves_the_term_is_a_free_variable() {
    let pair = Shape::Combinator { label: Label::PAIR, left: ShapeId(1), right: ShapeId(2) };
    let form = NormalForm {
        shapes: vec![pair, Shape::Wire(WireId(1)), Shape::Wire(WireId(0))],
        wire_count: 2,
        is_rewired: false,
    };
    assert_eq!(read_logged(form, &hvm_core::load("@main = *\n").unwrap(), PLENTY).unwrap(), "(a, b)");
}

#[test]
fn an_exponential_result_stops_at_either_limit() {
    assert_eq!(show_tree(&doubling(2)), "λa λb (a (a b b) (a b b))");
    assert_eq!(show_tree_with(&doubling(60), Request { memory_limit: 1 << 20, ..PLENTY }), Err(Halt::OutOfMemory));
    let polls = Cell::new(0);
    let interrupted = || polls.replace(polls.get() + 1) > 20;
    assert_eq!(show_tree_with(&doubling(60), Request { interrupted: &interrupted, ..PLENTY }), Err(Halt::Interrupted));
    let kept = show_tree_with(&doubling(60), Request { show_duplications: true, ..PLENTY }).unwrap();
    assert_eq!(kept.matches("let ").count(), 120);
}

#[test]
fn depth_needs_no_stack() {
    let depth = 100_000;
    let lambdas = format!("{}#1{}", "(* ".repeat(depth), ")".repeat(depth));
    assert_eq!(show_tree(&lambdas), format!("{}1", "λ* ".repeat(depth)));
    let pairs = format!("{}#1{}", "[".repeat(depth), " #2]".repeat(depth));
    assert_eq!(show_tree(&pairs), format!("{}1{}", "(".repeat(depth), ", 2)".repeat(depth)));
}

#[test]
fn many_uses_of_one_variable_take_linear_work() {
    let uses = 20_000;
    let chain = |opening: &str, closing: &str| {
        format!("{}*{}", (0..uses).map(|index| format!("{opening}v{index} ")).collect::<String>(), closing.repeat(uses))
    };
    let polls = Cell::new(0);
    let request = Request { interrupted: &|| polls.replace(polls.get() + 1) > uses / 20, ..PLENTY };
    let text = show_tree_with(&format!("({} {})", chain("{3 ", "}"), chain("[", "]")), request).unwrap();
    assert_eq!(text, format!("λa {}*{}", "(a, ".repeat(uses), ")".repeat(uses)));
}

#[test]
fn variable_names_go_on_past_z() {
    let count = 28;
    let binders: String = (0..count).map(|index| format!("(v{index} ")).collect();
    let uses: String = (0..count).map(|index| format!("[v{index} ")).collect();
    let text = show_tree(&format!("{binders}{uses}*{}{}", "]".repeat(count), ")".repeat(count)));
    assert!(text.contains("λy λz λaa λab (a, "), "{text}");
}

/// Any tree, with its leaves joined at random.
fn random_form(random: &mut Rng) -> NormalForm {
    let mut shapes = vec![Shape::Eraser];
    let mut leaves = vec![0];
    for _ in 0..random.usize(1..12) {
        let left = ShapeId(shapes.len() as u32);
        let right = ShapeId(shapes.len() as u32 + 1);
        shapes[leaves.swap_remove(random.usize(..leaves.len()))] = match random.u8(..10) {
            0 => Shape::Operator { operator: Operator::Add, operand: left, result: right },
            1 => Shape::Switch { arms: left, result: right },
            2..5 => Shape::Fan { label: random.u32(..2), left, right },
            _ => Shape::Combinator { label: Label(random.u16(..4).saturating_sub(1)), left, right },
        };
        leaves.extend([shapes.len(), shapes.len() + 1]);
        shapes.extend([Shape::Eraser; 2]);
    }
    random.shuffle(&mut leaves);
    for (wire, ends) in (0..).zip(leaves.chunks(2)) {
        ends.iter().for_each(|&end| shapes[end] = Shape::Wire(WireId(wire)));
    }
    NormalForm { shapes, wire_count: leaves.len() as u32, is_rewired: false }
}

#[test]
fn any_tree_gives_balanced_text_or_stops_at_the_limit() {
    let book = hvm_core::load("@main = *\n").unwrap();
    let mut random = Rng::with_seed(1);
    for round in 0..40_000 {
        let form = random_form(&mut random);
        let show_duplications = round % 2 == 0;
        match show(form.clone(), &book, Request { show_duplications, memory_limit: 1 << 16, ..PLENTY }) {
            Ok(text) => assert_eq!(text.matches(['(', '{']).count(), text.matches([')', '}']).count(), "{form:?}"),
            Err(halt) => assert!(halt == Halt::OutOfMemory && !show_duplications, "{form:?}"),
        }
    }
}
