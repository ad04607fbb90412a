//! Every command, flag, alias and value of the released command line.

use serde_json::Value;

use crate::support::{Finished, Folder};

const SOURCE: &str = "data T = (A x) | B\nF (A x) = (* x x)\nF B = 0\nStart n = (F (A n))\n\
    main = (Start (HVM.black_box 7))\n";

fn folder() -> Folder {
    Folder::with(&[
        ("a.hvm", SOURCE),
        ("spare.hvm", "Spare = 1\nmain = 2\n"),
        ("shared.hvm", "main = λf let x = (f 1); (x, x)\n"),
        ("search.hvm", "main = match-all [1, 2] as (multiset eq) { (cons x *): x }\n"),
        ("spin.hvm", "Spin 0 = (Spin 1)\nSpin n = (Spin 0)\nmain = (Spin 0)\n"),
        ("grow.hvm", "Grow 0 xs = xs\nGrow n xs = (Grow (+ n 1) (List.cons n xs))\nmain = (Grow 1 [])\n"),
        ("identity", "@main = (a a)\n"),
    ])
}

/// Runs a command line whose words hold no spaces.
fn netc(folder: &Folder, line: &str) -> Finished {
    folder.netc(&line.split(' ').collect::<Vec<_>>())
}

/// Each line must succeed, and its standard output must hold the phrase.
#[track_caller]
fn assert_prints(cases: &[(&str, &str)]) {
    let folder = folder();
    for (line, phrase) in cases {
        let finished = netc(&folder, line);
        assert!(finished.status == Some(0) && finished.stdout.contains(phrase), "netc {line}: {finished:?}");
    }
}

/// Each line must end with the status, and its standard error must hold the phrase.
#[track_caller]
fn assert_says(cases: &[(&str, i32, &str)]) {
    let folder = folder();
    for &(line, status, phrase) in cases {
        let finished = netc(&folder, line);
        assert!(finished.status == Some(status) && finished.stderr.contains(phrase), "netc {line}: {finished:?}");
    }
}

#[test]
fn help_version_and_completions() {
    assert_prints(&[
        ("-h", "Usage"),
        ("--help", "Usage"),
        ("help run", "--threads"),
        ("-V", "netc "),
        ("--version", "netc "),
        ("completions bash", "threads"),
        ("completions elvish", "threads"),
        ("completions fish", "threads"),
        ("completions powershell", "threads"),
        ("completions zsh", "threads"),
    ]);
}

#[test]
fn running() {
    assert_prints(&[
        ("run a.hvm -t 2 --engine auto", "49\n"),
        ("run a.hvm --threads 2 --engine native --exact", "49\n"),
        ("run a.hvm -1 --engine general --check-leaks --stress-seed 1", "49\n"),
        ("-1 run a.hvm", "49\n"),
        ("run-c a.hvm", "49\n"),
        ("run shared.hvm -l", "let {"),
        ("run shared.hvm --linear", "let {"),
    ]);
    assert_says(&[
        ("run a.hvm -s", 0, "steals"),
        ("run a.hvm --stats", 0, "steals"),
        ("run a.hvm -d", 0, "step 1"),
        ("run a.hvm --debug", 0, "step 1"),
    ]);
    let folder = folder();
    let traced = netc(&folder, "run search.hvm --trace-matches");
    assert!(traced.result().ends_with("[1, 2]") && (traced.stdout.clone() + &traced.stderr).contains("cons"));
}

#[test]
fn limits() {
    assert_says(&[
        ("run grow.hvm -m 4M", 3, "memory"),
        ("run grow.hvm --mem 4096KiB", 3, "memory"),
        ("run spin.hvm --timeout 50ms", 3, "time"),
        ("run spin.hvm -r 1K", 3, "1000 interactions"),
        ("run spin.hvm --interactions 1000", 3, "1000 interactions"),
        ("run spin.hvm --rwts 1_000", 3, "1000 interactions"),
    ]);
}

#[test]
fn choosing_the_entry_the_match_compiler_and_the_format() {
    assert_prints(&[
        ("run a.hvm -e Start 3", "9\n"),
        ("run a.hvm --entrypoint Start 3", "9\n"),
        ("run a.hvm --entry Start 3", "9\n"),
        ("run a.hvm --match auto --format source", "49\n"),
        ("run a.hvm --match tree --format hvm-lang", "49\n"),
        ("run a.hvm --match backtracking", "49\n"),
        ("run identity --format hvm-core", "λa a"),
        ("run identity --format net", "λa a"),
        ("run identity --format core", "λa a"),
        ("run identity --format hvmc", "λa a"),
        ("run identity --format hvm2", "Result: (a a)"),
    ]);
    assert_says(&[("check a.hvm -v", 0, "Start"), ("check a.hvm --verbose", 0, "Start")]);
}

#[test]
fn passes() {
    let passes = "all eta prune ref-to-ref pre-reduce inline merge simplify-main float-combinators \
        linearize-matches linearize-matches-extra";
    let opposites = passes.split(' ').map(|pass| format!("no-{pass}")).collect::<Vec<_>>().join(" ");
    for names in [passes, &opposites, "adt-scott", "adt-tagged-scott"] {
        assert_eq!(folder().netc(&["run", "a.hvm", "-O", names]).result(), "49", "{names}");
    }
}

#[test]
fn warnings() {
    let names = "all unused-defs unused-vars match-only-vars unreachable-rows repeated-bind coverage-budget \
        endless-recursion applied-number hvm-core hvm2 hvm2-duplication";
    for (flags, status, is_shown) in
        [(["-W", "--warn"], 0, true), (["-D", "--deny"], 1, true), (["-A", "--allow"], 0, false)]
    {
        for flag in flags {
            let finished = folder().netc(&["check", "spare.hvm", flag, names]);
            assert_eq!(finished.says(status, &[]).stderr.contains("Spare"), is_shown, "{flag}");
        }
    }
}

#[test]
fn messages() {
    assert_says(&[
        ("check spare.hvm --color always", 0, "\x1b["),
        ("check spare.hvm --color never", 0, "warning: "),
        ("check spare.hvm --color auto --message-format human", 0, "warning: "),
    ]);
    let message: Value =
        serde_json::from_str(&netc(&folder(), "check spare.hvm --message-format json").stderr).unwrap();
    for key in ["severity", "code", "message", "file", "start", "end", "notes", "rendered"] {
        assert!(!message[key].is_null(), "{key} in {message}");
    }
}

#[test]
fn compiling() {
    assert_prints(&[
        ("compile a.hvm -o out.net", ""),
        ("run", "49\n"),
        ("compile a.hvm --target hvm2 --output book.hvm", ""),
        ("run book.hvm", "Result: 49"),
        ("compile a.hvm --target hvm-core -o -", "//! netc 1\n"),
        ("compile a.hvm --target net", "//! netc 1\n"),
        ("compile a.hvm --target core", "//! netc 1\n"),
        ("compile a.hvm --target hvmc", "//! netc 1\n"),
        ("desugar a.hvm --stage matches", "match"),
        ("desugar a.hvm --stage scott", "#T"),
        ("desugar a.hvm --stage linear", "let {"),
        ("explain a.hvm F", "switch"),
    ]);
}

#[test]
fn pictures() {
    assert_prints(&[
        ("graph a.hvm", "<svg"),
        ("graph a.hvm --def F --def Start --dot", "Start"),
        ("graph a.hvm --all", "Start"),
        ("graph a.hvm --calls --dot", "digraph"),
        ("trace a.hvm --steps 5 -e Start 3", "<svg"),
    ]);
    let folder = folder();
    for (line, file, phrase) in [
        ("graph a.hvm -o", "net.svg", "<svg"),
        ("graph a.hvm --output", "net.dot", "graph"),
        ("explain a.hvm F -o", "tree.svg", "<svg"),
        ("explain a.hvm F -o", "tree.dot", "digraph"),
        ("explain a.hvm F --output", "tree.txt", "switch"),
        ("trace a.hvm -o", "short.html", "<svg"),
        ("trace a.hvm --output", "long.html", "<svg"),
        ("bench a.hvm --repeats 1 --plot", "plot.svg", "<svg"),
    ] {
        netc(&folder, &format!("{line} {file}")).says(0, &[]);
        assert!(folder.read(file).contains(phrase), "netc {line} {file}");
    }
}

#[test]
fn measuring() {
    assert_prints(&[
        ("bench a.hvm -t 2 --warmup 0 --repeats 1 --engine general --exact -m 64M --timeout 60 -r 1M", "threads"),
        ("bench a.hvm --threads 1,2 --repeats 2 --mem 64M --interactions 1M --json -e Start 3", "\"repeats\":2"),
        ("bench a.hvm --parallelism --rwts 1M", "span"),
        ("bench a.hvm --parallelism --json", "\"span\""),
    ]);
}
