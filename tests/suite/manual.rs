//! Runs the examples in the README and under `docs/`, each page in a folder of its own that has a copy of `nets/`.
//!
//! - An `hvm` block that defines `main` must run. Its `// expect:` lines are its output, and `// error:` gives words of
//!   its failure. A first line such as `// sum.hvm` saves it under that name.
//! - In a `console` block each line after `$ ` is run, and must print the lines below it. `...` matches any lines.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Folder, files_under, in_repository, netc, run};

/// The fenced blocks of a page: each one's language and text.
fn blocks(page: &str) -> Vec<(&str, String)> {
    let mut lines = page.lines();
    let mut blocks = Vec::new();
    while let Some(language) = lines.find_map(|line| line.strip_prefix("```")) {
        blocks
            .push((language, lines.by_ref().take_while(|&line| line != "```").flat_map(|line| [line, "\n"]).collect()));
    }
    blocks
}

fn matches(expected: &[&str], found: &[&str]) -> bool {
    match (expected, found) {
        (["...", rest @ ..], _) => (0..=found.len()).any(|skipped| matches(rest, &found[skipped..])),
        ([first, rest @ ..], [line, others @ ..]) => first == line && matches(rest, others),
        _ => expected.is_empty() && found.is_empty(),
    }
}

fn check_program(text: &str, folder: &Folder) -> Option<String> {
    let said = |prefix: &'static str| text.lines().filter_map(move |line| line.strip_prefix(prefix));
    if let Some(name) = text.lines().next()?.strip_prefix("// ").filter(|name| name.ends_with(".hvm")) {
        fs::write(folder.path(name), text).unwrap();
        // The commands that use the file say what it does.
        return None;
    }
    said("main ").next()?;
    let finished = run(&said("// flags: ").flat_map(str::split_whitespace).collect::<Vec<_>>(), text);
    let expected: Vec<&str> = said("// expect: ").collect();
    let holds = match said("// error: ").next() {
        Some(words) => {
            let mut message = finished.stderr.lines().filter(|line| !line.contains("// error:"));
            finished.status == Some(1) && message.any(|line| line.contains(words))
        }
        None => finished.status == Some(0) && (expected.is_empty() || finished.stdout.lines().eq(expected)),
    };
    (!holds).then(|| format!("{text}gave\n{}{}", finished.stdout, finished.stderr))
}

fn check_session(text: &str, folder: &Folder) -> Vec<String> {
    let check = |exchange: &str| {
        let (command, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
        let output = folder.shell(&format!("exec 2>&1; {command}")).stdout;
        let holds = matches(&expected.lines().collect::<Vec<_>>(), &output.lines().collect::<Vec<_>>());
        (!holds).then(|| format!("$ {command}\ngave\n{output}"))
    };
    format!("\n{text}").split("\n$ ").skip(1).filter_map(check).collect()
}

/// The faults of a page, and how many examples it has.
fn check_page(path: &Path) -> (Vec<String>, usize) {
    let folder = Folder::with(&[]);
    folder.shell(&format!("cp -R '{}' nets", in_repository("nets").display())).says(0, &[]);
    let mut faults = Vec::new();
    let mut examples = 0;
    for (language, text) in blocks(&fs::read_to_string(path).unwrap()) {
        match language {
            "hvm" => faults.extend(check_program(&text, &folder)),
            "console" => faults.extend(check_session(&text, &folder)),
            _ => continue,
        }
        examples += 1;
    }
    (faults.into_iter().map(|fault| format!("{}:\n{fault}", path.display())).collect(), examples)
}

fn pages() -> Vec<PathBuf> {
    [vec![in_repository("README.md")], files_under(&in_repository("docs"), "md")].concat()
}

#[test]
fn the_examples_do_what_the_pages_say() {
    let (faults, examples): (Vec<_>, Vec<_>) = pages().iter().map(|page| check_page(page)).unzip();
    assert!(faults.iter().all(Vec::is_empty), "{}", faults.concat().join("\n"));
    assert!(examples.iter().sum::<usize>() > 10);
}

#[test]
fn links_lead_to_files_and_the_readme_lists_every_page() {
    let readme = fs::read_to_string(in_repository("README.md")).unwrap();
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        // Line by line, so that a quoted backtick cannot turn the rest of the page inside out.
        let lines = text.split("\n```").step_by(2).flat_map(str::lines);
        let prose: String = lines.flat_map(|line| line.split('`').step_by(2)).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.contains("://")) {
            assert!(page.with_file_name(target).exists(), "{} links to {target}", page.display());
        }
        let name = page.strip_prefix(in_repository("")).unwrap().to_str().unwrap();
        assert!(name == "README.md" || readme.contains(&format!("]({name})")), "the README does not list {name}");
    }
}

#[test]
fn every_flag_is_in_the_manual() {
    let manual: String = pages().iter().map(|page| fs::read_to_string(page).unwrap()).collect();
    for command in ["run", "compile", "check", "desugar", "explain", "graph", "trace", "bench"] {
        let help = netc(&[command, "-h"], "").stdout;
        let words = help.split(|character: char| !character.is_ascii_lowercase() && character != '-');
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(manual.contains(flag), "no page mentions {flag}");
        }
    }
}
