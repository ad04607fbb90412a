//! The rules of futures: filling one, waiting for one, and copying what it holds for each reader.

use crate::engine::runtime::memory::{Agent, Fill, FutureState, Port, Wire};
use crate::engine::runtime::{Tag, Value, Worker};

impl Worker<'_> {
    /// Makes a value of any port, by putting it behind a future if need be.
    pub(in crate::engine::runtime) fn boxed(&mut self, port: impl Into<Port>) -> Value {
        match self.memory.follow(port.into()) {
            Agent::Value(value) => value,
            Agent::Binary(node) => self.memory.behind_future(node),
            other => {
                let (fill, reader) = self.memory.shared_wire();
                self.link(fill, other);
                reader
            }
        }
    }

    pub(in crate::engine::runtime) fn fill(&mut self, fill: Fill, arrival: Agent) {
        let port: Port = match arrival {
            Agent::Value(value) if value.is_suspension() && !fill.is_promise() => value.into(),
            Agent::Value(value) if value.is(Tag::Promise) || (value.is(Tag::Shared) && !fill.is_promise()) => {
                return self.wait(value, fill.into());
            }
            // Only a net whose wires were directed wrongly joins two producers. Their readers are joined instead.
            Agent::Fill(other) => {
                let (near, far) = Wire::pair(&mut self.memory.heap);
                self.fill(other, Agent::Wire(far));
                near.into()
            }
            other => other.into(),
        };
        self.fill_as_it_is(fill, port);
    }

    pub(super) fn fill_as_it_is(&mut self, fill: Fill, port: Port) {
        let mut waiters = self.memory.fill(fill, port);
        while let Some((waiter, reader)) = self.memory.next_waiter(&mut waiters) {
            let copy = self.read(reader);
            self.link(copy, waiter);
        }
    }

    /// Links `waiter` to a future's value, now or when it comes.
    pub(in crate::engine::runtime) fn wait(&mut self, mut reader: Value, mut waiter: Port) {
        if reader.state() == Some(FutureState::Unbound) {
            self.memory.release(reader);
            return self.link(Port::ERASER, waiter);
        }
        let future = reader.address();
        while reader.state().is_some_and(|state| state != FutureState::Filled) {
            if let Some(job) = self.claim(&reader) {
                self.link(job, Port::ERASER);
            }
            match self.memory.enlist(reader, waiter) {
                Ok(()) => return self.watched.iter_mut().for_each(|watched| watched.push(future)),
                Err(both) => (reader, waiter) = both,
            }
        }
        let copy = self.read(reader);
        self.link(copy, waiter);
    }

    /// What a filled future holds. Anything else is given back as it is.
    pub(in crate::engine::runtime) fn read(&mut self, reader: Value) -> Port {
        if reader.state() != Some(FutureState::Filled) {
            return reader.into();
        }
        if let Some(value) = reader.content() {
            let copy = self.memory.share(&value);
            self.memory.release(reader);
            return copy.into();
        }
        let reader = match self.memory.take_node(reader) {
            Ok(node) => return node,
            Err(reader) => reader,
        };
        let copy = reader.future().expect("it was filled").copy_with(|word| {
            // SAFETY: the node is ours while the cell is locked, and one copy goes back in its place.
            let (kept, given) = self.copy_node(unsafe { Port::from_word(word) });
            (kept.word(), given)
        });
        self.memory.release(reader);
        copy
    }
}
