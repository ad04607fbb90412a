//! Making and applying functions.
//!
//! A *closure* is a lambda with its first arguments. It does no work until it has the rest, and it is copied whole,
//! which is always right. It is *opened* only to be printed, or when it meets a node that must enter it: its body is
//! then reduced at once, with wires for its parameters, and duplicators copy it node by node.

use std::sync::atomic::Ordering;

use smallvec::SmallVec;

use super::jobs::{Task, Wait};
use crate::engine::directed::{Constant, LambdaId, Origin, ProcedureId, Work};
use crate::engine::runtime::layout::IMPROVABLE;
use crate::engine::runtime::memory::{Binary, Improvement, Port};
use crate::engine::runtime::tally::Interaction;
use crate::engine::runtime::{Stop, Tag, Unknowns, Value, Worker};
use crate::net::Label;

/// A result with more applications of its own variables is taken to be exponentially large.
const MOST_STUCK_APPLICATIONS: u64 = 1 << 18;

/// What is left to do for a result.
pub(crate) enum Next {
    Value(Value),
    /// Call this procedure on the values from the frame's base up.
    Call(ProcedureId),
}

impl Worker<'_> {
    /// Applies the value at `base` to those above it.
    pub(in crate::engine::runtime) fn apply(&mut self, labels: &[Label], base: usize, origin: Option<Origin>) -> Value {
        match self.application(labels, base, origin) {
            Next::Value(value) => value,
            Next::Call(procedure) => self.call(procedure, base),
        }
    }

    /// Like [`Self::apply`], but leaves a final call to the caller, so that it can be a tail call.
    pub(crate) fn application(&mut self, labels: &[Label], base: usize, origin: Option<Origin>) -> Next {
        let mut selected: SmallVec<[Label; 8]>;
        let mut labels = labels;
        let mut function = self.stack.remove(base);
        while !labels.is_empty() {
            function = self.demand(function);
            if let Some(better) = self.improve(&function, labels) {
                self.ask_for_applier(&function, labels);
                self.memory.release(std::mem::replace(&mut function, better));
                continue;
            }
            let arguments_end = self.stack.len();
            if let Some(mut lambda) = function.lambda() {
                let missing = &self.program.lambda(lambda).parameters[function.fields().len()..];
                let taken = missing.iter().zip(labels).take_while(|(expected, given)| expected == given).count();
                if taken == 0 {
                    break;
                }
                if let Some(procedure) = self.over_applied(lambda, &labels[..taken], &labels[taken..], missing) {
                    self.unpack(function);
                    self.stack[base..].rotate_left(labels.len());
                    return Next::Call(self.applied(procedure, labels.len()));
                }
                // The stack becomes: the arguments left over, those held, those taken.
                if taken < missing.len() && self.is_forwarded(&function, lambda) {
                    lambda = self.program.forwarder(lambda, missing);
                    self.stack.push(function);
                } else {
                    self.unpack(function);
                }
                self.stack[base..].rotate_left(taken);
                labels = &labels[taken..];
                function = match (taken == missing.len(), arguments_end - taken) {
                    (true, _) if labels.is_empty() => {
                        return Next::Call(self.applied(self.program.procedure_of(lambda), taken));
                    }
                    (true, first) => self.call(self.program.procedure_of(lambda), first),
                    (false, first) => self.close(lambda, first),
                };
            } else if let Some(kind) = function.kind().map(|kind| &self.program.kinds[kind])
                && let Some((chosen, count)) = kind.selection(labels.iter().copied())
            {
                if self.has_stopped() {
                    self.stack.truncate(base);
                    return Next::Value(self.abandoned());
                }
                self.count(Interaction::Match);
                let arm = self.stack[base + chosen].take();
                for slot in base..base + count {
                    let unused = self.stack[slot].take();
                    self.memory.release(unused);
                }
                self.stack.extend(kind.leading_number().map(Value::from_number));
                self.unpack(std::mem::replace(&mut function, arm));
                let added = self.stack.len() - arguments_end;
                self.stack.drain(base..base + count);
                self.stack[base..].rotate_right(added);
                let passed =
                    kind.leading_number().map(|_| Label::FUNCTION).into_iter().chain(kind.field_labels.iter().copied());
                selected = passed.chain(labels[count..].iter().copied()).collect();
                labels = &selected;
            } else {
                break;
            }
        }
        match labels {
            [] if self.program.is_lazy => self.force_last(function),
            [] => Next::Value(function),
            _ => Next::Value(self.apply_otherwise(function, labels, base, origin)),
        }
    }

    /// For a hot lambda that gets all that it lacks and `extra` too: the procedure that takes them at once, and so need
    /// not build the function between.
    fn over_applied(
        &self,
        lambda: LambdaId,
        taken: &[Label],
        extra: &[Label],
        missing: &[Label],
    ) -> Option<ProcedureId> {
        let fits = taken == missing && !extra.is_empty() && extra.iter().all(|&label| label == Label::FUNCTION);
        let is_hot = || self.program.procedure(self.program.procedure_of(lambda)).has_code();
        (fits && is_hot()).then(|| self.program.procedure_with_extra(lambda, extra.len()))?
    }

    /// An improved closure never runs its own lambda, but machine code gets to its cell through that lambda's applier.
    fn ask_for_applier(&mut self, closure: &Value, labels: &[Label]) {
        let Some(lambda) = closure.lambda() else { return };
        if self.program.lambda(lambda).parameters[closure.fields().len()..] == *labels {
            self.machine_code(self.applied(self.program.procedure_of(lambda), labels.len()));
        }
    }

    /// Notes that a lambda's procedure has just been given its last `count` arguments.
    fn applied(&self, id: ProcedureId, count: usize) -> ProcedureId {
        let applications = &self.program.procedure(id).profile.applications;
        let bit = 1 << count.min(31);
        if applications.load(Ordering::Relaxed) & bit == 0 {
            applications.fetch_or(bit, Ordering::Relaxed);
        }
        id
    }

    /// The usual case of [`Self::application`] for machine code: a function that lacks exactly these arguments and has
    /// an entry. Gives that entry, and rearranges the transferred words for it.
    ///
    /// # Safety
    /// The transferred words must be an owned function and an owned argument for each label.
    #[inline]
    pub(crate) unsafe fn saturate(&mut self, labels: &[Label]) -> Option<usize> {
        let transfer = &self.registers.transfer;
        // SAFETY: the caller's promise. If this gives nothing, the function has only been looked at.
        let function = unsafe { Value::from_word(transfer[0].get()) };
        let lambda = function.lambda()?;
        let held = function.fields().len();
        let missing = &self.program.lambda(lambda).parameters[held..];
        if missing != labels || !matches!(function.improvement(), Improvement::None) {
            return None;
        }
        let entry = self.program.procedure(self.program.procedure_of(lambda)).entry.load(Ordering::Acquire);
        if entry == 0 {
            return None;
        }
        if held == 0 {
            (0..labels.len()).for_each(|index| transfer[index].set(transfer[index + 1].get()));
        } else {
            (0..labels.len()).rev().for_each(|index| transfer[index + held].set(transfer[index + 1].get()));
            self.memory.unpack(function, |index, argument| transfer[index].set(argument.word()));
        }
        Some(entry)
    }

    fn apply_otherwise(&mut self, function: Value, labels: &[Label], base: usize, origin: Option<Origin>) -> Value {
        if function.is(Tag::Promise) {
            self.stack.insert(base, function);
            return self.suspend_application(labels, base, origin);
        }
        if let Some(label) = function.superposed() {
            self.stack.insert(base, function);
            return self.distribute(label, base, |this| {
                if this.program.is_lazy {
                    this.push_labels(labels);
                    this.suspend_lazily(Task::Apply(origin), base)
                } else if this.must_yield() {
                    this.suspend_application(labels, base, origin)
                } else {
                    this.apply(labels, base, origin)
                }
            });
        }
        if self.program.is_hvm1 && (function.is_free_variable() || function.future().is_none()) {
            return self.apply_stuck(function, base);
        }
        if function.is(Tag::Shared) {
            self.note_stuck_application();
        }
        let (fill, result) = self.memory.shared_wire();
        let mut chain = Port::from(fill);
        for &label in labels.iter().rev() {
            let head = self.head(label).demanding(true).coming_from(origin);
            let argument = self.pop();
            chain = Binary::new(&mut self.memory.heap, head, argument, chain).into();
        }
        self.interact_now(function.into(), chain);
        // Machine code tells by this value which of its calls failed.
        if self.has_stopped() { self.abandoned() } else { self.memory.resolve(result) }
    }

    pub(super) fn suspend_application(&mut self, labels: &[Label], base: usize, origin: Option<Origin>) -> Value {
        let wait = if self.stack[base].is(Tag::Promise) { Wait::For(0) } else { Wait::All };
        self.push_labels(labels);
        self.suspend(Task::Apply(origin), base, wait)
    }

    fn push_labels(&mut self, labels: &[Label]) {
        self.stack.extend(labels.iter().map(|label| Value::from_number(label.0.into())));
    }

    fn note_stuck_application(&self) {
        if self.run.settings.unknowns == Unknowns::AppliedUpToALimit
            && self.run.stuck_applications.fetch_add(1, Ordering::Relaxed) == MOST_STUCK_APPLICATIONS
        {
            self.run.signals.stop(Stop::NeedsSharing);
        }
    }

    /// Gives a lambda the values from `base` up, which are fewer than its parameters.
    pub(super) fn close(&mut self, lambda: LambdaId, base: usize) -> Value {
        let held = &self.stack[base..];
        let partial = self.program.partial(lambda, held.len());
        if partial.work == Work::Composition {
            if partial.has_fused.load(Ordering::Relaxed)
                && let Some(fused) = self.fusions.look_up(lambda, held)
            {
                self.discard_from(base);
                return fused;
            }
            if self.run.settings.unknowns == Unknowns::Shared && held.iter().any(|value| value.is(Tag::Shared)) {
                let function = self.open(lambda, base);
                return self.boxed(function);
            }
        }
        self.closure(lambda, base)
    }

    pub(super) fn closure(&mut self, lambda: LambdaId, base: usize) -> Value {
        let held = self.stack.len() - base;
        if held == 0 {
            return Constant::Reference(lambda).into();
        }
        self.stack.insert(base, Value::from_number(lambda.0.into()));
        let partial = self.program.partial(lambda, held);
        if partial.work == Work::None {
            return self.pack(Tag::Closure, self.program.kinds.of_closure(lambda, held).map_or(0, |kind| kind.0), base);
        }
        self.stack.push(Value::from_number(partial.wait.load(Ordering::Relaxed).into()));
        self.pack(Tag::Closure, IMPROVABLE, base)
    }

    /// Turns a lambda that holds the values from `base` up into function nodes around its reduced body.
    pub(in crate::engine::runtime) fn open(&mut self, lambda: LambdaId, base: usize) -> Port {
        self.keep_frames();
        let missing = &self.program.lambda(lambda).parameters[self.stack.len() - base..];
        let mut parameters = Vec::with_capacity(missing.len());
        for &label in missing {
            let (fill, parameter) = self.memory.shared_wire();
            self.stack.push(parameter);
            parameters.push((self.head(label), fill));
        }
        let body = self.call(self.program.procedure_of(lambda), base).into();
        parameters
            .into_iter()
            .rfold(body, |body, (head, fill)| Binary::new(&mut self.memory.heap, head, fill, body).into())
    }
}
