//! netc compiles pattern-matching rules to interaction nets and reduces them in parallel.

mod bend;
mod diagnostics;
mod directed;
mod engine;
mod native;
mod net;
mod readback;
mod runtime;
mod stack;
mod syntax;
