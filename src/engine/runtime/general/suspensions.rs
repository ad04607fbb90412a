//! Making suspensions, and forcing them.

use super::Next;
use super::jobs::{Task, Wait};
use crate::engine::directed::{LambdaId, ProcedureId};
use crate::engine::runtime::memory::{Agent, Port, Tag, Value};
use crate::engine::runtime::worker::Worker;

impl Worker<'_> {
    /// Suspends a call on the values from `base` up.
    pub(super) fn suspend_call(&mut self, id: ProcedureId, base: usize) -> Value {
        if let Some(numbers) = self.program.harmless_with(id) {
            self.resolve_from(base);
            let mut arguments = self.stack[base..].iter().enumerate();
            if arguments.all(|(index, argument)| numbers >> index & 1 == 0 || argument.is(Tag::Number)) {
                return self.start(id, base, self.registers.streams.take());
            }
        }
        if self.program.is_worth_trying(id) { self.try_or_suspend(id, base) } else { self.suspension(id, base) }
    }

    fn try_or_suspend(&mut self, id: ProcedureId, base: usize) -> Value {
        self.resolve_from(base);
        self.try_call(id, base).unwrap_or_else(|| self.suspension(id, base))
    }

    /// For machine code, which has just made the suspension of a procedure that is worth trying.
    pub(crate) fn try_suspension(&mut self, suspension: Value) -> Value {
        let base = self.stack.len();
        match self.memory.open_suspension(suspension, &mut self.stack) {
            Ok(id) => self.try_or_suspend(id, base),
            Err(suspension) => suspension,
        }
    }

    fn suspension(&mut self, id: ProcedureId, base: usize) -> Value {
        self.memory.suspension(id, &self.program.procedure(id).entry, self.stack.drain(base..))
    }

    /// Gives the value of a suspension, or else a promise that is on its way to being kept.
    pub(super) fn force_suspension(&mut self, suspension: Value) -> Value {
        let base = self.stack.len();
        match self.memory.open_suspension(suspension, &mut self.stack) {
            Ok(procedure) => self.call(procedure, base),
            Err(shared) => {
                self.start_suspension(&shared);
                self.memory.resolve(shared.into_promise())
            }
        }
    }

    /// Runs a suspension for all its readers, unless one of them has started it.
    pub(super) fn start_suspension(&mut self, reader: &Value) {
        let base = self.stack.len();
        if let Some((procedure, fill)) = self.memory.claim_suspension(reader, &mut self.stack) {
            let result = self.call(procedure, base);
            self.deliver(result, fill.into());
        } else if let Some(job) = self.claim(reader) {
            if self.must_yield() { self.agenda.spawn(job.into()) } else { self.run_job(job) }
        }
    }

    /// Forces a procedure's result. One that has no other reader is a tail call, on the values from the top of the stack.
    pub(super) fn force_last(&mut self, result: Value) -> Next {
        let result = self.memory.resolve(result);
        if !result.is_suspension() {
            return Next::Value(result);
        }
        self.memory.open_suspension(result, &mut self.stack).map_or_else(|it| Next::Value(self.demand(it)), Next::Call)
    }

    /// The suspension of a constant that all its mentions share. One that needs itself finds that under way.
    pub(super) fn shared_constant(&mut self, lambda: LambdaId) -> Value {
        let cell = &self.run.constants[lambda.index()];
        if cell.value().is_none() {
            let suspension = self.suspension(self.program.procedure_of(lambda), self.stack.len());
            if !cell.remember(suspension.word()) {
                self.memory.release(suspension);
            }
        }
        // SAFETY: the table owns the value until the run ends.
        self.memory.share(&unsafe { Value::from_word(cell.value().expect("it has been remembered")) })
    }

    /// Has the workers evaluate what is suspended in a result, since all of it is needed.
    pub(in crate::engine::runtime) fn evaluate_ahead(&mut self, result: &Value) {
        // Output has to come in the order of the result.
        if !self.program.is_lazy || self.program.prints() {
            return;
        }
        self.program.note_fork();
        // A shared node may be met very many times, so it is left to the driver.
        let mut pending = vec![result];
        while let Some(value) = pending.pop() {
            if value.is_suspension() && value.is_unstarted() {
                self.stack.push(self.memory.share(value));
                self.spawn(Task::Evaluate, self.stack.len() - 1);
            } else if value.lambda().is_none() {
                pending.extend(value.fields().iter().filter(|it| it.header().is_some_and(|header| header.is_unique())));
            }
        }
    }

    pub(super) fn evaluate_fully(&mut self, part: Value) {
        let part = self.demand(part);
        if part.is(Tag::Promise) {
            self.stack.push(part);
            let promise = self.suspend(Task::Evaluate, self.stack.len() - 1, Wait::For(0));
            return self.memory.release(promise);
        }
        self.evaluate_ahead(&part);
        self.memory.release(part);
    }

    /// Operands: a subject, the node that is to meet it, and a reader of that node's result.
    pub(super) fn meet(&mut self) -> Value {
        let [subject, node, result] = self.pop_operands();
        let node = self.read(node);
        self.interact_now(subject.into(), node);
        self.demand(result)
    }

    /// Makes a node of a template wait until its result is needed. Gives the port for its subject.
    pub(super) fn waiting_node(&mut self, node: impl FnOnce(&mut Self, Port) -> Port, output: Port) -> Port {
        let (input, subject) = self.memory.shared_wire();
        let (fill, result) = self.memory.shared_wire();
        let node = node(self, fill.into());
        let node = self.boxed(node);
        self.stack.extend([subject, node, result]);
        let suspension = self.suspend_lazily(Task::Meet, self.stack.len() - 3);
        self.link(suspension, output);
        Agent::Fill(input).into()
    }
}
