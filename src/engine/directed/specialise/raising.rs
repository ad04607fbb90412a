//! Joins a call to the one application of its result, so that the function between them is never built.
//!
//! ```text
//! action = Loop(n);  next = state + 1;  r = apply action(next)        next = state + 1;  r = Loop(n, next)
//! ```

use super::Specialiser;
use super::calls::EXTRA_ARGUMENTS;
use crate::engine::directed::block::Operands;
use crate::engine::directed::{Action, Ending, Operand, ProcedureId, Step};
use crate::net::Label;

/// Longer blocks are left as they are, which keeps this linear.
const MOST_STEPS: usize = 256;

fn use_count(value: Operand, steps: &[Step], ending: &Ending) -> usize {
    let operands = steps.iter().flat_map(|step| &step.operands).chain(ending.operands());
    let here = operands.filter(|&&operand| operand == value).count();
    let Ending::Branch(branch) = ending else { return here };
    let below = branch.test.blocks().into_iter().chain([&branch.otherwise]);
    let below: usize = below.map(|block| use_count(value, &block.steps, &block.ending)).sum();
    here + below + usize::from(value.variable() == Some(branch.subject))
}

impl Specialiser<'_> {
    pub(super) fn join_applications(&self, steps: &mut Vec<Step>, ending: &mut Ending) {
        let mut position = 0;
        while position < steps.len() && steps.len() <= MOST_STEPS {
            if let Action::Apply(labels) = &steps[position].action
                && let Some((call, procedure, operands)) = self.joined(labels, &steps[position].operands, steps, ending)
            {
                steps[position].action = Action::Call(procedure);
                steps[position].operands = operands;
                steps.remove(call);
            } else {
                position += 1;
            }
        }
        if let Ending::Apply { labels, operands, .. } = &*ending
            && let Some((call, procedure, operands)) = self.joined(labels, operands, steps, ending)
        {
            *ending = Ending::Jump { procedure, operands };
            steps.remove(call);
        }
    }

    /// The position of the call that gives an application its function, and the call that does both.
    fn joined(
        &self,
        labels: &[Label],
        operands: &[Operand],
        steps: &[Step],
        ending: &Ending,
    ) -> Option<(usize, ProcedureId, Operands)> {
        let position = steps.iter().position(|step| Operand::Copy(step.result) == operands[0])?;
        let Action::Call(callee) = steps[position].action else { return None };
        let callee = self.program.procedure(callee);
        let request = callee.request.clone().extended(labels.len());
        let fits = !labels.is_empty()
            && labels.iter().all(|&label| label == Label::FUNCTION)
            && request.labels.len() <= EXTRA_ARGUMENTS
            && use_count(operands[0], steps, ending) == 1
            && self.program.affords(&request);
        let operands = steps[position].operands.iter().chain(&operands[1..]).copied().collect();
        fits.then(|| (position, self.program.grant(request, callee.origin), operands))
    }
}
