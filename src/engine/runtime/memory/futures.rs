//! Futures: wires with one producer and any number of readers.
//!
//! Any port becomes a value by being put behind one. A reader of a value shares it; a reader of any other node copies
//! it by the interaction rules, unless it is the last reader.

use super::cells::Header;
use super::cells::{FutureCell, FutureState};
use super::local::Memory;
use super::nodes::{Agent, Binary, Fill, Job};
use super::port::{Address, Port, Tag, Value, tag_of};

impl Memory<'_> {
    pub(super) fn new_future(&mut self, tag: Tag, depth: u16, state: FutureState, value: Port) -> Value {
        let address = self.heap.allocate(FutureCell::SIZE);
        // SAFETY: the cell is ours, and starts with one reader.
        unsafe {
            address.word(0).cast::<FutureCell>().write(FutureCell::new(state, value.word()));
            Value::from_word(address.tagged(tag, depth))
        }
    }

    fn pending(&mut self, tag: Tag, depth: u16) -> (Fill, Value) {
        let reader = self.new_future(tag, depth, FutureState::Pending(None), Port::ERASER);
        // SAFETY: a pending cell starts with a producer's reference.
        (unsafe { Fill::of(&reader) }, reader)
    }

    pub(in crate::engine::runtime) fn shared_wire(&mut self) -> (Fill, Value) {
        self.pending(Tag::Shared, 0)
    }

    pub(in crate::engine::runtime) fn promise(&mut self, depth: u16) -> (Fill, Value) {
        self.pending(Tag::Promise, depth)
    }

    /// A promise whose job starts only when its value is needed, or when it is dropped.
    pub(in crate::engine::runtime) fn postponed(&mut self, job: Job) -> Value {
        self.heap.pool().open_stream();
        self.new_future(Tag::Promise, 0, FutureState::Postponed(job.address().tagged(Tag::Number, 0)), Port::ERASER)
    }

    /// A future that holds a node from the start.
    pub(in crate::engine::runtime) fn behind_future(&mut self, node: Binary) -> Value {
        self.new_future(Tag::Shared, 0, FutureState::Filled, node.into())
    }

    /// Takes a postponed promise's job, and the producer's end for it, if no other reader has.
    pub(in crate::engine::runtime) fn claim(&mut self, reader: &Value) -> Option<(Job, Fill)> {
        let cell = reader.future()?;
        let FutureState::Postponed(job) = cell.state() else { return None };
        if !cell.claim(FutureState::Postponed(job)) {
            return None;
        }
        self.note_started(reader);
        // SAFETY: the claim made the job and the producer's reference ours.
        Some(unsafe { (Job::at(Address::of(job)), Fill::of(reader)) })
    }

    /// For the reader of a postponed job that has been taken.
    pub(super) fn note_started(&self, reader: &Value) {
        if !reader.is_suspension() {
            self.heap.pool().close_stream();
        }
    }

    /// A global variable of HVM1's.
    pub(in crate::engine::runtime) fn unbound(&mut self) -> Value {
        self.new_future(Tag::Shared, 0, FutureState::Unbound, Port::ERASER)
    }

    /// The producer's end of such a variable, if it has no value yet.
    pub(in crate::engine::runtime) fn claim_unbound(&mut self, reader: &Value) -> Option<Fill> {
        // SAFETY: the claim made the producer's reference ours.
        reader.future()?.claim(FutureState::Unbound).then(|| unsafe { Fill::of(reader) })
    }

    /// Frees a future that nobody else has seen.
    pub(in crate::engine::runtime) fn retract(&mut self, fill: Fill, reader: Value) {
        assert!(fill.address() == reader.address() && fill.cell().is_unobserved());
        // SAFETY: we hold both references.
        unsafe { self.heap.free(fill.address(), fill.cell().header.size()) };
    }

    /// Skips the wires whose other end has arrived.
    pub(in crate::engine::runtime) fn follow(&mut self, mut port: Port) -> Agent {
        loop {
            match port.into_agent() {
                Agent::Wire(wire) => match wire.follow(&mut self.heap) {
                    Ok(next) => port = next,
                    Err(wire) => return Agent::Wire(wire),
                },
                other => return other,
            }
        }
    }

    /// Fills a future, and gives those that waited for it.
    pub(in crate::engine::runtime) fn fill(&mut self, fill: Fill, port: Port) -> Waiters {
        let (list, was_last) = fill.cell().fill(port.word());
        if was_last {
            // SAFETY: the producer's reference was the last, so nobody waits.
            unsafe { self.destroy(Value::from_word(fill.address().tagged(Tag::Shared, 0))) };
        }
        Waiters { future: fill.address(), list }
    }

    /// Gives a waiter, and its reader of the future.
    pub(in crate::engine::runtime) fn next_waiter(&mut self, waiters: &mut Waiters) -> Option<(Port, Value)> {
        let mut waiter = waiters.list.take()?;
        // SAFETY: the list is ours, and so is the reference that each waiter holds.
        unsafe {
            if tag_of(waiter) == Tag::Waiters {
                let link = Address::of(waiter);
                waiter = link.word(0).read();
                waiters.list = Some(link.word(1).read());
                self.heap.free(link, 2);
            }
            Some((Port::from_word(waiter), Value::from_word(waiters.future.tagged(Tag::Shared, 0))))
        }
    }

    /// Leaves a reader and a waiter with a pending future. Gives both back if it is not pending, or has just changed.
    pub(in crate::engine::runtime) fn enlist(&mut self, reader: Value, waiter: Port) -> Result<(), (Value, Port)> {
        let (Some(cell), Some(FutureState::Pending(before))) = (reader.future(), reader.state()) else {
            return Err((reader, waiter));
        };
        let Some(rest) = before else {
            return if cell.enlist(None, waiter.word()) { Ok(()) } else { Err((reader, waiter)) };
        };
        let link = self.heap.allocate(2);
        // SAFETY: the link is ours until the cell accepts it.
        unsafe { link.word(0).cast::<[u64; 2]>().write([waiter.word(), rest]) };
        if cell.enlist(before, link.tagged(Tag::Waiters, 0)) {
            return Ok(());
        }
        // SAFETY: the cell did not accept it.
        unsafe { self.heap.free(link, 2) };
        Err((reader, waiter))
    }

    /// The last reader of a filled future takes its node.
    pub(in crate::engine::runtime) fn take_node(&mut self, reader: Value) -> Result<Port, Value> {
        let cell = reader.future().filter(|cell| cell.state() == FutureState::Filled);
        let Some(word) =
            cell.filter(|cell| cell.value().is_some() && cell.has_one_reader()).and_then(FutureCell::value)
        else {
            return Err(reader);
        };
        // SAFETY: we are the last reader, so the node and the cell are ours.
        unsafe {
            self.heap.free(reader.address(), reader.header().map_or(0, Header::size));
            Ok(Port::from_word(word))
        }
    }

    /// Looks through the futures that hold a value already.
    #[inline]
    pub(in crate::engine::runtime) fn resolve(&mut self, mut value: Value) -> Value {
        while let Some(content) = value.content() {
            let content = self.share(&content);
            self.release(std::mem::replace(&mut value, content));
        }
        value
    }
}

/// Those that waited for a future that has been filled.
#[must_use]
pub(in crate::engine::runtime) struct Waiters {
    future: Address,
    list: Option<u64>,
}

/// A value that belongs to something else.
pub(in crate::engine::runtime) struct Lent<'owner>(Value, std::marker::PhantomData<&'owner Value>);

impl Lent<'_> {
    /// # Safety
    /// `word` must be a value's that lives as long as the result.
    pub(super) unsafe fn new(word: u64) -> Self {
        // SAFETY: the caller's promise.
        Lent(unsafe { Value::from_word(word) }, std::marker::PhantomData)
    }
}

impl std::ops::Deref for Lent<'_> {
    type Target = Value;

    fn deref(&self) -> &Value {
        &self.0
    }
}

impl Value {
    /// The value in a future that is filled with one.
    #[inline]
    pub(in crate::engine::runtime) fn content(&self) -> Option<Lent<'_>> {
        let word = self.future().filter(|cell| cell.state() == FutureState::Filled)?.value()?;
        // SAFETY: the word is only looked at, and a cell never gives up a value while it has a reader.
        let (port, value) = unsafe { (Port::from_word(word), Value::from_word(word)) };
        port.as_value().map(|_| Lent(value, std::marker::PhantomData))
    }

    pub(in crate::engine::runtime) fn state(&self) -> Option<FutureState> {
        self.future().map(FutureCell::state)
    }
}

impl Address {
    /// The words of those that wait on the future at this address, newest first.
    ///
    /// # Safety
    /// The future must stay alive and unfilled while the iterator is used.
    pub(in crate::engine::runtime) unsafe fn waiters(self) -> impl Iterator<Item = u64> + Clone {
        // SAFETY: the caller's promise, for the cell and for its links.
        let first = match unsafe { &*self.word(0).cast::<FutureCell>() }.state() {
            FutureState::Pending(first) => first,
            _ => None,
        };
        let part = |word: u64, index: usize| {
            // SAFETY: as above.
            (tag_of(word) == Tag::Waiters).then(|| unsafe { Address::of(word).word(index).read() })
        };
        std::iter::successors(first, move |&word| part(word, 1)).map(move |word| part(word, 0).unwrap_or(word))
    }
}
