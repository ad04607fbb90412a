//! Recursion under an operator, as a loop with a running total.
//!
//! ```text
//! v2 = Length(v1);  v3 = 1 + v2;  return v3          total = total + 1;  jump Length(v1)
//! ```
//!
//! The total is combined with whatever the last round gives. That is exact for unsigned numbers. It is not for floats,
//! nor for a term that stays stuck, which would print differently: see `Compiler::keep_frames`.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder, Value, types::I64};

use super::Lowering;
use super::emit::address;
use super::path::{Path, Point};
use crate::engine::directed::{Action, Block, Constant, Ending, Operand, Step};
use crate::engine::native::callbacks;
use crate::engine::native::numbers::Numbers;
use crate::engine::runtime::layout::TAG_MASK;
use crate::net::{NUMBER_MASK, Operator};

/// A recursion this deep most likely lacks its base case, and is to run out of memory as it does without a loop.
const MOST_ROUNDS: i64 = 1 << 28;

#[derive(Clone, Copy)]
pub(super) struct Total<'run> {
    operator: Operator,
    /// One of the blocks that the rounds stand for.
    block: &'run Block,
    pub(super) value: Value,
    pub(super) rounds: Value,
    /// Takes the last round's result, the total and the rounds, and ends the procedure.
    pub(super) end: ir::Block,
}

/// The end of a block that calls its own procedure, and returns the result combined with a term.
#[derive(Clone, Copy)]
pub(super) struct Fold<'run> {
    pub(super) call: &'run Step,
    pub(super) term: Operand,
    operator: Operator,
    block: &'run Block,
}

/// Of the operators whose operands can come in any order and grouping.
fn identity(operator: Operator) -> Option<u64> {
    match operator {
        Operator::Add | Operator::Or | Operator::Xor => Some(0),
        Operator::Multiply => Some(1),
        Operator::And => Some(NUMBER_MASK),
        _ => None,
    }
}

pub(super) fn is_unsigned_constant(operand: Operand) -> bool {
    matches!(operand, Operand::Constant(Constant::Number(number)) if number.as_unsigned().is_some())
}

fn fold_of(block: &Block) -> Option<Fold<'_>> {
    let [.., call, step] = &block.steps[..] else { return None };
    let Action::Operate(operator) = step.action else { return None };
    let result = step.operands.iter().position(|&operand| operand == Operand::Move(call.result))?;
    let term = step.operands[1 - result];
    let fits = call.action == Action::Call(block.procedure)
        && identity(operator).is_some()
        && term.variable().map_or(is_unsigned_constant(term), |variable| variable != call.result)
        && matches!(block.ending, Ending::Return(operand) if operand == Operand::Move(step.result));
    fits.then_some(Fold { call, term, operator, block })
}

/// Whether a block's part in the result is unsigned whatever the arguments are.
fn counts(block: &Block) -> bool {
    match &block.ending {
        &Ending::Return(operand) => is_unsigned_constant(fold_of(block).map_or(operand, |fold| fold.term)),
        Ending::Jump { procedure, .. } => *procedure == block.procedure,
        Ending::Apply { .. } => false,
        Ending::Branch(_) => true,
    }
}

impl<'run> Lowering<'_, 'run> {
    /// Gives the procedure a total if it can use one, and adds its first values to those for the head.
    pub(super) fn start_total(&mut self, body: &'run Block, arguments: &mut Vec<Value>) {
        let program = self.backend.program;
        let blocks = body.tree();
        let is_exact = !self.backend.keeps_frames
            && !program.is_hvm1
            && self.backend.numbers == Numbers::Wide
            && (!program.has_mixed_numbers || blocks.iter().all(|block| counts(block)));
        let fold = blocks
            .into_iter()
            .find_map(fold_of)
            .filter(|_| is_exact && self.chain.is_none() && self.version.returns_plainly());
        let Some(Fold { operator, block, .. }) = fold else { return };
        let identity = self.word(identity(operator).expect("a fold's operator has one"));
        arguments.extend([self.tagged(identity).0, self.word(0)]);
        let [value, rounds] = [(); 2].map(|()| self.builder.append_block_param(self.head, I64));
        self.total = Some(Total { operator, block, value, rounds, end: self.builder.create_block() });
        self.backend.has_totals = true;
    }

    /// The end of a block, if it is a round of this procedure's total.
    pub(super) fn fold(&self, block: &'run Block) -> Option<Fold<'run>> {
        fold_of(block).filter(|fold| self.total.is_some_and(|total| total.operator == fold.operator))
    }

    /// Ends the block with the next round.
    pub(super) fn add_to_total(
        &mut self,
        path: &mut Path,
        term: Operand,
        operands: &[Operand],
        point: Point<'_, 'run>,
    ) {
        let before = self.total.expect("the procedure has a total");
        self.require_numbers(path, &[term], point);
        let term = self.number(path, term);
        let (value, _) = self.operate(before.operator, (before.value, None), term);
        let rounds = self.builder.ins().iadd_imm_s(before.rounds, 1);
        if !self.descends(path, self.version.procedure, operands) {
            let is_endless = self.builder.ins().icmp_imm_u(IntCC::Equal, rounds, MOST_ROUNDS);
            let block = self.cold_block();
            self.when(is_endless, block, |this| _ = this.call_back_rarely(callbacks::KEEP_FRAMES, [rounds]));
        }
        // Exits are emitted later, and take the total from before this round.
        self.total = Some(Total { value, rounds, ..before });
        self.tail_call(path, self.version.procedure, operands, point);
        self.total = Some(before);
    }

    pub(super) fn with_total(&mut self, total: Total, number: Value) -> Value {
        self.operate(total.operator, (total.value, None), (number, None)).0
    }

    pub(super) fn emit_total_end(&mut self) {
        let Some(total) = self.total.take() else { return };
        let [last, value, rounds] = [(); 3].map(|()| self.builder.append_block_param(total.end, I64));
        let other = self.cold_block();
        self.builder.switch_to_block(total.end);
        let misfit = self.builder.ins().band_imm_u(last, TAG_MASK as i64);
        self.leave_if(misfit, other);
        let result = self.with_total(Total { value, ..total }, last);
        self.give_number(result);

        self.builder.switch_to_block(other);
        let result = self.unless(rounds, last, |this| {
            this.transfer(&[value, last]);
            let block = this.word(address(total.block));
            this.call_back_rarely(callbacks::FINISH_TOTAL, [block])
        });
        self.give(result);
    }
}
