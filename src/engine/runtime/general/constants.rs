//! Getting at a value that is needed now: through futures, postponed jobs, packed strings and references to constants.
//!
//! A reference is copied by name, so a constant that is used many times would be computed as often. Its value is
//! remembered instead, unless it is used just once: remembering would keep a long list whole while it is consumed.

use crate::engine::directed::LambdaId;
use crate::engine::runtime::memory::FutureState;
use crate::engine::runtime::tally::Interaction;
use crate::engine::runtime::{Tag, Value, Worker};

impl Worker<'_> {
    /// Gives a promise only if its job is running elsewhere or has had to yield.
    #[inline]
    pub(crate) fn demand(&mut self, value: Value) -> Value {
        if value.future().is_some() || value.is(Tag::Text) || self.folded(&value).is_some() {
            self.demand_slowly(value)
        } else {
            value
        }
    }

    pub(super) fn demand_in_place(&mut self, slot: usize) {
        let value = self.stack[slot].take();
        self.stack[slot] = self.demand(value);
    }

    /// Looks through the filled futures on the stack from `base` up.
    pub(super) fn resolve_from(&mut self, base: usize) {
        for slot in base..self.stack.len() {
            let value = self.stack[slot].take();
            self.stack[slot] = self.memory.resolve(value);
        }
    }

    fn demand_slowly(&mut self, mut value: Value) -> Value {
        while !self.has_stopped() {
            value = self.memory.resolve(value);
            if let Some(lambda) = self.folded(&value) {
                value = self.force(lambda);
            } else if value.is_suspension() {
                value = self.force_suspension(value);
            } else if value.is(Tag::Text) {
                value = self.expand_text(value);
            } else if !self.run_postponed(&value) {
                return value;
            }
        }
        self.abandoned()
    }

    pub(super) fn expand_text(&mut self, packed: Value) -> Value {
        self.memory.expand_text(packed, self.program.kinds.string.expect("it was packed as a string"))
    }

    /// Like [`Self::demand`], for a value that stays with its owner. What it leads to lives as long as it does.
    ///
    /// # Safety
    /// The word must be a live value's, and the result may be used only while that value lives.
    pub(crate) unsafe fn peek(&mut self, mut word: u64) -> u64 {
        while !self.has_stopped() {
            // SAFETY: the caller's promise for the first; each later one is owned by a future before it, or by the
            // table of constants.
            let value = unsafe { Value::from_word(word) };
            if let Some(content) = value.content() {
                word = content.word();
            } else if let Some(lambda) = self.folded(&value).filter(|&lambda| self.program.is_remembered(lambda)) {
                let cell = &self.run.constants[lambda.index()];
                if cell.value().is_none() {
                    cell.see();
                    let forced = self.force(lambda);
                    self.memory.release(forced);
                }
                let Some(remembered) = cell.value() else { break };
                word = remembered;
            } else if value.is_suspension() {
                if !value.is_unstarted() {
                    break;
                }
                self.start_suspension(&value);
            } else if matches!(value.state(), Some(FutureState::Postponed(_))) && !self.limit.is_deep() {
                // This ends the loan. Under a deep stack, the list is the lesser cost.
                self.limit.begin_unwinding();
                break;
            } else if !self.run_postponed(&value) {
                break;
            }
        }
        word
    }

    /// The definition, if the value is a reference to one without parameters.
    #[inline]
    pub(in crate::engine::runtime) fn folded(&self, value: &Value) -> Option<LambdaId> {
        value.is(Tag::Reference).then(|| value.lambda()).flatten().filter(|&it| self.program.lambda(it).arity() == 0)
    }

    /// Says whether there was a job to run.
    fn run_postponed(&mut self, value: &Value) -> bool {
        if !matches!(value.state(), Some(FutureState::Postponed(_))) || self.must_yield() {
            return false;
        }
        self.claim(value).into_iter().for_each(|job| self.run_job(job));
        true
    }

    pub(in crate::engine::runtime) fn force(&mut self, lambda: LambdaId) -> Value {
        self.trace.latest = Some(self.program.origin_of(lambda));
        let cell = &self.run.constants[lambda.index()];
        if let Some(word) = cell.value() {
            self.count(Interaction::Call);
            // SAFETY: the table owns the value until the run ends.
            return self.memory.share(&unsafe { Value::from_word(word) });
        }
        let remembers = self.program.is_remembered(lambda) && (cell.see() || self.program.traits(lambda).mentions > 1);
        if remembers && self.program.is_lazy {
            return self.shared_constant(lambda);
        }
        let value = self.call(self.program.procedure_of(lambda), self.stack.len());
        if remembers {
            if value.is_number() {
                self.program.note_folded_number();
            }
            let kept = self.memory.share(&value);
            if !cell.remember(kept.word()) {
                self.memory.release(kept);
            }
        }
        value
    }

    /// Says whether any had a node. No other worker may be running.
    pub(in crate::engine::runtime) fn forget_constants(&mut self) -> bool {
        let mut has_freed = false;
        for word in self.run.constants.iter().filter_map(|cell| cell.forget()) {
            // SAFETY: the table has given up its reference.
            let value = unsafe { Value::from_word(word) };
            has_freed |= value.header().is_some();
            self.memory.release(value);
        }
        has_freed
    }
}
