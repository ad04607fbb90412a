//! Running the postponed rest of a list, one stretch at a time. A producer that works hard for each cell is kept one
//! stretch ahead of its consumer, on another worker.
//!
//! ```text
//! cells -> relay -> promise of the next stretch -> postponed rest
//! ```
//!
//! A *relay* is a postponed job that stands in front of a stretch which has been started. When the consumer gets to it,
//! it offers the rest after that stretch to the other workers, and puts a relay in front of that.

use std::sync::atomic::Ordering;
use std::time::Duration;

use super::jobs::{Task, Wait};
use crate::engine::directed::ProcedureId;
use crate::engine::runtime::tally::Shortcut;
use crate::engine::runtime::{Allowance, Tag, Value, Worker};

/// A cell that takes this long is worth more than its way from one core's cache to another's.
const DEAR_CELL_NANOS: u32 = 200;
/// Of a producer that is kept ahead. The first and the last stretch have nothing to run beside.
const STRETCH: Duration = Duration::from_micros(400);

impl Worker<'_> {
    fn cell_nanos(&self, producer: ProcedureId) -> u32 {
        self.program.procedure(producer).profile.cell_nanos.load(Ordering::Relaxed)
    }

    fn is_dear(&self, producer: ProcedureId) -> bool {
        self.cell_nanos(producer) >= DEAR_CELL_NANOS || self.run.pace.batches_everything
    }

    /// What is left of a list's allowance when its loop has to wait. An idle worker might as well consume what there is.
    pub(super) fn allowance_after_waiting(&self, producer: ProcedureId, allowance: Allowance) -> Allowance {
        let is_wanted = self.run.has_company() && self.limit.is_unwinding();
        if !is_wanted || !self.registers.streams.is_under_way(allowance) || !self.program.may_run_ahead(producer) {
            return allowance;
        }
        self.program.procedure(producer).profile.cell_nanos.fetch_max(DEAR_CELL_NANOS, Ordering::Relaxed);
        Allowance::LAST
    }

    /// For a loop that has used up its allowance, with its next round's arguments from `base` up. One that only
    /// rearranges whole lists of its own takes no memory, and goes on: postponed, it would wait for its consumer's worker.
    pub(crate) fn end_stretch(&mut self, producer: ProcedureId, base: usize) -> Value {
        let arguments = &self.stack[base..];
        let is_own = |list: &Value| list.kind().is_some() && list.header().is_none_or(|header| header.is_unique());
        let rearranges = || {
            let lists = self.program.body(producer).rearranged_parameters(arguments.len());
            lists.is_some_and(|mut lists| lists.all(|index| is_own(&arguments[index])))
        };
        if self.run.has_company() && !self.program.is_lazy && !self.run.pool.has_streams() && rearranges() {
            self.registers.streams.take();
            return self.call(producer, base);
        }
        self.postpone(producer, base)
    }

    /// For a consumer that has got to the end of its list.
    pub(super) fn run_rest(&mut self, producer: ProcedureId, base: usize) -> Value {
        let stretch = self.run_stretch(producer, base);
        if self.is_dear(producer) { self.relay(stretch) } else { stretch }
    }

    pub(super) fn run_stretch(&mut self, producer: ProcedureId, base: usize) -> Value {
        let mut allowance = self.registers.streams.take();
        if self.is_dear(producer) {
            allowance = allowance.at_most(STRETCH.as_nanos() as u32 / self.cell_nanos(producer).max(1));
        }
        let started = self.run.signals.now();
        let stretch = self.start(producer, base, allowance);
        if !stretch.is(Tag::Promise) {
            let nanos = (self.run.signals.now() - started).as_nanos() / u128::from(allowance.cells());
            self.program
                .procedure(producer)
                .profile
                .cell_nanos
                .store(nanos.min(u32::MAX.into()) as u32, Ordering::Relaxed);
        }
        stretch
    }

    /// Starts whatever was postponed at the end of a stretch, and gives the stretch.
    pub(super) fn relay(&mut self, stretch: Value) -> Value {
        let stretch = self.help_with(stretch);
        let base = self.stack.len();
        if stretch.is_awaited() {
            self.stack.push(stretch);
            return self.suspend(Task::Relay, base, Wait::For(0));
        }
        let cells = std::iter::successors(Some(&stretch), |cell| cell.fields().last().filter(|_| cell.is(Tag::Data)));
        let end = cells.take(Allowance::MOST_CELLS + 1).last().unwrap_or(&stretch);
        let Some((mut job, fill)) = self.memory.claim(end) else { return stretch };
        let rest = match job.task() {
            Task::Rest(producer) if self.is_dear(producer) => {
                self.tally.note(Shortcut::StretchAhead);
                job.set_task(Task::Stretch(producer));
                let promise = self.offer(job);
                self.stack.push(promise);
                self.postpone_task(Task::Relay, base)
            }
            _ => self.memory.postponed(job),
        };
        self.fill_as_it_is(fill, rest.into());
        stretch
    }
}
