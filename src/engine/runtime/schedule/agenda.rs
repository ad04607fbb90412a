//! The redexes of one worker. They are its own until it puts them on its deque.

use crossbeam_deque::Worker as Deque;

use crate::engine::runtime::memory::{Port, Tag};

/// Plain rewrites are worth giving away only in bulk.
const REWRITES_WORTH_GIVING: usize = 64;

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
    deque: Deque<Redex>,
}

impl Agenda {
    pub(in crate::engine::runtime) fn new(deque: Deque<Redex>) -> Agenda {
        Agenda { rewrites: Vec::new(), calls: Vec::new(), spawned: Vec::new(), deque }
    }

    #[inline]
    pub(in crate::engine::runtime) fn push(&mut self, redex: Redex) {
        if redex.runs_code() { self.calls.push(redex) } else { self.rewrites.push(redex) }
    }

    pub(in crate::engine::runtime) fn spawn(&mut self, job: Port) {
        self.spawned.push(Redex(job, Port::ERASER));
    }

    /// No other thread has seen it yet.
    pub(in crate::engine::runtime) fn last_spawned(&self) -> Option<&Port> {
        self.spawned.last().map(|Redex(job, _)| job)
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
        self.calls.pop().or_else(|| self.deque.pop())
    }

    pub(in crate::engine::runtime) fn take_all(&mut self) -> Vec<Redex> {
        self.rewrites.drain(..).chain(self.calls.drain(..)).chain(self.spawned.drain(..)).collect()
    }

    /// Whether [`Self::publish`] would move anything.
    pub(in crate::engine::runtime) fn has_surplus(&self, kept: usize) -> bool {
        self.calls.len() > kept || self.rewrites.len() >= REWRITES_WORTH_GIVING
    }

    /// Moves all but the `kept` newest calls to the deque, where others can steal them.
    pub(in crate::engine::runtime) fn publish(&mut self, kept: usize) {
        let bulk = if self.rewrites.len() >= REWRITES_WORTH_GIVING { self.rewrites.len() / 2 } else { 0 };
        let given = self.calls.len().saturating_sub(kept);
        self.calls.drain(..given).chain(self.rewrites.drain(..bulk)).for_each(|redex| self.deque.push(redex));
    }
}
