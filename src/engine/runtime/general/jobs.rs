//! Jobs: work that was put off, as a node that holds its operands and waits for those that are promises.

use crate::engine::directed::{Block, Origin, ProcedureId, Step};
use crate::engine::runtime::memory::layout::SUSPENSION;
use crate::engine::runtime::memory::{Address, Agent, Job, Port};
use crate::engine::runtime::{Allowance, Tag, Value, Worker};
use crate::net::Operator;
use crate::net::{Builtin, Label};

#[derive(Clone, Copy)]
pub(super) enum Task<'run> {
    Call(ProcedureId, Allowance),
    /// The rest of a list, when its consumer needs it, and ahead of that.
    Rest(ProcedureId),
    Stretch(ProcedureId),
    /// Operand: a stretch that has been started.
    Relay,
    /// So many rounds of this loop. Operands: those of its part `Reverse`.
    Batch(ProcedureId, u32),
    Step(&'run Step),
    /// The rest of a block from its branch. Operands: the live variables.
    Branch(&'run Block, Allowance),
    /// Operands: the function, its arguments, and their labels as numbers.
    Apply(Option<Origin>),
    /// Operands: the start of a chain, and the value for this hole in it.
    Close(*mut u64),
    /// Operands: a promise to wait for, and the two values to compare.
    Compare(Option<Origin>),
    /// Operands: the built-in's, and something to wait for.
    Retry(Builtin, Origin),
    /// Operands: a promise to wait for, and the result.
    After,
    /// Operand: a branch of a tree that is being freed.
    Drop,
    /// Gives the pair of its operand's copies.
    Duplicate(Label),
    /// Operand: a pair, of which this field is wanted.
    Select(usize),
    /// Operand: a part of a lazy run's result.
    Evaluate,
    /// A node of a template meets its subject.
    Meet,
    /// An operator of HVM1's that was stuck.
    Operate(Operator),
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
#[derive(Clone, Copy, PartialEq, Eq)]
struct Awaited(u32);

impl Awaited {
    const NOTHING: Awaited = Awaited(0);
    /// Of the job of a suspension that nobody has claimed.
    const OPTIONAL: Awaited = Awaited(1);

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

    pub(super) fn task(&mut self) -> Task<'_> {
        self.record().task
    }

    pub(super) fn set_task(&mut self, task: Task<'static>) {
        self.record().task = task;
    }

    /// Notes the operand to wait for, and says whether there is one.
    fn choose_awaited(&mut self, wait: Wait) -> bool {
        let index = match wait {
            Wait::Nothing => None,
            Wait::For(index) => Some(index),
            Wait::All => self.operands().iter().position(Value::is_awaited),
        };
        index.inspect(|&index| self.record().awaited = Awaited::new(index, wait)).is_some()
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
        let base = self.stack.len();
        if let Some((procedure, fill)) = self.memory.claim_suspension(reader, &mut self.stack) {
            return Some(self.new_job(Task::Call(procedure, self.registers.streams.take()), base, fill.into()));
        }
        let (mut job, fill) = self.memory.claim(reader)?;
        self.memory.heap.prepare_stretch();
        job.record().awaited = Awaited::NOTHING;
        _ = job.replace_result(fill.into());
        Some(job)
    }

    /// The longest row of promises that the values from `base` up wait for.
    pub(super) fn promise_depth(&self, base: usize) -> u16 {
        let awaited = self.stack[base..].iter().filter(|value| value.is_awaited());
        awaited.map(|promise| (promise.detail() + 1).min(SUSPENSION - 1)).max().unwrap_or(0)
    }

    /// Puts off a task on the values from `base` up, and gives a promise of its result.
    pub(super) fn suspend(&mut self, task: Task<'run>, base: usize, wait: Wait) -> Value {
        if self.has_stopped() {
            self.stack.truncate(base);
            return self.abandoned();
        }
        let (fill, promise) = self.memory.promise(self.promise_depth(base));
        let mut job = self.new_job(task, base, fill.into());
        if job.choose_awaited(wait) {
            self.keep_waiting(Some(job));
        } else {
            self.agenda.spawn(job.into());
        }
        promise
    }

    /// Puts off a task on the values from `base` up until its result is needed, which may be never.
    pub(super) fn suspend_lazily(&mut self, task: Task<'run>, base: usize) -> Value {
        let mut job = self.new_job(task, base, Port::ERASER);
        job.record().awaited = Awaited::OPTIONAL;
        self.memory.suspended_job(job)
    }

    /// Puts off a task whose result nobody wants.
    pub(super) fn spawn(&mut self, task: Task<'run>, base: usize) {
        let job = self.new_job(task, base, Port::ERASER);
        self.agenda.spawn(job.into());
    }

    /// Keeps a job that has to wait out of sight for a moment, and lets the one before it wait.
    #[inline]
    pub(in crate::engine::runtime) fn keep_waiting(&mut self, job: Option<Job>) {
        if let Some(earlier) = self.agenda.replace_waiting(job) {
            self.enlist(earlier);
        }
    }

    fn enlist(&mut self, mut job: Job) {
        let index = job.record().awaited.index().expect("the job has chosen an operand");
        let promise = job.operands()[index].take();
        self.wait(promise, job.into());
    }

    /// Gives a task on the values from `base` up to whoever takes it first, and gives a promise of its result.
    pub(super) fn offer_job(&mut self, task: Task<'run>, base: usize) -> Value {
        let job = self.new_job(task, base, Port::ERASER);
        self.offer(job)
    }

    /// The same for a task whose result nobody wants.
    pub(super) fn offer_unwanted(&mut self, task: Task<'run>, base: usize) {
        let job = self.new_job(task, base, Port::ERASER);
        self.publish(job);
    }

    pub(super) fn offer(&mut self, mut job: Job) -> Value {
        let (fill, promise) = self.memory.promise(0);
        _ = job.replace_result(fill.into());
        self.publish(job);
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
    pub(super) fn postpone(&mut self, procedure: ProcedureId, base: usize) -> Value {
        let allowance = self.registers.streams.take();
        self.memory.heap.note_stretch();
        let may_run_ahead = self.run.has_company() && self.program.may_run_ahead(procedure);
        self.postpone_task(if may_run_ahead { Task::Rest(procedure) } else { Task::Call(procedure, allowance) }, base)
    }

    pub(super) fn postpone_task(&mut self, task: Task<'run>, base: usize) -> Value {
        self.memory.release_all_deferred();
        let job = self.new_job(task, base, Port::ERASER);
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
        self.both_fields(promise)
    }

    /// In a lazy run, a field may be a suspension that is never needed.
    pub(super) fn both_fields(&mut self, pair: Value) -> (Value, Value) {
        let base = self.stack.len();
        let [first, second] = [0, 1].map(|field| {
            self.stack.push(self.memory.share(&pair));
            let task = Task::Select(field);
            if self.program.is_lazy { self.suspend_lazily(task, base) } else { self.suspend(task, base, Wait::For(0)) }
        });
        self.memory.release(pair);
        (first, second)
    }

    /// A job meets the operand that it waited for, or an eraser if it did not wait.
    pub(super) fn wake(&mut self, mut job: Job, arrival: Value) {
        let awaited = job.record().awaited;
        if awaited == Awaited::OPTIONAL {
            let base = self.stack.len();
            _ = self.open_job(job);
            return self.discard_from(base);
        }
        if let Some(index) = awaited.index() {
            job.operands()[index] = arrival;
        }
        if job.choose_awaited(awaited.rest()) {
            return self.enlist(job);
        }
        // A call that had to wait for parallel work is often followed by more, and whoever helped is idle now.
        if awaited.index().is_some()
            && matches!(job.task(), Task::Call(..) | Task::Branch(..))
            && self.has_idle_helper()
        {
            self.limit.look_for_fork();
        }
        self.run_job(job);
    }

    pub(super) fn run_job(&mut self, job: Job) {
        let base = self.stack.len();
        let (task, destination) = self.open_job(job);
        self.resolve_from(base);
        let result = match task {
            Task::Call(procedure, allowance) => self.start(procedure, base, allowance),
            Task::Rest(producer) => self.run_rest(producer, base),
            Task::Stretch(producer) => self.run_stretch(producer, base),
            Task::Relay => {
                let stretch = self.pop();
                self.relay(stretch)
            }
            Task::Batch(id, rounds) => self.run_batch(id, rounds, base),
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
                let (first, second) = self.duplicate_now(label, value);
                self.memory.pair(first, second)
            }
            Task::Select(field) => {
                let pair = self.pop();
                self.select(pair, field)
            }
            Task::Evaluate => {
                let part = self.pop();
                self.evaluate_fully(part);
                Value::ERASER
            }
            Task::Drop => {
                let branch = self.pop();
                self.drop_value(branch);
                Value::ERASER
            }
            Task::Meet => self.meet(),
            Task::Operate(operator) => self.operate_again(operator),
            Task::Retry(builtin, origin) => {
                self.discard_from(self.stack.len() - 1);
                self.builtin(builtin, base, origin)
            }
            Task::After => {
                let result = self.pop();
                self.discard_from(base);
                result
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

    fn select(&mut self, pair: Value, field: usize) -> Value {
        let pair = self.demand(pair);
        if pair.is(Tag::Promise) {
            self.stack.push(pair);
            return self.suspend(Task::Select(field), self.stack.len() - 1, Wait::For(0));
        }
        let selected = self.memory.share(&pair.fields()[field]);
        self.memory.release(pair);
        selected
    }

    /// If the result is only the promise of the job put off last, that job delivers in its place. Otherwise a loop
    /// would leave one more promise behind each time that it is interrupted.
    pub(super) fn deliver(&mut self, result: Value, destination: Port) {
        if result.is(Tag::Promise) && result.future().is_some_and(|cell| cell.is_unobserved()) {
            // SAFETY: no other thread has seen these jobs yet, and they stay on the agenda.
            let mut jobs = self.agenda.latest_jobs().map(|address| unsafe { Job::at(address) });
            let keeper =
                jobs.find_map(|mut job| (Address::of(job.record().result.word()) == result.address()).then_some(job));
            drop(jobs);
            if let Some(mut job) = keeper {
                let Agent::Fill(fill) = job.replace_result(destination).into_agent() else {
                    unreachable!("a job that was just put off fills a promise")
                };
                return self.memory.retract(fill, result);
            }
        }
        match destination.into_agent() {
            Agent::Fill(fill) => self.fill(fill, Agent::Value(result)),
            other => self.link(other, result),
        }
    }
}
