//! The tests that HVM1's rules make of their arguments, which have been forced.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Lowering;
use super::nodes::low_bits;
use super::path::{Path, Point, Shape, Slot};
use crate::engine::directed::{Constant, Operand, Step};
use crate::engine::runtime::layout::{COUNTED_BIT, KIND_SHIFT, LOW_BITS, TAG_MASK};
use crate::engine::runtime::{self, Tag};
use crate::net::Builtin;

impl<'run> Lowering<'_, 'run> {
    /// Says whether it could lower the step.
    pub(super) fn test(&mut self, path: &mut Path, test: Builtin, step: &Step, point: Point<'_, 'run>) -> bool {
        let operand = step.operands[step.operands.len() - 1];
        let subject = self.look(path, operand);
        let holds = match (test, step.operands[0]) {
            (Builtin::IsEvaluated, _) => self.builder.ins().icmp(IntCC::Equal, subject, subject),
            (Builtin::IsInteger, _) => self.has_tag(subject, Tag::Number),
            (Builtin::IsData, _) => self.is_data(subject),
            (_, Operand::Constant(Constant::Reference(sample)))
                if let Some(kind) = self.backend.program.constructed_by(sample) =>
            {
                let low = self.builder.ins().band_imm_u(subject, LOW_BITS as i64);
                self.builder.ins().icmp_imm_u(IntCC::Equal, low, low_bits(Tag::Data, kind) as i64)
            }
            (_, Operand::Constant(sample @ (Constant::Number(_) | Constant::Nullary(_)))) => {
                self.builder.ins().icmp_imm_u(IntCC::Equal, subject, runtime::Value::from(sample).word() as i64)
            }
            _ => return false,
        };
        // What has been forced may still be on its way, and a failed test would make the call stuck.
        let is_open = |slot: Slot| matches!(slot.shape, Shape::Unknown) && !slot.is_settled;
        if let Some(variable) = operand.variable().filter(|&variable| is_open(path[variable])) {
            let mut is_unsettled = self.has_tag(subject, Tag::Promise);
            if self.backend.program.has_superpositions {
                let is_superposed = self.has_tag(subject, Tag::Superposition);
                is_unsettled = self.builder.ins().bor(is_unsettled, is_superposed);
            }
            self.exit_if(is_unsettled, path, point, &[variable]);
            path[variable].is_settled = true;
        }
        let (port, untagged) = self.truth(holds);
        path[step.result] = Slot { untagged, ..Slot::plain(port, Shape::Number) };
        true
    }

    fn is_data(&mut self, subject: Value) -> Value {
        const TAGS: u64 = 1 << Tag::Number as u64
            | 3 << Tag::Float as u64
            | 1 << Tag::WideFloat as u64
            | 1 << Tag::Nullary as u64
            | 1 << Tag::Data as u64;
        let tags = self.word(TAGS);
        let tag = self.builder.ins().band_imm_u(subject, TAG_MASK as i64);
        let shifted = self.builder.ins().ushr(tags, tag);
        let bit = self.builder.ins().band_imm_u(shifted, 1);
        let has_tag = self.builder.ins().icmp_imm_u(IntCC::NotEqual, bit, 0);
        // Any other tag leaves bits that the rotation puts far outside the range.
        let stuck = &self.backend.program.stuck.range;
        let first = u64::from(stuck.start) << KIND_SHIFT | Tag::Nullary as u64;
        let low = self.builder.ins().band_imm_u(subject, (LOW_BITS & !COUNTED_BIT) as i64);
        let offset = self.builder.ins().iadd_imm_s(low, -(first as i64));
        let index = self.builder.ins().rotr_imm_u(offset, i64::from(KIND_SHIFT));
        let is_free = self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, index, stuck.len() as i64);
        self.builder.ins().band(has_tag, is_free)
    }
}
