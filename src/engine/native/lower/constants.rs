//! Definitions without parameters. A reference to one is passed around unevaluated, so code that needs a number looks
//! in the table of remembered values before it gives up.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types::I64};

use super::Lowering;
use super::path::Shape;
use crate::engine::directed::{Constant, LambdaId, Operand, Step};
use crate::engine::native::callbacks;
use crate::engine::native::gates::{TRUSTED, arguments};
use crate::engine::runtime::layout::{NUMBER_SHIFT, PLAIN, TAG_MASK};
use crate::engine::runtime::{self, Registers, Tag};
use crate::net::Dialect;

impl Lowering<'_, '_> {
    /// The definition, if the operand is a reference to one whose value a run remembers.
    pub(super) fn remembered(&self, operand: Operand) -> Option<LambdaId> {
        let Operand::Constant(Constant::Reference(lambda)) = operand else { return None };
        // In the result of an HVM2 book, a reference stays one.
        let program = self.backend.program;
        (program.is_remembered(lambda) && program.book.dialect != Dialect::Hvm2).then_some(lambda)
    }

    /// The word in a constant's cell, which is no value until the constant is remembered.
    fn cell_of(&mut self, lambda: Value) -> Value {
        let table = self.register(Registers::CONSTANTS);
        let offset = self.builder.ins().imul_imm_u(lambda, 8);
        let cell = self.builder.ins().iadd(table, offset);
        self.builder.ins().atomic_load(I64, TRUSTED, cell)
    }

    /// The number that a value is a reference to, or else the value. Neither of the two has a node to count.
    pub(super) fn number_behind(&mut self, value: Value) -> Value {
        let id = self.builder.ins().ushr_imm_u(value, i64::from(NUMBER_SHIFT));
        let last = self.word(self.backend.program.lambda_count() as u64);
        let id = self.builder.ins().umin(id, last);
        let remembered = self.cell_of(id);
        // Sharing the usual path's masked tag would make that path keep it in a register.
        let less_tag = self.builder.ins().iadd_imm_s(value, -(Tag::Reference as i64));
        let is_reference = self.has_tag(less_tag, Tag::Number);
        let is_number = self.is_immediate_number(remembered);
        let stands_for_it = self.builder.ins().band(is_reference, is_number);
        self.builder.ins().select(stands_for_it, remembered, value)
    }

    /// Goes on with the numbers that the values are or refer to, or goes to `otherwise`.
    pub(super) fn numbers_or_leave(&mut self, values: &[Value], otherwise: Block) -> Vec<Value> {
        let misfit = self.non_number_bits(values);
        if !self.backend.program.has_folded_numbers() {
            self.leave_if(misfit, otherwise);
            return values.to_vec();
        }
        let detour = self.cold_block();
        let rest = self.builder.create_block();
        let numbers = values.iter().map(|_| self.builder.append_block_param(rest, I64)).collect();
        self.builder.ins().brif(misfit, detour, &[], rest, &arguments(values));

        self.builder.switch_to_block(detour);
        let behind: Vec<Value> = values.iter().map(|&value| self.number_behind(value)).collect();
        let misfit = self.non_number_bits(&behind);
        self.builder.ins().brif(misfit, otherwise, &[], rest, &arguments(&behind));
        self.builder.switch_to_block(rest);
        numbers
    }

    /// A constant's value: shared from the table, or else from the general engine.
    pub(super) fn force(&mut self, step: &Step, lambda: LambdaId) -> Value {
        let id = self.word(lambda.0.into());
        let word = self.cell_of(id);
        let tag = self.builder.ins().band_imm_u(word, TAG_MASK as i64);
        let is_missing = self.builder.ins().icmp_imm_u(IntCC::Equal, tag, PLAIN as i64);
        // Such a word has no node, so this counts only a real value.
        self.share(word, Shape::Unknown);
        self.unless(is_missing, word, |this| {
            let reference = this.word(runtime::Value::from(Constant::Reference(lambda)).word());
            this.transfer(&[reference]);
            this.call_back_on(callbacks::PERFORM, step)
        })
    }
}
