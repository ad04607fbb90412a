//! Taking over from machine code in the middle of a procedure, and counting why.

use crate::engine::directed::{Block, Origin, ProcedureId, Variable};
use crate::engine::runtime::memory::FutureState;
use crate::engine::runtime::{Activity, Allowance, ExitReason, Tag, Value, Worker};

/// A place where machine code hands the rest of its procedure to the general engine.
pub(crate) struct Exit<'run> {
    pub(crate) block: &'run Block,
    pub(crate) position: usize,
    /// What each transferred word is. Lent values come first, since an unused one may be their owner.
    pub(crate) words: Vec<Handover>,
    /// The variables whose test failed. None, for the stack limit.
    pub(crate) tested: Vec<Variable>,
    /// How often all code had been discarded when this was made.
    pub(crate) edition: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Handover {
    Lent(Variable),
    Owned(Variable),
    Unused,
    /// The address of an emptied node of this size.
    Spare(usize),
    Allowance,
}

impl<'run> Worker<'run> {
    /// # Safety
    /// The transferred words must be what the exit says.
    pub(crate) unsafe fn take_over(&mut self, exit: &Exit<'run>) -> Value {
        let block = exit.block;
        let origin =
            block.steps.get(exit.position).map_or(self.program.procedure(block.procedure).origin, |step| step.origin);
        if self.has_stopped() {
            return self.abandon(origin, self.abandoned_call(exit));
        }
        let base = self.stack.len();
        let mut allowance = self.registers.streams.take();
        self.extend_frame(block, base);
        for (handover, word) in exit.words.iter().zip(&self.registers.transfer) {
            // SAFETY: the caller's promise.
            let value = || unsafe { Value::from_word(word.get()) };
            match *handover {
                Handover::Lent(variable) => self.stack[base + variable.index()] = self.memory.share(&value()),
                Handover::Owned(variable) => self.stack[base + variable.index()] = value(),
                Handover::Unused => self.memory.release(value()),
                // SAFETY: the caller's promise.
                Handover::Spare(size) => unsafe { self.memory.free_spare(word.get() as usize, size) },
                Handover::Allowance => allowance = Allowance::of(word.get()),
            }
        }
        let is_sample = self.sample(Activity::MachineCode, Some(origin)) && exit.tested.is_empty();
        if self.run.settings.counts_exits && !is_sample {
            let mut tested = exit.tested.iter().map(|variable| &self.stack[base + variable.index()]);
            let reason = match tested.clone().find(|value| !value.is(Tag::Number)).or_else(|| tested.next()) {
                Some(value) => self.surprise(value),
                None if self.limit.is_full(self.stack.len()) => ExitReason::FullStack,
                None => ExitReason::Interrupted,
            };
            self.count_exit(origin, reason);
        }
        if !exit.tested.is_empty()
            && exit.tested.iter().all(|it| self.look_through(&self.stack[base + it.index()]).is_number())
        {
            self.note_misfit(Some(exit.edition));
        }
        self.resume(block, exit.position, base, allowance)
    }

    /// Runs a procedure on the values from `base` up, for machine code that could not.
    pub(crate) fn stand_in(&mut self, id: ProcedureId, base: usize) -> Value {
        let procedure = self.program.procedure(id);
        if self.run.settings.counts_exits {
            // An entry refuses what should have been a number, and that is seldom data.
            let suspects = self.stack[base..].iter().filter(|it| !it.is(Tag::Number) && it.kind().is_none());
            let reason = suspects.map(|it| self.surprise(it)).min().unwrap_or(ExitReason::OtherValue);
            self.count_exit(procedure.origin, if procedure.has_code() { reason } else { ExitReason::NoCode });
        }
        if self.program.has_other_number_forms() && procedure.has_code() {
            self.note_refused_arguments(id, base);
        }
        self.interpret(id, base, self.registers.streams.take())
    }

    /// For a loop with a total whose last round gave no number. Both are on the stack from `base` up, and `block` ends
    /// in the call and the operator that the loop stands for.
    pub(crate) fn finish_total(&mut self, block: &'run Block, base: usize) -> Value {
        let [.., call, operator] = &block.steps[..] else { unreachable!("a round has both") };
        if self.has_stopped() {
            self.stack.truncate(base);
            return self.abandon(operator.origin, Some(call.origin));
        }
        self.perform(operator, base).0
    }

    /// The call whose result, after a stop, is among the transferred words.
    fn abandoned_call(&self, exit: &Exit) -> Option<Origin> {
        let abandoned = self.trace.abandoned.as_ref()?.word();
        let mut words = exit.words.iter().zip(&self.registers.transfer);
        let (&result, _) = words.find(|(_, word)| word.get() == abandoned)?;
        let call = exit.block.steps[..exit.position].iter().find(|step| Handover::Owned(step.result) == result)?;
        Some(call.origin)
    }

    fn surprise(&self, value: &Value) -> ExitReason {
        match value.state() {
            Some(FutureState::Postponed(_) | FutureState::Suspended(_)) => ExitReason::Postponed,
            Some(_) if value.content().is_some() => ExitReason::Future,
            Some(_) if value.is(Tag::Promise) => ExitReason::Promise,
            Some(_) => ExitReason::Wire,
            None if self.folded(value).is_some() => ExitReason::Constant,
            None => ExitReason::OtherValue,
        }
    }

    fn count_exit(&mut self, origin: Origin, reason: ExitReason) {
        *self.tally.exits.entry((self.program.definition_at(origin), reason)).or_default() += 1;
    }
}
