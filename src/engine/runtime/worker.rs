//! The state of one thread of a run. Its behaviour is in the folders beside this file.

use std::cell::Cell;
use std::mem::offset_of;
use std::sync::atomic::AtomicUsize;

use super::general::Interactions;
use super::memory::layout::DEFERRED_SLOTS;
use super::memory::{Address, Deferred, FreeLists, Heap, Port, Value};
use super::run::Run;
use super::schedule::Agenda;
use crate::engine::directed::Program;
use crate::net::DefinitionId;

/// Two ports that meet.
pub(super) struct Redex(pub(super) Port, pub(super) Port);

/// The part of a worker that machine code reaches through its pinned register.
#[repr(C, align(128))]
pub(crate) struct Registers {
    /// A call yields when the stack pointer is below this. It is the only field that other threads touch.
    pub(super) limit: AtomicUsize,
    /// 1 while no other worker can be running, so that counts need no atomic operations.
    pub(super) is_alone: Cell<u64>,
    /// How many cells a loop builds before it lets their consumer catch up.
    pub(super) stride: Cell<u64>,
    pub(super) free_lists: FreeLists,
    /// The [`Worker`], while it is in machine code.
    pub(crate) worker: Cell<*mut ()>,
    /// The procedure that the entry without machine code is to run.
    pub(crate) callee: Cell<u64>,
    /// What a callback gives back.
    pub(crate) answer: Cell<u64>,
    pub(super) deferred: [Deferred; DEFERRED_SLOTS],
    /// Arguments on their way into or out of machine code.
    pub(crate) transfer: [Cell<u64>; Registers::TRANSFER_WORDS],
}

// SAFETY: only the owning worker touches the cells; others touch `limit`, which is atomic.
unsafe impl Sync for Registers {}
// SAFETY: the pointer is only used by the thread that stored it.
unsafe impl Send for Registers {}

// Machine code loads the limit without an offset.
const _: () = assert!(offset_of!(Registers, limit) == 0);

impl Registers {
    pub(crate) const TRANSFER_WORDS: usize = 1024;
    pub(crate) const IS_ALONE: i32 = offset_of!(Registers, is_alone) as i32;
    pub(crate) const STRIDE: i32 = offset_of!(Registers, stride) as i32;
    pub(crate) const FREE_LISTS: i32 = offset_of!(Registers, free_lists) as i32;
    pub(crate) const DEFERRED: i32 = offset_of!(Registers, deferred) as i32;
    pub(crate) const CALLEE: i32 = offset_of!(Registers, callee) as i32;
    pub(crate) const ANSWER: i32 = offset_of!(Registers, answer) as i32;
    pub(crate) const TRANSFER: i32 = offset_of!(Registers, transfer) as i32;

    pub(super) fn new() -> Registers {
        Registers {
            limit: AtomicUsize::new(0),
            is_alone: Cell::new(0),
            stride: Cell::new(0),
            free_lists: FreeLists::new(),
            worker: Cell::new(std::ptr::null_mut()),
            callee: Cell::new(0),
            answer: Cell::new(0),
            deferred: std::array::from_fn(|_| Deferred::default()),
            transfer: [const { Cell::new(0) }; Registers::TRANSFER_WORDS],
        }
    }
}

pub(crate) struct Worker<'run> {
    pub(super) run: &'run Run<'run>,
    pub(crate) program: &'run Program<'run>,
    pub(super) registers: &'run Registers,
    pub(super) heap: Heap<'run>,
    pub(super) agenda: Agenda,
    /// The general engine's variables, and the operands of the step at hand.
    pub(crate) stack: Vec<Value>,
    /// Nodes that wait to be freed.
    pub(super) doomed: Vec<Value>,
    pub(super) interactions: Interactions,
    pub(super) next_fresh_label: u64,
    /// How many calls on the stack keep data alive only because they chose to lend it.
    pub(super) open_loans: usize,
    /// Cells of interrupted lists that this worker has kept from their consumers, since it last handed one on.
    pub(super) cells_held_back: u64,
    /// The definition that an ill-typed interaction would be blamed on.
    pub(super) culprit: Option<DefinitionId>,
    /// The definition last seen running, for when a limit is reached.
    pub(super) latest: Option<DefinitionId>,
    /// While a result is being evaluated: the futures that have gained a waiter.
    pub(super) watched: Option<Vec<Address>>,
    /// What every call returns once the run has stopped.
    pub(super) abandoned: Option<Value>,
}

impl<'run> Worker<'run> {
    pub(super) fn new(run: &'run Run<'run>, agenda: Agenda) -> Worker<'run> {
        let registers = run.signals.registers(agenda.index);
        let mut worker = Worker {
            run,
            program: run.program,
            registers,
            heap: Heap::new(&registers.free_lists, &run.pool),
            // The low bits keep the workers' labels apart.
            next_fresh_label: agenda.index as u64,
            agenda,
            stack: Vec::new(),
            doomed: Vec::new(),
            interactions: Interactions::new(run.settings.interaction_limit),
            open_loans: 0,
            cells_held_back: 0,
            culprit: None,
            latest: None,
            watched: None,
            abandoned: None,
        };
        worker.lower_limit();
        worker
    }

    #[inline]
    pub(super) fn is_alone(&self) -> bool {
        self.registers.is_alone.get() != 0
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
