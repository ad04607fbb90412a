//! References that machine code has given up, and keeps at hand instead of counting down.
//!
//! Threads that all use one node, such as an interpreter's program, would otherwise fight over its count. With this
//! small table, a release and the next share of the same node cancel within the worker. The table really owns what it
//! holds, so it only ever delays freeing, and it is emptied whenever that could matter.

use std::cell::Cell;

use crate::engine::runtime::{Value, Worker};

pub(crate) const DEFERRED_SLOTS: usize = 256;
/// A port's slot is its bits from here up.
pub(crate) const DEFERRED_SHIFT: u32 = 20;

/// A constructor or closure, and how many references to it are kept.
#[derive(Default)]
#[repr(C)]
pub(in crate::engine::runtime) struct Deferred {
    port: Cell<u64>,
    count: Cell<u64>,
}

impl<'run> Worker<'run> {
    pub(in crate::engine::runtime) fn release_all_deferred(&mut self) {
        if !self.is_alone() && self.run.compiler.is_some() {
            // A slot that has been released names no node, so releasing later ones cannot fill it again.
            self.registers.deferred.iter().for_each(|slot| self.release_slot(slot));
        }
    }

    /// So that a node's count tells whether anyone else has it.
    pub(super) fn release_deferred(&mut self, value: &Value) {
        self.release_slot(self.slot_of(value));
    }

    fn slot_of(&self, value: &Value) -> &'run Deferred {
        &self.registers.deferred[(value.word() >> DEFERRED_SHIFT) as usize % DEFERRED_SLOTS]
    }

    /// Gives up the reference of a dead node's part, into its slot if it has one. Says whether that was the last.
    #[inline]
    pub(super) fn let_go(&self, part: &Value) -> bool {
        let (Some(header), slot) = (part.header(), self.slot_of(part)) else { return false };
        if self.is_alone() || slot.port.get() != part.word() || part.future().is_some() {
            return header.release(self.is_alone());
        }
        let is_last = header.others() == slot.count.get();
        slot.count.set(if is_last { 0 } else { slot.count.get() + 1 });
        is_last
    }

    fn release_slot(&mut self, slot: &Deferred) {
        let port = slot.port.take();
        for _ in 0..slot.count.take() {
            // SAFETY: the slot owned that many references.
            self.release(unsafe { Value::from_word(port) });
        }
    }
}
