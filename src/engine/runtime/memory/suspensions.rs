//! Suspended terms: promises whose work starts on first demand, and is dropped with their last reader.
//!
//! ```text
//! | header | where the procedure's entry is kept | state | arguments ... |
//! ```
//!
//! The port of a suspension says so, and no step waits for one that it only passes on. Whoever needs the value while
//! another is computing it gets the port of an ordinary promise to the same node.

use std::sync::atomic::AtomicUsize;

use super::cells::{FutureCell, FutureState};
use super::port::SUSPENSION;
use super::{Fill, Job, Memory, Port, Tag, Value};
use crate::engine::directed::ProcedureId;

impl Value {
    #[inline]
    pub(in crate::engine::runtime) fn is_suspension(&self) -> bool {
        self.is(Tag::Promise) && self.detail() == SUSPENSION
    }

    /// Whether it is a promise whose work nobody has asked for yet.
    pub(in crate::engine::runtime) fn is_unstarted(&self) -> bool {
        matches!(self.state(), Some(FutureState::Postponed(_) | FutureState::Suspended(_)))
    }

    /// For a suspension that has been started.
    pub(in crate::engine::runtime) fn into_promise(self) -> Value {
        assert!(self.is(Tag::Promise));
        // SAFETY: the reference passes to the new port.
        unsafe { Value::from_word(self.address().tagged(Tag::Promise, 0)) }
    }

    /// # Safety
    /// This must be a suspension whose arguments the caller has just come to own.
    pub(super) unsafe fn arguments(&self) -> impl Iterator<Item = Value> {
        let size = self.header().map_or(0, |header| header.size());
        // SAFETY: the caller's promise.
        (FutureCell::SIZE..size).map(|index| unsafe { Value::from_word(self.address().word(index).read()) })
    }
}

impl Memory<'_> {
    /// `entry` is where machine code finds the procedure's.
    pub(in crate::engine::runtime) fn suspension(
        &mut self,
        procedure: ProcedureId,
        entry: &AtomicUsize,
        arguments: impl ExactSizeIterator<Item = Value>,
    ) -> Value {
        let count = arguments.len();
        let address = self.heap.allocate(FutureCell::SIZE + count);
        let entry = entry.as_ptr().expose_provenance() as u64;
        // SAFETY: the node has room for the cell and the arguments, whose references it takes over.
        unsafe {
            address.word(0).cast::<FutureCell>().write(FutureCell::suspended(procedure.0, entry, count));
            for (index, argument) in (0..count).zip(arguments) {
                address.word(FutureCell::SIZE + index).write(argument.word());
            }
            Value::from_word(address.tagged(Tag::Promise, SUSPENSION))
        }
    }

    /// A suspension of work that no procedure does.
    pub(in crate::engine::runtime) fn suspended_job(&mut self, job: Job) -> Value {
        let state = FutureState::Postponed(job.address().tagged(Tag::Number, 0));
        self.new_future(Tag::Promise, SUSPENSION, state, Port::ERASER)
    }

    /// Frees a suspension that has no other reader, and pushes its arguments. Gives back any other value.
    #[inline]
    pub(in crate::engine::runtime) fn open_suspension(
        &mut self,
        value: Value,
        stack: &mut Vec<Value>,
    ) -> Result<ProcedureId, Value> {
        let Some(cell) = value.future().filter(|cell| cell.header.is_unique()) else { return Err(value) };
        let FutureState::Suspended(procedure) = cell.state() else { return Err(value) };
        // SAFETY: we are the only owner, and read the node before it is freed.
        unsafe {
            stack.extend(value.arguments());
            self.heap.free(value.address(), cell.header.size());
        }
        Ok(ProcedureId(procedure))
    }

    /// Pushes a suspension's arguments and gives its producer's end, if no other reader has taken them.
    #[inline]
    pub(in crate::engine::runtime) fn claim_suspension(
        &mut self,
        reader: &Value,
        stack: &mut Vec<Value>,
    ) -> Option<(ProcedureId, Fill)> {
        let cell = reader.future()?;
        let state @ FutureState::Suspended(procedure) = cell.state() else { return None };
        // SAFETY: the claim made the arguments and the producer's reference ours.
        cell.claim(state).then(|| unsafe {
            stack.extend(reader.arguments());
            (ProcedureId(procedure), Fill::of(reader))
        })
    }
}
