//! Builds the values that come from Rust: the arguments of a call, and what a Rust function gives.

use super::{Tag, Value, Worker};
use crate::engine::directed::{Constant, Origin};
use crate::net::{ConstructorId, Number};

/// One step of building values, with the parts before their whole.
#[derive(Debug)]
pub(crate) enum Datum {
    Number(Number),
    Text(String),
    /// Of this many values. They split in the middle into pairs, and none are the eraser.
    Tuple(usize),
    List(usize),
    /// For each field in turn, which of the values it is.
    Construct(ConstructorId, Vec<usize>),
}

impl Worker<'_> {
    /// Pushes the values, unless the run stops.
    pub(super) fn build(&mut self, data: &[Datum], origin: Origin) {
        for datum in data {
            let value = match *datum {
                _ if self.has_stopped() => return,
                Datum::Number(number) => self.memory.number(number),
                Datum::Text(ref text) => self.string(text, origin),
                Datum::Tuple(count) => self.build_tuple(count),
                Datum::List(count) => self.build_list(count, origin),
                Datum::Construct(constructor, ref order) => self.build_data(constructor, order, origin),
            };
            self.stack.push(value);
        }
    }

    fn build_tuple(&mut self, count: usize) -> Value {
        match count {
            0 => Value::ERASER,
            1 => self.pop(),
            _ => {
                let second = self.build_tuple(count.div_ceil(2));
                let first = self.build_tuple(count / 2);
                self.memory.pair(first, second)
            }
        }
    }

    fn build_list(&mut self, count: usize, origin: Origin) -> Value {
        let Some(cells) = self.program.kinds.list else {
            return self.fail("this net has no type `List` to make a list of".to_owned(), Some(origin));
        };
        (0..count).fold(Constant::Nullary(cells.nil).into(), |tail, _| {
            let head = self.pop();
            self.memory.pack(Tag::Data, cells.cons.0, [head, tail].into_iter())
        })
    }

    fn build_data(&mut self, constructor: ConstructorId, order: &[usize], origin: Origin) -> Value {
        let Some(kind) = self.program.kinds.of(constructor) else {
            return self.fail("this program has too many constructors to be given one".to_owned(), Some(origin));
        };
        if order.is_empty() {
            return Constant::Nullary(kind).into();
        }
        let base = self.stack.len() - order.len();
        let value = self.memory.pack(Tag::Data, kind.0, order.iter().map(|index| self.stack[base + index].take()));
        self.stack.truncate(base);
        value
    }
}
