//! The library's public face: compile or load a [`Program`], run it, and inspect the [`Outcome`].

mod builder;
mod compile_options;
mod convert;
mod diagnostic;
mod error;
mod execute;
mod functions;
mod instance;
mod lines;
mod memory;
mod outcome;
mod outlet;
mod printer;
mod program;
mod reporter;
mod run_options;
mod value;

pub use builder::{Builder, Tree};
pub use compile_options::{CompileOptions, Dialect, Encoding, MatchStrategy};
pub use diagnostic::{Diagnostic, Position, Severity};
pub use error::{Error, Limit};
pub use functions::Function;
pub use instance::Instance;
pub use outcome::{Outcome, Statistics};
pub use program::Program;
pub use run_options::{Engine, RunOptions};
pub use value::{Value, ValueKind};

pub(crate) use error::activity;
pub(crate) use execute::Execution;
pub(crate) use memory::machine_limit;
pub(crate) use program::rejected;
