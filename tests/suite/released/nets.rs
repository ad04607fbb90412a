//! The files in `tests/fixtures/released/` were written by commit 9124016, and are never written again. Beside each
//! stands what it printed there.

use std::path::{Path, PathBuf};

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};

use crate::support::{Finished, files_under, in_repository, netc};

const ENGINES: [&str; 2] = ["native", "general"];

fn fixture(name: &str) -> PathBuf {
    in_repository("tests/fixtures/released").join(name)
}

fn run(book: &Path, engine: &str) -> Finished {
    let takes_arguments = book.ends_with("arguments.net");
    let arguments: &[&str] = if takes_arguments { &["λx (Double x)", "\"hi\"", "(Some [1])"] } else { &[] };
    netc(&[&["run", "--engine", engine, book.to_str().unwrap()], arguments].concat(), "")
}

/// The result of a book for HVM2 is a net, whose wires may have any names.
fn with_wires_numbered(result: &str) -> String {
    let mut wires = Vec::new();
    let rename = |word: &str| {
        let name = word.trim_end_matches([')', ' ', '\n']);
        if !name.starts_with(|first: char| first.is_ascii_lowercase()) {
            return word.to_owned();
        }
        if !wires.contains(&name.to_owned()) {
            wires.push(name.to_owned());
        }
        format!("wire{}{}", wires.iter().position(|wire| wire == name).unwrap(), &word[name.len()..])
    };
    result.split_inclusive(['(', ' ']).map(rename).collect()
}

fn assert_results(extension: &str, count: usize, meaning: fn(&str) -> String) {
    let mut books = files_under(&fixture(""), extension);
    books.retain(|book| !book.ends_with("failure.net"));
    assert_eq!(books.len(), count);
    books.par_iter().for_each(|book| {
        let expected = std::fs::read_to_string(book.with_extension("out")).unwrap();
        for engine in ENGINES {
            assert_eq!(
                meaning(&run(book, engine).says(0, &[]).stdout),
                meaning(&expected),
                "{} on {engine}",
                book.display()
            );
        }
    });
}

#[test]
fn nets_keep_their_results() {
    assert_results("net", 27, str::to_owned);
}

#[test]
fn books_for_hvm2_keep_their_results() {
    assert_results("hvm", 3, with_wires_numbered);
}

#[test]
fn a_net_that_failed_still_fails() {
    for engine in ENGINES {
        assert_eq!(run(&fixture("failure.net"), engine).says(1, &["Half?"]).stdout, "");
    }
}

#[test]
fn a_net_keeps_its_result_when_it_is_written_again() {
    for name in ["every_directive", "entry", "wide", "tags"] {
        let rewritten = netc(&["compile", "-A", "all", fixture(name).with_extension("net").to_str().unwrap()], "");
        assert!(rewritten.result().starts_with("//! netc 1\n"), "{name}");
        let expected = std::fs::read_to_string(fixture(name).with_extension("out")).unwrap();
        assert_eq!(netc(&["run", "-"], &rewritten.stdout).says(0, &[]).stdout, expected, "{name}");
    }
}
