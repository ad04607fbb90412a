//! One worker's access to the heap. Its methods on each kind of node are in the files beside this one.

use std::cell::Cell;

use super::deferred::{DEFERRED_SLOTS, Deferred};
use super::heap::{FreeLists, Heap};
use super::pool::Pool;
use super::port::{Address, Port, Value};
use crate::engine::runtime::settings::MOST_WORKERS;

/// The part that machine code uses too.
#[repr(C)]
pub(in crate::engine::runtime) struct Local {
    /// 1 while no other worker can be running, so that counts need no atomic operations.
    pub(in crate::engine::runtime) is_alone: Cell<u64>,
    pub(in crate::engine::runtime) free_lists: FreeLists,
    pub(in crate::engine::runtime) deferred: [Deferred; DEFERRED_SLOTS],
}

impl Local {
    pub(in crate::engine::runtime) fn new() -> Local {
        Local {
            is_alone: Cell::new(0),
            free_lists: FreeLists::new(),
            deferred: std::array::from_fn(|_| Deferred::default()),
        }
    }
}

/// It allocates, counts and frees, and never reduces: what freeing leaves to be erased waits as an *orphan*.
pub(crate) struct Memory<'run> {
    pub(in crate::engine::runtime) heap: Heap<'run>,
    pub(super) local: &'run Local,
    /// Nodes that wait to be freed.
    pub(super) doomed: Vec<Value>,
    pub(super) orphans: Vec<Port>,
    last_label: u64,
}

impl<'run> Memory<'run> {
    pub(in crate::engine::runtime) fn new(worker: usize, local: &'run Local, pool: &'run Pool) -> Memory<'run> {
        let heap = Heap::new(&local.free_lists, pool);
        // The low bits keep the workers' labels apart.
        Memory { heap, local, doomed: Vec::new(), orphans: Vec::new(), last_label: worker as u64 }
    }

    #[inline]
    pub(in crate::engine::runtime) fn is_alone(&self) -> bool {
        self.local.is_alone.get() != 0
    }

    /// Only after [`Self::release_all_deferred`] may a worker count as alone.
    pub(in crate::engine::runtime) fn set_alone(&mut self, is_alone: bool) {
        self.local.is_alone.set(is_alone.into());
    }

    #[inline]
    pub(in crate::engine::runtime) fn next_orphan(&mut self) -> Option<Port> {
        self.orphans.pop()
    }

    /// A label that no other duplicator of the run has.
    pub(in crate::engine::runtime) fn fresh_label(&mut self) -> u64 {
        self.last_label += MOST_WORKERS as u64;
        self.last_label
    }

    /// Makes the free list of a class not empty, for machine code.
    pub(crate) fn refill(&mut self, class: usize) {
        if self.heap.is_about_to_grow() {
            self.release_all_deferred();
        }
        self.heap.refill(class);
    }

    /// # Safety
    /// The node must be of this size, own nothing, and never be used again.
    pub(crate) unsafe fn free_spare(&mut self, address: usize, size: usize) {
        // SAFETY: the caller's promise.
        unsafe { self.heap.free(Address(address), size) };
    }
}
