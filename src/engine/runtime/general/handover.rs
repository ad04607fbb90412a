//! The general engine's side of machine code: noting what is worth compiling, and calling it.

use std::ptr;
use std::sync::atomic::Ordering;

use smallvec::SmallVec;

use crate::engine::directed::{Case, ProcedureId};
use crate::engine::runtime::Tag;
use crate::engine::runtime::tally::Shortcut;
use crate::engine::runtime::{Activity, Allowance, Gates, Value, Worker};

/// A lazy run ends its loans each time that its heap has grown by this many words.
const GROWTH_ON_LOAN: usize = 1 << 17;
/// Many a loop is tried in batches and then left as it is, so the procedures for that wait so many times longer for code.
const PATIENCE_WITH_PLANS: u32 = 8;

impl<'run> Worker<'run> {
    /// The entry to a procedure's machine code, which is generated here once the procedure has run often enough.
    #[inline]
    pub(crate) fn machine_code(&mut self, id: ProcedureId) -> Option<usize> {
        let compiler = self.run.compiler?;
        let procedure = self.program.procedure(id);
        if procedure.awaits_code() {
            let calls = procedure.profile.calls.load(Ordering::Relaxed).saturating_add(1);
            procedure.profile.calls.store(calls, Ordering::Relaxed);
            let patience = if procedure.is_part_of_plan() { PATIENCE_WITH_PLANS } else { 1 };
            if calls < self.run.pace.calls_before_compiling * patience {
                return None;
            }
            self.sample(Activity::Procedures, Some(procedure.origin));
            self.run.compile(compiler, id);
            self.sample(Activity::GeneratingCode, None);
        }
        Some(procedure.entry.load(Ordering::Acquire)).filter(|&entry| entry != 0)
    }

    /// Moves the values from `base` up to where machine code expects its arguments.
    pub(crate) fn transfer(&mut self, base: usize) {
        for (cell, argument) in self.registers.transfer.iter().zip(&self.stack[base..]) {
            cell.set(argument.word());
        }
        self.stack.truncate(base);
    }

    pub(crate) fn gates(&self) -> &'run Gates {
        self.run.compiler.and_then(|compiler| compiler.gates()).expect("an entry is published after the gates")
    }

    /// The general engine and its jobs own all that they pass. Taking shared data apart would cost a count for each
    /// node, which other threads may be counting too, so such data is lent for the length of the call.
    pub(super) fn enter(&mut self, procedure: ProcedureId, entry: usize, base: usize, allowance: Allowance) -> Value {
        self.registers.streams.hand_down(allowance);
        let procedure = self.program.procedure(procedure);
        let lending_entry = procedure.lending_entry.load(Ordering::Acquire);
        let Some(&lent) = procedure.lent_parameters.get().filter(|_| lending_entry != 0) else {
            return self.run_code(entry, base);
        };
        let arguments = self.stack[base..].iter().enumerate().filter(|(index, _)| lent >> index & 1 == 1);
        // SAFETY: these are used only if the code borrows the arguments, whose references then stay ours.
        let loans: SmallVec<[Value; 4]> =
            arguments.map(|(_, argument)| unsafe { Value::from_word(argument.word()) }).collect();
        if loans.iter().filter_map(Value::header).all(|header| header.is_unique()) {
            return self.run_code(entry, base);
        }
        let result = self.run_code(lending_entry, base);
        loans.into_iter().for_each(|loan| self.memory.release(loan));
        result
    }

    /// For machine code at the end of a stretch, which has not looked at the stack limit while it built that.
    pub(crate) fn sample_loop(&mut self, id: ProcedureId) {
        self.sample(Activity::MachineCode, Some(self.program.procedure(id).origin));
    }

    /// Makes a free list not empty, for machine code.
    pub(crate) fn refill(&mut self, class: usize) {
        let before = self.memory.heap.carved_words();
        self.memory.refill(class);
        let has_grown = before / GROWTH_ON_LOAN != self.memory.heap.carved_words() / GROWTH_ON_LOAN;
        if has_grown && self.program.is_lazy && !self.limit.is_deep() {
            self.limit.begin_unwinding();
        }
    }

    fn run_code(&mut self, entry: usize, base: usize) -> Value {
        let registers = self.registers;
        let gates = self.gates();
        self.transfer(base);
        let outer = registers.worker.replace(ptr::from_mut(self).cast());
        // SAFETY: the entry is this procedure's, it takes over the arguments, and it returns a value that it owned.
        let result = unsafe { Value::from_word((gates.enter)(registers, entry)) };
        registers.worker.set(outer);
        // Code that builds no list has left its allowance lying.
        registers.streams.take();
        result
    }

    pub(super) fn note_mixed_parameters(&self, procedure: ProcedureId, base: usize) {
        let arguments = self.stack[base..].iter().map(|argument| self.look_through(argument));
        let is_mixed = arguments.map(|argument| argument.is_number() && !argument.is(Tag::Number));
        let mixed = is_mixed.zip(0..u64::BITS).fold(0, |bits, (is_mixed, index)| bits | u64::from(is_mixed) << index);
        let known = &self.program.procedure(procedure).profile.mixed_parameters;
        if known.load(Ordering::Relaxed) & mixed != mixed {
            known.fetch_or(mixed, Ordering::Relaxed);
        }
    }

    /// For arguments, from `base` up, that a procedure's entry would not take.
    pub(super) fn note_refused_arguments(&mut self, id: ProcedureId, base: usize) {
        self.note_mixed_parameters(id, base);
        let is_mixed = self.program.procedure(id).profile.mixed_parameters.load(Ordering::Relaxed) != 0;
        let is_folded_number = |argument: &Value| !argument.is_number() && self.look_through(argument).is_number();
        if is_mixed || self.stack[base..].iter().any(is_folded_number) {
            self.note_misfit(None);
        }
    }

    /// The remembered value of a constant, or else the value itself. It is only to be looked at.
    pub(super) fn look_through(&self, value: &Value) -> Value {
        let remembered = self.folded(value).and_then(|lambda| self.run.constants.get(lambda.index())?.value());
        // SAFETY: the table keeps its value until the run ends, and the caller keeps the other.
        unsafe { Value::from_word(remembered.unwrap_or(value.word())) }
    }

    /// For machine code of this `edition` that met a form of number which it was not made for. When that keeps
    /// happening, all code is made again, for the kinds that the general engine has noted meanwhile.
    pub(super) fn note_misfit(&mut self, edition: Option<u32>) {
        let Some(compiler) = self.run.compiler.filter(|_| self.program.has_other_number_forms()) else { return };
        if edition.is_some_and(|edition| edition < compiler.edition()) {
            // Old code calls old code, so its frames have to go.
            self.limit.begin_unwinding();
        } else if compiler.note_misfit() {
            self.tally.note(Shortcut::Recompilation);
        }
    }

    /// Before a wire can stand for a number, since the operators that get stuck on it are printed.
    pub(super) fn keep_frames(&self) {
        self.run.compiler.inspect(|compiler| compiler.keep_frames());
    }

    /// For a loop with a total that seems never to end.
    pub(crate) fn leave_total(&mut self) {
        self.keep_frames();
        self.limit.begin_unwinding();
    }

    pub(super) fn note_sharing(&self, case: &Case, subject: &Value, variable: usize) {
        let procedure = self.program.procedure(case.block.procedure);
        let is_parameter = variable < procedure.parameter_count;
        if let Some(header) = subject.header().filter(|_| is_parameter && procedure.awaits_code()) {
            procedure.profile.sharing.fetch_add(if header.is_unique() { -1 } else { 1 }, Ordering::Relaxed);
            let shared = u64::from(!header.is_unique()).checked_shl(variable as u32).unwrap_or(0);
            procedure.profile.shared_parameters.fetch_or(shared, Ordering::Relaxed);
        }
    }
}
