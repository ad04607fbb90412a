//! Runs each example of `docs/standard-library.md`, and checks that the page has a row for each public function.

use std::fs;

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};

use crate::support::{Folder, command, finish, in_repository};

const INPUT: &str = "one\ntwo\n";

struct Row {
    module: String,
    name: String,
    example: String,
    result: String,
}

fn rows() -> Vec<Row> {
    let page = fs::read_to_string(in_repository("docs/standard-library.md")).unwrap();
    let mut rows = Vec::new();
    for section in page.split("\n## ").skip(1) {
        let module = section.lines().next().unwrap();
        for line in section.lines().filter(|line| line.starts_with("| `")) {
            let cells: Vec<&str> = line.split('|').map(|cell| cell.trim().trim_matches('`')).collect();
            let name = format!("{module}.{}", cells[1].split(' ').next().unwrap());
            rows.push(Row { module: module.to_owned(), name, example: cells[3].into(), result: cells[4].into() });
        }
    }
    rows
}

#[test]
fn each_example_gives_its_result() {
    rows().par_iter().for_each(|Row { module, name, example, result }| {
        assert!(example.contains(name) || result.contains(name), "the example of {name} is of something else");
        let folder = Folder::with(&[("in.txt", INPUT), ("example.hvm", &format!("main = {example}"))]);
        let arguments = if name == "IO.arguments" { &["hello"][..] } else { &[] };
        for engine in ["native", "general"] {
            let mut command = command(&["run", "--check-leaks", "-D", "all", "--engine", engine, "example.hvm"]);
            let input = if module == "IO" { INPUT } else { "" };
            let finished = finish(command.args(arguments).current_dir(folder.path("")), input.as_bytes());
            assert_eq!(finished.result(), result, "{example} on {engine}");
        }
    });
}

#[test]
fn each_public_function_has_a_row() {
    let rows = rows();
    for module in ["List", "String", "Map", "Array", "Num", "IO"] {
        let path = format!("src/compiler/library/{}.hvm", module.to_lowercase());
        let source = fs::read_to_string(in_repository(&path)).unwrap();
        let words = source.split(|character: char| !character.is_alphanumeric() && !"._?".contains(character));
        let names: Vec<&str> = words.filter(|word| word.starts_with(&format!("{module}."))).collect();
        assert!(!names.is_empty());
        for name in names.into_iter().filter(|name| !name.contains("._") && !name.ends_with(".cons")) {
            assert!(rows.iter().any(|row| row.name == name), "{name} has no row");
        }
    }
}
