//! What the driver of a program's actions needs of a session, beyond building and reading terms.

use smallvec::SmallVec;

use super::session::Handle;
use super::{Limit, Session, Stop, Tag, Value};
use crate::engine::directed::{Constant, KindId, Origin};
use crate::net::{ConstructorId, Label, Number};

/// How much of a string is gathered before it is handed on.
const PIECE_BYTES: usize = 1 << 16;

pub(crate) type Fields = SmallVec<[Handle; 3]>;

/// Where an action was written.
#[derive(Clone, Copy)]
pub(crate) struct Spot(Option<Origin>);

impl Spot {
    pub(crate) const UNKNOWN: Spot = Spot(None);
}

impl Session<'_> {
    /// Reduces until the value can be looked at. A packed string stays packed.
    fn settled(&mut self, handle: Handle) -> Result<Value, Stop> {
        let mut value = self.0.boxed(handle.0);
        while value.future().is_some() || self.0.folded(&value).is_some() {
            let demanded = self.0.demand(value);
            let top = self.reduce(demanded.into())?;
            value = self.0.boxed(top);
            if value.future().is_some() {
                break;
            }
        }
        Ok(value)
    }

    /// Finishes all work so far, and then takes apart a constructor of this type. Gives back anything else.
    pub(crate) fn open(&mut self, handle: Handle, data_type: u32) -> Result<Result<(u32, Fields), Handle>, Stop> {
        let top = self.reduce(handle.0)?;
        let value = self.settled(Handle(top.into()))?;
        Ok(match value.kind().and_then(|kind| self.0.program.kinds[kind].constructor()) {
            Some(ConstructorId { data_type: found, index }) if found == data_type => Ok((index, self.fields(value))),
            _ => Err(Handle(value.into())),
        })
    }

    fn fields(&mut self, value: Value) -> Fields {
        let mut fields = Fields::new();
        self.0.memory.unpack(value, |_, field| fields.push(Handle(field.into())));
        fields
    }

    pub(crate) fn call(&mut self, function: Handle, argument: Handle) -> Handle {
        self.call_on([function, argument])
    }

    /// Applies a function that is delayed as a pair of code and what that has captured.
    pub(crate) fn call_delayed(&mut self, delayed: Handle, argument: Handle) -> Result<Handle, Stop> {
        let pair = self.settled(delayed)?;
        if pair.kind() != Some(KindId::PAIR) {
            return Err(self.fail("a step of `do` is malformed".to_owned(), Spot::UNKNOWN));
        }
        let parts = self.fields(pair);
        Ok(self.call_on(parts.into_iter().chain([argument])))
    }

    fn call_on(&mut self, handles: impl IntoIterator<Item = Handle>) -> Handle {
        let base = self.0.stack.len();
        for handle in handles {
            let value = self.0.boxed(handle.0);
            self.0.stack.push(value);
        }
        let labels = &[Label::FUNCTION; 2][..self.0.stack.len() - base - 1];
        Handle(self.0.apply(labels, base, None).into())
    }

    /// The error says what the value is instead.
    pub(crate) fn read_number(&mut self, handle: Handle) -> Result<Result<Number, String>, Stop> {
        let value = self.settled(handle)?;
        let number = value.any_number().ok_or_else(|| self.0.describe_value(&value));
        self.0.memory.release(value);
        Ok(number)
    }

    /// Of the first field of an action that has its place with it.
    pub(crate) fn read_spot(&mut self, handle: Handle) -> Result<Spot, Stop> {
        let origin = self.read_number(handle)?.ok().and_then(Number::as_unsigned).and_then(|it| it.try_into().ok());
        Ok(Spot(origin.map(Origin).filter(|&origin| self.0.program.origins.has(origin))))
    }

    /// Hands a string over piece by piece, as it is computed. A string that is none stops the run.
    pub(crate) fn read_text<E: From<Stop>>(
        &mut self,
        mut rest: Handle,
        spot: Spot,
        mut receive: impl FnMut(&Self, &str) -> Result<(), E>,
    ) -> Result<(), E> {
        let cells = self.0.program.kinds.string;
        let mut piece = String::new();
        loop {
            let value = self.settled(rest)?;
            rest = match (value.kind(), cells) {
                (Some(kind), Some(cells)) if kind == cells.nil => return receive(self, &piece),
                (Some(kind), Some(cells)) if kind == cells.cons => {
                    let mut cell = [Value::ERASER; 2];
                    self.0.memory.unpack(value, |index, field| cell[index] = field);
                    let [head, tail] = cell;
                    piece.push(self.character(head, spot)?);
                    Handle(tail.into())
                }
                _ if value.is(Tag::Text) => {
                    let rest = self.0.memory.share(value.unpack_text(&mut piece));
                    self.0.memory.release(value);
                    Handle(rest.into())
                }
                _ => {
                    let message = format!("this action needs a string, but met {}", self.0.describe_value(&value));
                    return Err(self.fail(message, spot).into());
                }
            };
            if piece.len() >= PIECE_BYTES {
                self.check()?;
                if let Err(error) = receive(self, &std::mem::take(&mut piece)) {
                    self.erase(rest);
                    return Err(error);
                }
            }
        }
    }

    fn character(&mut self, value: Value, spot: Spot) -> Result<char, Stop> {
        if let Some(character) = value.any_number().and_then(Number::as_character) {
            return Ok(character);
        }
        let found = match self.read_number(Handle(value.into()))? {
            Ok(number) if let Some(character) = number.without_plus().as_character() => return Ok(character),
            Ok(number) => format!("the number {number}"),
            Err(found) => found,
        };
        Err(self.fail(format!("a string holds {found}, which is no character"), spot))
    }

    pub(crate) fn string(&mut self, text: &str) -> Handle {
        let entry = self.0.program.origin_of(self.0.program.book.entry.into());
        Handle(self.0.string(text, entry).into())
    }

    pub(crate) fn list(&mut self, items: Vec<Handle>) -> Handle {
        let Some(cells) = self.0.program.kinds.list else { return self.eraser() };
        let list = items.into_iter().rfold(Value::from(Constant::Nullary(cells.nil)), |tail, head| {
            let head = self.0.boxed(head.0);
            self.0.memory.pack(Tag::Data, cells.cons.0, [head, tail].into_iter())
        });
        Handle(list.into())
    }

    /// What an action is not, for a message.
    pub(crate) fn describe(&mut self, handle: Handle) -> String {
        let value = self.0.boxed(handle.0);
        let value = self.0.demand(value);
        self.0.describe_value(&value)
    }

    pub(crate) fn finish_work(&mut self) -> Result<(), Stop> {
        self.0.settle();
        self.check()
    }

    /// Stops the run as an error of the program.
    pub(crate) fn fail(&mut self, message: String, spot: Spot) -> Stop {
        self.0.fault(message, spot.0);
        self.check().expect_err("the run has just stopped")
    }

    /// How many more bytes the memory limit allows.
    pub(crate) fn room(&self) -> usize {
        self.0.run.settings.memory_limit.saturating_sub(self.0.run.pool.used_bytes())
    }

    /// Stops the run if the driver holds more than the memory limit allows.
    pub(crate) fn account_for(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.room() {
            self.0.run.signals.stop_at(Limit::Memory);
        }
        self.check()
    }
}
