//! Run-time errors, and how a worker gets out once its run has stopped.

use crate::engine::directed::Origin;
use crate::engine::runtime::memory::{Class, Head};
use crate::engine::runtime::{Stop, Value, Worker};
use crate::net::Label;

impl Worker<'_> {
    pub(in crate::engine::runtime) fn fault(&mut self, message: String, origin: Option<Origin>) {
        if self.run.signals.stop(Stop::Fault { message, trail: Vec::new() }) {
            self.trace.begin(origin);
            self.report_stop();
        }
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
        self.fault(message, head.origin);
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
        let promise = self.trace.abandoned.take().unwrap_or_else(|| self.memory.promise(0).1);
        let copy = self.memory.share(&promise);
        self.trace.abandoned = Some(promise);
        self.report_stop();
        copy
    }

    /// Gives up a frame. `call` is the step in it that was running when the run stopped.
    #[cold]
    pub(super) fn abandon(&mut self, running: Origin, call: Option<Origin>) -> Value {
        if self.trace.abandoned.is_none() {
            self.trace.latest = Some(running);
        }
        call.into_iter().for_each(|call| self.trace.note_call(call));
        self.abandoned()
    }

    /// Says where this worker was.
    pub(in crate::engine::runtime) fn report_stop(&mut self) {
        let running = self.trace.latest.take().map(|origin| self.program.definition_at(origin));
        self.run.signals.note_running(running);
        if let Some(calls) = self.trace.take_news() {
            self.run.signals.note_trail(calls.iter().flat_map(|&call| self.program.origins.trail(call)).collect());
        }
    }
}
