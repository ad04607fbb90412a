//! Settles who owns what in a procedure: marks last uses, lists what each block drops, and removes unused steps.

use hashbrown::HashSet;

use super::Variable;
use super::block::{Action, Block, Branch, Ending, Operand, Test};

type Live = HashSet<Variable>;

pub(super) fn assign_ownership(body: &mut Block, parameter_count: usize) {
    let live = of_block(body);
    body.dropped = (0..parameter_count as u32).map(Variable).filter(|parameter| !live.contains(parameter)).collect();
}

fn of_block(block: &mut Block) -> Live {
    let mut live = Live::new();
    match &mut block.ending {
        Ending::Return(operand) => mark_uses(std::slice::from_mut(operand), &mut live),
        Ending::Jump { operands, .. } | Ending::Apply { operands, .. } => mark_uses(operands, &mut live),
        Ending::Branch(branch) => live = of_branch(branch),
    }
    block.steps.reverse();
    block.steps.retain_mut(|step| {
        step.is_used[0] = live.remove(&step.result);
        step.is_used[1] = step.action.result_count() == 2 && live.remove(&step.result.plus(1));
        let is_needed = step.is_used[0]
            || !matches!(
                step.action,
                Action::Predecessor | Action::Literal(_) | Action::Construct(_) | Action::Suspend(_)
            );
        if is_needed {
            mark_uses(&mut step.operands, &mut live);
        }
        is_needed
    });
    block.steps.reverse();
    live
}

fn mark_uses(operands: &mut [Operand], live: &mut Live) {
    for operand in operands.iter_mut().rev() {
        if let Some(variable) = operand.variable() {
            *operand = if live.insert(variable) { Operand::Move(variable) } else { Operand::Copy(variable) };
        }
    }
}

fn of_branch(branch: &mut Branch) -> Live {
    let mut blocks = vec![(of_block(&mut branch.otherwise), &mut branch.otherwise)];
    match &mut branch.test {
        Test::Number { zero, positive } => {
            blocks.extend([(of_block(zero), &mut **zero), (of_block(positive), positive)])
        }
        Test::Kind(cases) => {
            for case in cases {
                let mut live = of_block(&mut case.block);
                for (field, is_used) in case.is_field_used.iter_mut().enumerate() {
                    *is_used = live.remove(&case.first_field.plus(field));
                }
                case.is_subject_used = !live.insert(branch.subject);
                blocks.push((live, &mut case.block));
            }
        }
    }
    let live: Live = blocks.iter().flat_map(|(live, _)| live).copied().chain([branch.subject]).collect();
    branch.live = live.iter().copied().collect();
    branch.live.sort_unstable();
    for (used, block) in blocks {
        block.dropped = branch.live.iter().copied().filter(|variable| !used.contains(variable)).collect();
    }
    live
}
