//! Superpositions as values. They are shared like data, and what meets one is done on each side in turn:
//!
//! ```text
//! (#a{f g} x)  =>  let #a{y z} = x; #a{(f y) (g z)}
//! ```
//!
//! These are the plain rules, applied without wires. Anything that is not a value is left to the nodes.

use super::jobs::Task;
use crate::engine::runtime::tally::Interaction;
use crate::engine::runtime::{Tag, Value, Worker};
use crate::net::Label;

/// A superposition's first part has its label, and above that a bit for each label that may lie below it.
const LABEL_BITS: u32 = 16;
const MASK_BITS: u16 = 44;
const ANY_LABEL: u64 = (1 << MASK_BITS) - 1;

fn bit_of(label: Label) -> u64 {
    1 << (label.0 % MASK_BITS)
}

impl Value {
    /// The label of a superposition.
    #[inline]
    pub(in crate::engine::runtime) fn superposed(&self) -> Option<Label> {
        self.is(Tag::Superposition).then(|| Label(self.summary() as u16))
    }

    /// A large tree costs a cache miss for each node, unless those of two levels are waited for together.
    #[inline]
    fn prefetch_sides(&self) {
        let Some(sides) = self.as_sides() else { return };
        sides.iter().for_each(Value::prefetch);
        sides.iter().filter_map(Value::as_sides).flatten().for_each(Value::prefetch);
    }

    #[inline]
    fn as_sides(&self) -> Option<&[Value]> {
        self.is(Tag::Superposition).then(|| self.fields())
    }

    #[inline]
    fn summary(&self) -> u64 {
        self.parts()[0].number().unwrap_or(0)
    }
}

impl Worker<'_> {
    /// The labels that a duplicator could meet in a value.
    #[inline]
    fn labels_in(&self, value: &Value) -> u64 {
        match value.tag() {
            Tag::Superposition => value.summary() >> LABEL_BITS,
            Tag::Number | Tag::Eraser | Tag::Nullary => 0,
            _ if self.is_finished(value) => 0,
            _ => ANY_LABEL,
        }
    }

    #[inline]
    pub(super) fn superpose(&mut self, label: Label, first: Value, second: Value) -> Value {
        let mask = bit_of(label) | self.labels_in(&first) | self.labels_in(&second);
        let summary = Value::from_number(mask << LABEL_BITS | u64::from(label.0));
        self.memory.pack(Tag::Superposition, 0, [summary, first, second].into_iter())
    }

    #[inline]
    pub(super) fn sides(&mut self, superposition: Value) -> (Value, Value) {
        let mut sides = [Value::ERASER; 2];
        self.memory.unpack(superposition, |index, side| sides[index] = side);
        sides.into()
    }

    /// Runs `on_side` for each side of the superposition among the operands from `base` up. That must heed the limit.
    pub(super) fn distribute(&mut self, label: Label, base: usize, on_side: impl FnMut(&mut Self) -> Value) -> Value {
        self.count(Interaction::Commute);
        let (first, second) = self.on_both_copies(base, |this, operand| this.duplicate(label, operand), on_side);
        self.superpose(label, first, second)
    }

    /// For a duplicator whose results are needed.
    pub(super) fn duplicate_now(&mut self, label: Label, value: Value) -> (Value, Value) {
        let value = if value.is_suspension() { self.demand(value) } else { value };
        self.duplicate(label, value)
    }

    /// What a duplicator with this label makes of a value.
    pub(super) fn duplicate(&mut self, label: Label, value: Value) -> (Value, Value) {
        let value = self.memory.resolve(value);
        if self.labels_in(&value) & bit_of(label) == 0 || (self.program.is_hvm1 && value.is_free_variable()) {
            self.count(Interaction::Copy);
            return (self.memory.share(&value), value);
        }
        value.prefetch_sides();
        if value.superposed() == Some(label) {
            self.count(Interaction::Annihilate);
            return self.sides(value);
        }
        let base = self.stack.len();
        if value.is_suspension() {
            self.stack.push(value);
            let copies = self.suspend_lazily(Task::Duplicate(label), base);
            return self.both_fields(copies);
        }
        if value.is_awaited() || self.must_yield() {
            self.stack.push(value);
            return self.suspend_two(Task::Duplicate(label), base);
        }
        // Another worker may have kept a promise since it was looked through.
        if value.content().is_some() {
            return self.duplicate(label, value);
        }
        if let Some(other) = value.superposed() {
            self.count(Interaction::Commute);
            let (left, right) = self.sides(value);
            let (first_left, second_left) = self.duplicate(label, left);
            let (first_right, second_right) = self.duplicate(label, right);
            return (self.superpose(other, first_left, first_right), self.superpose(other, second_left, second_right));
        }
        let lambda = value.lambda();
        if !value.is(Tag::Data)
            && !value.is(Tag::Array)
            && !lambda.is_some_and(|lambda| self.passes_through(label, lambda))
        {
            self.stack.push(value);
            return self.split(self.head(label));
        }
        self.count(Interaction::Copy);
        self.copy_layer(value, |this, field| this.duplicate(label, field))
    }
}
