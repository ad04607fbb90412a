//! Compiling obeys `--mem` and the system's limits, and large literals fit into little memory.

use crate::support::{Folder, run};

const LENGTH: &str = "Length \"\" n = n\nLength (String.cons _ rest) n = (Length rest (+ n 1))\n";

fn long_string(characters: usize) -> String {
    format!("{LENGTH}main = (Length \"{}\" 0)", "a".repeat(characters))
}

fn deep_term(depth: usize) -> String {
    format!("main = {}0{}", "(+ 1 ".repeat(depth), ")".repeat(depth))
}

#[test]
fn every_command_stops_at_the_memory_limit() {
    let folder = Folder::with(&[("long.hvm", &long_string(500_000)), ("out.net", "old")]);
    for command in [&["run"][..], &["check"], &["compile", "-o", "out.net"], &["desugar"], &["graph"], &["bench"]] {
        let finished = folder.netc(&[command, &["--mem", "16M", "long.hvm"]].concat());
        finished.says(3, &["16 MiB (--mem) while compiling"]);
    }
    let json = folder.netc(&["explain", "--mem", "16M", "--message-format", "json", "long.hvm", "main"]);
    json.says(3, &[r#""severity":"error""#]);
    assert_eq!(folder.read("out.net"), "old");
}

#[test]
fn the_stack_counts_towards_the_limit() {
    // Parentheses that only group leave nothing behind, so the stack is all that this takes.
    let program = format!("main = {}0{}", "(".repeat(60_000), ")".repeat(60_000));
    run(&["--mem", "12M"], &program).says(3, &["while compiling"]);
    assert_eq!(run(&[], &program).result(), "0");
}

#[test]
fn a_tiny_limit_still_lets_a_small_program_compile() {
    assert_eq!(run(&["--mem", "1M"], &deep_term(10)).result(), "10");
}

#[test]
fn a_character_takes_under_200_bytes() {
    let characters = 120_000;
    for engine in ["general", "native"] {
        let flags = ["--engine", engine, "--mem", &(200 * characters).to_string()];
        assert_eq!(run(&flags, &long_string(characters)).result(), characters.to_string());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_refusal_by_the_system_is_a_message() {
    let many: String = (0..20_000).map(|index| format!("F{index} x = [x, x, x, x, x, x, x, x]\n")).collect();
    let many = many + &long_string(4_000_000);
    let folder = Folder::with(&[("deep.hvm", &deep_term(300_000)), ("many.hvm", &many)]);
    for (limit, file) in [("-v 150000", "deep.hvm"), ("-d 60000", "deep.hvm"), ("-v 150000", "many.hvm")] {
        folder.shell(&format!("ulimit {limit}; netc check {file}")).says(3, &["the system refused"]);
    }
}
