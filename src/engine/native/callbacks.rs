//! What machine code calls in the runtime.
//!
//! Each of these is sound only when called by code that `lower` generated, on the thread whose registers it is given.
//! A word that stands for a value brings its reference along, unless the callback says that it is lent.

use std::ptr;

use crate::engine::directed::{Action, Block, Ending, Origin, ProcedureId, Step};
use crate::engine::runtime::{Exit, Hole, Next, Registers, Value, Worker};
use crate::net::Number;
use crate::net::{Label, Operator};

/// The most arguments that an applier takes.
pub(super) const APPLIER_WIDTH: usize = 4;

/// A C function that takes the registers and this many words, and gives a word.
#[derive(Clone, Copy)]
pub(super) struct Callback<const WORDS: usize>(pub(super) *const ());

/// Declares callbacks whose bodies may rely on the contract at the top of this file.
macro_rules! callbacks {
    ($($(#[$doc:meta])* $name:ident = |$worker:pat_param, $registers:pat_param $(, $word:ident)*| $body:block)*) => {$(
        $(#[$doc])*
        pub(super) const $name: Callback<{ <[&str]>::len(&[$(stringify!($word)),*]) }> = {
            unsafe extern "C" fn call(registers: &Registers $(, $word: u64)*) -> u64 {
                let $registers = registers;
                // SAFETY: the worker is waiting for this machine code to return, and lent itself for that time. The
                // words are what the callback expects, by the contract above.
                unsafe {
                    let $worker = &mut *registers.worker.get().cast::<Worker>();
                    $body
                }
            }
            Callback(call as *const ())
        };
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
unsafe fn application(worker: &mut Worker, registers: &Registers, labels: &[Label], origin: Option<Origin>) -> u64 {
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
    REFILL = |worker, _, class| {
        worker.refill(class as usize);
        0
    }

    /// The last reference has been given up.
    DESTROY = |worker, _, value| {
        worker.destroy(Value::from_word(value));
        0
    }

    UNSHARE = |worker, _, value| {
        worker.memory.unshare(Value::from_word(value)).word()
    }

    DEMAND = |worker, _, value| {
        worker.demand(Value::from_word(value)).word()
    }

    TRY = |worker, _, suspension| {
        worker.try_suspension(Value::from_word(suspension)).word()
    }

    /// The value is lent, and so is the result.
    PEEK = |worker, _, value| {
        worker.peek(value)
    }

    /// Both values are lent.
    COMPARE = |worker, _, first, second, origin| {
        worker.compare_lent(&Value::from_word(first), &Value::from_word(second), Origin(origin as u32)).word()
    }

    /// Both values are lent.
    ORDER = |worker, _, first, second, origin| {
        worker.order_lent(&Value::from_word(first), &Value::from_word(second), Origin(origin as u32)).word()
    }

    BOX_FLOAT = |worker, _, bits| {
        worker.memory.number(Number::float(f64::from_bits(bits))).word()
    }

    /// Two HVM2 numbers, of which the first is transferred.
    COMBINE = |_, registers, second| {
        let number = |word: u64| Value::from_word(word).number().unwrap_or(0);
        Value::from_number(Operator::Combine.on_unsigned(number(registers.transfer[0].get()), number(second))).word()
    }

    /// The total and the last round's result are transferred.
    FINISH_TOTAL = |worker, registers, block| {
        let base = receive(worker, registers, 2);
        worker.finish_total(&*ptr::with_exposed_provenance::<Block>(block as usize), base).word()
    }

    KEEP_FRAMES = |worker, _, _rounds| {
        worker.leave_total();
        0
    }

    FIND_ENTRY = |worker, registers, procedure| {
        entry_of(worker, registers, ProcedureId(procedure as u32))
    }

    INTERPRET = |worker, registers, procedure| {
        let procedure = ProcedureId(procedure as u32);
        let base = receive(worker, registers, worker.program.procedure(procedure).parameter_count);
        worker.stand_in(procedure, base).word()
    }

    END_STRETCH = |worker, registers, procedure| {
        let procedure = ProcedureId(procedure as u32);
        let base = receive(worker, registers, worker.program.procedure(procedure).parameter_count);
        worker.sample_loop(procedure);
        worker.end_stretch(procedure, base).word()
    }

    /// Closes the hole at `field`, in the chain that starts with `first`.
    FINISH = |worker, _, first, field, last| {
        let hole = Hole::new(Value::from_word(first), ptr::with_exposed_provenance_mut(field as usize));
        worker.finish(hole, Value::from_word(last)).word()
    }

    /// Leaves a second result in [`Registers::answer`].
    PERFORM = |worker, registers, step| {
        let step = &*ptr::with_exposed_provenance::<Step>(step as usize);
        let base = receive(worker, registers, step.operands.len());
        let (first, second) = worker.perform(step, base);
        second.inspect(|second| registers.answer.set(second.word()));
        first.word()
    }

    APPLY_STEP = |worker, registers, step| {
        let step = &*ptr::with_exposed_provenance::<Step>(step as usize);
        let Action::Apply(labels) = &step.action else { unreachable!("lowered from an application") };
        application(worker, registers, labels, Some(step.origin))
    }

    APPLY_UNTAGGED = |worker, registers, count| {
        application(worker, registers, &[Label::FUNCTION; APPLIER_WIDTH][..count as usize], None)
    }

    APPLY_ENDING = |worker, registers, ending| {
        let ending = &*ptr::with_exposed_provenance::<Ending>(ending as usize);
        let Ending::Apply { labels, origin, .. } = ending else { unreachable!("lowered from an application") };
        application(worker, registers, labels, Some(*origin))
    }

    EXIT = |worker, _, exit| {
        worker.take_over(&*ptr::with_exposed_provenance::<Exit>(exit as usize)).word()
    }
}

/// For the operators that processors have no instruction for.
pub(super) extern "C" fn on_floats(operator: usize, first: f64, second: f64) -> f64 {
    Operator::numbered(operator).on_floats(first, second)
}
