//! The operations on arrays. One that changes an array does so in place, unless that has another owner.

use crate::engine::directed::Origin;
use crate::engine::runtime::memory::OwnArray;
use crate::engine::runtime::tally::{Interaction, Shortcut};
use crate::engine::runtime::{Limit, Tag, Value, Worker};
use crate::net::{Builtin, Number};

/// The error is the message.
type Outcome<T> = Result<T, String>;

fn too_large(length: usize) -> String {
    format!("an array of {length} elements does not fit within the memory limit")
}

impl Worker<'_> {
    pub(super) fn on_array(&mut self, builtin: Builtin, base: usize, origin: Origin) -> Value {
        for &position in builtin.array_operands().unwrap_or_default() {
            self.demand_in_place(base + position);
            if self.stack[base + position].is_unsettled() {
                return self.retry(self.memory.share(&self.stack[base + position]), builtin, base, origin);
            }
            if self.stack[base + position].is(Tag::Eraser) {
                self.discard_from(base);
                return Value::ERASER;
            }
        }
        self.count(Interaction::Operate);
        let outcome = self.array_operation(builtin, base);
        self.discard_from(base);
        outcome.unwrap_or_else(|message| self.fail(message, Some(origin)))
    }

    /// Leaves on the stack what it has no further use for.
    fn array_operation(&mut self, builtin: Builtin, base: usize) -> Outcome<Value> {
        let array = match builtin {
            Builtin::ArrayLength => return Ok(Value::from_number(self.length_at(builtin, base)? as u64)),
            Builtin::ArrayGet => {
                let index = self.index_at(builtin, base, self.length_at(builtin, base + 1)?)?;
                return Ok(self.memory.share(&self.stack[base + 1].elements()[index]));
            }
            Builtin::ArrayNew => {
                let length = self.count_at(builtin, base)?;
                self.memory.filled_array(length, &self.stack[base + 1]).ok_or_else(|| too_large(length))?
            }
            Builtin::ArrayReserve => self.new_array(self.count_at(builtin, base)?)?,
            Builtin::ArraySet => {
                let index = self.index_at(builtin, base, self.length_at(builtin, base + 2)?)?;
                let mut array = self.take_array(base + 2, 0)?;
                std::mem::swap(&mut array.elements()[index], &mut self.stack[base + 1]);
                array
            }
            Builtin::ArrayPush => {
                self.length_at(builtin, base + 1)?;
                let mut array = self.take_array(base + 1, 1)?;
                array.extend([self.stack[base].take()].into_iter());
                array
            }
            Builtin::ArrayAppend => {
                self.length_at(builtin, base)?;
                let mut array = self.take_array(base, self.length_at(builtin, base + 1)?)?;
                self.memory.move_elements(self.stack[base + 1].take(), &mut array);
                array
            }
            _ => self.slice(base)?,
        };
        Ok(array.into_value())
    }

    fn slice(&mut self, base: usize) -> Outcome<OwnArray> {
        let length = self.length_at(Builtin::ArraySlice, base + 2)?;
        let low = self.count_at(Builtin::ArraySlice, base)?;
        let high = self.count_at(Builtin::ArraySlice, base + 1)?;
        if low > high || high > length {
            return Err(format!(
                "the slice from index {low} to {high} is out of range for an array of length {length}"
            ));
        }
        // A much shorter slice is copied, so that the room of the rest is given back.
        if low == 0 && high >= length / 2 {
            match self.memory.own_array(self.stack[base + 2].take()) {
                Ok(mut array) => {
                    self.memory.truncate(&mut array, high);
                    return Ok(array);
                }
                Err(shared) => self.stack[base + 2] = shared,
            }
        }
        let mut slice = self.new_array(high - low)?;
        slice.extend(self.stack[base + 2].elements()[low..high].iter().map(|element| self.memory.share(element)));
        Ok(slice)
    }

    fn new_array(&mut self, capacity: usize) -> Outcome<OwnArray> {
        self.memory.array(capacity).ok_or_else(|| too_large(capacity))
    }

    /// The array in a slot of the stack, or a copy of it, with room for so many more.
    fn take_array(&mut self, slot: usize, added: usize) -> Outcome<OwnArray> {
        let length = self.stack[slot].elements().len();
        let (old, spare) = match self.memory.own_array(self.stack[slot].take()) {
            Ok(array) if array.room() >= added => return Ok(array),
            Ok(array) => (array.into_value(), length),
            Err(shared) => {
                if length > 0 {
                    self.tally.note(Shortcut::ArrayCopy);
                }
                (shared, 0)
            }
        };
        let mut array = self.new_array(length + added.max(spare)).or_else(|_| self.new_array(length + added))?;
        self.memory.move_elements(old, &mut array);
        Ok(array)
    }

    /// The same elements in a node without another owner. If there is no room for that, the run stops.
    pub(in crate::engine::runtime) fn unshare_array(&mut self, array: Value) -> Value {
        let base = self.stack.len();
        self.unpack(array);
        self.pack_array(base)
    }

    /// Makes an array of the values from `base` up.
    pub(super) fn pack_array(&mut self, base: usize) -> Value {
        let Some(mut array) = self.memory.array(self.stack.len() - base) else {
            self.run.signals.stop_at(Limit::Memory);
            self.stack.truncate(base);
            return self.abandoned();
        };
        array.extend(self.stack.drain(base..));
        array.into_value()
    }

    pub(super) fn wrong_operand(&self, builtin: Builtin, wanted: &str, slot: usize) -> String {
        // Only there does a program choose how much to reserve.
        let name = if builtin == Builtin::ArrayReserve { "Array.build" } else { builtin.name() };
        format!("`{name}` needs {wanted}, but met {}", self.describe_value(&self.stack[slot]))
    }

    fn length_at(&self, builtin: Builtin, slot: usize) -> Outcome<usize> {
        let array = &self.stack[slot];
        array
            .is(Tag::Array)
            .then(|| array.elements().len())
            .ok_or_else(|| self.wrong_operand(builtin, "an array", slot))
    }

    fn count_at(&self, builtin: Builtin, slot: usize) -> Outcome<usize> {
        let count = self.stack[slot].any_number().and_then(Number::count).map(|count| count as usize);
        count.ok_or_else(|| self.wrong_operand(builtin, "a whole number from 0 up", slot))
    }

    fn index_at(&self, builtin: Builtin, slot: usize, length: usize) -> Outcome<usize> {
        let number = self.stack[slot].any_number().ok_or_else(|| self.wrong_operand(builtin, "an index", slot))?;
        let index = number.count().map(|index| index as usize).filter(|&index| index < length);
        index.ok_or_else(|| format!("the index {number} is out of range for an array of length {length}"))
    }
}
