//! Duplicators at work.

use smallvec::SmallVec;

use crate::engine::directed::LambdaId;
use crate::engine::runtime::memory::{Agent, Binary, Class, Head, Port, Wire};
use crate::engine::runtime::tally::Interaction;
use crate::engine::runtime::{Tag, Value, Worker};
use crate::net::{Dialect, Label};

impl Worker<'_> {
    /// Passes a node with the head `through` through `node`, and gives the two copies of `node`.
    pub(super) fn commute(&mut self, node: Binary, head: Head, through: Head) -> [Binary; 2] {
        let (left, right) = node.open(&mut self.memory.heap);
        let [[first_left, second_left], [first_right, second_right]] = [left, right].map(|port| -> [Port; 2] {
            if let Some(plain) = port.as_value().filter(|value| {
                value.is(Tag::Eraser)
                    || (value.is(Tag::Number) && !through.is_demand && through.class as u8 <= Class::Implicit as u8)
            }) {
                return [self.memory.share(plain).into(), port];
            }
            let [(first, first_end), (second, second_end)] = [(); 2].map(|()| Wire::pair(&mut self.memory.heap));
            let copier = Binary::new(&mut self.memory.heap, through, first_end, second_end);
            self.link(port, copier);
            [first.into(), second.into()]
        });
        [(first_left, first_right), (second_left, second_right)]
            .map(|(left, right)| Binary::new(&mut self.memory.heap, head, left, right))
    }

    /// An implicit duplicator meets a node. This is where it gets its label, which no other duplicator has.
    pub(in crate::engine::runtime) fn copy_node(&mut self, port: Port) -> (Port, Port) {
        let node = match port.into_agent() {
            Agent::Binary(node) => node,
            // A wire that was directed the wrong way round gets its node later.
            Agent::Wire(wire) => {
                let [(first, first_end), (second, second_end)] = [(); 2].map(|()| Wire::pair(&mut self.memory.heap));
                let head = self.fresh_head();
                let copier = Binary::new(&mut self.memory.heap, head, first_end, second_end);
                self.link(wire, copier);
                return (first.into(), second.into());
            }
            other => {
                self.fault("a duplicator met another duplicator's input".to_owned(), None);
                return (other.into(), Port::ERASER);
            }
        };
        self.count(Interaction::Commute);
        let head = node.head();
        let [first, second] = if head.class == Class::Implicit {
            // The two sides belong to different copies of a function, so each gets a duplicator of its own.
            let (left, right) = node.open(&mut self.memory.heap);
            let left = self.boxed(left);
            let right = self.boxed(right);
            [(self.memory.share(&left), self.memory.share(&right)), (left, right)]
                .map(|(left, right)| Binary::new(&mut self.memory.heap, head, left, right))
        } else {
            let copier = self.fresh_head();
            self.commute(node, head, copier)
        };
        (first.into(), second.into())
    }

    fn fresh_head(&mut self) -> Head {
        Head::new(Class::Implicit, self.memory.fresh_label())
    }

    /// Whether a node copies any closed value whole, having no partner inside one.
    pub(super) fn only_copies(&self, head: Head) -> bool {
        head.class == Class::Implicit || self.program.only_copies(head.label())
    }

    /// A node copies the top layer of a value, and goes on into its fields.
    pub(super) fn copy_through(&mut self, value: Value, node: Binary) {
        self.count(Interaction::Copy);
        let head = node.head();
        let copies =
            if value.header().is_none() || value.is_number() || (self.only_copies(head) && self.is_finished(&value)) {
                [self.memory.share(&value), value]
            } else {
                self.copy_layer(value, |this, field| this.copy_field(field, head)).into()
            };
        let (left, right) = node.open(&mut self.memory.heap);
        for (copy, port) in copies.into_iter().zip([left, right]) {
            self.link(copy, port);
        }
    }

    /// Makes two of a constructor, an array or a function, each of the fields that `copy` gives for it.
    pub(super) fn copy_layer(
        &mut self,
        value: Value,
        copy: impl FnMut(&mut Self, Value) -> (Value, Value),
    ) -> (Value, Value) {
        let base = self.stack.len();
        let kind = value.detail();
        let lambda = value.lambda();
        let is_array = value.is(Tag::Array);
        let rebuild = |this: &mut Self| match lambda {
            Some(lambda) => this.closure(lambda, base),
            None if is_array => this.pack_array(base),
            None => this.pack(Tag::Data, kind, base),
        };
        self.unpack(value);
        self.on_both_copies(base, copy, rebuild)
    }

    /// Makes two of each value from `base` up, and has `consume` take the first copies and then the second.
    #[inline]
    pub(super) fn on_both_copies(
        &mut self,
        base: usize,
        mut copy: impl FnMut(&mut Self, Value) -> (Value, Value),
        mut consume: impl FnMut(&mut Self) -> Value,
    ) -> (Value, Value) {
        let mut seconds = SmallVec::<[Value; 6]>::new();
        for slot in base..self.stack.len() {
            let value = self.stack[slot].take();
            let (first, second) = copy(self, value);
            self.stack[slot] = first;
            seconds.push(second);
        }
        let first = consume(self);
        self.stack.extend(seconds);
        (first, consume(self))
    }

    /// Whether every duplicator would only copy a value.
    #[inline]
    pub(super) fn is_finished(&self, value: &Value) -> bool {
        let is_open = |part: &Value| part.lambda().is_some_and(|lambda| self.program.traits(lambda).has_identity);
        if value.header().is_none() { !is_open(value) } else { self.memory.is_finished(value, is_open) }
    }

    /// Whether a duplicator with this label goes past a lambda's code, on to what it holds.
    pub(super) fn passes_through(&self, label: Label, lambda: LambdaId) -> bool {
        self.program.book.dialect == Dialect::Hvm2
            || self.program.is_hvm1
            || self.program.only_copies(label)
            || !self.program.may_contain(lambda, label)
    }

    fn copy_field(&mut self, field: Value, head: Head) -> (Value, Value) {
        if field.is_atom() {
            return (self.memory.share(&field), field);
        }
        let (left, first) = self.memory.shared_wire();
        let (right, second) = self.memory.shared_wire();
        let copier = Binary::new(&mut self.memory.heap, head, left, right);
        self.link(field, copier);
        (first, second)
    }
}
