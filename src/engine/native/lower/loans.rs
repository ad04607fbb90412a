//! Tail calls that lend what they own, as `Worker::enter` does for the general engine.
//!
//! A suspension owns all that it holds, and a procedure that owns shared data counts every node that it walks. So where
//! the callee has mostly met shared data, and this argument is shared too, the caller stays to give it up afterwards.
//! Only forcing the result is left for it to do, so unwinding ends the loan and leaves no job.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, types::I64};
use fixedbitset::FixedBitSet;

use super::Lowering;
use super::calls::Frame;
use super::path::{Hold, Path, Point, Shape};
use crate::engine::directed::{Block, Operand, ProcedureId, Variable};
use crate::engine::native::gates::{TRUSTED, node_address};
use crate::engine::runtime::layout::{COUNTED_BIT, ONE_REFERENCE};

impl<'run> Lowering<'_, 'run> {
    fn worth_lending(&mut self, path: &Path, procedure: ProcedureId, operands: &[Operand]) -> Option<Variable> {
        let fits = self.backend.program.is_lazy && procedure != self.version.procedure && self.chain.is_none();
        // Any other tail call might lead back here, and each round of that loop would keep its loan.
        let can_borrow = |body: &Block| body.jumps_only_to_itself() && !body.has_holes();
        if !fits || self.backend.admit(procedure).is_none() || !can_borrow(self.backend.program.body(procedure)) {
            return None;
        }
        let shared = self.backend.shared_parameters(procedure);
        let candidates = operands.iter().enumerate().filter(|&(index, _)| shared.has(index));
        candidates.filter_map(|(_, operand)| operand.variable()).find(|&variable| {
            matches!(path[variable].shape, Shape::Unknown) && path[path.keeper(variable)].hold == Hold::Owned
        })
    }

    /// Ends the procedure with a loan if an argument turns out to be shared, and otherwise goes on.
    pub(super) fn lend_if_shared(
        &mut self,
        path: &mut Path,
        procedure: ProcedureId,
        operands: &[Operand],
        point: Point<'_, 'run>,
    ) {
        let Some(variable) = self.worth_lending(path, procedure, operands) else { return };
        let value = self.value(path, variable);
        let rest = self.builder.create_block();
        let counted = self.builder.ins().band_imm_u(value, COUNTED_BIT as i64);
        let has_no_node = self.builder.ins().icmp_imm_u(IntCC::Equal, counted, 0);
        self.leave_if(has_no_node, rest);
        let node = node_address(&mut self.builder, value);
        let header = self.builder.ins().atomic_load(I64, TRUSTED, node);
        let is_own = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, header, ONE_REFERENCE as i64);
        self.leave_if(is_own, rest);

        let mut lending = path.clone();
        let (target, arguments) =
            self.prepare(&mut lending, procedure, operands, point, &FixedBitSet::new(), Frame::Lingers);
        let result = self.call_target(target, &arguments);
        self.clean_up(&mut lending, point);
        self.give_forced(result);
        self.builder.switch_to_block(rest);
    }
}
