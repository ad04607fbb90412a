//! Building, sharing and releasing counted nodes.

use super::deferred::{DEFERRED_SHIFT, DEFERRED_SLOTS, Deferred};
use super::local::Memory;
use super::nodes::{Agent, Job};
use smallvec::{SmallVec, smallvec};

use super::cells::{FutureCell, FutureState, Header, Mark};
use super::port::{Address, Port, Tag, Value};
use crate::engine::directed::KindId;

#[inline]
fn new_reference(value: &Value, is_alone: bool) -> Value {
    if let Some(header) = value.header() {
        header.share(is_alone);
    }
    // SAFETY: the new value owns the reference just added, or needs none.
    unsafe { Value::from_word(value.word()) }
}

impl Memory<'_> {
    #[inline]
    pub(crate) fn share(&self, value: &Value) -> Value {
        new_reference(value, self.is_alone())
    }

    #[inline]
    pub(crate) fn release(&mut self, value: Value) {
        if value.header().is_some_and(|header| header.release(self.is_alone())) {
            // SAFETY: that was the last reference.
            unsafe { self.destroy(value) };
        }
    }

    /// # Safety
    /// `value` must be counted, and its last reference must just have been given up.
    pub(super) unsafe fn destroy(&mut self, value: Value) {
        // SAFETY: the caller's promise.
        unsafe { self.destroy_some(Some(value), usize::MAX) };
    }

    /// Takes the dead constructor that has waited longest, as a value with one owner, if this many nodes are waiting.
    pub(in crate::engine::runtime) fn revive_oldest(&mut self, fewest: usize) -> Option<Value> {
        let size = self.doomed.first().filter(|it| it.is(Tag::Data) && self.doomed.len() >= fewest)?.header()?.size();
        let oldest = self.doomed.remove(0);
        // SAFETY: nothing else refers to the node, which still owns its fields.
        unsafe { oldest.address().word(0).cast::<Header>().write(Header::new(size)) };
        Some(oldest)
    }

    /// Frees up to `most` nodes, starting with `next`, and says whether none is left waiting.
    ///
    /// # Safety
    /// As for [`Self::destroy`].
    #[inline]
    pub(in crate::engine::runtime) unsafe fn destroy_some(&mut self, mut next: Option<Value>, most: usize) -> bool {
        for _ in 0..most {
            let Some(dead) = next.take().or_else(|| self.doomed.pop()) else { return true };
            let size = dead.header().map_or(0, Header::size);
            // SAFETY: nothing else refers to the node, so what it holds is ours, and is read before it is freed.
            unsafe {
                if dead.is(Tag::Array) {
                    self.destroy_array(dead);
                    continue;
                } else if let Some(FutureState::Suspended(_)) = dead.state() {
                    for argument in dead.arguments() {
                        if self.let_go(&argument) {
                            self.doomed.push(argument);
                        }
                    }
                } else if let Some(cell) = dead.future() {
                    if let FutureState::Postponed(_) = cell.state() {
                        self.note_started(&dead);
                    }
                    next = self.empty_dead_future(cell);
                } else {
                    // A dead closure's cell is a value like its other words.
                    let parts = std::slice::from_raw_parts(dead.address().word(1).cast::<Value>(), size - 1);
                    parts.iter().for_each(Value::prefetch);
                    for part in parts.iter().rev() {
                        if self.let_go(part)
                            && let Some(later) = next.replace(Value::from_word(part.word()))
                        {
                            self.doomed.push(later);
                        }
                    }
                }
                self.heap.free(dead.address(), size);
            }
        }
        self.doomed.extend(next);
        false
    }

    /// Gives the cell's value if that has lost its last reference too.
    ///
    /// # Safety
    /// Nothing else may refer to the cell.
    unsafe fn empty_dead_future(&mut self, cell: &FutureCell) -> Option<Value> {
        if let FutureState::Postponed(job) = cell.state() {
            // Work that nobody waits for is still done, unless the job itself says that it is optional.
            // SAFETY: the cell owned the job.
            self.orphans.push(unsafe { Job::at(Address::of(job)) }.into());
            return None;
        }
        // SAFETY: a cell without a producer is filled, and owned its value.
        match unsafe { Port::from_word(cell.value()?) }.into_agent() {
            Agent::Value(value) => value.header()?.release(self.is_alone()).then_some(value),
            other => {
                self.orphans.push(other.into());
                None
            }
        }
    }

    /// Makes a counted node.
    #[inline]
    pub(in crate::engine::runtime) fn pack(
        &mut self,
        tag: Tag,
        detail: u16,
        parts: impl ExactSizeIterator<Item = Value>,
    ) -> Value {
        let size = parts.len() + 1;
        assert!(tag.has_parts() && size > 1);
        let address = self.heap.allocate(size);
        // SAFETY: the node has room for the header and the parts, whose references it takes over.
        unsafe {
            address.word(0).cast::<Header>().write(Header::new(size));
            for (index, part) in (1..size).zip(parts) {
                address.word(index).write(part.word());
            }
            Value::from_word(address.tagged(tag, detail))
        }
    }

    pub(in crate::engine::runtime) fn pair(&mut self, first: Value, second: Value) -> Value {
        self.pack(Tag::Data, KindId::PAIR.0, [first, second].into_iter())
    }

    /// Gives `receive` each of [`Value::fields`], with its index.
    #[inline]
    pub(in crate::engine::runtime) fn unpack(&mut self, value: Value, mut receive: impl FnMut(usize, Value)) {
        let is_unique =
            value.future().is_none() && !value.is(Tag::Array) && value.header().is_some_and(Header::is_unique);
        for (index, field) in value.fields().iter().enumerate() {
            // SAFETY: a node with one owner gives up its references, since it is freed below.
            receive(index, if is_unique { unsafe { Value::from_word(field.word()) } } else { self.share(field) });
        }
        if is_unique {
            // SAFETY: we were the only owner, so what a cell held is ours too.
            unsafe {
                let better = value.cell().map(|cell| Value::from_word(cell.word()));
                self.heap.free(value.address(), value.parts().len() + 1 + usize::from(better.is_some()));
                better.into_iter().for_each(|better| self.release(better));
            }
        } else {
            self.release(value);
        }
    }

    /// An equal constructor, or closure without a cell, that has one owner and no marks.
    pub(crate) fn unshare(&mut self, value: Value) -> Value {
        assert!(value.is(Tag::Data) || (value.is(Tag::Closure) && !value.is_improvable()));
        self.release_deferred(&value);
        let is_alone = self.is_alone();
        let parts = value.parts().iter().map(|part| new_reference(part, is_alone));
        let copy = self.pack(value.tag(), value.detail(), parts);
        self.release(value);
        copy
    }

    /// Whether no future, no superposition and nothing that `is_open` lies in a value. The nodes on the way remember it.
    pub(in crate::engine::runtime) fn is_finished(&self, value: &Value, is_open: impl Fn(&Value) -> bool) -> bool {
        let mut path: SmallVec<[_; 8]> = smallvec![(None, std::slice::from_ref(value).iter())];
        while let Some((header, parts)) = path.last_mut() {
            let Some(part) = parts.next() else {
                header.inspect(|header: &&Header| header.set(Mark::Finished));
                path.pop();
                continue;
            };
            let below = part.header();
            let is_marked = below.is_some_and(|below| below.has(Mark::Unfinished));
            if is_marked || part.future().is_some() || part.is(Tag::Superposition) || is_open(part) {
                path.iter().filter_map(|(header, _)| *header).for_each(|header| header.set(Mark::Unfinished));
                return false;
            }
            if below.is_some_and(|below| !below.has(Mark::Finished)) {
                path.push((below, part.parts().iter()));
            }
        }
        true
    }
}

impl<'run> Memory<'run> {
    pub(in crate::engine::runtime) fn release_all_deferred(&mut self) {
        if !self.is_alone() {
            // A slot that has been released names no node, so releasing later ones cannot fill it again.
            self.local.deferred.iter().filter(|slot| slot.port.get() != 0).for_each(|slot| self.release_slot(slot));
        }
    }

    /// So that a node's count tells whether anyone else has it.
    pub(super) fn release_deferred(&mut self, value: &Value) {
        self.release_slot(self.slot_of(value));
    }

    fn slot_of(&self, value: &Value) -> &'run Deferred {
        &self.local.deferred[(value.word() >> DEFERRED_SHIFT) as usize % DEFERRED_SLOTS]
    }

    /// Gives up the reference of a dead node's part, into its slot if it has one. Says whether that was the last.
    #[inline]
    pub(super) fn let_go(&self, part: &Value) -> bool {
        let Some(header) = part.header() else { return false };
        if header.is_unique() && part.is(Tag::Data) {
            return true;
        }
        let slot = self.slot_of(part);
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
