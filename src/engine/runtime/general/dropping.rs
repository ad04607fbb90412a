//! Freeing a large tree on several workers. Whoever frees it hands whole branches to those that are idle.

use super::jobs::Task;
use crate::engine::runtime::tally::Shortcut;
use crate::engine::runtime::{Value, Worker};

/// How many nodes are freed between looks at the crew, which takes some tens of microseconds.
const STINT: usize = 8192;
/// With fewer branches waiting, it is a list, and only one worker can follow that.
const FEWEST_BRANCHES: usize = 6;

impl Worker<'_> {
    /// # Safety
    /// `value` must be counted, and its last reference must just have been given up.
    pub(crate) unsafe fn destroy(&mut self, value: Value) {
        let (stint, fewest) = if self.run.pace.batches_everything { (1, 2) } else { (STINT, FEWEST_BRANCHES) };
        let mut first = Some(value);
        // SAFETY: the caller's promise.
        while !unsafe { self.memory.destroy_some(first.take(), stint) } {
            if !self.run.has_company() {
                continue;
            }
            // In one long list, the nodes would all go to one worker, and the others would grow the heap.
            self.memory.heap.give_up_all();
            if self.run.crew.idle() > 0
                && let Some(branch) = self.memory.revive_oldest(fewest)
            {
                self.tally.note(Shortcut::SharedDrop);
                self.stack.push(branch);
                self.offer_unwanted(Task::Drop, self.stack.len() - 1);
            }
        }
    }

    /// Like `Memory::release`, for a value that may be large.
    #[inline]
    pub(super) fn drop_value(&mut self, value: Value) {
        if value.header().is_some_and(|header| header.release(self.memory.is_alone())) {
            // SAFETY: that was the last reference.
            unsafe { self.destroy(value) };
        }
    }
}
