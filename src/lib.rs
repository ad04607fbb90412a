//! netc compiles pattern-matching rules to interaction nets and reduces them in parallel.

mod diagnostics;
mod net;
mod readback;
mod stack;
mod syntax;
