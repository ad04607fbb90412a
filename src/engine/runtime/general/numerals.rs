//! The built-ins that read a number from a string, and write one with fixed decimals.

use crate::engine::directed::{Constant, Origin};
use crate::engine::runtime::{Value, Worker};
use crate::net::{Builtin, Number};

/// No longer text is tried as a number.
const LONGEST_NUMERAL: usize = 4096;
/// No float has more.
const MOST_DECIMALS: u64 = 1074;

impl Worker<'_> {
    /// Gives the pair of 1 and the number, or of two zeros.
    pub(super) fn read_number(&mut self, base: usize, origin: Origin) -> Value {
        let mut text = String::new();
        let mut rest = self.memory.share(&self.stack[base]);
        let cells = self.program.kinds.string;
        let is_whole = loop {
            rest = self.demand(rest);
            if rest.is_unsettled() {
                return self.retry(rest, Builtin::ReadNumber, base, origin);
            }
            if rest.kind().is_none() || rest.kind() != cells.map(|cells| cells.cons) || text.len() > LONGEST_NUMERAL {
                break cells.is_some_and(|cells| rest.word() == Value::from(Constant::Nullary(cells.nil)).word());
            }
            self.unpack(rest);
            let [head, tail] = self.pop_operands();
            rest = tail;
            let head = self.demand(head);
            if head.is_unsettled() {
                self.memory.release(rest);
                return self.retry(head, Builtin::ReadNumber, base, origin);
            }
            text.push(head.any_number().and_then(Number::as_character).unwrap_or(char::REPLACEMENT_CHARACTER));
            self.memory.release(head);
        };
        self.memory.release(rest);
        self.discard_from(base);
        let number = Number::from_input(&text).filter(|_| is_whole);
        let value = self.memory.number(number.unwrap_or(Number::ZERO));
        self.memory.pair(Value::from_number(number.is_some().into()), value)
    }

    pub(super) fn show_fixed(&mut self, base: usize, origin: Origin) -> Value {
        for slot in [base, base + 1] {
            self.demand_in_place(slot);
            if self.stack[slot].is_unsettled() {
                return self.retry(self.memory.share(&self.stack[slot]), Builtin::ShowFixed, base, origin);
            }
        }
        let decimals = self.stack[base].any_number().and_then(Number::count).filter(|&count| count <= MOST_DECIMALS);
        let text = match (decimals, self.stack[base + 1].any_number()) {
            (Some(decimals), Some(number)) => Ok(number.with_decimals(decimals as usize)),
            (Some(_), None) => Err(self.wrong_operand(Builtin::ShowFixed, "a number", base + 1)),
            (None, _) => Err(self.wrong_operand(Builtin::ShowFixed, &format!("0 to {MOST_DECIMALS} decimals"), base)),
        };
        self.discard_from(base);
        match text {
            Ok(text) => self.string(&text, origin),
            Err(message) => self.fail(message, Some(origin)),
        }
    }
}
