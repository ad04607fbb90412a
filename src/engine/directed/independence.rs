//! Which calls of a procedure can run beside each other.

use super::block::{Action, Block, Ending, Operand, Step};

fn is_call(step: &Step) -> bool {
    step.action.is_call() || step.action == Action::Force
}

fn is_late(operand: &Operand, late: &[bool]) -> bool {
    operand.variable().is_some_and(|variable| late[variable.index()])
}

impl Block {
    /// For a body: whether a call can start while the parameters marked `late` have no value yet.
    pub(crate) fn can_call_without(&self, mut late: Vec<bool>) -> bool {
        late.resize(self.variable_count, false);
        self.can_call(0, late, &|_, _| false)
    }

    /// For a body: whether it builds a list in a loop, and calls something else on the way. Only then can it gain from
    /// running beside its consumer: any other loop is slow only when it waits for memory, which two cores make worse.
    pub(super) fn works_for_its_cells(&self) -> bool {
        let is_work = |step: &Step| is_call(step) && step.action != Action::Call(self.procedure);
        self.has_holes() && self.tree().iter().any(|block| block.steps.iter().any(is_work))
    }

    /// For a body: whether other work can start while one of its calls is running.
    pub(super) fn may_fork(&self) -> bool {
        let can_jump = |ending: &Ending, late: &[bool]| match ending {
            Ending::Jump { procedure, operands } if *procedure == self.procedure => {
                self.can_call_without(operands.iter().map(|operand| is_late(operand, late)).collect())
            }
            Ending::Jump { operands, .. } => !operands.iter().any(|operand| is_late(operand, late)),
            Ending::Apply { operands, .. } => !is_late(&operands[0], late),
            Ending::Return(_) | Ending::Branch(_) => false,
        };
        let blocks = self.tree();
        let mut calls = blocks.iter().flat_map(|block| (0..block.steps.len()).map(move |position| (block, position)));
        // Working it out for a very long body would take longer than asking it for work.
        self.variable_count > 256
            || calls.any(|(block, position)| {
                is_call(&block.steps[position]) && {
                    let mut late = vec![false; self.variable_count];
                    late[block.steps[position].result.index()] = true;
                    block.can_call(position + 1, late, &can_jump)
                }
            })
    }

    fn can_call(&self, position: usize, mut late: Vec<bool>, can_jump: &impl Fn(&Ending, &[bool]) -> bool) -> bool {
        for step in &self.steps[position..] {
            let waits = step.operands.iter().any(|operand| is_late(operand, &late));
            if !waits && is_call(step) {
                return true;
            }
            late[step.result.index()..][..step.action.result_count()].fill(waits);
        }
        match &self.ending {
            Ending::Branch(branch) => {
                !late[branch.subject.index()]
                    && branch.test.blocks().iter().any(|block| block.can_call(0, late.clone(), can_jump))
            }
            ending => can_jump(ending, &late),
        }
    }
}
