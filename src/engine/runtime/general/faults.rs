//! Run-time errors, and how a worker gets out once its run has stopped.

use crate::engine::runtime::memory::{Class, Head};
use crate::engine::runtime::{Stop, Value, Worker};
use crate::net::{DefinitionId, Label};

impl Worker<'_> {
    pub(in crate::engine::runtime) fn fault(&mut self, message: String) {
        self.run.signals.stop(Stop::Fault { message, definition: self.culprit });
    }

    /// Reports that a node met something that it cannot use.
    pub(super) fn misuse(&mut self, what: &str, head: Head) {
        let matched_type = || {
            let constructor = self.program.kinds[self.program.kinds.tagged(head.label())?[0]].constructor()?;
            Some(&self.program.book.types[constructor.data_type as usize].name)
        };
        let message = match head.class {
            Class::Operator | Class::HeldOperator => {
                format!("the operator `{}` needs a number, but met {what}", head.operator().symbol())
            }
            Class::Switch => format!("{what} was matched against numbers"),
            _ if head.label() == Label::PAIR => format!("{what} was matched against a pair"),
            _ => match matched_type() {
                Some(name) => format!("{what} was matched against the constructors of `{name}`"),
                None => format!("{what} was applied to an argument, as if it were a function"),
            },
        };
        self.fault(message);
    }

    pub(super) fn describe(&self, data: &Value) -> String {
        match data.kind().and_then(|kind| self.program.kinds[kind].constructor()) {
            Some(constructor) => format!("the constructor `{}`", self.program.book[constructor].name),
            None => "a pair".to_owned(),
        }
    }

    /// A promise that will never be kept. Every frame that gets it gives up at once, without allocating, and the
    /// heap is then freed as a whole.
    #[cold]
    pub(in crate::engine::runtime) fn abandoned(&mut self) -> Value {
        let promise = self.abandoned.take().unwrap_or_else(|| self.promise(0).1);
        let copy = self.share(&promise);
        self.abandoned = Some(promise);
        self.run.signals.note_running(self.latest.take());
        copy
    }

    #[cold]
    pub(crate) fn abandon(&mut self, running: DefinitionId) -> Value {
        if self.abandoned.is_none() {
            self.latest = Some(running);
        }
        self.abandoned()
    }

    pub(crate) fn has_stopped(&self) -> bool {
        self.run.signals.is_stopped()
    }
}
