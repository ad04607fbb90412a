//! The native engine: procedures as machine code, generated in process by Cranelift.
//!
//! The code covers only what is usual: numbers where numbers are needed, constructors at their own match, calls within
//! the stack limit. Anything else is an *exit*: the live variables are handed to the general engine, which runs the
//! rest of that one procedure. So no path ever rejoins, and what one test has shown holds from there on.
//!
//! Each worker's [`crate::engine::runtime::Registers`] are in Cranelift's pinned register.

mod backend;
mod callbacks;
mod code;
mod convention;
mod counts;
mod gates;
mod generation;
mod generator;
mod lower;
mod numbers;

pub(crate) use generator::{Generator, listing};
