//! The built-ins, and how one waits for an operand that is not there yet.

use super::jobs::{Task, Wait};
use crate::engine::directed::{Constant, Origin};
use crate::engine::runtime::memory::{Binary, Class, Head, Port};
use crate::engine::runtime::shared::Request;
use crate::engine::runtime::{Tag, Value, Worker};
use crate::net::Builtin;

impl Value {
    /// Whether a value that has been demanded still cannot be looked at as one value.
    pub(super) fn is_unsettled(&self) -> bool {
        self.future().is_some() || self.is(Tag::Superposition)
    }
}

impl Worker<'_> {
    /// Applies a built-in to the operands from `base` up.
    pub(super) fn builtin(&mut self, builtin: Builtin, base: usize, origin: Origin) -> Value {
        match builtin {
            Builtin::BlackBox => self.pop(),
            Builtin::Equal => {
                let [first, second] = self.pop_operands();
                self.compare(first, second, Some(origin))
            }
            Builtin::Compare => {
                let [first, second] = self.pop_operands();
                self.order(first, second, origin)
            }
            Builtin::Show if let Some(number) = self.stack[base].any_number() => {
                self.discard_from(base);
                self.string(&number.without_plus().to_string(), origin)
            }
            Builtin::Variable => {
                self.discard_from(base);
                self.memory.unbound()
            }
            Builtin::Bind => self.bind(origin),
            _ if builtin.is_test() => self.test(builtin, base, origin),
            _ if builtin.is_errand() => {
                let result = self.pop();
                let term = self.pack_array(base);
                self.request(builtin, term, result, origin)
            }
            Builtin::Log | Builtin::Print | Builtin::Fail | Builtin::Show | Builtin::Host => {
                let result = if self.stack.len() > base + 1 { self.pop() } else { Value::ERASER };
                let term = self.pop();
                self.request(builtin, term, result, origin)
            }
            Builtin::ReadNumber => self.read_number(base, origin),
            Builtin::ShowFixed => self.show_fixed(base, origin),
            Builtin::Locate => {
                let Some(kind) = self.program.kinds.located else { return self.pop() };
                self.stack.insert(base, Value::from_number(origin.0.into()));
                self.pack(Tag::Data, kind.0, base)
            }
            _ => self.on_array(builtin, base, origin),
        }
    }

    fn request(&mut self, builtin: Builtin, term: Value, result: Value, origin: Origin) -> Value {
        let (fill, promise) = self.memory.promise(0);
        self.run.submit(Request { builtin, term, result, fill, origin });
        promise
    }

    pub(in crate::engine::runtime) fn string(&mut self, text: &str, origin: Origin) -> Value {
        match self.program.kinds.string {
            // The tests of HVM1's rules know only cells.
            Some(cells) if self.program.is_hvm1 => {
                self.memory.prepend(text, Constant::Nullary(cells.nil).into(), cells)
            }
            Some(cells) => self.memory.string(text, cells),
            None => self.fail("this net has no type `String` to make a string of".to_owned(), Some(origin)),
        }
    }

    /// Applies a built-in to the operands from `base` up once a part of them, which [is
    /// unsettled](Value::is_unsettled), has its value. For a superposition, that is once for each side.
    pub(super) fn retry(&mut self, part: Value, builtin: Builtin, base: usize, origin: Origin) -> Value {
        if self.has_stopped() {
            self.stack.truncate(base);
            return self.abandoned();
        }
        if let Some(label) = part.superposed() {
            self.memory.release(part);
            return self.distribute(label, base, |this| {
                this.stack.push(Value::ERASER);
                let task = Task::Retry(builtin, origin);
                if this.program.is_lazy {
                    this.suspend_lazily(task, base)
                } else {
                    this.suspend(task, base, Wait::Nothing)
                }
            });
        }
        if part.is(Tag::Promise) {
            self.stack.push(part);
            return self.suspend(Task::Retry(builtin, origin), base, Wait::For(self.stack.len() - base - 1));
        }
        let operands = self.pack_array(base);
        self.feed(part, Head::new(Class::Builtin, builtin as u64).coming_from(Some(origin)), operands.into())
    }

    /// The wire that a built-in waited on has got its value.
    pub(super) fn builtin_meets(&mut self, value: Value, node: Binary) {
        let head = node.head();
        let (left, result) = node.open(&mut self.memory.heap);
        let left = self.boxed(left);
        let (Some(origin), false) = (head.origin, head.builtin() == Builtin::Equal) else {
            let answer = self.compare(value, left, head.origin);
            return self.link(answer, result);
        };
        self.memory.release(value);
        let operands = self.memory.resolve(left);
        if !operands.is(Tag::Array) {
            return self.await_operands(operands, head, result);
        }
        let base = self.stack.len();
        self.unpack(operands);
        let answer = self.builtin(head.builtin(), base, origin);
        self.link(answer, result);
    }

    /// For a built-in whose operands a duplicator is still copying, or has erased.
    fn await_operands(&mut self, operands: Value, head: Head, result: Port) {
        if operands.future().is_none() {
            return self.link(operands, result);
        }
        let awaited = self.memory.share(&operands);
        let waiting = Binary::new(&mut self.memory.heap, head, operands, result);
        self.link(awaited, waiting);
    }
}
