//! The part of a worker that machine code reaches through its pinned register.

use std::cell::Cell;
use std::mem::offset_of;
use std::sync::atomic::AtomicUsize;

use crossbeam_utils::CachePadded;

use super::memory::Local;
use super::streams::Streams;

#[repr(C, align(128))]
pub(crate) struct Registers {
    /// A call yields when the stack pointer is below this. It is the only field that other threads touch.
    pub(super) limit: CachePadded<AtomicUsize>,
    pub(super) streams: Streams,
    /// The address of the run's remembered constants.
    pub(super) constants: Cell<usize>,
    /// The worker, while it is in machine code.
    pub(crate) worker: Cell<*mut ()>,
    /// The procedure that the entry without machine code is to run.
    pub(crate) callee: Cell<u64>,
    /// What a stub is given: a word and, for the stub of callbacks, the one to call.
    operand: Cell<u64>,
    callback: Cell<u64>,
    /// What a callback gives back.
    pub(crate) answer: Cell<u64>,
    pub(super) memory: Local,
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
    pub(crate) const FULL_ALLOWANCE: i32 = (offset_of!(Registers, streams) + Streams::FULL) as i32;
    pub(crate) const NEXT_ALLOWANCE: i32 = (offset_of!(Registers, streams) + Streams::NEXT) as i32;
    pub(crate) const IS_ALONE: i32 = offset_of!(Registers, memory.is_alone) as i32;
    pub(crate) const FREE_LISTS: i32 = offset_of!(Registers, memory.free_lists) as i32;
    pub(crate) const DEFERRED: i32 = offset_of!(Registers, memory.deferred) as i32;
    pub(crate) const CONSTANTS: i32 = offset_of!(Registers, constants) as i32;
    pub(crate) const CALLEE: i32 = offset_of!(Registers, callee) as i32;
    pub(crate) const OPERAND: i32 = offset_of!(Registers, operand) as i32;
    pub(crate) const CALLBACK: i32 = offset_of!(Registers, callback) as i32;
    pub(crate) const ANSWER: i32 = offset_of!(Registers, answer) as i32;
    pub(crate) const TRANSFER: i32 = offset_of!(Registers, transfer) as i32;

    pub(super) fn new() -> Registers {
        Registers {
            limit: CachePadded::default(),
            streams: Streams::new(),
            constants: Cell::new(0),
            worker: Cell::new(std::ptr::null_mut()),
            callee: Cell::new(0),
            operand: Cell::new(0),
            callback: Cell::new(0),
            answer: Cell::new(0),
            memory: Local::new(),
            transfer: [const { Cell::new(0) }; Registers::TRANSFER_WORDS],
        }
    }
}
