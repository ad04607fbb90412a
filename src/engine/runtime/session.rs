//! What a run's driver can do: build terms, reduce them and look at them.

use super::memory::{Agent, Binary, FutureState, Head, Port};
use super::{Stop, Tag, Value, Worker};
use crate::engine::directed::Constant;
use crate::net::{ConstructorId, DefinitionId, Label, Net, NormalForm};
use fixedbitset::FixedBitSet;

/// One end of a wire into the heap. It means nothing outside its own session.
#[must_use]
pub(crate) struct Handle(pub(super) Port);

pub(crate) enum Top {
    Number(u64),
    Eraser,
    /// The two sides of a combinator with label 0.
    Combinator(Handle, Handle),
    Other(Handle),
}

pub(crate) struct Session<'run>(pub(super) Worker<'run>);

impl Session<'_> {
    pub(crate) fn reference(&mut self, definition: DefinitionId) -> Handle {
        Handle(Value::from(Constant::Reference(definition.into())).into())
    }

    pub(crate) fn number(&mut self, number: u64) -> Handle {
        Handle(Value::from_number(number).into())
    }

    pub(crate) fn eraser(&mut self) -> Handle {
        Handle(Port::ERASER)
    }

    pub(crate) fn instantiate(&mut self, net: &Net) -> Handle {
        Handle(self.0.instantiate(net, &[], &FixedBitSet::new(), None))
    }

    pub(crate) fn apply(&mut self, function: Handle, argument: Handle) -> Handle {
        let (fill, result) = self.0.memory.shared_wire();
        let application = Binary::new(&mut self.0.memory.heap, Head::FUNCTION.demanding(true), argument.0, fill);
        self.0.link(function.0, application);
        Handle(result.into())
    }

    pub(crate) fn erase(&mut self, handle: Handle) {
        self.0.link(handle.0, Port::ERASER);
    }

    /// A combinator with label 0.
    pub(crate) fn combine(&mut self, left: Handle, right: Handle) -> Handle {
        Handle(Binary::new(&mut self.0.memory.heap, Head::FUNCTION, left.0, right.0).into())
    }

    /// An error once the run has stopped, for long work in the driver.
    pub(crate) fn check(&self) -> Result<(), Stop> {
        if self.0.has_stopped() { self.0.run.signals.reason().map_or(Ok(()), Err) } else { Ok(()) }
    }

    /// Reduces, and looks through wires and futures. Of references, only the entry's is unfolded.
    pub(super) fn reduce(&mut self, mut port: Port) -> Result<Agent, Stop> {
        let worker = &mut self.0;
        if let Some(entry) =
            port.as_value().filter(|it| it.is(Tag::Reference) && it.lambda() == Some(worker.program.book.entry.into()))
        {
            port = worker.unfold(worker.memory.share(entry));
        }
        loop {
            self.0.settle();
            self.check()?;
            port = match self.0.memory.follow(port) {
                Agent::Value(value) if value.state() == Some(FutureState::Filled) => self.0.read(value),
                Agent::Value(value) if value.is_unstarted() => self.0.demand(value).into(),
                top => return Ok(top),
            };
        }
    }

    /// Reduces, and says which constructor the top is, if the runtime keeps it as one node.
    pub(crate) fn constructor(&mut self, handle: Handle) -> Result<(Handle, Option<ConstructorId>), Stop> {
        let top = self.reduce(handle.0)?;
        let kind = if let Agent::Value(value) = &top { value.kind() } else { None };
        Ok((Handle(top.into()), kind.and_then(|kind| self.0.program.kinds[kind].constructor())))
    }

    /// Reduces, unfolds the top, and takes it apart.
    pub(crate) fn inspect(&mut self, mut handle: Handle) -> Result<Top, Stop> {
        loop {
            return Ok(match self.reduce(handle.0)? {
                Agent::Value(value) if value.kind().is_some() || value.lambda().is_some() => {
                    handle = Handle(self.0.unfold(value));
                    continue;
                }
                Agent::Value(value) if value.is(Tag::Eraser) => Top::Eraser,
                Agent::Value(value) => value.number().map_or(Top::Other(Handle(value.into())), Top::Number),
                Agent::Binary(node) if node.head().annihilates(self.0.head(Label::FUNCTION)) => {
                    let (left, right) = node.open(&mut self.0.memory.heap);
                    Top::Combinator(Handle(left), Handle(right))
                }
                other => Top::Other(Handle(other.into())),
            });
        }
    }

    /// Reduces fully and copies the result out. In an HVM2 book, references stay folded.
    pub(crate) fn read(&mut self, handle: Handle) -> Result<NormalForm, Stop> {
        let term = self.reduce(handle.0)?.into();
        let form = self.0.extract(term, true);
        self.check()?;
        Ok(form.expect("a result is missing only after a stop"))
    }
}
