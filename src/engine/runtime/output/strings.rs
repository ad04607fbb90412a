//! `String.show` of a string, which gives up each cell as it reads it. Any other term is first evaluated whole and
//! copied, at some ninety bytes a cell.

use crate::engine::directed::{Form, Origin};
use crate::engine::runtime::{Limit, Value, Worker};
use crate::net::{Label, Number, write_quoted};

/// The text is held as it was read, as a literal, and packed.
const BYTES_PER_BYTE: usize = 3;

impl Worker<'_> {
    /// Gives the term back unless it is a well-formed string.
    pub(super) fn show_string(&mut self, mut rest: Value, origin: Origin) -> Result<Value, Value> {
        let kinds = &self.program.kinds;
        // Untagged data prints as the functions that it is.
        let is_tagged = |kind| matches!(kinds[kind].form, Form::Scott { label, .. } if label != Label::FUNCTION);
        let Some(cells) = kinds.string.filter(|cells| is_tagged(cells.cons)) else { return Err(rest) };
        let mut text = String::new();
        loop {
            rest = self.await_value(rest);
            if rest.kind() != Some(cells.cons) || self.has_stopped() {
                break;
            }
            let head = self.await_value(self.memory.share(&rest.fields()[0]));
            let character = head.any_number().and_then(Number::as_character);
            self.memory.release(head);
            let Some(character) = character else { break };
            text.push(character);
            if !self.run.pool.has_room_for(text.len() * BYTES_PER_BYTE) {
                self.run.signals.stop_at(Limit::Memory);
            }
            let tail = self.memory.share(&rest.fields()[1]);
            self.memory.release(std::mem::replace(&mut rest, tail));
        }
        if self.has_stopped() {
            return Ok(self.abandoned());
        }
        if rest.kind() != Some(cells.nil) {
            return Err(self.memory.prepend(&text, rest, cells));
        }
        let mut literal = String::with_capacity(text.len() + 2);
        write_quoted(text.chars(), &mut literal);
        drop(text);
        Ok(self.string(&literal, origin))
    }

    /// Gives a future only if that waits for a request, or is never filled.
    fn await_value(&mut self, value: Value) -> Value {
        let mut value = self.demand(value);
        while value.future().is_some() && !self.has_stopped() {
            let awaited = value.word();
            self.quiesce();
            value = self.demand(value);
            if value.word() == awaited {
                break;
            }
        }
        value
    }
}
