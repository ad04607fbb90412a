//! References that machine code has given up, and keeps at hand instead of counting down.
//!
//! Threads that all use one node, such as an interpreter's program, would otherwise fight over its count. With this
//! small table, a release and the next share of the same node cancel within the worker. The table really owns what it
//! holds, so it only ever delays freeing, and it is emptied whenever that could matter.

use std::cell::Cell;

pub(crate) const DEFERRED_SLOTS: usize = 256;
/// A port's slot is its bits from here up.
pub(crate) const DEFERRED_SHIFT: u32 = 20;

/// A constructor or closure, and how many references to it are kept.
#[derive(Default)]
#[repr(C)]
pub(in crate::engine::runtime) struct Deferred {
    pub(super) port: Cell<u64>,
    pub(super) count: Cell<u64>,
}
