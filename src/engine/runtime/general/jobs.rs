//! Jobs: work that was put off, as a node that holds its operands and waits for those that are promises.

use std::ptr;

use super::Hole;
use crate::engine::directed::{Block, ProcedureId, Step};
use crate::engine::runtime::memory::{Address, Agent, Port};
use crate::engine::runtime::worker::Redex;
use crate::engine::runtime::{Tag, Value, Worker};
use crate::net::Label;

#[derive(Clone, Copy)]
pub(super) enum Task<'run> {
    Call(ProcedureId),
    Step(&'run Step),
    /// The rest of a block from its branch. Operands: the live variables.
    Branch(&'run Block),
    /// Operands: the function, its arguments, and their labels as numbers.
    Apply,
    /// Operands: the start of a chain, and the value for this hole in it.
    Close(*mut u64),
    /// Operands: a promise to wait for, and the two values to compare.
    Compare,
    /// Operand: a pair, of which this field is wanted.
    Select(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wait {
    Nothing,
    For(usize),
    All,
}

/// The start of a job's node. Its operands follow.
#[repr(C)]
struct Record {
    /// The task's variant, in the low bits of the operand count.
    count_and_variant: u32,
    /// The operand that is on its way, in the same way with whether to wait for the rest too.
    awaited: u32,
    datum: u64,
    result: Port,
}

const RECORD_WORDS: usize = size_of::<Record>() / 8;
const NOTHING_AWAITED: u32 = u32::MAX;

#[must_use]
pub(in crate::engine::runtime) struct Job(Address);

impl Job {
    /// # Safety
    /// The caller must own the job at this address.
    pub(in crate::engine::runtime) unsafe fn at(address: Address) -> Job {
        Job(address)
    }

    pub(in crate::engine::runtime) fn address(&self) -> Address {
        self.0
    }

    fn record(&mut self) -> &mut Record {
        // SAFETY: we own the node, which starts with a record.
        unsafe { &mut *self.0.word(0).cast() }
    }

    fn operands(&mut self) -> &mut [Value] {
        let count = self.record().count_and_variant as usize >> 3;
        // SAFETY: that many operands follow the record.
        unsafe { std::slice::from_raw_parts_mut(self.0.word(RECORD_WORDS).cast(), count) }
    }

    pub(in crate::engine::runtime) fn replace_result(&mut self, result: Port) -> Port {
        std::mem::replace(&mut self.record().result, result)
    }
}

impl<'run> Worker<'run> {
    /// Takes the operands from `base` up.
    fn new_job(&mut self, task: Task<'run>, base: usize, result: Port) -> Job {
        let (variant, datum) = match task {
            Task::Call(procedure) => (0, procedure.0 as usize),
            Task::Step(step) => (1, ptr::from_ref(step).expose_provenance()),
            Task::Branch(block) => (2, ptr::from_ref(block).expose_provenance()),
            Task::Apply => (3, 0),
            Task::Close(field) => (4, field.expose_provenance()),
            Task::Compare => (5, 0),
            Task::Select(field) => (6, field),
        };
        let count = self.stack.len() - base;
        let address = self.heap.allocate(RECORD_WORDS + count);
        let count_and_variant = (count as u32) << 3 | variant;
        // SAFETY: the node has room for the record and the operands.
        unsafe {
            let record = Record { count_and_variant, awaited: NOTHING_AWAITED, datum: datum as u64, result };
            address.word(0).cast::<Record>().write(record);
            for (index, operand) in self.stack.drain(base..).enumerate() {
                address.word(RECORD_WORDS + index).write(operand.word());
            }
        }
        Job(address)
    }

    /// Frees a job, leaving its operands on the stack.
    fn open_job(&mut self, mut job: Job) -> (Task<'run>, Port) {
        let variant = job.record().count_and_variant & 7;
        let datum = job.record().datum as usize;
        let result = job.replace_result(Port::ERASER);
        let count = job.operands().len();
        self.stack.extend(job.operands().iter_mut().map(Value::take));
        // SAFETY: the node is ours, and `new_job` made the datum from a task of this variant and this run.
        unsafe {
            self.heap.free(job.0, RECORD_WORDS + count);
            let task = match variant {
                0 => Task::Call(ProcedureId(datum as u32)),
                1 => Task::Step(&*ptr::with_exposed_provenance(datum)),
                2 => Task::Branch(&*ptr::with_exposed_provenance(datum)),
                3 => Task::Apply,
                4 => Task::Close(ptr::with_exposed_provenance_mut(datum)),
                5 => Task::Compare,
                _ => Task::Select(datum),
            };
            (task, result)
        }
    }

    /// The longest row of promises that the values from `base` up wait for.
    pub(super) fn promise_depth(&self, base: usize) -> u16 {
        let awaited = self.stack[base..].iter().filter(|value| value.is_awaited());
        awaited.map(|promise| (promise.detail() + 1).min(i16::MAX as u16)).max().unwrap_or(0)
    }

    /// Puts off a task on the values from `base` up, and gives a promise of its result.
    pub(super) fn suspend(&mut self, task: Task<'run>, base: usize, wait: Wait) -> Value {
        if self.run.signals.is_stopped() {
            self.stack.truncate(base);
            return self.abandoned();
        }
        let (fill, promise) = self.promise(self.promise_depth(base));
        let job = self.new_job(task, base, fill.into());
        if let Some(ready) = self.await_operands(job, wait) {
            self.agenda.spawned.push(Redex(ready.into(), Port::ERASER));
        }
        promise
    }

    /// Puts off a call that was past the stack limit.
    #[cold]
    pub(super) fn defer(&mut self, procedure: ProcedureId, base: usize) -> Value {
        self.latest = Some(self.program.procedure(procedure).origin);
        // If the recursion is building data, what it has so far can then be consumed before it goes on.
        if std::mem::take(&mut self.agenda.has_overflowed) && !self.has_stopped() {
            return self.postpone(procedure, base);
        }
        self.suspend(Task::Call(procedure), base, Wait::Nothing)
    }

    /// Puts off a call until its result is needed.
    pub(crate) fn postpone(&mut self, procedure: ProcedureId, base: usize) -> Value {
        self.release_all_deferred();
        let job = self.new_job(Task::Call(procedure), base, Port::ERASER);
        self.postponed(job)
    }

    /// A step with two results promises the pair of them, which two more jobs take apart.
    pub(super) fn suspend_step(&mut self, step: &'run Step, base: usize) -> (Value, Option<Value>) {
        let promise = self.suspend(Task::Step(step), base, Wait::All);
        if step.action.result_count() == 1 {
            return (promise, None);
        }
        let [first, second] = [0, 1].map(|field| {
            self.stack.push(self.share(&promise));
            self.suspend(Task::Select(field), base, Wait::For(0))
        });
        self.release(promise);
        (first, Some(second))
    }

    /// Gives the job back if it need not wait.
    fn await_operands(&mut self, mut job: Job, wait: Wait) -> Option<Job> {
        let index = match wait {
            Wait::Nothing => None,
            Wait::For(index) => Some(index),
            Wait::All => job.operands().iter().position(Value::is_awaited),
        };
        let Some(index) = index else { return Some(job) };
        job.record().awaited = (index as u32) << 1 | u32::from(wait == Wait::All);
        let promise = job.operands()[index].take();
        self.wait(promise, job.into());
        None
    }

    /// A job meets the operand that it waited for, or an eraser if it did not wait.
    pub(super) fn wake(&mut self, mut job: Job, arrival: Value) {
        let awaited = job.record().awaited;
        if awaited != NOTHING_AWAITED {
            job.operands()[awaited as usize >> 1] = arrival;
        }
        let wait = if awaited != NOTHING_AWAITED && awaited & 1 == 1 { Wait::All } else { Wait::Nothing };
        if let Some(ready) = self.await_operands(job, wait) {
            self.run_job(ready);
        }
    }

    pub(super) fn run_job(&mut self, job: Job) {
        let base = self.stack.len();
        let (task, destination) = self.open_job(job);
        self.resolve_from(base);
        let result = match task {
            Task::Call(procedure) => self.start(procedure, base),
            Task::Step(step) => match self.perform(step, base) {
                (first, Some(second)) => self.pair(first, second),
                (only, None) => only,
            },
            Task::Branch(block) => self.resume_branch(block, base),
            Task::Apply => {
                let labels = self.stack.drain((base + self.stack.len()).div_ceil(2)..);
                let labels: Vec<Label> = labels.filter_map(|label| Some(Label(label.number()? as u16))).collect();
                self.apply(&labels, base, None)
            }
            Task::Close(field) => {
                let last = self.pop();
                let first = self.pop();
                // SAFETY: `finish` made this job from a hole.
                unsafe { Hole::new(first, field, 1) }.close(last)
            }
            Task::Select(field) => {
                let pair = self.pop();
                let selected = self.share(&pair.fields()[field]);
                self.release(pair);
                selected
            }
            Task::Compare => {
                let second = self.pop();
                let first = self.pop();
                let awaited = self.pop();
                self.release(awaited);
                self.compare(first, second)
            }
        };
        self.deliver(result, destination);
    }

    /// If the result is only the promise of the job put off last, that job delivers in its place. Otherwise a loop
    /// would leave one more promise behind each time that it is interrupted.
    fn deliver(&mut self, result: Value, destination: Port) {
        if let Some(Redex(port, _)) = self.agenda.spawned.last()
            && result.is(Tag::Promise)
            && result.future().is_some_and(|cell| cell.is_unobserved())
        {
            // SAFETY: all that is spawned is a job, and no other thread has seen it yet.
            let mut job = unsafe { Job::at(Address::of(port.word())) };
            if Address::of(job.record().result.word()) == result.address()
                && let Agent::Fill(fill) = job.replace_result(Port::ERASER).into_agent()
            {
                _ = job.replace_result(destination);
                return self.retract(fill, result);
            }
        }
        match destination.into_agent() {
            Agent::Fill(fill) => self.fill(fill, Agent::Value(result)),
            other => self.link(other, result),
        }
    }
}
