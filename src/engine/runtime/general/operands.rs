//! Moving values between nodes and the top of the worker's stack.

use crate::engine::runtime::{Tag, Value, Worker};

impl Worker<'_> {
    #[inline]
    pub(in crate::engine::runtime) fn pop(&mut self) -> Value {
        self.stack.pop().expect("an operand is on the stack")
    }

    /// The topmost operands, in the order in which they were pushed.
    #[inline]
    pub(super) fn pop_operands<const COUNT: usize>(&mut self) -> [Value; COUNT] {
        let base = self.stack.len() - COUNT;
        let operands = std::array::from_fn(|index| self.stack[base + index].take());
        self.stack.truncate(base);
        operands
    }

    /// Gives up the values from `base` up.
    pub(super) fn discard_from(&mut self, base: usize) {
        self.stack.drain(base..).for_each(|value| self.memory.release(value));
    }

    /// Makes a node of the values from `base` up.
    #[inline]
    pub(super) fn pack(&mut self, tag: Tag, detail: u16, base: usize) -> Value {
        self.memory.pack(tag, detail, self.stack.drain(base..))
    }

    /// Pushes a constructor's fields, or the arguments that a closure holds.
    #[inline]
    pub(super) fn unpack(&mut self, value: Value) {
        self.memory.unpack(value, |_, field| self.stack.push(field));
    }
}
