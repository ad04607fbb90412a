//! netc as the back end of a Rust program.

mod builder;
mod calls;
mod functions;
mod options;
mod values;

use netc::{CompileOptions, Error, Instance, Program, RunOptions};

fn library(source: &str) -> Program {
    Program::compile_with(source, &CompileOptions::new().library()).unwrap()
}

fn start(source: &str) -> Instance {
    library(source).start(&RunOptions::new()).unwrap()
}

#[track_caller]
fn refused<T: std::fmt::Debug>(result: Result<T, Error>, words: &str) -> Error {
    let error = result.unwrap_err();
    assert!(error.to_string().contains(words), "no {words:?} in {error}");
    error
}
