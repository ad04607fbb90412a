//! The ways to see into the engine: its stages as text, its exits and its profile.

use crate::support::{Folder, netc, run};

const LENGTH: &str = "Length [] = 0
Length (List.cons _ rest) = (+ 1 (Length rest))
Range 0 = []
Range 1+n = (List.cons n (Range n))
main = (Length (Range (HVM.black_box 5)))
";

fn stage(name: &str, text: &str) -> String {
    netc(&["desugar", "--stage", name, "-"], text).result().to_owned()
}

#[test]
fn procedures_print_the_same_from_source_and_from_a_net() {
    let text = stage("procedures", LENGTH);
    for line in ["match v0:", "List.cons(_, v2):", "List.nil:", "otherwise:", "return 0", "// a loop"] {
        assert!(text.contains(line), "no {line:?} in\n{text}");
    }
    assert_eq!(stage("procedures", netc(&["compile", "-"], LENGTH).result()), text);
}

#[test]
fn procedures_show_who_owns_what() {
    let text = stage("procedures", "main x unused = (x, (+ x 1))");
    assert_eq!(text, "main.p0(v0, v1):\n  drop v1\n  v2 = copy v0 + 1\n  v3 = pair(v0, v2)\n  return v3");
}

#[test]
fn foreign_nets_have_procedures_too() {
    assert!(stage("procedures", "@main = (<+ #2 r> r)").contains("v0 + 2"));
    let folder = Folder::with(&[("book.hvm", "@main = ($([+1] r) r)")]);
    assert!(
        folder.netc(&["desugar", "--stage", "procedures", "--format", "hvm2", "book.hvm"]).result().contains("main.p0")
    );
}

#[test]
fn the_machine_stage_names_each_function() {
    let text = stage("machine", LENGTH);
    for words in [" is Length.p", " is Range.p", "function u0:", "get_pinned_reg"] {
        assert!(text.contains(words), "no {words:?} in\n{text}");
    }
}

#[test]
fn a_match_on_the_result_of_an_unknown_function_is_a_branch() {
    let source = "data Reply = (Ok value) | No\nmain f = match (f 1) { (Ok value): (+ value 1); No: 0 }";
    let text = stage("procedures", source);
    assert!(text.contains("= apply v0(1)") && text.contains("match v1:"), "{text}");
}

#[test]
fn a_pair_is_returned_in_registers_only_to_a_caller_that_takes_it_apart() {
    let halves = "Halves 0 = (0, 0)  Halves 1+n = let (a, b) = (Halves n); (b, (+ a 1))  main n = (Halves n)";
    assert!(stage("machine", halves).contains("returning fields"));
    let nested = "Nest 0 = (0, 0)  Nest 1+n = let inner = (Nest n); (inner, inner)  main n = (Nest n)";
    assert!(!stage("machine", nested).contains("returning fields"));
}

#[test]
fn statistics_name_the_definitions_that_exit_and_why() {
    let deep = LENGTH
        .replace("_ rest) = (+ 1 (Length rest))", "x rest) = (- (+ x (Length rest)) (- x 1))")
        .replace("box 5", "box 1000000");
    let finished = run(&["-s", "-1", "--engine", "native", "--mem", "256M"], &deep);
    assert_eq!(finished.result(), "1000000");
    finished.says(0, &["exits:", "in Length: a value was still being computed"]);
    let quiet = run(&["-s", "-1", "--engine", "native"], LENGTH);
    assert!(quiet.stderr.lines().any(|line| line.split_whitespace().eq(["exits:", "0"])), "{}", quiet.stderr);
}

/// The share of the time in the row that ends with a name.
fn share(profile: &str, name: &str) -> f64 {
    let row = profile.lines().find(|line| line.ends_with(&format!("  {name}")));
    row.and_then(|row| row.split('%').next()?.trim().parse().ok()).unwrap_or_else(|| panic!("no {name} in\n{profile}"))
}

#[test]
fn the_profile_finds_the_definition_and_the_engine() {
    let spin = "Spin 0 = 0\nSpin n = (Spin (| n 1))\nmain = (+ 1 (Spin (HVM.black_box 1)))";
    for (engine, busy, other) in [
        ("native", "machine code", "general engine: procedures"),
        ("general", "general engine: procedures", "machine code"),
    ] {
        let finished = run(&["--profile", "--engine", engine, "--threads", "2", "--timeout", "1"], spin);
        let profile = &finished.says(3, &["samples"]).stderr;
        assert!(share(profile, busy) > share(profile, other), "{profile}");
        assert!(share(profile, "Spin") > 0.0 && share(profile, "idle") > 0.0, "{profile}");
    }
}

#[test]
fn a_computed_constant_does_not_leave_machine_code_at_every_use() {
    let program = include_str!("../programs/engines/constant_where_a_number_is_needed.hvm");
    let finished = run(&["-s", "-1", "--engine", "native"], program);
    let exits = finished.says(0, &[]).statistic("exits").unwrap();
    assert!(exits < 20, "{}", finished.stderr);
}

#[test]
fn a_constant_that_turns_up_after_code_was_made_does_not_leave_it_at_every_use() {
    let program = "Fib 0 = 0  Fib 1 = 1  Fib 2+n = (+ (Fib n) (Fib (+ n 1)))
                   Step = (Fib 10)
                   Sum [] total = total
                   Sum [x | rest] total = (Sum rest (+ total x))
                   Repeat 0 _ = []
                   Repeat 1+n x = [x | (Repeat n x)]
                   main = (Sum (Repeat 20000 Step) (Sum (Repeat 20000 1) Step))";
    let finished = run(&["-s", "-1", "-O", "no-pre-reduce"], program);
    assert_eq!(finished.result(), "1120055");
    assert!(finished.statistic("exits").unwrap() < 500, "{}", finished.stderr);
}
