//! What machine code calls in the runtime.
//!
//! Each of these is sound only when called by code that `lower` generated, on the thread whose registers it is given.
//! A word that stands for a value brings its reference along, unless the callback says that it is lent.

use std::ptr;

use super::batch::APPLIER_WIDTH;
use crate::engine::directed::{Action, Block, Ending, ProcedureId, Step, Variable};
use crate::engine::runtime::{Hole, Next, Registers, Value, Worker};
use crate::net::{DefinitionId, Label, Operator};

pub(super) type Callback = unsafe extern "C" fn(&Registers, u64, u64) -> u64;

/// A place where machine code hands the rest of its procedure to the general engine.
pub(super) struct Exit<'run> {
    pub(super) block: &'run Block,
    pub(super) position: usize,
    /// What each transferred word is. Lent values come first, since an unused one may be their owner.
    pub(super) words: Vec<Handover>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Handover {
    Lent(Variable),
    Owned(Variable),
    Unused,
    /// The address of an emptied node of this size.
    Spare(usize),
}

/// Declares callbacks whose bodies may rely on the contract at the top of this file.
macro_rules! callbacks {
    ($($(#[$doc:meta])* fn $name:ident($worker:ident, $registers:pat_param, $first:pat_param, $second:pat_param) $body:block)*) => {$(
        $(#[$doc])*
        pub(super) unsafe extern "C" fn $name(registers: &Registers, $first: u64, $second: u64) -> u64 {
            let $registers = registers;
            // SAFETY: the worker is waiting for this machine code to return, and lent itself for that time. The
            // words are what the callback expects, by the contract above.
            unsafe {
                let $worker = &mut *registers.worker.get().cast::<Worker>();
                $body
            }
        }
    )*};
}

/// Pushes the first `count` transferred words, and gives the place of the first.
///
/// # Safety
/// They must be owned values.
unsafe fn receive(worker: &mut Worker, registers: &Registers, count: usize) -> usize {
    let base = worker.stack.len();
    // SAFETY: the caller's promise.
    worker.stack.extend(registers.transfer[..count].iter().map(|word| unsafe { Value::from_word(word.get()) }));
    base
}

/// The entry that will run a procedure on the transferred arguments.
fn entry_of(worker: &mut Worker, registers: &Registers, procedure: ProcedureId) -> u64 {
    let entry = worker.machine_code(procedure).unwrap_or_else(|| {
        registers.callee.set(procedure.0.into());
        worker.gates().interpret
    });
    entry as u64
}

/// The entry that will finish applying the first transferred word to the others.
///
/// # Safety
/// There must be one owned value for the function, and one for each label.
unsafe fn application(
    worker: &mut Worker,
    registers: &Registers,
    labels: &[Label],
    origin: Option<DefinitionId>,
) -> u64 {
    // SAFETY: the caller's promise.
    let base = unsafe {
        if let Some(entry) = worker.saturate(labels) {
            return entry as u64;
        }
        receive(worker, registers, labels.len() + 1)
    };
    let result = match worker.application(labels, base, origin) {
        Next::Call(procedure) if worker.stack.len() - base <= Registers::TRANSFER_WORDS => {
            worker.transfer(base);
            return entry_of(worker, registers, procedure);
        }
        Next::Call(procedure) => worker.call(procedure, base),
        Next::Value(value) => value,
    };
    registers.transfer[0].set(result.word());
    worker.gates().identity as u64
}

callbacks! {
    fn refill(worker, _, class, _) {
        worker.refill(class as usize);
        0
    }

    /// The last reference has been given up.
    fn destroy(worker, _, value, _) {
        worker.destroy(Value::from_word(value));
        0
    }

    fn unshare(worker, _, value, _) {
        worker.unshare(Value::from_word(value)).word()
    }

    fn demand(worker, _, value, _) {
        worker.demand(Value::from_word(value)).word()
    }

    /// The value is lent, and so is the result.
    fn peek(worker, _, value, _) {
        worker.peek(value)
    }

    /// Both values are lent.
    fn compare(worker, _, first, second) {
        worker.compare_lent(&Value::from_word(first), &Value::from_word(second)).word()
    }

    /// Two HVM2 numbers.
    fn combine(_worker, _, first, second) {
        let [first, second] = [first, second].map(|word| Value::from_word(word).number().unwrap_or(0));
        Value::from_number(Operator::Combine.apply(first, second)).word()
    }

    fn find_entry(worker, registers, procedure, _) {
        entry_of(worker, registers, ProcedureId(procedure as u32))
    }

    fn interpret(worker, registers, procedure, _) {
        let procedure = ProcedureId(procedure as u32);
        let base = receive(worker, registers, worker.program.procedure(procedure).parameter_count);
        worker.interpret(procedure, base).word()
    }

    fn postpone(worker, registers, procedure, _) {
        let procedure = ProcedureId(procedure as u32);
        let base = receive(worker, registers, worker.program.procedure(procedure).parameter_count);
        worker.postpone(procedure, base).word()
    }

    /// Closes the hole at `field`, in the chain whose start and length are the transferred words.
    fn finish(worker, registers, field, last) {
        let hole = Hole::new(Value::from_word(registers.transfer[0].get()), ptr::with_exposed_provenance_mut(field as usize), registers.transfer[1].get());
        worker.finish(hole, Value::from_word(last)).word()
    }

    /// Leaves a second result in [`Registers::answer`].
    fn perform(worker, registers, step, _) {
        let step = &*ptr::with_exposed_provenance::<Step>(step as usize);
        let base = receive(worker, registers, step.operands.len());
        let (first, second) = worker.perform(step, base);
        second.inspect(|second| registers.answer.set(second.word()));
        first.word()
    }

    fn apply_step(worker, registers, step, _) {
        let step = &*ptr::with_exposed_provenance::<Step>(step as usize);
        let Action::Apply(labels) = &step.action else { unreachable!("lowered from an application") };
        application(worker, registers, labels, Some(step.origin))
    }

    fn apply_untagged(worker, registers, count, _) {
        application(worker, registers, &[Label::FUNCTION; APPLIER_WIDTH][..count as usize], None)
    }

    fn apply_ending(worker, registers, ending, _) {
        let ending = &*ptr::with_exposed_provenance::<Ending>(ending as usize);
        let Ending::Apply { labels, origin, .. } = ending else { unreachable!("lowered from an application") };
        application(worker, registers, labels, Some(*origin))
    }

    fn exit(worker, registers, exit, _) {
        let exit = &*ptr::with_exposed_provenance::<Exit>(exit as usize);
        if worker.has_stopped() {
            return worker.abandon(worker.program.procedure(exit.block.procedure).origin).word();
        }
        let base = worker.stack.len();
        worker.extend_frame(exit.block, base);
        for (handover, word) in exit.words.iter().zip(&registers.transfer) {
            let value = || Value::from_word(word.get());
            match *handover {
                Handover::Lent(variable) => worker.stack[base + variable.index()] = worker.share(&value()),
                Handover::Owned(variable) => worker.stack[base + variable.index()] = value(),
                Handover::Unused => worker.release(value()),
                Handover::Spare(size) => worker.free_spare(word.get() as usize, size),
            }
        }
        worker.resume(exit.block, exit.position, base).word()
    }
}
