//! What the code after a step will find out about its result anyway.

use super::Lowering;
use super::path::Point;
use crate::engine::directed::{Action, Ending, Operand, ProcedureId, Test, Variable};

/// The first thing that is done with a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
enum FirstUse {
    /// Anything but an unsigned number is an exit.
    Number,
    /// A promise would be noticed.
    Tested,
    Unchecked,
}

impl Lowering<'_, '_> {
    /// Whether a promise in this variable would be noticed anyway, before it is stored or passed on.
    pub(super) fn is_tested_before_use(&mut self, variable: Variable, point: Point) -> bool {
        self.first_use(variable, point) != FirstUse::Unchecked
    }

    pub(super) fn must_be_number(&mut self, variable: Variable, point: Point) -> bool {
        self.first_use(variable, point) == FirstUse::Number
    }

    fn first_use(&mut self, variable: Variable, point: Point) -> FirstUse {
        let is_mixed = self.backend.program.has_mixed_numbers;
        let mut later = point.block.steps[point.position..].iter();
        let is_it = |operand: &Operand| operand.variable() == Some(variable);
        let mut as_argument = |callee: ProcedureId, operands: &[Operand]| {
            let numbers = self.backend.admit(callee).unwrap_or_default().numbers;
            let is_checked = operands.iter().position(is_it).is_some_and(|index| numbers.has(index));
            if is_checked { FirstUse::Number } else { FirstUse::Unchecked }
        };
        if let Some(step) = later.find(|step| step.operands.iter().any(is_it)) {
            return match step.action {
                Action::Call(callee) => as_argument(callee, &step.operands),
                Action::Operate(_) if !is_mixed => FirstUse::Number,
                Action::Operate(_) | Action::OperateWith(_) | Action::Unpair => FirstUse::Tested,
                _ => FirstUse::Unchecked,
            };
        }
        match &point.block.ending {
            Ending::Branch(branch) if branch.subject == variable => {
                if matches!(branch.test, Test::Number { .. }) {
                    FirstUse::Number
                } else {
                    FirstUse::Tested
                }
            }
            Ending::Jump { procedure, operands } => as_argument(*procedure, operands),
            Ending::Return(_) => FirstUse::Tested,
            Ending::Branch(_) | Ending::Apply { .. } => FirstUse::Unchecked,
        }
    }
}
