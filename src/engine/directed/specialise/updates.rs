//! Arranges a block so that an array has no other owner when it is changed.
//!
//! ```text
//! b = set(i, 1, a);  x = get(j, a)                       x = get(j, a);  b = set(i, 1, a)
//! x = get(i, a);  y = F(x);  b = set(i, y, a)            x = get(i, a);  c = set(i, *, a);  y = F(x);  b = set(i, y, c)
//! ```
//!
//! The second makes `F` the only owner of the element, which may be an array too.

use smallvec::smallvec;

use super::Specialiser;
use crate::engine::directed::{Action, Constant, Operand, Step};
use crate::net::Builtin;

/// How many steps to either side of an update are looked at, which keeps a long block linear.
const WINDOW: usize = 128;

fn updated_array(step: &Step) -> Option<Operand> {
    let Action::Builtin(builtin) = step.action else { return None };
    Some(step.operands[builtin.updated_operand()?]).filter(|array| array.variable().is_some())
}

fn results(step: &Step) -> impl Iterator<Item = Operand> {
    (0..step.action.result_count()).map(|index| Operand::Copy(step.result.plus(index)))
}

/// Moves the first step, and all that need it, behind the other users of its array.
fn update_last(steps: &mut [Step], array: Operand) {
    let mut late: Vec<Operand> = results(&steps[0]).collect();
    let mut last_reader = 0;
    for (index, step) in steps.iter().enumerate().skip(1) {
        if step.operands.iter().any(|operand| late.contains(operand)) {
            late.extend(results(step));
        } else if step.operands.contains(&array) {
            last_reader = index;
        }
    }
    steps[..=last_reader].sort_by_key(|step| late.contains(&Operand::Copy(step.result)));
}

/// Where the element that the last step replaces is first handed to something that might change it.
fn first_handover(steps: &[Step]) -> Option<usize> {
    let (set, earlier) = steps.split_last().filter(|(set, _)| set.action == Action::Builtin(Builtin::ArraySet))?;
    let [index, _, array] = set.operands[..] else { return None };
    let get = earlier
        .iter()
        .rposition(|step| step.action == Action::Builtin(Builtin::ArrayGet) && step.operands[..] == [index, array])?;
    let element = Operand::Copy(earlier[get].result);
    let may_change = |step: &Step| {
        updated_array(step) == Some(element) || (step.action.is_call() && step.operands.contains(&element))
    };
    let handover = get + earlier[get..].iter().position(may_change)?;
    earlier[handover..].iter().all(|step| !step.operands.contains(&array)).then_some(handover)
}

impl Specialiser<'_> {
    pub(super) fn keep_updates_in_place(&mut self, steps: &mut Vec<Step>) {
        for position in (0..steps.len()).rev() {
            if let Some(array) = updated_array(&steps[position]) {
                let end = steps.len().min(position + WINDOW);
                update_last(&mut steps[position..end], array);
            }
        }
        let mut position = 0;
        while position < steps.len() {
            let start = position.saturating_sub(WINDOW);
            if let Some(handover) = first_handover(&steps[start..=position]) {
                let set = &mut steps[position];
                let emptied = self.fresh(1);
                let array = std::mem::replace(&mut set.operands[2], Operand::Copy(emptied));
                let operands = smallvec![set.operands[0], Operand::Constant(Constant::Eraser), array];
                let clear = Step::new(set.action.clone(), operands, emptied, set.origin);
                steps.insert(start + handover, clear);
                position += 1;
            }
            position += 1;
        }
    }
}
