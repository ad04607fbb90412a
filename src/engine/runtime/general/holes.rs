//! A result that is built from the top down, so that recursion under a constructor can be a loop.

use super::jobs::{Task, Wait};
use crate::engine::runtime::{Tag, Value, Worker};

/// A chain of fresh nodes whose last lacks one field.
pub(crate) struct Hole {
    first: Value,
    /// Null while the chain is empty.
    field: *mut u64,
}

impl Hole {
    pub(super) const NONE: Hole = Hole { first: Value::ERASER, field: std::ptr::null_mut() };

    /// # Safety
    /// `field` must be a field that owns nothing, in a node that only `first` leads to.
    pub(crate) unsafe fn new(first: Value, field: *mut u64) -> Hole {
        Hole { first, field }
    }

    /// Puts a fresh node into the hole, and makes one of its fields the next hole.
    pub(super) fn extend(&mut self, node: Value, field: usize) {
        assert!(node.parts()[field].is(Tag::Eraser) && node.header().is_some_and(|header| header.is_unique()));
        let next = node.address().word(field + 1);
        let chain = std::mem::replace(self, Hole::NONE);
        *self = Hole { first: chain.close(node), field: next };
    }

    #[inline]
    pub(super) fn close(self, value: Value) -> Value {
        if self.field.is_null() {
            return value;
        }
        // SAFETY: the chain owns the node that the field is in.
        unsafe { self.field.write(value.word()) };
        self.first
    }
}

impl Worker<'_> {
    /// Closes a hole with the value that the loop ended on. Data is handed on only once it is whole, so that
    /// its readers do not each have to wait. The exception is a postponed rest, which they run themselves.
    #[inline]
    pub(crate) fn finish(&mut self, hole: Hole, last: Value) -> Value {
        if hole.field.is_null() || !last.is_awaited() {
            return hole.close(last);
        }
        self.stack.extend([hole.first, last]);
        self.suspend(Task::Close(hole.field), self.stack.len() - 2, Wait::For(1))
    }
}
