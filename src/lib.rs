//! netc compiles pattern-matching rules to interaction nets and reduces them in parallel.

mod net;
mod readback;
