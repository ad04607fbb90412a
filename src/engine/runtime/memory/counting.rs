//! Building, sharing and releasing counted nodes.

use super::Agent;
use super::cells::{FutureCell, FutureState, Header, Mark};
use super::port::{Address, Port, Tag, Value};
use crate::engine::directed::KindId;
use crate::engine::runtime::Worker;
use crate::engine::runtime::general::Job;

impl Worker<'_> {
    #[inline]
    pub(crate) fn share(&self, value: &Value) -> Value {
        if let Some(header) = value.header() {
            header.share(self.is_alone());
        }
        // SAFETY: the new value owns the reference just added, or needs none.
        unsafe { Value::from_word(value.word()) }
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
    pub(crate) unsafe fn destroy(&mut self, value: Value) {
        let mut next = Some(value);
        while let Some(dead) = next.take().or_else(|| self.doomed.pop()) {
            let mut size = FutureCell::SIZE;
            // SAFETY: nothing else refers to the node, so what it holds is ours, and is read before it is freed.
            unsafe {
                if let Some(cell) = dead.future() {
                    next = self.empty_dead_future(cell);
                } else {
                    size = dead.parts().len() + 1;
                    for part in dead.parts().iter().rev() {
                        if self.let_go(part) {
                            self.doomed.extend(next.replace(Value::from_word(part.word())));
                        }
                    }
                }
                self.heap.free(dead.address(), size);
            }
        }
    }

    /// Gives the cell's value if that has lost its last reference too.
    ///
    /// # Safety
    /// Nothing else may refer to the cell.
    unsafe fn empty_dead_future(&mut self, cell: &FutureCell) -> Option<Value> {
        if let FutureState::Postponed(job) = cell.state() {
            // Evaluation is eager: work that nobody waits for is still done.
            // SAFETY: the cell owned the job.
            self.link(unsafe { Job::at(Address::of(job)) }, Port::ERASER);
            return None;
        }
        // SAFETY: a cell without a producer is filled, and owned its value.
        match unsafe { Port::from_word(cell.value()?) }.into_agent() {
            Agent::Value(value) => value.header()?.release(self.is_alone()).then_some(value),
            other => {
                self.link(other, Port::ERASER);
                None
            }
        }
    }

    /// Makes a node of the values on the stack from `base` up.
    #[inline]
    pub(in crate::engine::runtime) fn pack(&mut self, tag: Tag, detail: u16, base: usize) -> Value {
        assert!(matches!(tag, Tag::Data | Tag::Closure) && base < self.stack.len());
        let size = self.stack.len() - base + 1;
        let address = self.heap.allocate(size);
        // SAFETY: the node has room for the header and the parts, whose references it takes over.
        unsafe {
            address.word(0).cast::<Header>().write(Header::new(size));
            for (index, part) in self.stack[base..].iter().enumerate() {
                address.word(index + 1).write(part.word());
            }
            self.stack.truncate(base);
            Value::from_word(address.tagged(tag, detail))
        }
    }

    pub(in crate::engine::runtime) fn pair(&mut self, first: Value, second: Value) -> Value {
        self.stack.extend([first, second]);
        self.pack(Tag::Data, KindId::PAIR.0, self.stack.len() - 2)
    }

    /// Moves a constructor's fields, or the arguments that a closure holds, onto the stack.
    #[inline]
    pub(in crate::engine::runtime) fn unpack(&mut self, value: Value) {
        self.unpack_into(value, |stack, _, field| stack.push(field));
    }

    /// Gives `receive` the stack, and each field with its index.
    #[inline]
    pub(in crate::engine::runtime) fn unpack_into(
        &mut self,
        value: Value,
        mut receive: impl FnMut(&mut Vec<Value>, usize, Value),
    ) {
        let is_unique = value.future().is_none() && value.header().is_some_and(Header::is_unique);
        for (index, field) in value.fields().iter().enumerate() {
            // SAFETY: a node with one owner gives up its references, since it is freed below.
            let field = if is_unique { unsafe { Value::from_word(field.word()) } } else { self.share(field) };
            receive(&mut self.stack, index, field);
        }
        if is_unique {
            // SAFETY: we were the only owner.
            unsafe { self.heap.free(value.address(), value.parts().len() + 1) };
        } else {
            self.release(value);
        }
    }

    /// An equal constructor that has one owner and no marks.
    pub(crate) fn unshare(&mut self, value: Value) -> Value {
        let base = self.stack.len();
        let kind = value.detail();
        assert!(value.is(Tag::Data));
        self.release_deferred(&value);
        self.unpack(value);
        self.pack(Tag::Data, kind, base)
    }

    /// Whether no future lies below a value. The nodes on the way remember the answer.
    pub(in crate::engine::runtime) fn is_finished(&self, value: &Value) -> bool {
        let mut path = vec![(None, std::slice::from_ref(value).iter())];
        while let Some((header, parts)) = path.last_mut() {
            let Some(part) = parts.next() else {
                header.inspect(|header: &&Header| header.set(Mark::Finished));
                path.pop();
                continue;
            };
            let Some(below) = part.header() else { continue };
            if part.future().is_some() || below.has(Mark::Unfinished) {
                path.iter().filter_map(|(header, _)| *header).for_each(|header| header.set(Mark::Unfinished));
                return false;
            }
            if !below.has(Mark::Finished) {
                path.push((Some(below), part.parts().iter()));
            }
        }
        true
    }
}
