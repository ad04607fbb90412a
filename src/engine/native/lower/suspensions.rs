//! Making and forcing suspensions, whose nodes are described in `runtime::memory::suspensions`.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, Function, InstBuilder, Value};
use fixedbitset::FixedBitSet;

use super::calls::Target;
use super::path::{Hold, Path, Point, Shape, Slot};
use super::{Lowering, lower};
use crate::engine::directed::{Ending, KindId, Operand, ProcedureId, Step, Variable};
use crate::engine::native::backend::Backend;
use crate::engine::native::callbacks;
use crate::engine::native::convention::Version;
use crate::engine::native::gates::{TRUSTED, arguments, node_address};
use crate::engine::runtime::layout::{
    EXACT_SIZES, FILLED, FUTURE_STATE, FUTURE_VALUE, ONE_REFERENCE, PRODUCING, SUSPENDED, SUSPENSION,
    SUSPENSION_ARGUMENTS, header_word,
};
use crate::engine::runtime::{Registers, Tag};

/// The function that forces an owned promise. It is made along with the first procedure that gets code.
pub(in crate::engine::native) fn lower_force(backend: &mut Backend, first: Version) -> Function {
    lower(backend, first, first.signature(1), |this, given| {
        let port = given[0];
        let [filled, shared] = [(); 2].map(|()| this.builder.create_block());
        let otherwise = this.builder.create_block();
        let node = node_address(&mut this.builder, port);
        let header = this.builder.ins().atomic_load(I64, TRUSTED, node);
        let state = this.state_of(node);
        // So it is for a node with one owner and no producer, of a size that has a list to itself.
        let is_other =
            this.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, header, header_word(EXACT_SIZES) as i64);
        let bytes = this.builder.ins().imul_imm_u(header, 8 / header_word(1) as i64);
        let is_filled = this.builder.ins().icmp_imm_u(IntCC::Equal, state, FILLED as i64);
        this.leave_if(is_filled, filled);
        this.leave_if(is_other, otherwise);
        this.run_suspension(node, state, bytes, otherwise);

        this.builder.switch_to_block(filled);
        let value = this.load(node, FUTURE_VALUE);
        let is_future = this.has_tag(value, Tag::Promise);
        this.leave_if(is_future, otherwise);
        this.leave_if(is_other, shared);
        this.free_bytes(node, bytes);
        this.builder.ins().return_(&[value]);

        this.builder.switch_to_block(shared);
        this.share(value, Shape::Unknown);
        this.release(port, Shape::Built);
        this.builder.ins().return_(&[value]);

        this.builder.switch_to_block(otherwise);
        let value = this.call_back(callbacks::DEMAND, [port]);
        this.builder.ins().return_(&[value]);
    })
}

// A producer's mark comes with its reference, so a header below one reference is only a size.
const _: () = assert!(PRODUCING < header_word(1) && header_word(EXACT_SIZES) < ONE_REFERENCE);

impl<'run> Lowering<'_, 'run> {
    fn state_of(&mut self, future: Value) -> Value {
        let state = self.builder.ins().iadd_imm_u(future, i64::from(FUTURE_STATE));
        self.builder.ins().atomic_load(I64, TRUSTED, state)
    }

    /// Frees a suspension that has no other reader, and jumps to its procedure.
    fn run_suspension(&mut self, node: Value, state: Value, bytes: Value, otherwise: Block) {
        let low = self.builder.ins().band_imm_u(state, 0xFF);
        let is_job = self.builder.ins().icmp_imm_u(IntCC::NotEqual, low, SUSPENDED as i64);
        self.leave_if(is_job, otherwise);
        let cell = self.load(node, FUTURE_VALUE);
        let entry = self.builder.ins().atomic_load(I64, TRUSTED, cell);
        let is_missing = self.builder.ins().icmp_imm_u(IntCC::Equal, entry, 0);
        self.leave_if(is_missing, otherwise);
        let is_past = self.is_past_limit();
        self.leave_if(is_past, otherwise);

        let [test, copy, done] = [(); 3].map(|()| self.builder.create_block());
        let offset = self.builder.append_block_param(test, I64);
        let first = self.word(SUSPENSION_ARGUMENTS as u64);
        self.jump(test, &[first]);
        self.builder.switch_to_block(test);
        let is_left = self.builder.ins().icmp(IntCC::UnsignedLessThan, offset, bytes);
        self.builder.ins().brif(is_left, copy, &[], done, &[]);
        self.builder.switch_to_block(copy);
        let source = self.builder.ins().iadd(node, offset);
        let argument = self.load(source, 0);
        let registers = self.builder.ins().get_pinned_reg(I64);
        let target = self.builder.ins().iadd(registers, offset);
        self.store(argument, target, Registers::TRANSFER - SUSPENSION_ARGUMENTS);
        let next = self.builder.ins().iadd_imm_u(offset, 8);
        self.jump(test, &[next]);
        self.builder.switch_to_block(done);
        self.free_bytes(node, bytes);
        self.leave_through(Target::Entry(entry), &[]);
    }

    fn free_bytes(&mut self, node: Value, bytes: Value) {
        let registers = self.builder.ins().get_pinned_reg(I64);
        let list = self.builder.ins().iadd(registers, bytes);
        let next = self.load(list, Registers::FREE_LISTS);
        self.store(next, node, 0);
        self.store(node, list, Registers::FREE_LISTS);
    }

    pub(super) fn suspend(&mut self, path: &mut Path, step: &Step, id: ProcedureId, point: Point, next: Point) {
        self.settle(path, point);
        let numbers = self.backend.program.harmless_with(id).filter(|_| self.backend.admit(id).is_some());
        let is_tested = |&(index, operand): &(usize, &Operand)| {
            numbers.is_some_and(|numbers| numbers >> index & 1 == 1)
                && !operand.variable().is_some_and(|variable| matches!(path[variable].shape, Shape::Number))
        };
        let tested: Vec<usize> = step.operands.iter().enumerate().filter(is_tested).map(|(index, _)| index).collect();
        let values = self.take(path, &step.operands, next.live);
        let [later, rest] = [(); 2].map(|()| self.builder.create_block());
        let result = self.builder.append_block_param(rest, I64);
        if numbers.is_some() {
            let misfit = self.non_number_bits(&tested.into_iter().map(|index| values[index]).collect::<Vec<_>>());
            self.leave_if(misfit, later);
            let value = self.call_version(Version::plain(id), values.clone())[0];
            self.jump(rest, &[value]);
        } else {
            self.jump(later, &[]);
        }
        self.builder.switch_to_block(later);
        let entry = self.word(self.backend.program.procedure(id).entry.as_ptr().expose_provenance() as u64);
        let state = self.word(u64::from(id.0) << 8 | SUSPENDED);
        let parts: Vec<Option<Value>> = [entry, state].into_iter().chain(values.iter().copied()).map(Some).collect();
        let (_, suspension) = self.build(&mut Path::new(0), (Tag::Promise, KindId(SUSPENSION)), &parts);
        let outcome =
            if self.backend.program.is_worth_trying(id) { self.tried(suspension, &values) } else { suspension };
        self.jump(rest, &[outcome]);
        self.builder.switch_to_block(rest);
        path[step.result] = Slot::new(result, Hold::Owned);
    }

    /// Has the runtime try a new suspension, unless it holds another, at which the trial would most likely give up.
    fn tried(&mut self, suspension: Value, held: &[Value]) -> Value {
        let mut is_at_hand = self.builder.ins().icmp(IntCC::Equal, suspension, suspension);
        for &value in held {
            let is_promise = self.has_tag(value, Tag::Promise);
            is_at_hand = self.builder.ins().band_not(is_at_hand, is_promise);
        }
        self.unless(is_at_hand, suspension, |this| this.call_back(callbacks::TRY, [suspension]))
    }

    pub(super) fn force_variable(
        &mut self,
        path: &mut Path,
        step: &Step,
        variable: Variable,
        point: Point<'_, 'run>,
        next: Point<'_, 'run>,
    ) {
        if path[path.keeper(variable)].hold == Hold::Lent {
            let value = self.peek(path, variable, point);
            return path[step.result] = Slot::new(value, Hold::Lent);
        }
        self.settle(path, point);
        let value = self.take(path, &step.operands, next.live)[0];
        self.force_owned(path, step, value, next);
    }

    /// Makes the value of an owned port the step's result.
    pub(super) fn force_owned(&mut self, path: &mut Path, step: &Step, port: Value, next: Point<'_, 'run>) {
        let is_suspension = self.has_tag(port, Tag::Promise);
        let value = self.unless(is_suspension, port, |this| {
            let value = this.call_target(Target::Force, &[port]);
            path[step.result] = Slot::new(value, Hold::Owned);
            let has_yielded = this.has_tag(value, Tag::Promise);
            this.exit_if(has_yielded, path, next, &[step.result]);
            value
        });
        path[step.result] = Slot::new(value, Hold::Owned);
    }

    /// A lent suspension keeps its value, and lends it.
    fn peek(&mut self, path: &mut Path, variable: Variable, point: Point<'_, 'run>) -> Value {
        let port = self.value(path, variable);
        let [suspended, filled, rest] = [(); 3].map(|()| self.builder.create_block());
        let unfilled = self.cold_block();
        let result = self.builder.append_block_param(rest, I64);
        let is_suspension = self.has_tag(port, Tag::Promise);
        self.builder.ins().brif(is_suspension, suspended, &[], rest, &arguments(&[port]));
        self.builder.switch_to_block(suspended);
        let node = node_address(&mut self.builder, port);
        let state = self.state_of(node);
        let is_filled = self.builder.ins().icmp_imm_u(IntCC::Equal, state, FILLED as i64);
        self.builder.ins().brif(is_filled, filled, &[], unfilled, &[]);
        self.builder.switch_to_block(filled);
        let value = self.load(node, FUTURE_VALUE);
        let is_future = self.has_tag(value, Tag::Promise);
        self.builder.ins().brif(is_future, unfilled, &[], rest, &arguments(&[value]));
        self.builder.switch_to_block(unfilled);
        let value = self.call_back(callbacks::PEEK, [port]);
        let has_yielded = self.has_tag(value, Tag::Promise);
        self.exit_if(has_yielded, path, point, &[variable]);
        self.jump(rest, &[value]);
        self.builder.switch_to_block(rest);
        result
    }

    /// Ends the procedure with the value of what may be a suspension.
    pub(super) fn force_last(&mut self, path: &mut Path, ending: &Ending, point: Point<'_, 'run>) {
        self.settle(path, point);
        let port = self.take(path, ending.operands(), &FixedBitSet::new())[0];
        self.clean_up(path, point);
        if self.version.leaves_unforced {
            return self.give(port);
        }
        self.give_forced(port);
    }

    pub(super) fn give_forced(&mut self, port: Value) {
        let suspended = self.builder.create_block();
        let is_suspension = self.has_tag(port, Tag::Promise);
        self.leave_if(is_suspension, suspended);
        self.give(port);
        self.builder.switch_to_block(suspended);
        self.leave_through(Target::Force, &[port]);
    }
}
