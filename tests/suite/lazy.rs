//! `-L` and `--eval` on the command line. What lazy programs give is under `tests/programs/lazy` and in `stress`.

use crate::support::{Folder, run};

const STREAM: &str = "From n = [n | (From (+ n 1))]\nHead [x | _] = x\nHead [] = 0\nmain = (Head (From 3))";

#[test]
fn a_net_remembers_that_it_is_lazy() {
    let folder = Folder::with(&[("a.hvm", STREAM)]);
    folder.netc(&["compile", "-L", "a.hvm", "-o", "a.net"]).says(0, &["hvm-core takes no notice"]);
    assert!(folder.read("a.net").contains("//! evaluation lazy\n"));
    assert_eq!(folder.netc(&["run", "--mem", "100M", "a.net"]).result(), "3");
}

#[test]
fn an_eager_net_runs_on_demand_with_the_flag() {
    let folder = Folder::with(&[("a.hvm", STREAM)]);
    folder.netc(&["compile", "a.hvm", "-o", "a.net"]).says(0, &["endless-recursion", "`-L`"]);
    assert_eq!(folder.netc(&["run", "-L", "--mem", "100M", "a.net"]).result(), "3");
}

#[test]
fn a_foreign_net_runs_on_demand_with_the_flag() {
    let net = "@loop = (a b) & @loop ~ (a b)\n@main = r & (a (* a)) ~ (#7 (n r)) & @loop ~ (#1 n)\n";
    let folder = Folder::with(&[("a.hvmc", net)]);
    assert_eq!(folder.netc(&["run", "-L", "--timeout", "60", "a.hvmc"]).result(), "7");
}

#[test]
fn the_warning_about_endless_recursion_is_for_eager_programs() {
    assert_eq!(run(&["-L"], STREAM).stderr, "");
}

#[test]
fn what_reduces_everything_refuses_a_lazy_program() {
    run(&["-L", "-d"], STREAM).says(2, &["a lazy run cannot be shown step by step"]);
    let folder = Folder::with(&[("a.hvm", STREAM)]);
    folder.netc(&["compile", "-L", "--target", "hvm2", "a.hvm", "-o", "a.out"]).says(1, &["lazy"]);
    assert!(!folder.path("a.out").exists());
}

#[test]
fn a_term_takes_the_place_of_main() {
    let rules = "data Box = (Full item)\nInc x = (+ x 1)\n";
    assert_eq!(run(&["--eval", "(Full (Inc 2))"], rules).result(), "(Full 3)");
    assert_eq!(run(&["--eval", "(Inc main)"], &format!("{rules}main = 9")).result(), "10");
    assert_eq!(run(&["-L", "--eval", "(Head (From 8))"], STREAM).result(), "8");
    run(&["--eval", "(Inc y)"], rules).says(1, &["unbound name `y`", "<eval>:1:6"]);
    run(&["--eval", "1 2"], rules).says(1, &["<eval>:1:3"]);
}

#[test]
fn a_term_may_use_the_definitions_of_a_net() {
    let folder = Folder::with(&[("a.hvm", STREAM)]);
    folder.netc(&["compile", "-L", "a.hvm", "-o", "a.net"]).says(0, &[]);
    assert_eq!(folder.netc(&["run", "a.net", "--eval", "(+ 1 (Head (From 5)))"]).result(), "6");
}

#[test]
fn the_items_that_a_sum_forces_run_in_batches() {
    let source = "Fib 0 = 0  Fib 1 = 1  Fib 2+n = (+ (Fib n) (Fib (+ n 1)))
                  main = (List.sum (List.map λk (Fib (% k 10)) (List.range 0 2000)))";
    let finished = run(&["-L", "-s", "-t", "3", "--stress-seed", "1", "--check-leaks"], source);
    assert_eq!(finished.result(), "17600");
    assert!(finished.statistic("batches").unwrap_or(0) > 0, "{}", finished.stderr);
}

#[test]
fn a_composition_that_gains_nothing_is_not_fused_again_and_again() {
    let source = "Compose f g = λx (g (f x))
                  Pipeline = (List.fold Compose λx x (List.map λk λx (+ x k) (List.range 0 100)))
                  main = (List.sum (List.map Pipeline (List.range 0 1000)))";
    let finished = run(&["-L", "-s", "-1"], source);
    assert_eq!(finished.result(), "5449500");
    assert!(finished.statistic("closures fused").unwrap_or(0) < 200, "{}", finished.stderr);
}
