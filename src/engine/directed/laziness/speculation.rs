//! Suspended arithmetic whose operands turn out to be at hand is done at once. Nobody can tell, since it ends, cannot
//! fail and takes less time than suspending it. A counter or a total then never becomes a chain of suspensions.

use hashbrown::HashMap;

use crate::engine::directed::block::{Action, Block, Constant, Ending, Operand, ProcedureId, Step, Test};
use crate::engine::directed::{Program, Variable};
use crate::net::{Dialect, Operator, Version};

const MOST_STEPS: usize = 24;

/// What a variable is: a parameter, or else a number.
type Numbers = HashMap<Variable, Option<usize>>;

impl Program<'_> {
    /// For a procedure that is harmless if some of its parameters are unsigned numbers: a bit for each of those.
    pub(crate) fn harmless_with(&self, id: ProcedureId) -> Option<u64> {
        *self.procedure(id).harmless_with.get_or_init(|| {
            let count = self.procedure(id).parameter_count;
            let body = self.body(id);
            let size: usize = body.tree().iter().map(|block| block.steps.len() + 1).sum();
            let numbers = (0..count).map(|index| (Variable(index as u32), Some(index))).collect();
            let is_small = size <= MOST_STEPS && count <= u64::BITS as usize;
            (is_small && self.book.dialect != Dialect::Hvm2).then(|| self.needed_numbers(body, numbers)).flatten()
        })
    }

    fn needed_numbers(&self, block: &Block, mut numbers: Numbers) -> Option<u64> {
        let mut needed = 0;
        for step in &block.steps {
            match step.action {
                Action::Construct(_) => continue,
                Action::Force | Action::Predecessor => {}
                Action::Operate(operator) if self.is_total(operator, step) => {}
                _ => return None,
            }
            needed = step.operands.iter().try_fold(needed, |needed, &it| Some(needed | as_number(it, &numbers)?))?;
            numbers.insert(step.result, None);
        }
        match &block.ending {
            Ending::Return(_) => Some(needed),
            Ending::Apply { operands, .. } if operands.len() == 1 => Some(needed | as_number(operands[0], &numbers)?),
            Ending::Branch(branch) if let Test::Number { zero, positive } = &branch.test => {
                needed |= as_number(Operand::Copy(branch.subject), &numbers)?;
                Some(needed | self.needed_numbers(zero, numbers.clone())? | self.needed_numbers(positive, numbers)?)
            }
            _ => None,
        }
    }

    /// Whether unsigned operands always give an unsigned result.
    fn is_total(&self, operator: Operator, step: &Step) -> bool {
        let may_be_zero = !matches!(step.operands[1], Operand::Constant(Constant::Number(it)) if it.bits() != 0);
        let may_fail = self.is_hvm1 && operator.divides() && may_be_zero;
        (operator.version() == Version::One || operator == Operator::Case) && !may_fail
    }
}

/// The parameters that have to be unsigned numbers for an operand to be one.
fn as_number(operand: Operand, numbers: &Numbers) -> Option<u64> {
    match operand {
        Operand::Constant(Constant::Number(number)) => number.as_unsigned().map(|_| 0),
        _ => numbers.get(&operand.variable()?).map(|parameter| parameter.map_or(0, |index| 1 << index)),
    }
}
