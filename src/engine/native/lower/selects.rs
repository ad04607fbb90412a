//! A switch that goes both ways often, as conditional moves.
//!
//! ```text
//! match v0:  0: jump Find(key, left)          next = select(v0, right, left)
//!     positive: jump Find(key, right)         jump Find(key, next)
//! ```
//!
//! Both arms must end alike, after a little arithmetic that cannot fail. All that can exit is tested at the switch.

use cranelift_codegen::ir::{InstBuilder, Value};

use super::Lowering;
use super::path::{Hold, Path, Point, Shape, Slot};
use super::totals::is_unsigned_constant;
use crate::engine::directed::{Action, Block, Ending, Operand, Step, Variable};
use crate::engine::native::numbers::Numbers;
use crate::net::{NumberKind, Operator, Version};

/// Both arms together may have this many steps.
const MOST_STEPS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Return,
    Loop,
    /// The last operand is the term for the total.
    Fold,
}

struct Arm<'run> {
    steps: &'run [Step],
    end: End,
    operands: Vec<Operand>,
}

/// How the two arms' operands at one position become one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Merge {
    Same,
    Numbers,
    Loans,
}

impl Arm<'_> {
    fn computes(&self, operand: Operand) -> bool {
        self.steps.iter().any(|step| operand.variable() == Some(step.result))
    }
}

fn is_harmless(step: &Step) -> bool {
    let is_unsigned = step.seen.pairs().all(|kinds| kinds == [NumberKind::Unsigned; 2]);
    let is_quick = |divisor: Operand| matches!(divisor, Operand::Constant(constant) if constant.is_positive_count());
    match step.action {
        Action::Predecessor => true,
        Action::Operate(operator) => {
            is_unsigned
                && operator.version() == Version::One
                && operator != Operator::Combine
                && (!operator.divides() || is_quick(step.operands[1]))
        }
        _ => false,
    }
}

fn may_be_number(path: &Path, operand: Operand) -> bool {
    let is_open = |slot: &Slot| matches!(slot.shape, Shape::Unknown | Shape::Number) && slot.float.is_none();
    operand.variable().map_or(is_unsigned_constant(operand), |variable| is_open(&path[variable]))
}

impl<'run> Lowering<'_, 'run> {
    fn arm(&self, block: &'run Block) -> Option<Arm<'run>> {
        let arm = match (&block.ending, self.fold(block)) {
            (_, Some(fold)) => Arm {
                steps: &block.steps[..block.steps.len() - 2],
                end: End::Fold,
                operands: [&fold.call.operands[..], &[fold.term]].concat(),
            },
            (&Ending::Return(operand), _) => Arm { steps: &block.steps, end: End::Return, operands: vec![operand] },
            (Ending::Jump { procedure, operands }, _) if *procedure == block.procedure => {
                Arm { steps: &block.steps, end: End::Loop, operands: operands.to_vec() }
            }
            _ => return None,
        };
        arm.steps.iter().all(is_harmless).then_some(arm)
    }

    fn merge(&mut self, path: &Path, arms: &[Arm; 2], index: usize) -> Option<Merge> {
        let both = |test: &dyn Fn(&Arm, Operand) -> bool| arms.iter().all(|arm| test(arm, arm.operands[index]));
        let [first, second] = arms.each_ref().map(|arm| arm.operands[index]);
        let is_term = arms[0].end == End::Fold && index + 1 == arms[0].operands.len();
        let is_argument = arms[0].end != End::Return && !is_term;
        let is_checked =
            is_term || (is_argument && self.backend.convention(self.version.procedure)?.numbers.has(index));
        let is_number = |arm: &Arm, operand: Operand| {
            let is_known = |variable: Variable| matches!(path[variable].shape, Shape::Number);
            arm.computes(operand)
                || (may_be_number(path, operand) && (is_checked || operand.variable().is_none_or(is_known)))
        };
        let is_lent = |arm: &Arm, operand: Operand| {
            let is_lent =
                |it: Variable| matches!(path[it].shape, Shape::Unknown) && path[path.keeper(it)].hold == Hold::Lent;
            !arm.computes(operand) && operand.variable().is_some_and(is_lent)
        };
        if first.copied() == second.copied() && both(&|arm, operand| !arm.computes(operand)) {
            Some(Merge::Same)
        } else if both(&is_number) {
            Some(Merge::Numbers)
        } else {
            (is_argument && self.version.lent.has(index) && both(&is_lent)).then_some(Merge::Loans)
        }
    }

    /// Ends the block without a branch, and says whether it could. The first block is for zero.
    pub(super) fn select_arm(
        &mut self,
        path: &mut Path,
        tested: Value,
        blocks: [&'run Block; 2],
        point: Point<'_, 'run>,
    ) -> bool {
        let [Some(zero), Some(positive)] = blocks.map(|block| self.arm(block)) else { return false };
        let is_small = zero.steps.len() + positive.steps.len() <= MOST_STEPS;
        if zero.end != positive.end || !is_small || self.backend.numbers != Numbers::Wide {
            return false;
        }
        let arms = [zero, positive];
        let merges: Option<Vec<Merge>> = (0..arms[0].operands.len()).map(|it| self.merge(path, &arms, it)).collect();
        let Some(merges) = merges else { return false };
        let mut numbers = Vec::new();
        for arm in &arms {
            let merged = arm.operands.iter().zip(&merges).filter(|&(_, &merge)| merge == Merge::Numbers);
            let used = arm.steps.iter().flat_map(|step| &step.operands).chain(merged.map(|(operand, _)| operand));
            numbers.extend(used.filter(|&&operand| !arm.computes(operand)));
        }
        if !numbers.iter().all(|&operand| may_be_number(path, operand)) {
            return false;
        }
        self.require_numbers(path, &numbers, point);

        let [on_zero, on_positive] = arms.each_ref().map(|arm| self.run_arm(path.clone(), arm, &merges, point));
        let mut operands = arms[0].operands.clone();
        for (index, (if_zero, if_positive)) in on_zero.into_iter().zip(on_positive).enumerate() {
            let Some((if_zero, if_positive)) = if_zero.zip(if_positive) else { continue };
            let value = self.builder.ins().select(tested, if_positive, if_zero);
            let is_loan = merges[index] == Merge::Loans;
            let slot = if is_loan { Slot::new(value, Hold::Lent) } else { Slot::plain(value, Shape::Number) };
            let descends = is_loan && arms.iter().all(|arm| path.is_below(arm.operands[index], index));
            operands[index] = Operand::Move(Variable(path.slots.len() as u32));
            path.slots.push(Slot { part_of: descends.then_some(index), ..slot });
        }
        match (arms[0].end, &operands[..]) {
            (End::Return, _) => self.finish(path, operands[0], point),
            (End::Fold, [operands @ .., term]) => self.add_to_total(path, *term, operands, point),
            _ => self.tail_call(path, self.version.procedure, &operands, point),
        }
        true
    }

    /// The values of the operands that differ between the arms.
    fn run_arm(&mut self, mut path: Path, arm: &Arm, merges: &[Merge], point: Point<'_, 'run>) -> Vec<Option<Value>> {
        for step in arm.steps {
            let is_lowered = self.arithmetic(&mut path, step, point);
            debug_assert!(is_lowered);
        }
        let operands = arm.operands.iter().zip(merges);
        operands.map(|(&operand, &merge)| (merge != Merge::Same).then(|| self.look(&mut path, operand))).collect()
    }
}
