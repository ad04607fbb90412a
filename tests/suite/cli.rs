//! The commands, their flags and their exit statuses.

use serde_json::Value;

use crate::support::{Folder, netc, run};

const SQUARE: &str = "Square n = (* n n)\nmain = (Square (HVM.black_box 7))\n";
const COMMANDS: [&str; 9] = ["run", "compile", "check", "desugar", "explain", "graph", "trace", "bench", "completions"];

#[test]
fn compile_then_run_needs_no_file_name() {
    let folder = Folder::with(&[("rules.hvm", SQUARE)]);
    folder.netc(&["run"]).says(2, &["out.net", "netc compile"]);
    let compiled = folder.netc(&["compile", "rules.hvm", "-o", "out.net"]);
    assert_eq!((compiled.result(), &*compiled.stderr), ("", ""));
    let finished = folder.netc(&["run", "--threads", "16"]);
    assert_eq!((finished.result(), &*finished.stderr), ("49", ""));
}

#[test]
fn a_net_goes_through_a_pipe() {
    let compiled = netc(&["compile", "-"], SQUARE);
    assert!(compiled.result().contains("@main"));
    assert_eq!(run(&[], &compiled.stdout).result(), "49");
    assert_eq!(netc(&["check", "-"], &compiled.stdout).result(), "");
}

#[test]
fn main_takes_terms_as_arguments_from_source_and_from_a_net() {
    let source = "data Maybe = (Some value) | None\nDouble n = (* 2 n)\nmain f text maybe = [(f 4), text, maybe]\n";
    let folder = Folder::with(&[("a.hvm", source)]);
    folder.netc(&["compile", "a.hvm", "-o", "a.net"]).says(0, &[]);
    for file in ["a.hvm", "a.net"] {
        let finished = folder.netc(&["run", file, "λx (Double x)", "\"hi\"", "(Some [1])"]);
        assert_eq!(finished.result(), "[8, \"hi\", (Some [1])]", "{file}");
        folder.netc(&["run", file, "(Doubel 1)"]).says(1, &["Doubel"]);
    }
}

#[test]
fn another_entry_point_is_named_before_or_after_the_command() {
    let source = "run = 5\nmain = 1\n";
    assert_eq!(netc(&["run", "-e", "run", "-"], source).result(), "5");
    assert_eq!(netc(&["-e", "run", "run", "-"], source).result(), "5");
    assert_eq!(netc(&["run", "-", "--entrypoint", "run"], source).result(), "5");
    assert_eq!(run(&[], &netc(&["compile", "-e", "run", "-"], source).stdout).result(), "5");
    assert_eq!(run(&["-e", "other"], "@main = #1\n@other = #2\n").result(), "2");
    run(&["-e", "absent"], source).says(1, &["absent"]);
    run(&["-e", "absent"], "@main = #1\n").says(1, &["absent"]);
}

#[test]
fn hvm_langs_flags_are_accepted() {
    for flags in
        [&["-1"][..], &["-1s"], &["-m", "64M"], &["-r", "10K"], &["-l"], &["-L"], &["-v"], &["-Wall", "-Aunused-defs"]]
    {
        assert_eq!(run(flags, SQUARE).result(), "49", "{flags:?}");
        assert_eq!(netc(&[flags, &["run", "-"]].concat(), SQUARE).result(), "49", "{flags:?}");
    }
}

#[test]
fn every_optimisation_keeps_the_result() {
    let source = "data T = (A x) | B\nF (A x) y = (+ x y)\nF B y = y\nG = F\nmain = (G (A 2) (G B 3))\n";
    let passes = "all eta prune ref-to-ref pre-reduce inline merge simplify-main float-combinators linearize-matches";
    for pass in passes.split(' ').chain(["linearize-matches-extra"]) {
        for name in [pass.to_owned(), format!("no-{pass}")] {
            assert_eq!(run(&["-O", &name], source).result(), "5", "{name}");
        }
    }
    assert_eq!(run(&["-O", "all no-eta adt-scott", "-Oadt-tagged-scott"], source).result(), "5");
    run(&["-O", "prun"], source).says(2, &["prune"]);
}

#[test]
fn later_optimisation_flags_win() {
    let has_spare = |flags: &[&str]| {
        netc(&[&["compile", "-"], flags].concat(), "Spare = 1\nmain = 2\n").result().contains("@Spare")
    };
    assert!(has_spare(&["-Oall", "-Ono-prune"]));
    assert!(!has_spare(&["-Ono-prune", "-Oall"]));
}

#[test]
fn later_warning_flags_win() {
    let source = "Spare = 1\nmain = 2\n";
    assert_eq!(run(&["-W", "unused-defs"], source).says(0, &["Spare"]).result(), "2");
    assert_eq!(run(&["-D", "unused-defs"], source).says(1, &["Spare"]).stdout, "");
    assert_eq!(run(&["-D", "all", "-A", "unused-defs"], source).says(0, &[]).stderr, "");
    run(&["-A", "unused-defs", "-D", "all"], source).says(1, &["Spare"]);
    run(&["-D", "unused"], source).says(2, &["unused-defs"]);
}

#[test]
fn statistics_hold_only_what_was_counted() {
    let general = run(&["--stats", "--engine", "general"], SQUARE);
    assert_eq!(general.says(0, &["time", "peak heap", "steals", "interactions"]).result(), "49");
    let auto = run(&["--stats"], SQUARE);
    assert!(!auto.says(0, &["time", "steals"]).stderr.contains("interactions"));
}

#[test]
fn debugging_prints_each_step_on_standard_error() {
    let finished = run(&["-d"], "main = (λx (+ x 1) 2)");
    assert_eq!(finished.says(0, &["// start", "// step 1", "// step 2", "#3"]).result(), "3");
    run(&["-d", "-r", "20"], "Spin 0 = (Spin 1)\nSpin n = (Spin 0)\nmain = (Spin 0)").says(3, &["step 20", "-r"]);
}

#[test]
fn a_run_time_error_names_its_definition_and_place() {
    let source = "// Adds.\nNext n = (+ n 1)\nmain = (Next (HVM.black_box λx x))\n";
    run(&["-O", "no-all", "--engine", "native"], source).says(1, &["+", "`Next`", "<stdin>:2:1"]);
}

#[test]
fn a_doubtful_duplication_draws_one_warning() {
    let program = |rest: &str| {
        format!(
            "Run same = let twice = λf λx (f (f (same x))); ((twice twice twice λn (+ n 1) 0), {rest})\n\
             main = (Run (HVM.black_box λv v))"
        )
    };
    let plain = run(&["-O", "no-pre-reduce"], &program("7"));
    assert_eq!((plain.result(), &*plain.stderr), ("(16, 7)", ""));
    // A variable that leaves its lambda makes the whole rule plain nodes, which are copied one by one.
    let scopeless = run(&["-O", "no-pre-reduce"], &program("((λ$y 1 7), $y)"));
    assert_eq!(scopeless.says(0, &[]).stderr.matches("--exact").count(), 1, "{scopeless:?}");
}

#[test]
fn a_term_that_needs_sharing_repeats_and_loses_no_output() {
    let source = "Double 0 g = g\nDouble 1+n g = (Double n λx (g (g x)))\n\
                  Slowly 0 k = k\nSlowly 1+d k = (& (Slowly d k) (Slowly d k))\n\
                  Leaf 20 = (HVM.log λf (Double 30 f) 1)\nLeaf k = (HVM.log (Slowly (+ 8 (% k 5)) k) 1)\n\
                  Tree 0 k = (Leaf k)\nTree 1+d k = (+ (Tree d (* k 2)) (Tree d (+ (* k 2) 1)))\nmain = (Tree 5 0)";
    // The leaves come in another order in each attempt.
    let finished = run(&["-l", "--threads", "2"], source);
    let mut numbers: Vec<u64> = finished.result().lines().filter_map(|line| line.parse().ok()).collect();
    numbers.sort_unstable();
    assert_eq!(numbers, (0..=32).filter(|&number| number != 20).collect::<Vec<_>>());
    assert_eq!(finished.stdout.lines().filter(|line| line.starts_with('λ')).count(), 1);
}

#[test]
fn a_result_with_a_vicious_circle_has_no_free_variable() {
    for engine in ["native", "general"] {
        assert_eq!(run(&["--engine", engine], "main = λq ($k λ$k (q, 1))").result(), "λa ($b λ$b (a, 1))");
    }
    let after_long_run = "Down 0 = 1\nDown 1+n = (Down n)\nmain = λq ($k λ$k (q, (Down 100000)))";
    assert!(run(&[], after_long_run).result().starts_with("(a b) // the other ends"));
}

#[test]
fn check_reports_several_errors_and_writes_nothing() {
    let finished = netc(&["check", "-"], "Length = 1\nA = Lenght\nmain = (A unknown Length)\n");
    assert_eq!(finished.says(1, &["<stdin>:2:5", "`Length`", "unknown"]).stdout, "");
}

#[test]
fn desugar_prints_each_stage() {
    let source = "data T = A | B\nPick A x = (+ x x)\nPick B x = x\nmain = (Pick A 1)\n";
    let stage = |stage| netc(&["desugar", "--stage", stage, "-"], source).result().to_owned();
    assert!(stage("matches").contains("match"));
    assert!(stage("scott").contains("#T"));
    assert!(stage("linear").contains("let {"));
    assert_eq!(netc(&["desugar", "-"], source).result(), stage("linear"));
    netc(&["desugar", "-"], "@main = #1\n").says(2, &["source"]);
}

#[test]
fn explain_needs_a_known_name() {
    let source = "Pick 0 = 1\nPick n = 2\nmain = (Pick 1)\n";
    assert!(netc(&["explain", "-", "Pick"], source).result().contains("switch"));
    netc(&["explain", "-", "Pik"], source).says(1, &["Pik", "Pick"]);
}

#[test]
fn the_format_can_be_forced() {
    assert_eq!(run(&["--format", "hvm2"], "@main = (a a)\n").result(), "Result: (a a)");
    assert_eq!(run(&["--format", "hvm-core"], "@main = (a a)\n").result(), "λa a");
    run(&["--format", "source"], "@main = (a a)\n").says(1, &["<stdin>:1"]);
}

#[test]
fn a_book_for_hvm2_runs_here_too() {
    assert_eq!(run(&[], &netc(&["compile", "--target", "hvm2", "-"], SQUARE).stdout).result(), "Result: 49");
}

#[test]
fn json_messages_carry_their_place() {
    let finished = netc(&["check", "--message-format", "json", "-"], "Spare = 1\nmain = (λx x missing)\n");
    let lines = finished.says(1, &[]).stderr.lines();
    let messages: Vec<Value> = lines.map(|line| serde_json::from_str(line).unwrap()).collect();
    let error = messages.iter().find(|message| message["severity"] == "error").unwrap();
    assert_eq!(error["file"], "<stdin>");
    assert_eq!(error["start"], serde_json::json!({"line": 2, "column": 14, "offset": 24}));
    assert_eq!(error["end"]["column"], 21);
    let missing = netc(&["--message-format", "json", "run", "a \"b\".hvm"], "");
    let message: Value = serde_json::from_str(&missing.stderr).unwrap();
    assert!(message["message"].as_str().unwrap().contains("a \"b\".hvm"));
}

#[test]
fn a_pipe_gets_colour_only_on_request() {
    assert!(!run(&[], "main = missing").stderr.contains('\x1b'));
    assert!(run(&["--color", "always"], "main = missing").stderr.contains('\x1b'));
}

#[test]
fn help_has_an_example_for_each_command() {
    for command in COMMANDS {
        let help = netc(&[command, "--help"], "");
        assert!(help.result().contains(&format!("Example:\n  netc {command} ")), "{command}");
    }
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(netc(&["completions", shell], "").result().contains("threads"), "{shell}");
    }
}

#[test]
fn usage_errors_have_status_two() {
    for flags in [&["--threads", "0"][..], &["--mem", "lots"], &["--timeout", "0"], &["--engine", "x"], &["--what"]] {
        assert_eq!(run(flags, SQUARE).says(2, &[flags[0]]).stdout, "");
    }
    netc(&[], "").says(2, &["Usage"]);
}
