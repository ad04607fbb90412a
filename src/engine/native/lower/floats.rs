//! Floats: between ports and registers, and their operators. The ports are described in `runtime::memory::numbers`.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{AbiParam, Block, InstBuilder, MemFlagsData, Signature, Value};

use super::Lowering;
use crate::engine::native::callbacks;
use crate::engine::native::gates::{leave_if, node_address};
use crate::engine::runtime::Tag;
use crate::engine::runtime::layout::{FLOAT_OFFSET, FLOAT_ROTATION, FLOAT_TAG_MASK, HALF_BITS, NUMBER_SHIFT};
use crate::net::Operator;

impl Lowering<'_, '_> {
    /// Zero if the port is a float without a node.
    fn misfit_as_float(&mut self, port: Value) -> Value {
        let less_tag = self.builder.ins().iadd_imm_s(port, -(Tag::Float as i64));
        self.builder.ins().band_imm_u(less_tag, FLOAT_TAG_MASK as i64)
    }

    /// The port is owned.
    pub(super) fn box_float(&mut self, float: Value) -> Value {
        let bits = self.builder.ins().bitcast(I64, MemFlagsData::new(), float);
        let rotated = self.builder.ins().rotl_imm_u(bits, i64::from(FLOAT_ROTATION));
        let port = self.builder.ins().iadd_imm_s(rotated, FLOAT_OFFSET as i64);
        let needs_node = self.misfit_as_float(port);
        self.unless(needs_node, port, |this| this.call_back_rarely(callbacks::BOX_FLOAT, [bits]))
    }

    /// Goes on with the float that a port is, or goes to `otherwise`.
    pub(super) fn unbox_float(&mut self, port: Value, otherwise: Block) -> Value {
        let misfit = self.misfit_as_float(port);
        let usual = self.float_bits(port);
        let bits = self.unless(misfit, usual, |this| {
            let found = this.builder.create_block();
            let bits = this.builder.append_block_param(found, I64);
            if this.backend.program.has_folded_numbers() {
                let behind = this.number_behind(port);
                let misfit = this.misfit_as_float(behind);
                let is_float = this.builder.ins().icmp_imm_u(IntCC::Equal, misfit, 0);
                let remembered = this.float_bits(behind);
                leave_if(&mut this.builder, is_float, found, &[remembered]);
            }
            this.expect_tag(port, Tag::WideFloat, otherwise);
            let node = node_address(&mut this.builder, port);
            let [high, low] = [8, 16].map(|offset| this.load(node, offset));
            let high = this.builder.ins().ishl_imm_u(high, i64::from(HALF_BITS - NUMBER_SHIFT));
            let low = this.builder.ins().ushr_imm_u(low, i64::from(NUMBER_SHIFT));
            let whole = this.builder.ins().bor(high, low);
            this.jump(found, &[whole]);
            this.builder.switch_to_block(found);
            bits
        });
        self.builder.ins().bitcast(F64, MemFlagsData::new(), bits)
    }

    fn float_bits(&mut self, port: Value) -> Value {
        let rotated = self.builder.ins().iadd_imm_s(port, -(FLOAT_OFFSET as i64));
        self.builder.ins().rotr_imm_u(rotated, i64::from(FLOAT_ROTATION))
    }

    /// As `Operator::on_floats` does.
    pub(super) fn on_floats(&mut self, operator: Operator, first: Value, second: Value) -> Value {
        match operator {
            Operator::Add => self.builder.ins().fadd(first, second),
            Operator::Subtract => self.builder.ins().fsub(first, second),
            Operator::Multiply => self.builder.ins().fmul(first, second),
            Operator::Divide => self.builder.ins().fdiv(first, second),
            Operator::SquareRoot => self.builder.ins().sqrt(first),
            Operator::Absolute => self.builder.ins().fabs(first),
            Operator::ToFloat => first,
            Operator::Minimum | Operator::Maximum => {
                let condition = if operator == Operator::Minimum { FloatCC::LessThan } else { FloatCC::GreaterThan };
                let is_beyond = self.builder.ins().fcmp(condition, second, first);
                self.builder.ins().select(is_beyond, second, first)
            }
            _ => {
                let signature = self.builder.import_signature(Signature {
                    params: [I64, F64, F64].map(AbiParam::new).into(),
                    returns: vec![AbiParam::new(F64)],
                    call_conv: self.backend.module.isa().default_call_conv(),
                });
                let function = self.word((callbacks::on_floats as *const ()).expose_provenance() as u64);
                let operator = self.word(operator as u64);
                let call = self.builder.ins().call_indirect(signature, function, &[operator, first, second]);
                self.builder.inst_results(call)[0]
            }
        }
    }
}
