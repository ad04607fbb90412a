//! Finds the loops that only rearrange the lists that they are given, as a merge or an append does.
//!
//! Such a loop ends with its lists, and builds in their nodes if nobody else has them. So it need not be streamed.

use super::block::{Action, Block, Ending, Operand, Test};

/// A bit for each parameter.
type Parameters = u64;

/// What one round passes on.
struct Round {
    /// The parameters that it passes as they are, and those of which it passes a part.
    kept: Parameters,
    shortened: Parameters,
}

/// `parents` has the parameter that each variable is a part of. Gives nothing if there is other work.
fn note_rounds(block: &Block, parents: &mut Vec<Option<usize>>, count: usize, rounds: &mut Vec<Round>) -> Option<()> {
    let mut note = |operands: &[Operand], parents: &[Option<usize>]| {
        let mut round = Round { kept: 0, shortened: 0 };
        for (index, variable) in operands.iter().enumerate().filter_map(|(index, it)| Some((index, it.variable()?))) {
            round.kept |= u64::from(variable.index() == index) << index;
            round.shortened |= u64::from(parents[variable.index()] == Some(index)) << index;
        }
        rounds.push(round);
    };
    for (position, step) in block.steps.iter().enumerate() {
        parents[step.result.index()..][..step.action.result_count()].fill(None);
        if block.hole_at(position).is_some() {
            note(&step.operands, parents);
        } else if !step.action.is_cheap() && !matches!(step.action, Action::Predecessor | Action::Unpair) {
            return None;
        }
    }
    let branch = match &block.ending {
        Ending::Jump { procedure, operands } if *procedure == block.procedure => {
            note(operands, parents);
            return Some(());
        }
        Ending::Jump { .. } | Ending::Apply { .. } => return None,
        Ending::Return(_) => return Some(()),
        Ending::Branch(branch) => branch,
    };
    let Test::Kind(cases) = &branch.test else {
        return branch.test.blocks().into_iter().try_for_each(|arm| note_rounds(arm, parents, count, rounds));
    };
    let subject = branch.subject.index();
    let parent = if subject < count { Some(subject) } else { parents[subject] };
    cases.iter().try_for_each(|case| {
        parents[case.first_field.index()..][..case.is_field_used.len()].fill(parent);
        note_rounds(&case.block, parents, count, rounds)
    })
}

impl Block {
    /// For a body: the parameters that are its lists. None of them ever grows, and each round shortens one.
    pub(crate) fn rearranged_parameters(&self, parameter_count: usize) -> Option<impl Iterator<Item = usize>> {
        let mut rounds = Vec::new();
        if parameter_count > Parameters::BITS as usize {
            return None;
        }
        crate::stack::with_room(1 << 20, || {
            note_rounds(self, &mut vec![None; self.variable_count], parameter_count, &mut rounds)
        })?;
        let shortened = rounds.iter().fold(0, |all, round| all | round.shortened);
        let lists = rounds.iter().fold(shortened, |all, round| all & (round.kept | round.shortened));
        let always_shortens = lists != 0 && rounds.iter().all(|round| round.shortened & lists != 0);
        always_shortens.then(|| (0..parameter_count).filter(move |index| lists >> index & 1 == 1))
    }
}
