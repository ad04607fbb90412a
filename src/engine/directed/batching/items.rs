//! Tells the work of a lazy loop's rounds from what it forces to get from one round to the next.
//!
//! ```text
//! List.cons(v2, v3):  v4 = force(v2);  v5 = v1 + v4;  v6 = force(v3);  jump Sum(v6, v5)
//! ```
//!
//! Forcing `v2` is like a call that later rounds do not wait for. Forcing `v3` is not.

use crate::engine::directed::Variable;
use crate::engine::directed::block::{Action, Block, Ending, Operand, Step};

pub(super) fn forced_items<'a>(blocks: &[&'a Block], parameter_count: usize) -> Vec<&'a Step> {
    let is_item = |block: &Block, step: &Step| {
        step.action == Action::Force
            && step.operands[0].variable().is_some_and(|variable| variable.index() >= parameter_count)
            && !leads_on(block, step.result, vec![step.result])
    };
    blocks.iter().flat_map(|&block| block.steps.iter().filter(move |step| is_item(block, step))).collect()
}

/// Whether the next round is passed a value, or a test looks at one of those that follow from it without a call.
fn leads_on(block: &Block, value: Variable, mut derived: Vec<Variable>) -> bool {
    let mentions = |operands: &[Operand], variables: &[Variable]| {
        operands.iter().filter_map(|operand| operand.variable()).any(|variable| variables.contains(&variable))
    };
    for step in &block.steps {
        if step.action == Action::Call(block.procedure) && mentions(&step.operands, &[value]) {
            return true;
        }
        if !step.action.is_call() && mentions(&step.operands, &derived) {
            derived.extend((0..step.action.result_count()).map(|index| step.result.plus(index)));
        }
    }
    match &block.ending {
        Ending::Jump { procedure, operands } => *procedure == block.procedure && mentions(operands, &[value]),
        Ending::Branch(branch) => {
            derived.contains(&branch.subject)
                || branch.test.blocks().into_iter().any(|block| leads_on(block, value, derived.clone()))
        }
        Ending::Return(_) | Ending::Apply { .. } => false,
    }
}
