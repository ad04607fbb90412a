//! Functions that are only known at run time.
//!
//! An application looks up an *applier* by the function's lambda and the number of arguments. That takes the closure
//! apart and jumps to the lambda's code. Without one, the general engine works out what to do.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    Block, Function, InstBuilder, Value,
    types::{I8, I32, I64},
};
use fixedbitset::FixedBitSet;

use super::calls::Target;
use super::nodes::low_bits;
use super::path::{Path, Point, Shape};
use super::{Lowering, lower};
use crate::engine::directed::{KindId, LambdaId, Operand, ProcedureId, Step, Work};
use crate::engine::native::backend::Backend;
use crate::engine::native::callbacks::{self, APPLIER_WIDTH, Callback};
use crate::engine::native::convention::Version;
use crate::engine::native::gates::{TRUSTED, leave_if, node_address};
use crate::engine::runtime::Tag;
use crate::engine::runtime::layout::{
    ADDRESS_SHIFT, FILLED, FUTURE_STATE, FUTURE_VALUE, IMPROVABLE, LOW_BITS, NUMBER_SHIFT, ONE_REFERENCE, header_word,
};
use crate::net::Label;

impl Backend<'_> {
    pub(super) fn closure_kind(&self, lambda: LambdaId, held: usize) -> KindId {
        let has_cell = self.program.work(lambda, held) != Work::None;
        if has_cell { KindId(IMPROVABLE) } else { self.program.kinds.of_closure(lambda, held).unwrap_or(KindId(0)) }
    }
}

/// Takes a function of this procedure's lambda and `count` arguments, all owned. One that holds another number of
/// arguments goes to the `earlier` applier, unless that is 0.
pub(in crate::engine::native) fn lower_applier(
    backend: &mut Backend,
    procedure: ProcedureId,
    count: usize,
    earlier: usize,
) -> Function {
    let version = Version::plain(procedure);
    let numbers = backend.convention(procedure).unwrap_or_default().numbers;
    let held = backend.program.procedure(procedure).parameter_count - count;
    let lambda = backend.program.procedure(procedure).lambda();
    let kind = lambda.filter(|_| held > 0).map_or(KindId(0), |lambda| backend.closure_kind(lambda, held));
    let has_cell = kind == KindId(IMPROVABLE);
    let size = held + 2 + usize::from(has_cell);
    lower(backend, version, version.signature(count + 1), |this, given| {
        let function = given[0];
        let otherwise = this.cold_block();
        let other_form = this.builder.create_block();
        let target = Target::Version(version);
        let mut arguments = given[1..].to_vec();
        if held == 0 {
            let is_closure = this.has_tag(function, Tag::Closure);
            this.leave_if(is_closure, other_form);
            this.leave_unless_numbers(&mut arguments, numbers, otherwise);
        } else {
            let (node, is_shared) = this.expect_closure(function, kind, size, other_form);
            arguments.splice(..0, (0..held).map(|index| this.load(node, 8 * (index as i32 + 2))));
            this.leave_unless_numbers(&mut arguments, numbers, otherwise);
            if has_cell {
                let cell = this.builder.ins().iadd_imm_u(node, 8 * (size as i64 - 1));
                this.heed_cell(cell, is_shared, &given, otherwise);
            }
            let shared = this.builder.create_block();
            this.leave_if(is_shared, shared);
            this.free(node, size);
            this.leave_through(target, &arguments);
            this.builder.switch_to_block(shared);
            let counted = (0..held).filter(|&index| !numbers.has(index));
            let parts: Vec<_> = counted.map(|index| (arguments[index], Shape::Unknown)).collect();
            this.trade_for_parts((function, node), &parts);
        }
        this.leave_through(target, &arguments);

        this.builder.switch_to_block(other_form);
        if earlier == 0 {
            this.jump(otherwise, &[]);
        } else {
            let earlier = this.word(earlier as u64);
            this.leave_through(Target::Entry(earlier), &given);
        }

        this.builder.switch_to_block(otherwise);
        this.transfer(&given);
        let count = this.word(count as u64);
        let entry = this.call_back(callbacks::APPLY_UNTAGGED, [count]);
        this.leave_through(Target::Entry(entry), &[]);
    })
}

impl<'run> Lowering<'_, 'run> {
    /// Goes on with the address of a closure of this form and whether it has other owners, or goes to `otherwise`.
    fn expect_closure(&mut self, function: Value, kind: KindId, size: usize, otherwise: Block) -> (Value, Value) {
        let low = self.builder.ins().band_imm_u(function, LOW_BITS as i64);
        let misfit = self.builder.ins().icmp_imm_u(IntCC::NotEqual, low, low_bits(Tag::Closure, kind) as i64);
        self.leave_if(misfit, otherwise);
        let node = self.builder.ins().ushr_imm_u(function, i64::from(ADDRESS_SHIFT));
        let header = self.builder.ins().atomic_load(I64, TRUSTED, node);
        let found = self.builder.ins().band_imm_u(header, (ONE_REFERENCE - header_word(1)) as i64);
        let misfit = self.builder.ins().icmp_imm_u(IntCC::NotEqual, found, header_word(size) as i64);
        self.leave_if(misfit, otherwise);
        (node, self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, header, ONE_REFERENCE as i64))
    }

    /// As `Worker::improve` does: counts the application and goes on, or applies the better function in its place.
    fn heed_cell(&mut self, cell: Value, is_shared: Value, given: &[Value], otherwise: Block) {
        let [counting, counted, improved, plain] = [(); 4].map(|()| self.builder.create_block());
        let word = self.builder.ins().atomic_load(I64, TRUSTED, cell);
        let is_count = self.has_tag(word, Tag::Number);
        self.leave_if(is_count, counting);
        let is_given_up = self.has_tag(word, Tag::Eraser);
        self.builder.ins().brif(is_given_up, plain, &[], improved, &[]);

        self.builder.switch_to_block(improved);
        let better = self.through_promise(word);
        self.share(better, Shape::Unknown);
        self.release(given[0], Shape::Built);
        let values = [&[better], &given[1..]].concat();
        let count = given.len() as u64 - 1;
        self.apply(
            &values,
            &vec![Label::FUNCTION; given.len() - 1],
            (callbacks::APPLY_UNTAGGED, count),
            Self::leave_through,
        );

        self.builder.switch_to_block(counting);
        self.builder.ins().brif(is_shared, counted, &[], plain, &[]);
        self.builder.switch_to_block(counted);
        let is_due = self.builder.ins().icmp_imm_u(IntCC::Equal, word, 0);
        self.leave_if(is_due, otherwise);
        let less = self.builder.ins().iadd_imm_s(word, -(1 << NUMBER_SHIFT));
        self.builder.ins().atomic_cas(TRUSTED, cell, word, less);
        self.jump(plain, &[]);
        self.builder.switch_to_block(plain);
    }

    /// The value of a promise that has been kept, and otherwise the word itself. Both are lent.
    fn through_promise(&mut self, word: Value) -> Value {
        let [promised, rest] = [(); 2].map(|()| self.builder.create_block());
        let result = self.builder.append_block_param(rest, I64);
        let is_promise = self.has_tag(word, Tag::Promise);
        self.builder.ins().brif(is_promise, promised, &[], rest, &[word.into()]);

        self.builder.switch_to_block(promised);
        let future = node_address(&mut self.builder, word);
        let state = self.builder.ins().iadd_imm_u(future, i64::from(FUTURE_STATE));
        let state = self.builder.ins().atomic_load(I64, TRUSTED, state);
        let is_pending = self.builder.ins().icmp_imm_u(IntCC::NotEqual, state, FILLED as i64);
        leave_if(&mut self.builder, is_pending, rest, &[word]);
        let value = self.load(future, FUTURE_VALUE);
        self.jump(rest, &[value]);
        self.builder.switch_to_block(rest);
        result
    }

    /// Gives the function and its arguments, owned.
    pub(super) fn take_operands(
        &mut self,
        path: &mut Path,
        operands: &[Operand],
        point: Point<'_, 'run>,
        kept: &FixedBitSet,
    ) -> Vec<Value> {
        self.poll(path, point);
        self.settle(path, point);
        self.take(path, operands, kept)
    }

    /// Goes on with the number of a function's lambda, or goes to `otherwise`.
    fn lambda_of(&mut self, function: Value, otherwise: Block) -> Value {
        let [closure, found] = [(); 2].map(|()| self.builder.create_block());
        let word = self.builder.append_block_param(found, I64);
        let is_closure = self.has_tag(function, Tag::Closure);
        self.leave_if(is_closure, closure);
        let is_reference = self.has_tag(function, Tag::Reference);
        self.builder.ins().brif(is_reference, found, &[function.into()], otherwise, &[]);

        self.builder.switch_to_block(closure);
        let node = node_address(&mut self.builder, function);
        let first_part = self.load(node, 8);
        self.jump(found, &[first_part]);

        self.builder.switch_to_block(found);
        self.builder.ins().ushr_imm_u(word, i64::from(NUMBER_SHIFT))
    }

    /// Makes a closure that has work under it. One that holds only references may have been fused before.
    pub(super) fn close_improvable(
        &mut self,
        path: &mut Path,
        step: &Step,
        lambda: LambdaId,
        point: Point<'_, 'run>,
        kept: &FixedBitSet,
    ) -> Value {
        let partial = self.backend.program.partial(lambda, step.operands.len());
        self.settle(path, point);
        let held = self.take(path, &step.operands, kept);
        let [known, new, rest] = [(); 3].map(|()| self.builder.create_block());
        let result = self.builder.append_block_param(rest, I64);
        let flag = self.word(partial.has_fused.as_ptr().expose_provenance() as u64);
        let mut may_be_known = self.builder.ins().atomic_load(I8, TRUSTED, flag);
        for &value in &held {
            let is_reference = self.has_tag(value, Tag::Reference);
            may_be_known = self.builder.ins().band(may_be_known, is_reference);
        }
        self.builder.ins().brif(may_be_known, known, &[], new, &[]);

        self.builder.switch_to_block(new);
        let wait = self.word(partial.wait.as_ptr().expose_provenance() as u64);
        let wait = self.builder.ins().atomic_load(I32, TRUSTED, wait);
        let wait = self.builder.ins().uextend(I64, wait);
        let cell = self.builder.ins().ishl_imm_u(wait, i64::from(NUMBER_SHIFT));
        let first_part = self.word(u64::from(lambda.0) << NUMBER_SHIFT);
        let parts: Vec<Option<Value>> = [first_part].iter().chain(&held).chain([&cell]).copied().map(Some).collect();
        let (_, closure) = self.build(&mut Path::new(0), (Tag::Closure, KindId(IMPROVABLE)), &parts);
        self.jump(rest, &[closure]);

        self.builder.switch_to_block(known);
        self.transfer(&held);
        let function = self.call_back_on(callbacks::PERFORM, step);
        self.jump(rest, &[function]);
        self.builder.switch_to_block(rest);
        result
    }

    /// Emits the ways to apply the first value to the others, and has `finish` end each. `callback` is given `word`.
    pub(super) fn apply(
        &mut self,
        values: &[Value],
        labels: &[Label],
        (callback, word): (Callback<1>, u64),
        mut finish: impl FnMut(&mut Self, Target, &[Value]),
    ) {
        if labels.len() <= APPLIER_WIDTH && labels.iter().all(|&label| label == Label::FUNCTION) {
            let otherwise = self.cold_block();
            let index = self.lambda_of(values[0], otherwise);
            let last_row = self.word(self.backend.last_applier_row() as u64);
            let index = self.builder.ins().umin(index, last_row);
            let offset = self.builder.ins().imul_imm_u(index, 8 * APPLIER_WIDTH as i64);
            let column = self.word(self.backend.appliers[labels.len() - 1..].as_ptr().expose_provenance() as u64);
            let cell = self.builder.ins().iadd(column, offset);
            let applier = self.builder.ins().atomic_load(I64, TRUSTED, cell);
            let is_missing = self.builder.ins().icmp_imm_u(IntCC::Equal, applier, 0);
            self.leave_if(is_missing, otherwise);
            finish(self, Target::Entry(applier), values);
            self.builder.switch_to_block(otherwise);
        }
        self.transfer(values);
        let word = self.word(word);
        let entry = self.call_back(callback, [word]);
        finish(self, Target::Entry(entry), &[]);
    }
}
