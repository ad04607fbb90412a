//! Replacing a closure that is applied again and again by an equal function that does less.
//!
//! A closure with work under it has a cell, which counts down its applications while it has other owners. At 0 the
//! closure is staged or fused, and the cell keeps the outcome for all later applications.

use std::collections::VecDeque;
use std::sync::atomic::Ordering;
use std::time::Duration;

use super::jobs::{Task, Wait};
use crate::engine::directed::{Fusion, LambdaId, Work};
use crate::engine::runtime::fusions::Seen;
use crate::engine::runtime::memory::{Agent, FutureState, Improvement};
use crate::engine::runtime::tally::Shortcut;
use crate::engine::runtime::{Tag, Value, Worker};
use crate::net::Label;

/// Work that takes this long is worth the memory that keeping its result takes.
const DEAR: Duration = Duration::from_micros(20);
/// About what a fused lambda and its procedure take.
const BYTES_PER_LAMBDA: usize = 2 << 10;
/// How many unfinished nodes of a closure are searched for a function that prints, nearest first.
const SEARCHED_NODES: usize = 1024;

enum Printing {
    Unseen,
    Possible,
    /// The closure holds this promise, which may turn out to be a function that prints.
    DependsOn(Value),
}

impl Worker<'_> {
    /// Gives the function to use in place of one that is about to get arguments with these labels, if there is a better.
    pub(super) fn improve(&mut self, function: &Value, labels: &[Label]) -> Option<Value> {
        let wait = match function.improvement() {
            Improvement::None => return None,
            Improvement::Better(better) => return Some(self.memory.share(&better)),
            Improvement::After(wait) => wait,
        };
        let lambda = function.lambda()?;
        let held = function.fields().len();
        let partial = self.program.partial(lambda, held);
        // A stage does real work, which nobody has asked for until the last argument comes.
        let is_early =
            partial.work != Work::Composition && !labels.starts_with(&self.program.lambda(lambda).parameters[held..]);
        if is_early || function.header()?.is_unique() {
            return None;
        }
        if wait > 0 {
            _ = function.replace_wait(wait, Value::from_number(wait - 1));
            return None;
        }
        if partial.work == Work::Composition { self.fuse(function, lambda) } else { self.stage(function, lambda) }
    }

    fn fuse(&mut self, closure: &Value, lambda: LambdaId) -> Option<Value> {
        let partial = self.program.partial(lambda, closure.fields().len());
        let has_room = self.run.pool.has_room_for(self.program.derived_count() * BYTES_PER_LAMBDA);
        let wait_again =
            || _ = closure.replace_wait(0, Value::from_number(partial.wait.load(Ordering::Relaxed).into()));
        if partial.passes_over() || !has_room {
            wait_again();
            return None;
        }
        let fusion = self.program.fuse(lambda, closure.fields().iter().map(Seen::of).collect());
        partial.note_fusion(matches!(fusion, Fusion::Fused(..)));
        let (fused, held) = match fusion {
            Fusion::Fused(fused, held) => (fused, held),
            Fusion::Unfinished => {
                wait_again();
                return None;
            }
            Fusion::Useless => {
                _ = closure.replace_wait(0, Value::ERASER);
                return None;
            }
        };
        self.tally.note(Shortcut::Fusion);
        if held.is_empty() && self.fusions.note(lambda, closure.fields(), fused) {
            partial.has_fused.store(true, Ordering::Relaxed);
        }
        let base = self.stack.len();
        self.stack.extend(held.into_iter().map(|value| self.memory.share(&value.best())));
        let better = self.closure(fused, base);
        if let Err(unwanted) = closure.replace_wait(0, self.memory.share(&better)) {
            self.memory.release(unwanted);
        }
        Some(better)
    }

    /// The cell gets a promise first, so that other applications wait for the work and do not repeat it.
    fn stage(&mut self, closure: &Value, lambda: LambdaId) -> Option<Value> {
        match self.printing(closure) {
            Printing::Unseen => {}
            Printing::Possible => {
                _ = closure.replace_wait(0, Value::ERASER);
                return None;
            }
            Printing::DependsOn(promise) => {
                let base = self.stack.len();
                self.stack.extend([promise, self.memory.share(closure)]);
                return Some(self.suspend(Task::After, base, Wait::For(0)));
            }
        }
        let (fill, promise) = self.memory.promise(0);
        if let Err(unwanted) = closure.replace_wait(0, self.memory.share(&promise)) {
            self.memory.release(unwanted);
            self.memory.retract(fill, promise);
            return self.improve(closure, &self.program.lambda(lambda).parameters[closure.fields().len()..]);
        }
        self.tally.note(Shortcut::Staging);
        let held = closure.fields();
        let base = self.stack.len();
        let started = self.run.signals.now();
        let better = if self.program.is_forwarder(lambda) {
            self.stage_forwarded(lambda, held)
        } else {
            self.stack.extend(held.iter().map(|value| self.memory.share(value)));
            self.call(self.program.procedure_of(self.program.stage(lambda, held.len())), base)
        };
        let has_paid = better.is(Tag::Promise) || self.run.signals.now() - started >= DEAR;
        self.program.partial(lambda, held.len()).note_staging(has_paid);
        self.fill(fill, Agent::Value(better));
        Some(promise)
    }

    /// Whether a closure that gets only some of its arguments should be kept whole, for the sake of its cell.
    pub(super) fn is_forwarded(&self, closure: &Value, lambda: LambdaId) -> bool {
        matches!(closure.improvement(), Improvement::After(_))
            && closure.header().is_some_and(|header| !header.is_unique())
            && self.program.work(lambda, closure.fields().len()) == Work::Computation
    }

    /// Improves the function that a forwarder holds, and gives the improved one the arguments that it holds.
    fn stage_forwarded(&mut self, forwarder: LambdaId, held: &[Value]) -> Value {
        let parameters = &self.program.lambda(forwarder).parameters;
        let base = self.stack.len();
        let Some(better) = crate::stack::deeper(|| self.improve(&held[0], &parameters[1..])) else {
            let lambda = held[0].lambda().expect("only a closure is forwarded");
            self.stack.extend(held[0].fields().iter().chain(&held[1..]).map(|value| self.memory.share(value)));
            return self.closure(lambda, base);
        };
        self.stack.push(better);
        self.stack.extend(held[1..].iter().map(|value| self.memory.share(value)));
        self.apply(&parameters[1..held.len()], base, None)
    }

    /// Whether a function that the closure holds might print in work that a stage would do only once.
    fn printing(&self, closure: &Value) -> Printing {
        if !self.program.prints() {
            return Printing::Unseen;
        }
        let mut pending: VecDeque<Seen> = closure.fields().iter().map(Seen::of).collect();
        for _ in 0..SEARCHED_NODES {
            let Some(seen) = pending.pop_front() else { break };
            let value = seen.best();
            if value.lambda().is_some_and(|lambda| self.program.traits(lambda).has_identity) {
                return Printing::Possible;
            }
            if value.is(Tag::Promise) && value.state() != Some(FutureState::Filled) {
                return Printing::DependsOn(self.memory.share(&value));
            }
            // Another worker may have filled it since it was looked through.
            if value.content().is_some() {
                pending.push_back(seen);
            } else if !self.is_finished(&value) {
                pending.extend(seen.fields());
            }
        }
        Printing::Unseen
    }
}
