//! Running a loop in batches: switching to its plan when a worker is idle, and keeping the workers supplied.
//!
//! Between two batches the loop holds a *state*, from which more rounds can be gathered, and a *queue* of promises of
//! the batches that have been handed out, oldest first. The queue's length is bounded, and so is the memory.

use std::collections::VecDeque;
use std::sync::atomic::Ordering;
use std::time::Duration;

use super::jobs::{Task, Wait};
use crate::engine::directed::{Constant, Part, Plan, ProcedureId, Record, Step};
use crate::engine::runtime::tally::Shortcut;
use crate::engine::runtime::{Tag, Value, Worker};

/// So that nobody runs dry while the loop's own worker is busy with a batch.
const BATCHES_PER_WORKER: usize = 4;
const SPARE_BATCHES: usize = 4;
/// Long enough to hide the cost of moving a batch, and short enough to leave no worker waiting at the loop's end. One
/// worker hands out all batches, so as a loop goes on they get that much longer for each so many workers.
const BATCH_TIME: Duration = Duration::from_micros(100);
const WORKERS_PER_BATCH_TIME: usize = 4;
/// A round that is any quicker gains less than its record costs. Allowing for what the general engine adds finds that
/// out before code is generated for the plan. A loop that outlasts a few refusals is worth the code.
const WORTHWHILE_ROUND: Duration = Duration::from_nanos(70);
const INTERPRETED_ROUND: Duration = Duration::from_nanos(380);

/// So many batches in a row show that consuming is what the loop spends its time on.
const MOST_SLOW_BATCHES: u64 = 3;

struct Queue {
    batches: VecDeque<Value>,
    /// When the last results were given to the loop, if they were ready.
    consuming_since: Option<Duration>,
    slow_batches: u64,
    handed_out: u64,
}

impl Queue {
    fn rounds_per_batch(&self, plan: &Plan, workers: usize) -> u32 {
        let turns = self.handed_out as usize / workers;
        let joined = (1 + turns).min(workers.div_ceil(WORKERS_PER_BATCH_TIME)) as u32;
        plan.rounds_of_batches(joined, BATCH_TIME * joined)
    }

    /// Whether results keep taking over half as long to consume as to compute. Little can be gained then, and what is
    /// computed ahead only grows cold.
    fn is_held_up(&mut self, batch_time: Duration, now: Duration) -> bool {
        if let Some(since) = self.consuming_since {
            let is_slow = now.saturating_sub(since) > batch_time.max(BATCH_TIME / 4) / 2;
            self.slow_batches = if is_slow { self.slow_batches + 1 } else { 0 };
        }
        self.slow_batches >= MOST_SLOW_BATCHES
    }
}

impl<'run> Worker<'run> {
    /// The procedure for a loop's call of itself: its own, or the one that goes on in batches.
    #[inline]
    pub(super) fn next_round(&mut self, id: ProcedureId) -> ProcedureId {
        if self.run.has_company()
            && (self.program.procedure(id).is_wanted.load(Ordering::Relaxed) || self.must_defer(id))
        {
            return self.in_batches(id);
        }
        id
    }

    #[cold]
    fn in_batches(&mut self, id: ProcedureId) -> ProcedureId {
        let Some(plan) = self.program.plan(id) else { return id };
        self.program.procedure(id).is_wanted.store(false, Ordering::Relaxed);
        if self.is_worthwhile(plan) && !self.has_stopped() { plan.part(Part::Start) } else { id }
    }

    fn is_worthwhile(&self, plan: &Plan) -> bool {
        self.run.pace.batches_everything || plan.is_worthwhile(self.run.signals.now())
    }

    /// Whether a loop's rounds have been found not to be worth moving.
    pub(super) fn is_refused(&self, id: ProcedureId) -> bool {
        self.run.has_company() && self.program.plan(id).is_some_and(|plan| !self.is_worthwhile(plan))
    }

    /// For a round that was interrupted before it could tell whether another follows.
    pub(super) fn want_batches(&self, id: ProcedureId) {
        if self.run.has_company() && self.limit.is_unwinding() && self.program.plan(id).is_some() {
            self.program.procedure(id).is_wanted.store(true, Ordering::Relaxed);
        }
    }

    /// Operands: the state, the queue and the loop's fixed arguments. Gives the next results, the state and the queue.
    pub(super) fn advance(&mut self, step: &'run Step, id: ProcedureId, base: usize) -> Value {
        let plan = self.program.plan(id).expect("only a plan's own procedure advances");
        let now = self.run.signals.now();
        self.limit.refuse_until(now + BATCH_TIME);
        let packed = self.stack[base + 1].take();
        let mut queue = self.open_queue(packed);
        let rounds = queue.rounds_per_batch(plan, self.run.crew.size());
        if queue.is_held_up(plan.time_of(rounds), now) {
            plan.refuse(now);
        }
        let state = self.stack[base].take();
        let state = self.hand_out(id, plan, state, &mut queue, base + 2);
        let next = queue.batches.pop_front().map(|batch| self.help_with(batch));
        let ready = next.as_ref().filter(|results| !results.is(Tag::Promise));
        ready.inspect(|results| results.prefetch_list(rounds));
        queue.consuming_since = ready.map(|_| self.run.signals.now());
        let queue = self.pack_queue(queue);
        let fields = match next {
            Some(results) => [results, state, queue],
            None if state.is(Tag::Promise) => {
                self.stack[base] = state;
                self.stack[base + 1] = queue;
                return self.suspend(Task::Step(step), base, Wait::For(0));
            }
            None => [state, Value::ERASER, queue],
        };
        self.discard_from(base);
        self.memory.pack(Tag::Data, self.program.kinds.record(Record::Triple, fields.len()).0, fields.into_iter())
    }

    /// A loop starts with a number in place of its queue.
    fn open_queue(&mut self, packed: Value) -> Queue {
        let mut batches = VecDeque::new();
        self.memory.unpack(packed, |_, field| batches.push_back(field));
        let mut number = || batches.pop_front().and_then(|field| field.number());
        let consuming_since = number().map(Duration::from_nanos);
        let slow_batches = number().unwrap_or(0);
        let handed_out = number().unwrap_or(0);
        Queue { batches, consuming_since, slow_batches, handed_out }
    }

    fn pack_queue(&mut self, queue: Queue) -> Value {
        let base = self.stack.len();
        self.stack.push(queue.consuming_since.map_or(Value::ERASER, |time| Value::from_number(time.as_nanos() as u64)));
        self.stack.extend([queue.slow_batches, queue.handed_out].map(Value::from_number));
        self.stack.extend(queue.batches);
        self.pack(Tag::Data, self.program.kinds.record(Record::Queue, 1).0, base)
    }

    fn is_record(&self, value: &Value, record: Record) -> bool {
        value.is(Tag::Data) && value.kind() == Some(self.program.kinds.record(record, value.fields().len()))
    }

    /// Gathers batches until the queue is full, the loop has stopped, or gathering has to wait. Gives the state.
    fn hand_out(&mut self, id: ProcedureId, plan: &Plan, mut state: Value, queue: &mut Queue, fixed: usize) -> Value {
        let top = self.stack.len();
        loop {
            state = self.demand(state);
            if self.is_record(&state, Record::Triple) {
                self.unpack(state);
                state = self.pop();
                let rounds = self.stack.remove(top).number().unwrap_or(0) as u32;
                if rounds > 0 {
                    self.stack.push(self.end_of_records());
                    (fixed..top).for_each(|slot| self.stack.push(self.memory.share(&self.stack[slot])));
                    queue.batches.push_back(self.offer_job(Task::Batch(id, rounds), top));
                    queue.handed_out += 1;
                }
                self.stack.truncate(top);
            }
            if !self.is_record(&state, Record::Going)
                || queue.batches.len() >= BATCHES_PER_WORKER * self.run.crew.size() + SPARE_BATCHES
            {
                return state;
            }
            self.unpack(state);
            if !self.is_worthwhile(plan) {
                let stopped = self.program.kinds.record(Record::Stopped, self.stack.len() - top);
                return self.pack(Tag::Data, stopped.0, top);
            }
            let rounds = if self.run.pace.batches_everything {
                1 + queue.batches.len() as u64 % 3
            } else {
                queue.rounds_per_batch(plan, self.run.crew.size()).into()
            };
            self.stack.extend([Value::from_number(rounds), Value::from_number(0), self.end_of_records()]);
            state = self.call(plan.part(Part::Gather), top);
        }
    }

    fn end_of_records(&self) -> Value {
        Constant::Nullary(self.program.kinds.record(Record::End, 0)).into()
    }

    /// Runs the jobs that this worker has offered and nobody has taken, until a promise is kept.
    pub(super) fn help_with(&mut self, promise: Value) -> Value {
        while promise.is_awaited() && !self.must_yield() {
            let Some(job) = self.agenda.take_offered() else { break };
            self.interact(job.0, job.1);
        }
        self.memory.resolve(promise)
    }

    pub(super) fn run_batch(&mut self, id: ProcedureId, rounds: u32, base: usize) -> Value {
        let plan = self.program.plan(id).expect("a batch comes from a plan");
        self.tally.note(Shortcut::Batch);
        let is_judged_exactly = self.program.procedure(plan.part(Part::Run)).has_code() || plan.has_lasted();
        let least = if is_judged_exactly { WORTHWHILE_ROUND } else { WORTHWHILE_ROUND + INTERPRETED_ROUND };
        let started = self.run.signals.now();
        let target = if rounds > 1 { plan.time_of(rounds).max(BATCH_TIME) } else { BATCH_TIME };
        // Splitting a batch that is on time would only hold up all those behind it.
        self.limit.refuse_until(started + 2 * target);
        self.stack[base].prefetch_list(rounds);
        let results = self.start(plan.part(Part::Reverse), base, self.registers.streams.take());
        let now = self.run.signals.now();
        // An interrupted batch has only shown the least that it takes.
        if !results.is(Tag::Promise) || now - started > target {
            plan.note_batch(rounds, now - started, BATCH_TIME);
        }
        if !results.is(Tag::Promise) && now - started < least * rounds {
            plan.refuse(now);
        }
        results
    }
}
