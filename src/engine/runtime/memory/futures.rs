//! Futures: wires with one producer and any number of readers.
//!
//! Any port becomes a value by being put behind one. A reader of a value shares it; a reader of any other node copies
//! it by the interaction rules, unless it is the last reader.

use super::cells::{FutureCell, FutureState};
use super::port::{Address, Port, Tag, Value, tag_of};
use super::{Agent, Fill, Wire};
use crate::engine::runtime::Worker;
use crate::engine::runtime::general::Job;

impl Worker<'_> {
    fn new_future(&mut self, tag: Tag, depth: u16, state: FutureState, value: Port) -> Value {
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
        self.new_future(Tag::Promise, 0, FutureState::Postponed(job.address().tagged(Tag::Number, 0)), Port::ERASER)
    }

    /// Takes a postponed promise's job, if no other reader has.
    pub(in crate::engine::runtime) fn claim(&mut self, reader: &Value) -> Option<Job> {
        let cell = reader.future()?;
        let FutureState::Postponed(job) = cell.state() else { return None };
        cell.claim(job).then(|| {
            // SAFETY: the claim made the job and the producer's reference ours.
            let (mut job, fill) = unsafe { (Job::at(Address::of(job)), Fill::of(reader)) };
            _ = job.replace_result(fill.into());
            job
        })
    }

    /// Frees a future that nobody else has seen.
    pub(in crate::engine::runtime) fn retract(&mut self, fill: Fill, reader: Value) {
        assert!(fill.address() == reader.address() && fill.cell().is_unobserved());
        // SAFETY: we hold both references.
        unsafe { self.heap.free(fill.address(), FutureCell::SIZE) };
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

    pub(in crate::engine::runtime) fn boxed(&mut self, port: impl Into<Port>) -> Value {
        match self.follow(port.into()) {
            Agent::Value(value) => value,
            Agent::Binary(node) => self.new_future(Tag::Shared, 0, FutureState::Filled, node.into()),
            other => {
                let (fill, reader) = self.shared_wire();
                self.link(fill, other);
                reader
            }
        }
    }

    pub(in crate::engine::runtime) fn fill(&mut self, fill: Fill, arrival: Agent) {
        let port: Port = match arrival {
            Agent::Value(value) if value.is(Tag::Promise) || (value.is(Tag::Shared) && !fill.is_promise()) => {
                return self.wait(value, fill.into());
            }
            // Only a net whose wires were directed wrongly joins two producers. Their readers are joined instead.
            Agent::Fill(other) => {
                let (near, far) = Wire::pair(&mut self.heap);
                self.fill(other, Agent::Wire(far));
                near.into()
            }
            other => other.into(),
        };
        let (mut waiters, was_last) = fill.cell().fill(port.word());
        // SAFETY: the waiters are ours now, and so is the reference that each holds. Without any, the cell is touched
        // again only if our own reference was the last.
        unsafe {
            let reader = || Value::from_word(fill.address().tagged(Tag::Shared, 0));
            if was_last {
                self.destroy(reader());
            }
            while let Some(mut waiter) = waiters.take() {
                if tag_of(waiter) == Tag::Waiters {
                    let link = Address::of(waiter);
                    (waiter, waiters) = (link.word(0).read(), Some(link.word(1).read()));
                    self.heap.free(link, 2);
                }
                let copy = self.read(reader());
                self.link(copy, Port::from_word(waiter));
            }
        }
    }

    /// Links `waiter` to a future's value, now or when it comes.
    pub(in crate::engine::runtime) fn wait(&mut self, reader: Value, waiter: Port) {
        while let Some(cell) = reader.future() {
            match cell.state() {
                FutureState::Filled => break,
                FutureState::Postponed(_) => {
                    self.claim(&reader).into_iter().for_each(|job| self.link(job, Port::ERASER))
                }
                FutureState::Pending(before) if self.enlist(cell, before, &waiter) => {
                    return self.watched.iter_mut().for_each(|watched| watched.push(reader.address()));
                }
                FutureState::Pending(_) => {}
            }
        }
        let copy = self.read(reader);
        self.link(copy, waiter);
    }

    fn enlist(&mut self, cell: &FutureCell, before: Option<u64>, waiter: &Port) -> bool {
        let Some(rest) = before else { return cell.enlist(None, waiter.word()) };
        let link = self.heap.allocate(2);
        // SAFETY: the link is ours until the cell accepts it.
        unsafe { link.word(0).cast::<[u64; 2]>().write([waiter.word(), rest]) };
        cell.enlist(before, link.tagged(Tag::Waiters, 0)) || {
            // SAFETY: the cell did not accept it.
            unsafe { self.heap.free(link, 2) };
            false
        }
    }

    /// What a filled future holds. Anything else is given back as it is.
    pub(in crate::engine::runtime) fn read(&mut self, reader: Value) -> Port {
        let Some(cell) = reader.future().filter(|cell| cell.state() == FutureState::Filled) else {
            return reader.into();
        };
        let copy = if let Some(value) = reader.content() {
            self.share(&value).into()
        } else if let Some(word) = cell.value().filter(|_| cell.has_one_reader()).and(cell.value()) {
            // SAFETY: we are the last reader, so the node and the cell are ours.
            return unsafe {
                self.heap.free(reader.address(), FutureCell::SIZE);
                Port::from_word(word)
            };
        } else {
            cell.copy_with(|word| {
                // SAFETY: the node is ours while the cell is locked, and one copy goes back in its place.
                let (kept, given) = self.copy_node(unsafe { Port::from_word(word) });
                (kept.word(), given)
            })
        };
        self.release(reader);
        copy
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

/// A value that belongs to something else.
pub(in crate::engine::runtime) struct Lent<'owner>(Value, std::marker::PhantomData<&'owner Value>);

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
