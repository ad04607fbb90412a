//! Jobs: work that was put off, as a node that holds its operands and waits for those that are promises.

use crate::engine::directed::{Block, Origin, ProcedureId, Step};
use crate::engine::runtime::memory::{Address, Agent, Job, Port};
use crate::engine::runtime::{Allowance, Tag, Value, Worker};
use crate::net::Label;

#[derive(Clone, Copy)]
pub(super) enum Task<'run> {
    Call(ProcedureId, Allowance),
    Step(&'run Step),
    /// The rest of a block from its branch. Operands: the live variables.
    Branch(&'run Block, Allowance),
    /// Operands: the function, its arguments, and their labels as numbers.
    Apply(Option<Origin>),
    /// Operands: the start of a chain, and the value for this hole in it.
    Close(*mut u64),
    /// Operands: a promise to wait for, and the two values to compare.
    Compare(Option<Origin>),
    /// Gives the pair of its operand's copies.
    Duplicate(Label),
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
struct Record<'run> {
    task: Task<'run>,
    operand_count: u32,
    awaited: Awaited,
    result: Port,
}

const RECORD_WORDS: usize = size_of::<Record>() / 8;

/// The operand that is on its way, and whether to wait for the rest too.
#[derive(Clone, Copy)]
struct Awaited(u32);

impl Awaited {
    const NOTHING: Awaited = Awaited(0);

    fn new(index: usize, wait: Wait) -> Awaited {
        Awaited((index as u32 + 1) << 1 | u32::from(wait == Wait::All))
    }

    fn index(self) -> Option<usize> {
        (self.0 as usize >> 1).checked_sub(1)
    }

    fn rest(self) -> Wait {
        if self.0 & 1 == 1 { Wait::All } else { Wait::Nothing }
    }
}

impl Job {
    fn record(&mut self) -> &mut Record<'_> {
        // SAFETY: we own the node, which starts with a record. What its task borrows lives as long as the run.
        unsafe { &mut *self.address().word(0).cast() }
    }

    fn operands(&mut self) -> &mut [Value] {
        let count = self.record().operand_count as usize;
        // SAFETY: that many operands follow the record.
        unsafe { std::slice::from_raw_parts_mut(self.address().word(RECORD_WORDS).cast(), count) }
    }

    fn replace_result(&mut self, result: Port) -> Port {
        std::mem::replace(&mut self.record().result, result)
    }
}

impl<'run> Worker<'run> {
    /// Takes the operands from `base` up.
    fn new_job(&mut self, task: Task<'run>, base: usize, result: Port) -> Job {
        let count = self.stack.len() - base;
        let address = self.memory.heap.allocate(RECORD_WORDS + count);
        let record = Record { task, operand_count: count as u32, awaited: Awaited::NOTHING, result };
        // SAFETY: the node has room for the record and the operands, and is a job once they are in it.
        unsafe {
            address.word(0).cast::<Record>().write(record);
            for (index, operand) in self.stack.drain(base..).enumerate() {
                address.word(RECORD_WORDS + index).write(operand.word());
            }
            Job::at(address)
        }
    }

    /// Frees a job, leaving its operands on the stack.
    fn open_job(&mut self, mut job: Job) -> (Task<'run>, Port) {
        self.stack.extend(job.operands().iter_mut().map(Value::take));
        // SAFETY: the node is ours, and `new_job` wrote its record in this run.
        unsafe {
            let record = job.address().word(0).cast::<Record<'run>>().read();
            self.memory.heap.free(job.address(), RECORD_WORDS + record.operand_count as usize);
            (record.task, record.result)
        }
    }

    /// Takes a postponed promise's job, if no other reader has.
    pub(super) fn claim(&mut self, reader: &Value) -> Option<Job> {
        let (mut job, fill) = self.memory.claim(reader)?;
        _ = job.replace_result(fill.into());
        Some(job)
    }

    /// The longest row of promises that the values from `base` up wait for.
    pub(super) fn promise_depth(&self, base: usize) -> u16 {
        let awaited = self.stack[base..].iter().filter(|value| value.is_awaited());
        awaited.map(|promise| (promise.detail() + 1).min(i16::MAX as u16)).max().unwrap_or(0)
    }

    /// Puts off a task on the values from `base` up, and gives a promise of its result.
    pub(super) fn suspend(&mut self, task: Task<'run>, base: usize, wait: Wait) -> Value {
        if self.has_stopped() {
            self.stack.truncate(base);
            return self.abandoned();
        }
        let (fill, promise) = self.memory.promise(self.promise_depth(base));
        let job = self.new_job(task, base, fill.into());
        if let Some(ready) = self.await_operands(job, wait) {
            self.agenda.spawn(ready.into());
        }
        promise
    }

    /// Puts off a call that was past the stack limit.
    #[cold]
    pub(super) fn defer(&mut self, procedure: ProcedureId, base: usize) -> Value {
        self.trace.latest = Some(self.program.procedure(procedure).origin);
        let allowance = self.registers.streams.take();
        if self.limit.is_full(self.stack.len()) && !self.has_stopped() {
            return self.postpone(procedure, base);
        }
        self.suspend(Task::Call(procedure, allowance), base, Wait::Nothing)
    }

    /// Puts off a call until its result is needed.
    pub(crate) fn postpone(&mut self, procedure: ProcedureId, base: usize) -> Value {
        self.memory.release_all_deferred();
        let job = self.new_job(Task::Call(procedure, self.registers.streams.take()), base, Port::ERASER);
        self.memory.postponed(job)
    }

    pub(super) fn suspend_step(&mut self, step: &'run Step, base: usize) -> (Value, Option<Value>) {
        if step.action.result_count() == 1 {
            return (self.suspend(Task::Step(step), base, Wait::All), None);
        }
        let (first, second) = self.suspend_two(Task::Step(step), base);
        (first, Some(second))
    }

    /// A task with two results promises the pair of them, which two more jobs take apart.
    pub(super) fn suspend_two(&mut self, task: Task<'run>, base: usize) -> (Value, Value) {
        let promise = self.suspend(task, base, Wait::All);
        let [first, second] = [0, 1].map(|field| {
            self.stack.push(self.memory.share(&promise));
            self.suspend(Task::Select(field), base, Wait::For(0))
        });
        self.memory.release(promise);
        (first, second)
    }

    /// Gives the job back if it need not wait.
    fn await_operands(&mut self, mut job: Job, wait: Wait) -> Option<Job> {
        let index = match wait {
            Wait::Nothing => None,
            Wait::For(index) => Some(index),
            Wait::All => job.operands().iter().position(Value::is_awaited),
        };
        let Some(index) = index else { return Some(job) };
        job.record().awaited = Awaited::new(index, wait);
        let promise = job.operands()[index].take();
        self.wait(promise, job.into());
        None
    }

    /// A job meets the operand that it waited for, or an eraser if it did not wait.
    pub(super) fn wake(&mut self, mut job: Job, arrival: Value) {
        let awaited = job.record().awaited;
        if let Some(index) = awaited.index() {
            job.operands()[index] = arrival;
        }
        if let Some(ready) = self.await_operands(job, awaited.rest()) {
            self.run_job(ready);
        }
    }

    pub(super) fn run_job(&mut self, job: Job) {
        let base = self.stack.len();
        let (task, destination) = self.open_job(job);
        self.resolve_from(base);
        let result = match task {
            Task::Call(procedure, allowance) => self.start(procedure, base, allowance),
            Task::Step(step) => match self.perform(step, base) {
                (first, Some(second)) => self.memory.pair(first, second),
                (only, None) => only,
            },
            Task::Branch(block, allowance) => self.resume_branch(block, base, allowance),
            Task::Apply(origin) => {
                let labels = self.stack.drain((base + self.stack.len()).div_ceil(2)..);
                let labels: Vec<Label> = labels.filter_map(|label| Some(Label(label.number()? as u16))).collect();
                self.apply(&labels, base, origin)
            }
            Task::Close(field) => {
                let last = self.pop();
                // SAFETY: `finish` made this job from a hole, which the first operand keeps alive.
                unsafe { field.write(last.word()) };
                self.pop()
            }
            Task::Duplicate(label) => {
                let value = self.pop();
                let (first, second) = self.duplicate(label, value);
                self.memory.pair(first, second)
            }
            Task::Select(field) => {
                let pair = self.pop();
                let selected = self.memory.share(&pair.fields()[field]);
                self.memory.release(pair);
                selected
            }
            Task::Compare(origin) => {
                let second = self.pop();
                let first = self.pop();
                let awaited = self.pop();
                self.memory.release(awaited);
                self.compare(first, second, origin)
            }
        };
        self.deliver(result, destination);
    }

    /// If the result is only the promise of the job put off last, that job delivers in its place. Otherwise a loop
    /// would leave one more promise behind each time that it is interrupted.
    fn deliver(&mut self, result: Value, destination: Port) {
        if let Some(port) = self.agenda.last_spawned()
            && result.is(Tag::Promise)
            && result.future().is_some_and(|cell| cell.is_unobserved())
        {
            // SAFETY: all that is spawned is a job, and no other thread has seen it yet.
            let mut job = unsafe { Job::at(Address::of(port.word())) };
            if Address::of(job.record().result.word()) == result.address()
                && let Agent::Fill(fill) = job.replace_result(Port::ERASER).into_agent()
            {
                _ = job.replace_result(destination);
                return self.memory.retract(fill, result);
            }
        }
        match destination.into_agent() {
            Agent::Fill(fill) => self.fill(fill, Agent::Value(result)),
            other => self.link(other, result),
        }
    }
}
