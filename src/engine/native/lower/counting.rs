//! Raising and lowering a count. A worker that is alone does the usual cases in place, and any other calls a stub.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_module::FuncId;

use super::Lowering;
use super::path::Shape;
use crate::engine::native::gates::node_address;
use crate::engine::runtime::Registers;
use crate::engine::runtime::layout::{COUNTED_BIT, ONE_REFERENCE};

impl Lowering<'_, '_> {
    pub(super) fn share(&mut self, value: Value, shape: Shape) {
        self.if_counted(value, shape, |this| {
            let share = this.backend.stubs.share;
            this.by_company(|this| this.raise_count(value), |this| this.call_stub(share, value));
        });
    }

    pub(super) fn release(&mut self, value: Value, shape: Shape) {
        self.if_counted(value, shape, |this| this.call_stub(this.backend.stubs.release, value));
    }

    /// Shares some parts of a constructor or a closure and releases it. It has just been seen to have other owners, or
    /// marks.
    pub(super) fn trade_for_parts(&mut self, (value, node): (Value, Value), parts: &[(Value, Shape)]) {
        let alone = |this: &mut Self| {
            for &(part, shape) in parts {
                this.if_counted(part, shape, |this| this.raise_count(part));
            }
            this.lower_count(value, node);
        };
        let in_company = |this: &mut Self| {
            for &(part, shape) in parts {
                this.if_counted(part, shape, |this| this.call_stub(this.backend.stubs.share, part));
            }
            this.release(value, Shape::Built);
        };
        self.by_company(alone, in_company);
    }

    /// Runs `count` unless the value turns out to have no node.
    fn if_counted(&mut self, value: Value, shape: Shape, count: impl FnOnce(&mut Self)) {
        match shape {
            Shape::Number | Shape::Signed | Shape::Float | Shape::Nullary => {}
            Shape::Built | Shape::Matched { .. } | Shape::Array(_) => count(self),
            Shape::Unknown | Shape::Returned(_) => {
                let is_counted = self.builder.ins().band_imm_u(value, COUNTED_BIT as i64);
                let block = self.builder.create_block();
                self.when(is_counted, block, count);
            }
        }
    }

    fn by_company(&mut self, alone: impl FnOnce(&mut Self), in_company: impl FnOnce(&mut Self)) {
        if self.backend.workers == 1 {
            return alone(self);
        }
        let is_alone = self.register(Registers::IS_ALONE);
        let has_company = self.builder.ins().icmp_imm_u(IntCC::Equal, is_alone, 0);
        self.either(has_company, in_company, alone);
    }

    /// Runs `rare` if the condition holds, and otherwise `usual`.
    fn either(&mut self, condition: Value, rare: impl FnOnce(&mut Self), usual: impl FnOnce(&mut Self)) {
        let detour = self.cold_block();
        let rest = self.builder.create_block();
        self.leave_if(condition, detour);
        usual(self);
        self.jump(rest, &[]);
        self.builder.switch_to_block(detour);
        rare(self);
        self.jump(rest, &[]);
        self.builder.switch_to_block(rest);
    }

    fn raise_count(&mut self, value: Value) {
        let node = node_address(&mut self.builder, value);
        let header = self.load(node, 0);
        let raised = self.builder.ins().iadd_imm_u(header, ONE_REFERENCE as i64);
        self.store(raised, node, 0);
    }

    fn lower_count(&mut self, value: Value, node: Value) {
        let header = self.load(node, 0);
        let is_last = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, header, ONE_REFERENCE as i64);
        let lower = |this: &mut Self| {
            let lowered = this.builder.ins().iadd_imm_s(header, -(ONE_REFERENCE as i64));
            this.store(lowered, node, 0);
        };
        self.either(is_last, |this| this.release(value, Shape::Built), lower);
    }

    fn call_stub(&mut self, stub: FuncId, value: Value) {
        let stub = self.import(stub);
        self.set_register(Registers::OPERAND, value);
        self.builder.ins().call(stub, &[]);
    }
}
