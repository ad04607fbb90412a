//! The redexes of one worker. They are its own until it puts them on its deque.

use crossbeam_deque::{Stealer, Worker as Deque};

use crate::engine::runtime::memory::{Address, Job, Port, Tag};

/// Plain rewrites are worth giving away only in bulk.
const REWRITES_WORTH_GIVING: usize = 64;
/// So many are the rounds of a loop or the levels of a deep recursion, where the oldest is no larger than the others.
const MANY_CALLS: usize = 48;

/// Two ports that meet.
pub(in crate::engine::runtime) struct Redex(pub(in crate::engine::runtime) Port, pub(in crate::engine::runtime) Port);

impl Redex {
    fn runs_code(&self) -> bool {
        let runs = |one: &Port, other: &Port| match one.tag() {
            Tag::Job => true,
            Tag::Reference | Tag::Closure => other.tag() == Tag::Binary,
            _ => false,
        };
        runs(&self.0, &self.1) || runs(&self.1, &self.0)
    }
}

pub(in crate::engine::runtime) struct Agenda {
    /// Redexes that run no code. They shrink the net, so they go first, or a long loop would pile them up.
    rewrites: Vec<Redex>,
    calls: Vec<Redex>,
    /// Jobs put off since the stack was last empty, deepest first.
    spawned: Vec<Redex>,
    /// The last job that has to wait, before anything knows that it does. Until then its result can be redirected.
    waiting: Option<Job>,
    deque: Deque<Redex>,
    /// Jobs that were made for other workers, and are needed in the order in which they were made.
    offered: Deque<Redex>,
}

impl Agenda {
    pub(in crate::engine::runtime) fn new() -> Agenda {
        Agenda {
            rewrites: Vec::new(),
            calls: Vec::new(),
            spawned: Vec::new(),
            waiting: None,
            deque: Deque::new_lifo(),
            offered: Deque::new_fifo(),
        }
    }

    pub(in crate::engine::runtime) fn stealers(&self) -> [Stealer<Redex>; 2] {
        [self.offered.stealer(), self.deque.stealer()]
    }

    pub(in crate::engine::runtime) fn offer(&mut self, job: Job) {
        self.offered.push(Redex(job.into(), Port::ERASER));
    }

    pub(in crate::engine::runtime) fn has_offers(&self) -> bool {
        !self.offered.is_empty()
    }

    pub(in crate::engine::runtime) fn take_offered(&mut self) -> Option<Redex> {
        self.offered.pop()
    }

    /// Gives the job that was there.
    #[inline]
    pub(in crate::engine::runtime) fn replace_waiting(&mut self, job: Option<Job>) -> Option<Job> {
        std::mem::replace(&mut self.waiting, job)
    }

    #[inline]
    pub(in crate::engine::runtime) fn push(&mut self, redex: Redex) {
        if redex.runs_code() { self.calls.push(redex) } else { self.rewrites.push(redex) }
    }

    pub(in crate::engine::runtime) fn spawn(&mut self, job: Port) {
        self.spawned.push(Redex(job, Port::ERASER));
    }

    /// The last that were put off, which no other thread has seen yet.
    pub(in crate::engine::runtime) fn latest_jobs(&self) -> impl Iterator<Item = Address> {
        let spawned = self.spawned.last().map(|Redex(job, _)| Address::of(job.word()));
        self.waiting.iter().map(Job::address).chain(spawned)
    }

    /// With an empty stack: the deepest of the spawned jobs is next, as it would have been.
    #[inline]
    pub(in crate::engine::runtime) fn admit_spawned(&mut self) {
        if !self.spawned.is_empty() {
            self.calls.extend(self.spawned.drain(..).rev());
        }
    }

    #[inline]
    pub(in crate::engine::runtime) fn call_count(&self) -> usize {
        self.calls.len()
    }

    /// Whether there is enough here for two workers.
    #[inline]
    pub(in crate::engine::runtime) fn has_forked(&self) -> bool {
        self.calls.len() > 1 || self.rewrites.len() >= REWRITES_WORTH_GIVING
    }

    #[inline]
    pub(in crate::engine::runtime) fn pop_rewrite(&mut self) -> Option<Redex> {
        self.rewrites.pop()
    }

    #[inline]
    pub(in crate::engine::runtime) fn pop_call(&mut self) -> Option<Redex> {
        self.calls.pop().or_else(|| self.deque.pop()).or_else(|| self.offered.pop())
    }

    pub(in crate::engine::runtime) fn take_all(&mut self) -> Vec<Redex> {
        self.rewrites.drain(..).chain(self.calls.drain(..)).chain(self.spawned.drain(..)).collect()
    }

    /// Whether [`Self::publish`] would move anything.
    pub(in crate::engine::runtime) fn has_surplus(&self, kept: usize) -> bool {
        self.calls.len() > kept || self.rewrites.len() >= REWRITES_WORTH_GIVING
    }

    /// Moves the oldest calls to the deque, where others can steal them: one for each of the `idle` workers, or half of
    /// a great many, and never the `kept` newest. Gives their number.
    pub(in crate::engine::runtime) fn publish(&mut self, idle: usize, kept: usize) -> usize {
        let bulk = if self.rewrites.len() >= REWRITES_WORTH_GIVING { self.rewrites.len() / 2 } else { 0 };
        let wanted = if self.calls.len() >= MANY_CALLS { self.calls.len() / 2 } else { 1 };
        let given = wanted.max(idle).min(self.calls.len().saturating_sub(kept));
        self.calls.drain(..given).chain(self.rewrites.drain(..bulk)).for_each(|redex| self.deque.push(redex));
        given + bulk
    }
}
