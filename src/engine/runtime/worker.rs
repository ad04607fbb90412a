//! One thread of a run: its parts, and the loop that takes redexes from its agenda or from the others.

use std::sync::atomic::Ordering;
use std::time::Duration;

use super::fusions::Fusions;
use super::memory::{Address, Job, Memory, Port, Value};
use super::registers::Registers;
use super::schedule::{Agenda, DRIVER, MOST_WOKEN, Redex, Seeker, StackLimit};
use super::settings::Limit;
use super::shared::Shared;
use super::tally::{Activity, Interaction, Tally};
use super::trace::Trace;
use crate::engine::directed::{Origin, Program};

/// The general engine's methods are in [`super::general`].
pub(crate) struct Worker<'run> {
    pub(super) run: &'run Shared<'run>,
    pub(crate) program: &'run Program<'run>,
    pub(super) registers: &'run Registers,
    pub(crate) memory: Memory<'run>,
    /// The general engine's variables, and the operands of the step at hand.
    pub(crate) stack: Vec<Value>,
    pub(super) agenda: Agenda,
    pub(super) limit: StackLimit<'run>,
    seeker: Seeker<'run>,
    pub(super) fusions: Fusions,
    pub(super) tally: Tally,
    pub(super) trace: Trace,
    /// While a result is being evaluated: the futures that have gained a waiter.
    pub(super) watched: Option<Vec<Address>>,
    /// A global variable of HVM1's has got its value since stuck terms were last tried.
    pub(super) has_bound: bool,
}

impl<'run> Worker<'run> {
    /// To be called near the top of the worker's stack.
    pub(super) fn new(run: &'run Shared<'run>, index: usize, agenda: Agenda) -> Worker<'run> {
        let registers = run.signals.registers(index);
        registers.constants.set(run.constants.as_ptr().expose_provenance());
        Worker {
            run,
            program: run.program,
            registers,
            memory: Memory::new(index, &registers.memory, &run.pool),
            stack: Vec::new(),
            agenda,
            limit: StackLimit::new(index, &run.signals, &run.pace, run.stack_bytes),
            seeker: Seeker::new(index, &run.crew, &run.signals, &run.pace),
            fusions: Fusions::default(),
            tally: Tally::default(),
            trace: Trace::default(),
            watched: None,
            has_bound: false,
        }
    }

    /// Gives the free lists back.
    pub(super) fn leave(mut self) -> Tally {
        self.run.signals.open_from(self.seeker.worker(), None);
        self.memory.heap.give_up_all();
        Tally { carved_words: self.memory.heap.carved_words(), ..self.tally }
    }

    #[inline]
    pub(crate) fn has_stopped(&self) -> bool {
        self.run.signals.is_stopped()
    }

    #[inline]
    pub(super) fn count(&mut self, interaction: Interaction) {
        self.tally.interactions[interaction as usize] += 1;
        if let Some(limit) = self.run.settings.interaction_limit
            && self.run.limited_interactions.fetch_add(1, Ordering::Relaxed) >= limit
        {
            self.run.signals.stop_at(Limit::Interactions);
        }
    }

    /// Answers the profiler, or gives way in a simulation. Says whether that was all that the limit was raised for.
    pub(super) fn sample(&mut self, activity: Activity, origin: Option<Origin>) -> bool {
        if !self.run.settings.profiles && !self.run.settings.simulates {
            return false;
        }
        let was_sampled = self.limit.is_sampled();
        let samples = self.limit.take_samples();
        if samples > 0 {
            let definition = origin.map(|origin| self.program.definition_at(origin));
            *self.tally.samples.entry((activity, definition)).or_default() += samples;
        }
        was_sampled
    }

    /// Whether a call must be put off.
    #[inline]
    pub(super) fn must_yield(&mut self) -> bool {
        self.limit.is_passed(self.stack.len()) && self.heed_limit()
    }

    /// A request that can be answered from the agenda needs no unwinding.
    #[cold]
    fn heed_limit(&mut self) -> bool {
        self.heed_mild_signals();
        if !self.limit.is_passed(self.stack.len()) {
            return false;
        }
        if !self.limit.is_unwinding() && !self.limit.is_full(self.stack.len()) && !self.has_stopped() {
            self.tie_up();
            let has_work = (self.agenda.call_count() > 0 || self.agenda.has_offers()) && self.run.has_company();
            if has_work || self.limit.declines() {
                self.limit.lower();
                self.give_away(0);
                return false;
            }
        }
        self.limit.begin_unwinding();
        true
    }

    /// Those that ask for no work.
    fn heed_mild_signals(&mut self) {
        self.sample(Activity::Rules, None);
        if self.limit.take_reminder() {
            self.check_company();
        }
    }

    /// Offers calls to the others, except the `kept` newest, and says whether there were any.
    fn give_away(&mut self, kept: usize) -> bool {
        if !self.agenda.has_surplus(kept) || !self.run.has_company() {
            return false;
        }
        self.memory.set_alone(false);
        let crew = &self.run.crew;
        let given = self.agenda.publish(crew.idle(), kept);
        self.seeker.note_giving();
        crew.offer(given.min(MOST_WOKEN), &self.run.signals.clock);
        true
    }

    /// Whether another worker has been taking part, and now has nothing to do.
    pub(super) fn has_idle_helper(&self) -> bool {
        !self.memory.is_alone() && self.agenda.call_count() == 0 && self.run.crew.idle() > 0
    }

    /// Puts a job where any worker can take it.
    pub(super) fn publish(&mut self, job: Job) {
        self.memory.set_alone(false);
        self.agenda.offer(job);
        self.seeker.note_giving();
        self.run.crew.offer(1, &self.run.signals.clock);
    }

    fn check_company(&mut self) {
        self.memory.release_all_deferred();
        // Workers that leave a stopped run are no longer counted properly.
        self.memory.set_alone(self.run.crew.is_alone(self.seeker.worker()) && !self.has_stopped());
    }

    /// For a worker that has just become active.
    pub(super) fn open_for_requests(&mut self) {
        self.limit.lower();
        self.check_company();
        self.run.signals.open_from(self.seeker.worker(), Some(Duration::ZERO));
    }

    /// Called with an empty stack, after the limit was raised.
    #[cold]
    fn answer_signal(&mut self) {
        self.heed_mild_signals();
        if !self.limit.is_moved() {
            return;
        }
        self.limit.lower();
        self.check_company();
        let has_given = self.give_away(1);
        self.limit.end_unwinding(has_given);
    }

    /// Lets the last job wait, and erases the nodes and the jobs whose last reader has gone.
    #[inline]
    fn tie_up(&mut self) {
        self.keep_waiting(None);
        while let Some(orphan) = self.memory.next_orphan() {
            self.link(orphan, Port::ERASER);
        }
    }

    /// Reduces until this worker has nothing left, or the run has stopped.
    fn work(&mut self) {
        if self.run.settings.rounds {
            return self.work_in_rounds();
        }
        loop {
            self.tie_up();
            self.agenda.admit_spawned();
            if self.limit.is_moved() {
                if self.has_stopped() {
                    return self.report_stop();
                }
                self.answer_signal();
            }
            let Some(Redex(first, second)) = self.agenda.pop_rewrite().or_else(|| self.next_call()) else { return };
            self.interact(first, second);
        }
    }

    fn next_call(&mut self) -> Option<Redex> {
        self.memory.heap.share_surplus();
        self.agenda.pop_call().or_else(|| {
            // What the deferred references held may have to be erased.
            self.memory.release_all_deferred();
            self.tie_up();
            self.agenda.pop_rewrite().or_else(|| self.agenda.pop_call())
        })
    }

    /// With the limit raised for good, every call is a job of the next round.
    fn work_in_rounds(&mut self) {
        loop {
            self.tie_up();
            let round = self.agenda.take_all();
            if round.is_empty() || self.has_stopped() {
                return self.report_stop();
            }
            self.tally.rounds.push(round.len() as u64);
            if !self.run.pool.has_room_for(self.tally.rounds.len() * 16 + round.len() * 32) {
                self.run.signals.stop_at(Limit::Memory);
            }
            for Redex(first, second) in round {
                self.interact(first, second);
            }
        }
    }

    /// Reduces a redex and those that come of it, so that the caller can usually go on with a plain value.
    pub(super) fn interact_now(&mut self, first: Port, second: Port) {
        if self.limit.is_full(0) {
            return self.link(first, second);
        }
        let mut older_calls = self.agenda.call_count();
        self.interact(first, second);
        while !self.must_yield() {
            self.tie_up();
            older_calls = older_calls.min(self.agenda.call_count());
            let mut next = self.agenda.pop_rewrite();
            if next.is_none() && self.agenda.call_count() > older_calls {
                next = self.agenda.pop_call();
            }
            let Some(Redex(first, second)) = next else { return };
            self.interact(first, second);
        }
    }

    /// For the driver: reduces, with the others, until no redex is left or the run has stopped.
    pub(super) fn quiesce(&mut self) {
        self.work();
        if !self.run.crew.is_alone(DRIVER) && !self.has_stopped() {
            self.run.crew.retire(DRIVER, &self.run.signals.clock);
            self.help();
            self.open_for_requests();
        }
    }

    /// For an idle worker: steals and works until the crew is dismissed or, for the driver, the net is quiet.
    pub(super) fn help(&mut self) {
        while let Some(redex) = self.seeker.seek(|| self.program.may_fork(), || self.memory.heap.give_up_all()) {
            self.tally.steals += 1;
            self.agenda.push(redex);
            self.open_for_requests();
            self.work();
            if self.has_stopped() {
                return;
            }
            self.run.crew.retire(self.seeker.worker(), &self.run.signals.clock);
        }
    }
}
