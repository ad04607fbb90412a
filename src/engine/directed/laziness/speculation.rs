//! A suspended term that only does a bounded amount of arithmetic and building is done at once, if its operands turn
//! out to be at hand. Nobody can tell, since it ends and cannot fail, and it takes less time than suspending its parts.
//! A counter or a total then never becomes a chain of suspensions.
//!
//! Where the code alone does not show that it cannot fail, the runtime may make a *trial* of it.

use hashbrown::HashMap;

use crate::engine::directed::block::{Action, Block, Constant, Ending, Operand, ProcedureId, Step, Test};
use crate::engine::directed::{Program, Variable};
use crate::net::{Builtin, Dialect, Operator, Version};
use crate::stack::deeper;

/// On any one path, with those of its callees. Recursion uses them up.
const MOST_STEPS: usize = 400;
/// In a procedure's own body, on all paths.
const MOST_SIZE: usize = 64;
/// Of a procedure that is tried, on all paths and with its callees.
const MOST_TRIED: usize = 128;

/// What a variable is: a parameter, or else a number.
type Numbers = HashMap<Variable, Option<usize>>;

/// That code is harmless, on a condition.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::engine::directed) struct Harmless {
    /// A bit for each parameter that has to be an unsigned number.
    numbers: u64,
    steps: usize,
}

impl Harmless {
    fn then(self, next: Harmless) -> Harmless {
        Harmless { numbers: self.numbers | next.numbers, steps: self.steps + next.steps }
    }

    fn or(self, other: Harmless) -> Harmless {
        Harmless { numbers: self.numbers | other.numbers, steps: self.steps.max(other.steps) }
    }
}

impl Program<'_> {
    /// For a procedure that is harmless if some of its parameters are unsigned numbers: a bit for each of those.
    pub(crate) fn harmless_with(&self, id: ProcedureId) -> Option<u64> {
        let found = self.harmless_within(id, MOST_STEPS);
        self.procedure(id).harmless.get_or_init(|| found).map(|harmless| harmless.numbers)
    }

    /// A trial takes longer than a suspension does in machine code, so it is kept for where that costs memory: reads of
    /// arrays, and HVM1's rules, whose totals are never certain to be needed.
    pub(crate) fn is_worth_trying(&self, id: ProcedureId) -> bool {
        *self.procedure(id).is_worth_trying.get_or_init(|| {
            let reads = |step: &&Step| matches!(step.action, Action::Builtin(Builtin::ArrayGet | Builtin::ArrayLength));
            self.book.dialect != Dialect::Hvm2
                && self.steps_of_trial(id).is_some_and(|steps| self.is_hvm1 || steps.iter().any(reads))
        })
    }

    /// With those of its callees, if a procedure ends soon, and usually only computes with numbers and reads arrays.
    fn steps_of_trial(&self, id: ProcedureId) -> Option<Vec<&Step>> {
        let mut steps = Vec::new();
        let mut pending = vec![id];
        let mut size_left = MOST_TRIED;
        while let Some(id) = pending.pop() {
            for block in self.body(id).tree() {
                size_left = size_left.checked_sub(block.steps.len() + 1)?;
                for step in &block.steps {
                    match step.action {
                        Action::Call(callee) => pending.push(callee),
                        Action::Force if step.operands[0].variable().is_some() => {}
                        Action::Operate(_) | Action::Predecessor => {}
                        Action::Builtin(Builtin::ArrayGet | Builtin::ArrayLength) => {}
                        Action::Builtin(builtin) if builtin.is_test() => {}
                        // A trial gives up at these, but they are rare.
                        Action::Builtin(Builtin::Fail) => {}
                        Action::Construct(kind) if self.stuck.has(kind) => {}
                        _ => return None,
                    }
                }
                steps.extend(&block.steps);
                match &block.ending {
                    Ending::Jump { procedure, .. } => pending.push(*procedure),
                    Ending::Return(_) => {}
                    Ending::Apply { labels, .. } if labels.is_empty() => {}
                    Ending::Branch(branch) if matches!(branch.test, Test::Number { .. }) => {}
                    _ => return None,
                }
            }
        }
        Some(steps)
    }

    /// A failure is not remembered, since it may be the limit's.
    fn harmless_within(&self, id: ProcedureId, limit: usize) -> Option<Harmless> {
        let procedure = self.procedure(id);
        if let Some(known) = procedure.harmless.get() {
            return known.filter(|known| known.steps <= limit);
        }
        let (body, count) = (self.body(id), procedure.parameter_count);
        let size: usize = body.tree().iter().map(|block| block.steps.len() + 1).sum();
        if size > MOST_SIZE || count > u64::BITS as usize || self.book.dialect == Dialect::Hvm2 {
            return None;
        }
        let numbers = (0..count).map(|index| (Variable(index as u32), Some(index))).collect();
        let found = deeper(|| self.harmless_block(body, numbers, limit))?;
        *procedure.harmless.get_or_init(|| Some(found))
    }

    fn harmless_block(&self, block: &Block, mut numbers: Numbers, limit: usize) -> Option<Harmless> {
        let mut total = Harmless { numbers: 0, steps: block.steps.len() + 1 };
        for step in &block.steps {
            match step.action {
                Action::Construct(_) => continue,
                Action::Suspend(callee) | Action::Call(callee) => {
                    let left = limit.checked_sub(total.steps)?;
                    total = total.then(self.harmless_call(callee, &step.operands, &numbers, left)?);
                    continue;
                }
                Action::Force | Action::Predecessor => {}
                Action::Builtin(Builtin::Is | Builtin::IsInteger | Builtin::IsData | Builtin::IsEvaluated) => {}
                Action::Operate(operator) if self.is_total(operator, step) => {}
                _ => return None,
            }
            total = total.then(as_numbers(step.operands.iter().copied(), &numbers)?);
            numbers.insert(step.result, None);
        }
        let left = limit.checked_sub(total.steps)?;
        Some(total.then(match &block.ending {
            Ending::Return(_) => Harmless::default(),
            Ending::Jump { procedure, operands } => self.harmless_call(*procedure, operands, &numbers, left)?,
            Ending::Apply { operands, .. } if operands.len() == 1 => as_numbers([operands[0]], &numbers)?,
            Ending::Branch(branch) if let Test::Number { zero, positive } = &branch.test => {
                let subject = as_numbers([Operand::Copy(branch.subject)], &numbers)?;
                let zero = self.harmless_block(zero, numbers.clone(), left)?;
                subject.then(zero.or(self.harmless_block(positive, numbers, left)?))
            }
            _ => return None,
        }))
    }

    fn harmless_call(
        &self,
        id: ProcedureId,
        operands: &[Operand],
        numbers: &Numbers,
        limit: usize,
    ) -> Option<Harmless> {
        let callee = self.harmless_within(id, limit)?;
        let tested = operands.iter().enumerate().filter(|&(index, _)| callee.numbers >> index & 1 == 1);
        Some(Harmless { steps: callee.steps, ..as_numbers(tested.map(|(_, &operand)| operand), numbers)? })
    }

    /// Whether unsigned operands always give an unsigned result.
    fn is_total(&self, operator: Operator, step: &Step) -> bool {
        let may_be_zero = !matches!(step.operands[1], Operand::Constant(Constant::Number(it)) if it.bits() != 0);
        let may_fail = self.is_hvm1 && operator.divides() && may_be_zero;
        (operator.version() == Version::One || operator == Operator::Case) && !may_fail
    }
}

/// The condition on which all the operands are unsigned numbers.
fn as_numbers(operands: impl IntoIterator<Item = Operand>, numbers: &Numbers) -> Option<Harmless> {
    let bit = |operand: Operand| match operand {
        Operand::Constant(Constant::Number(number)) => number.as_unsigned().map(|_| 0),
        _ => numbers.get(&operand.variable()?).map(|parameter| parameter.map_or(0, |index| 1 << index)),
    };
    let numbers = operands.into_iter().try_fold(0, |bits, operand| Some(bits | bit(operand)?))?;
    Some(Harmless { numbers, steps: 0 })
}
