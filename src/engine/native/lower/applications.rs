//! Functions that are only known at run time.
//!
//! An application looks up an *applier* by the function's lambda and the number of arguments. That takes the closure
//! apart and jumps to the lambda's code. Without one, the general engine works out what to do.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Function, InstBuilder, Value, types::I64};
use fixedbitset::FixedBitSet;

use super::calls::Target;
use super::path::{Path, Point, Shape};
use super::{Lowering, lower};
use crate::engine::directed::{KindId, LambdaId, Operand, ProcedureId, Step};
use crate::engine::native::backend::Backend;
use crate::engine::native::callbacks::{self, APPLIER_WIDTH, Callback};
use crate::engine::native::convention::{Parameters, Version};
use crate::engine::native::gates::{TRUSTED, node_address};
use crate::engine::runtime::Tag;
use crate::engine::runtime::layout::{NUMBER_SHIFT, ONE_REFERENCE, header_word};
use crate::net::Label;

/// Takes a function of this procedure's lambda and `count` arguments, all owned.
pub(in crate::engine::native) fn lower_applier(
    backend: &mut Backend,
    procedure: ProcedureId,
    count: usize,
) -> Function {
    let version = Version { procedure, lent: Parameters::default() };
    let numbers = backend.convention(procedure).unwrap_or_default().numbers;
    let held = backend.program.procedure(procedure).parameter_count - count;
    lower(backend, version, count + 1, |this, given| {
        let function = given[0];
        let otherwise = this.cold_block();
        let is_closure = this.has_tag(function, Tag::Closure);
        let misfit = this.builder.ins().icmp_imm_u(IntCC::NotEqual, is_closure, i64::from(held > 0));
        this.leave_if(misfit, otherwise);
        let node = node_address(&mut this.builder, function);
        let header = (held > 0).then(|| this.builder.ins().atomic_load(I64, TRUSTED, node));
        if let Some(header) = header {
            let size = this.builder.ins().band_imm_u(header, (ONE_REFERENCE - header_word(1)) as i64);
            let misfit = this.builder.ins().icmp_imm_u(IntCC::NotEqual, size, header_word(held + 2) as i64);
            this.leave_if(misfit, otherwise);
        }
        let mut arguments: Vec<Value> = (0..held).map(|index| this.load(node, 8 * (index as i32 + 2))).collect();
        arguments.extend(&given[1..]);
        this.leave_unless_numbers(&arguments, numbers, otherwise);
        let target = Target::Version(version);
        if let Some(header) = header {
            let is_shared =
                this.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, header, ONE_REFERENCE as i64);
            let shared = this.builder.create_block();
            this.leave_if(is_shared, shared);
            this.free(node, held + 2);
            this.leave_through(target, &arguments);
            this.builder.switch_to_block(shared);
            (0..held)
                .filter(|&index| !numbers.has(index))
                .for_each(|index| this.share(arguments[index], Shape::Unknown));
            this.release(function, Shape::Built);
        }
        this.leave_through(target, &arguments);

        this.builder.switch_to_block(otherwise);
        this.transfer(&given);
        let count = this.word(count as u64);
        let entry = this.call_back(callbacks::APPLY_UNTAGGED, [count]);
        this.leave_through(Target::Entry(entry), &[]);
    })
}

impl<'run> Lowering<'_, 'run> {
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

    /// Makes a function that applies what it holds. It is a plain closure unless some of that might fuse with it.
    pub(super) fn compose(
        &mut self,
        path: &mut Path,
        step: &Step,
        lambda: LambdaId,
        point: Point<'_, 'run>,
        kept: &FixedBitSet,
    ) -> Value {
        let is_plain = |operand: &Operand| operand.variable().is_some_and(|variable| path[variable].is_plain());
        let suspects: Vec<bool> = step.operands.iter().map(|operand| !is_plain(operand)).collect();
        let held = self.take_operands(path, &step.operands, point, kept);
        let doubtful = self.cold_block();
        let rest = self.builder.create_block();
        let result = self.builder.append_block_param(rest, I64);
        for (&value, _) in held.iter().zip(suspects).filter(|&(_, is_suspect)| is_suspect) {
            let is_wire = self.has_tag(value, Tag::Shared);
            let next = self.builder.create_block();
            self.leave_if(is_wire, doubtful);
            let index = self.lambda_of(value, next);
            let table = self.word(self.backend.may_fuse.as_ptr().expose_provenance() as u64);
            let cell = self.builder.ins().iadd(table, index);
            let may_fuse = self.builder.ins().uload8(I64, TRUSTED, cell, 0);
            self.builder.ins().brif(may_fuse, doubtful, &[], next, &[]);
            self.builder.switch_to_block(next);
        }
        let first_part = self.word(u64::from(lambda.0) << NUMBER_SHIFT);
        let parts: Vec<Option<Value>> = [first_part].iter().chain(&held).copied().map(Some).collect();
        let (_, closure) = self.build(&mut Path::new(0), (Tag::Closure, KindId(0)), &parts);
        self.jump(rest, &[closure]);

        self.builder.switch_to_block(doubtful);
        self.transfer(&held);
        let function = self.call_back_on(callbacks::PERFORM, step);
        self.jump(rest, &[function]);
        self.builder.switch_to_block(rest);
        result
    }

    /// Emits the ways to apply the first value to the others, and has `finish` end each. `callback` is given `subject`.
    pub(super) fn apply<T>(
        &mut self,
        values: &[Value],
        labels: &[Label],
        (callback, subject): (Callback<1>, &T),
        mut finish: impl FnMut(&mut Self, Target, &[Value]),
    ) {
        if labels.len() <= APPLIER_WIDTH && labels.iter().all(|&label| label == Label::FUNCTION) {
            let otherwise = self.cold_block();
            let index = self.lambda_of(values[0], otherwise);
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
        let entry = self.call_back_on(callback, subject);
        finish(self, Target::Entry(entry), &[]);
    }
}
