//! netc compiles pattern-matching rules to interaction nets and reduces them in parallel.
//!
//! Compile text or load a file to get a [`Program`], run it to get an [`Outcome`], and take its [`Value`] apart:
//!
//! ```
//! let program = netc::Program::compile(
//!     "Sum [] = 0
//!      Sum (List.cons head tail) = (+ head (Sum tail))
//!      main = (Sum [1, 2, 3])",
//! )?;
//! let outcome = program.run_with(&netc::RunOptions::new().threads(2))?;
//! assert_eq!(outcome.value().as_number(), Some(6));
//! # Ok::<(), netc::Error>(())
//! ```
//!
//! [`Program::start`] gives an [`Instance`], whose definitions can be called many times with Rust values.
//! [`CompileOptions::function`] lets rules call Rust, and a [`Builder`] makes a program of nets.
//!
//! The library never prints or exits: everything that goes wrong is an [`Error`]. Each run has its own heap and
//! workers, so runs in one process do not disturb each other.

#![warn(missing_docs)]
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, reason = "much is there for the command line"))]

mod api;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod compiler;
mod diagnostics;
#[cfg(feature = "cli")]
mod draw;
mod engine;
mod files;
mod graph;
mod machine;
mod memory;
mod net;
mod parallel;
mod stack;

pub use api::{
    Builder, CompileOptions, Diagnostic, Dialect, Encoding, Engine, Error, Function, Instance, Limit, MatchStrategy,
    Outcome, Position, Program, RunOptions, Severity, Statistics, Tree, Value, ValueKind,
};

/// Runs the manual's example as a doc test.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
