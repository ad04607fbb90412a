//! What an embedder lets a program reach.

use std::io;
use std::path::Path;

use netc::{CompileOptions, Dialect, Program, RunOptions};

use super::{library, refused};
use crate::support::Folder;

#[test]
fn imports_come_from_where_the_embedder_says() {
    let options = CompileOptions::new().imports(|path: &Path| match path.to_str() {
        Some("lib/a.hvm") => Ok("import \"../b.hvm\"\nA = (+ 1 B)  Spare = 9".to_owned()),
        Some("b.hvm") => Ok("import \"./lib/a.hvm\"\nB = 2".to_owned()),
        _ => Err(io::Error::other("it is not on the list")),
    });
    let program = Program::compile_with("import \"lib/a.hvm\"\nmain = A", &options).unwrap();
    assert_eq!(program.run().unwrap().to_string(), "3");
    assert_eq!(program.start(&RunOptions::new()).unwrap().call::<u8>("Spare", ()).unwrap(), 9);
    refused(Program::compile_with("import \"Cargo.toml\"\nmain = 1", &options), "not on the list");
}

#[test]
fn standard_input_is_given() {
    let options = RunOptions::new().input("one\ntwo\n");
    let program = Program::compile_with("Main = (HVM.query λx x)", &CompileOptions::new().dialect(Dialect::Hvm1));
    assert_eq!(program.unwrap().run_with(&options).unwrap().to_string(), "\"one\"");
    let program = Program::compile("main = do { line <- IO.read_line; (IO.exit (String.length line)) }").unwrap();
    assert_eq!(program.run_with(&options).unwrap().exit_status(), Some(3));
}

#[test]
fn a_call_touches_files_only_with_leave() {
    let folder = Folder::with(&[("note", "text")]);
    let program = library("Read path = (IO.read_file path)");
    let read = |options| program.start(&options).unwrap().call::<String>("Read", folder.path("note"));
    refused(read(RunOptions::new()), "may not touch files");
    assert_eq!(read(RunOptions::new().allow_files(true)).unwrap(), "text");
}
