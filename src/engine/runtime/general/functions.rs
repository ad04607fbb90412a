//! Applying functions, and choosing their form.
//!
//! A *closure* is a lambda with its first arguments. It does no work until it has the rest, and it is copied whole,
//! which is always right. An *opened* function is the plain calculus's: its body is reduced at once, with wires for
//! its parameters, and duplicators copy it node by node. Only a function with work to share is opened.

use std::sync::atomic::Ordering;

use smallvec::SmallVec;

use super::jobs::{Task, Wait};
use crate::engine::directed::{Constant, LambdaId, Origin, ProcedureId, Work};
use crate::engine::runtime::memory::{Binary, Port};
use crate::engine::runtime::tally::Interaction;
use crate::engine::runtime::{Tag, Value, Worker};
use crate::net::Label;

/// How many closures deep a function is searched for something that computes.
const FUSION_DEPTH: usize = 4;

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
            let arguments_end = self.stack.len();
            if let Some(lambda) = function.lambda() {
                let missing = &self.program.lambda(lambda).parameters[function.fields().len()..];
                let taken = missing.iter().zip(labels).take_while(|(expected, given)| expected == given).count();
                if taken == 0 {
                    break;
                }
                // The stack becomes: the arguments left over, those held, those taken.
                self.unpack(function);
                self.stack[base..].rotate_left(taken);
                labels = &labels[taken..];
                function = match (taken == missing.len(), arguments_end - taken) {
                    (true, _) if labels.is_empty() => return Next::Call(self.applied(lambda, taken)),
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
        Next::Value(if labels.is_empty() { function } else { self.apply_otherwise(function, labels, base, origin) })
    }

    /// The procedure of a lambda that has just been given its last `count` arguments.
    fn applied(&self, lambda: LambdaId, count: usize) -> ProcedureId {
        let id = self.program.procedure_of(lambda);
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
        if missing != labels {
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
            self.stack.extend(labels.iter().map(|label| Value::from_number(label.0.into())));
            return self.suspend(Task::Apply(origin), base, Wait::For(0));
        }
        let (fill, result) = self.memory.shared_wire();
        let mut chain = Port::from(fill);
        for &label in labels.iter().rev() {
            let head = self.head(label).demanding(true).coming_from(origin);
            let argument = self.pop();
            chain = Binary::new(&mut self.memory.heap, head, argument, chain).into();
        }
        self.interact_now(function.into(), chain);
        self.memory.resolve(result)
    }

    /// Gives a lambda the values from `base` up, which are fewer than its parameters.
    pub(super) fn close(&mut self, lambda: LambdaId, base: usize) -> Value {
        let held = &self.stack[base..];
        let opens = match self.program.work(lambda, held.len()) {
            Work::None => false,
            Work::Composition => {
                let mut functions = held.iter().filter_map(|value| self.fuses(value, FUSION_DEPTH)).peekable();
                functions.peek().is_some() && functions.all(|fuses| fuses)
            }
            Work::Computation => true,
        };
        if opens {
            let function = self.open(lambda, base);
            return self.boxed(function);
        }
        self.closure(lambda, base)
    }

    pub(super) fn closure(&mut self, lambda: LambdaId, base: usize) -> Value {
        if self.stack.len() == base {
            return Constant::Reference(lambda).into();
        }
        self.stack.insert(base, Value::from_number(lambda.0.into()));
        self.pack(Tag::Closure, 0, base)
    }

    /// For what may be a function: whether composing it could leave less than the sum of the parts. A function that
    /// computes or matches gets stuck on an unknown argument, so it could not.
    fn fuses(&self, value: &Value, depth: usize) -> Option<bool> {
        if let Some(content) = value.content() {
            return self.fuses(&content, depth);
        }
        let Some(lambda) = value.lambda() else { return value.is(Tag::Shared).then_some(true) };
        let parts_fuse = || value.fields().iter().all(|held| depth > 0 && self.fuses(held, depth - 1) != Some(false));
        Some(self.program.traits(lambda).is_combinator && parts_fuse())
    }

    /// Turns a lambda that holds the values from `base` up into function nodes around its reduced body.
    pub(in crate::engine::runtime) fn open(&mut self, lambda: LambdaId, base: usize) -> Port {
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
