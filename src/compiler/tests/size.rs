//! Large programs: nothing overflows the stack, and the nets grow in proportion to the source.

use super::book_with;
use crate::compiler::{Options, Stage, Strategy, compile, desugar};
use crate::diagnostics::Source;

fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

fn nested(count: usize, open: &str, core: &str, close: &str) -> String {
    open.repeat(count) + core + &close.repeat(count)
}

fn nodes(text: &str, strategy: Strategy) -> usize {
    let book = book_with(text, &Options { strategy, ..Options::default() });
    book.definitions.iter().map(|definition| definition.net.nodes.len()).sum()
}

#[test]
fn nets_grow_linearly() {
    let programs: [fn(usize) -> String; 9] = [
        |n| format!("main = [{}]", "7 ".repeat(n)),
        |n| each(n, |i| format!("F{i} 0 = 0 F{i} n = (F{} n)\n", (i + 1) % n)) + "main = F0",
        |n| each(n, |i| format!("main {} = {i}\n", i * 7)) + "main n = n",
        |n| {
            format!(
                "data T = {}\n{}",
                each(n, |i| format!("| (C{i} x)")),
                each(n, |i| format!("main (C{i} x) = (+ x {i})\n"))
            )
        },
        |n| each(n, |i| format!("main x y = {i} where (> x {i}), y -> [{i}]\n")) + "main _ _ = 0",
        |n| format!("main \"{}\" = 0 main other = other", "a".repeat(n)),
        |n| format!("main (! (| {})) = 0 main _ = 1", each(n, |i| format!("{} ", i * 3))),
        |n| format!("main x = {}", nested(n, "match x { y: 1 where ", "x", "; _: 0 }")),
        |n| format!("Less? 1+n = n main x = {}", nested(n, "(Less? ", "x", ")")),
    ];
    for (index, program) in programs.into_iter().enumerate() {
        for strategy in [Strategy::Auto, Strategy::Backtracking] {
            let small = nodes(&program(100), strategy);
            let large = nodes(&program(400), strategy);
            assert!(large < 5 * small, "program {index}, {strategy:?}: {small} nodes, then {large}");
        }
    }
}

#[test]
fn depth_does_not_overflow_the_stack() {
    let depth = 3_000;
    let terms = [
        nested(depth, "(+ 1 ", "0", ")"),
        nested(depth, "λx ", "x", ""),
        nested(depth, "[", "", "]"),
        format!(":{}", nested(depth, "[", "", "]")),
        nested(
            depth,
            "let x = 1;
let _ = 2; ",
            "x",
            "",
        ),
        nested(depth, "match (+ 1 1) { 0: 0; _: ", "1", "}"),
        format!("match 0 {{ {}: x; _: 0 }}", nested(depth, "[", "x", "]")),
        format!("match 0 {{ {}: 1; _: 0 }}", nested(depth, "(! (| 1 ", "0", "))")),
    ];
    for term in terms {
        let source = Source::new("test.hvm", &format!("main = {term}"));
        assert!(compile(&source, &Options::default()).is_ok(), "{}", &source.text()[..40]);
        let (text, _) = desugar(&source, &Options::default(), Stage::Matches).unwrap();
        assert!(text.len() < 1000 * depth, "{}", &source.text()[..40]);
    }
}

#[test]
fn auto_falls_back_where_the_tree_would_explode() {
    let mut random = fastrand::Rng::with_seed(1);
    let rows = (0..60).map(|row| {
        format!(
            "main {}= {row}\n",
            (0..40).map(|_| ["0 ", "1+* ", "* "][random.usize(..16).min(2)]).collect::<String>()
        )
    });
    let text = rows.collect::<String>() + "main " + &"* ".repeat(40) + "= 99";
    assert_eq!(nodes(&text, Strategy::Auto), nodes(&text, Strategy::Backtracking));
}

#[test]
fn the_output_does_not_depend_on_how_threads_share_the_work() {
    let text = each(2000, |i| format!("F{i} [x] = (F{} λy y) F{i} _ = {{1 2}}\n", (i + 1) % 2000)) + "main = F0";
    assert!(book_with(&text, &Options::default()) == book_with(&text, &Options::default()));
}

#[test]
fn quadratic_code_is_refused() {
    let constructors = each(2100, |i| format!("| C{i} "));
    let variables = each(2100, |i| format!("x{i} "));
    let text = format!("data T = {constructors}\nmain t {variables} = match t {{ C0: [{variables}]; _: 0 }}");
    let errors = compile(&Source::new("test.hvm", &text), &Options::default()).unwrap_err();
    assert!(errors[0].message.contains("too many variables"), "{errors:?}");
}
