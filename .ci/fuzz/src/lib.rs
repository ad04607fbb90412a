//! What the fuzz targets share.

#[path = "../../../src/net/tests/random_books.rs"]
mod random_books;

use netc::{CompileOptions, Program};
pub use random_books::generate_book;

/// Loads a text, which may be refused but must not panic. What is accepted must survive being written and read.
pub fn load(text: &str) -> Option<Program> {
    load_with(text, &CompileOptions::new())
}

pub fn load_with(text: &str, options: &CompileOptions) -> Option<Program> {
    let program = Program::compile_with(text, options).inspect_err(|error| drop(error.to_string())).ok()?;
    if let Ok(net) = program.to_net() {
        let reloaded = Program::compile(&net).unwrap_or_else(|error| panic!("{error}\n{net}"));
        // A vicious circle is written through an identity function, whose wire is renamed the next time.
        if !net.contains("(link") {
            assert_eq!(reloaded.to_net().unwrap(), net);
        }
    }
    Some(program)
}
