//! References that machine code has given up, and keeps at hand instead of counting down.
//!
//! Threads that all use one node, such as an interpreter's program, would otherwise fight over its count. With this
//! small table, a release and the next share of the same node cancel within the worker. The table really owns what it
//! holds, so it only ever delays freeing, and it is emptied whenever that could matter.

use std::cell::Cell;

use crate::runtime::{Value, Worker};

pub(crate) const DEFERRED_SLOTS: usize = 256;
/// A port's slot is its bits from here up.
pub(crate) const DEFERRED_SHIFT: u32 = 20;

/// A constructor or closure, and how many references to it are kept.
#[derive(Default)]
#[repr(C)]
pub(in crate::runtime) struct Deferred {
    port: Cell<u64>,
    count: Cell<u64>,
}

impl Worker<'_> {
    pub(in crate::runtime) fn release_all_deferred(&mut self) {
        if !self.is_alone() && self.run.compiler.is_some() {
            self.registers.deferred.iter().for_each(|slot| self.release_slot(slot));
        }
    }

    /// So that a node's count tells whether anyone else has it.
    pub(super) fn release_deferred(&mut self, value: &Value) {
        self.release_slot(&self.registers.deferred[(value.word() >> DEFERRED_SHIFT) as usize % DEFERRED_SLOTS]);
    }

    fn release_slot(&mut self, slot: &Deferred) {
        for _ in 0..slot.count.take() {
            // SAFETY: the slot owned that many references.
            self.release(unsafe { Value::from_word(slot.port.get()) });
        }
    }
}
