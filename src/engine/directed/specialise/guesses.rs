//! Which constructors an application of an unknown value is a match on.
//!
//! A tagged match names its type. An untagged one looks like any application, so its type is guessed from how many
//! parameters its arms take.

use std::cmp::Reverse;

use smallvec::{SmallVec, smallvec};

use super::Specialiser;
use super::known::{Argument, Known};
use crate::engine::directed::lambda::{Atom, Operation};
use crate::engine::directed::written::Written;
use crate::engine::directed::{KindId, LambdaId, Meaning};
use crate::net::Label;

/// How many untagged types one match tests for, and how many are considered.
const GUESSED_TYPES: usize = 3;
const CONSIDERED_TYPES: usize = 256;
/// How many written constructors one match tests for.
const GUESSED_WRITTEN: usize = 12;
/// How many shapes of constructor one arm of a num-scott match tests for, and how many arms are followed.
const GUESSED_SHAPES: usize = 3;
const FOLLOWED_ARMS: usize = 256;

/// Constructors that choose the same arm and have the same number of fields.
pub(super) struct Candidate {
    pub(super) kinds: SmallVec<[KindId; 4]>,
    /// Worth inlining the arm for.
    pub(super) is_likely: bool,
}

impl Specialiser<'_> {
    pub(super) fn candidates(&self, arguments: &[Argument]) -> Option<Vec<Candidate>> {
        let label = arguments[0].0;
        if label == Label::FUNCTION {
            return self.num_scott_candidates(arguments).or_else(|| self.untagged_candidates(arguments));
        }
        let kinds = self.program.kinds.tagged(label)?;
        self.is_match(kinds[0], arguments).then(|| each_alone(kinds, true).collect())
    }

    fn is_match(&self, kind: KindId, arguments: &[Argument]) -> bool {
        self.program.kinds[kind].selection(arguments.iter().map(|&(label, _)| label)).is_some()
    }

    /// How many more arguments a value visibly takes.
    fn missing_arguments(&self, value: &Known) -> usize {
        match value {
            Known::Function(lambda, held) => self.program.lambda(*lambda).arity() - held.items.len(),
            _ => 0,
        }
    }

    fn untagged_candidates(&self, arguments: &[Argument]) -> Option<Vec<Candidate>> {
        let mut fitting: Vec<(usize, &[KindId])> = Vec::new();
        for kinds in self.program.kinds.untagged().iter().take(CONSIDERED_TYPES) {
            if !self.is_match(kinds[0], arguments) {
                continue;
            }
            let (arms, extra) = arguments.split_at(kinds.len());
            let needs = kinds.iter().map(|&kind| self.program.kinds[kind].arity() + extra.len());
            let misfit: usize =
                needs.zip(arms).map(|(need, (_, arm))| need.abs_diff(self.missing_arguments(arm))).sum();
            if misfit <= 1 && arms.iter().any(|(_, arm)| matches!(arm, Known::Function(..))) {
                fitting.push((misfit, kinds));
            }
        }
        fitting.sort_by_key(|&(misfit, _)| misfit);
        let best = fitting.first()?.0;
        Some(
            fitting.iter().take(GUESSED_TYPES).flat_map(|&(misfit, kinds)| each_alone(kinds, misfit == best)).collect(),
        )
    }

    /// One arm must visibly take the fields of some written constructor, which then tells how many arms there are.
    pub(super) fn written_candidates(&self, arguments: &[Argument]) -> Option<Vec<Candidate>> {
        let untagged = arguments.iter().take_while(|(label, _)| *label == Label::FUNCTION).count();
        let possible = || self.program.kinds.written().filter(|(_, written)| written.arm_count <= untagged);
        let misfit = |written: &Written| {
            let missing = self.missing_arguments(&arguments[written.arm].1);
            let need = written.field_count + arguments.len() - written.arm_count;
            (missing >= written.field_count).then(|| need.abs_diff(missing))
        };
        let with_fields = possible().filter(|(_, written)| written.field_count > 0);
        let fits = with_fields.filter_map(|(_, written)| Some((misfit(&written)?, Reverse(written.arm_count))));
        let (best, Reverse(arm_count)) = fits.min().filter(|&(misfit, _)| misfit <= 1)?;
        let mut chosen: Vec<(KindId, Written)> = possible().filter(|(_, it)| it.arm_count == arm_count).collect();
        chosen.retain(|(_, written)| match &arguments[written.arm].1 {
            arm if self.missing_arguments(arm) > 0 => misfit(written) == Some(best),
            arm => written.field_count == 0 || matches!(arm, Known::Variable(_)),
        });
        chosen.sort_by_key(|(_, written)| misfit(written) != Some(best));
        let candidate = |(kind, _)| Candidate { kinds: smallvec![kind], is_likely: true };
        Some(chosen.into_iter().take(GUESSED_WRITTEN).map(candidate).collect())
    }

    fn num_scott_candidates(&self, arguments: &[Argument]) -> Option<Vec<Candidate>> {
        let kinds = &self.program.kinds;
        let Known::Function(matcher, held) = &arguments[0].1 else { return None };
        let arities = self.tag_arms(*matcher, held.items.len()).filter(|_| !kinds.num_scott().is_empty())?;
        let mut candidates = Vec::new();
        for (tag, arity) in arities.into_iter().enumerate() {
            // Eta reduction hides parameters of an arm, and never adds any.
            let misfit = |kind: KindId| {
                let need = kinds[kind].arity() + arguments.len() - 1;
                (need < arity, need.abs_diff(arity))
            };
            let mut tagged: Vec<KindId> = kinds.num_scott().to_vec();
            tagged.retain(|&kind| kinds[kind].leading_number() == Some(tag as u64));
            tagged.sort_by_key(|&kind| misfit(kind));
            let shapes = tagged.chunk_by(|&first, &second| misfit(first) == misfit(second)).take(GUESSED_SHAPES);
            candidates.extend(
                shapes.enumerate().map(|(rank, kinds)| Candidate { kinds: kinds.into(), is_likely: rank == 0 }),
            );
        }
        (!candidates.is_empty()).then_some(candidates)
    }

    /// For a function that switches on its next argument: how many parameters the arm of each number takes.
    fn tag_arms(&self, mut matcher: LambdaId, mut held: usize) -> Option<Vec<usize>> {
        let mut arities = Vec::new();
        while let Some((zero, successor)) = self.tag_switch(matcher, held).filter(|_| arities.len() < FOLLOWED_ARMS) {
            arities.push(zero.map_or(0, |(arm, held)| self.program.lambda(arm).arity() - held));
            let Some(next) = successor else { return Some(arities) };
            (matcher, held) = next;
        }
        // The last arm takes the predecessor too.
        let last = (self.program.lambda(matcher).arity() - held).saturating_sub(1);
        (!arities.is_empty()).then(|| [arities, vec![last]].concat())
    }

    fn tag_switch(&self, id: LambdaId, held: usize) -> Option<(Option<Arm>, Option<Arm>)> {
        let lambda = self.program.lambda(id);
        let Meaning::Code(code) = &lambda.meaning else { return None };
        let last = code.statements.last()?;
        let is_tag = matches!(last.operands.first(), Some(Atom::Variable(subject)) if subject.index() == held);
        let arm = |atom: Atom| match atom {
            Atom::Reference(arm) => Some((arm, 0)),
            _ => code.statements.iter().find_map(|statement| match statement.operation {
                Operation::Close(arm) if Atom::Variable(statement.result) == atom => {
                    Some((arm, statement.operands.len()))
                }
                _ => None,
            }),
        };
        (matches!(last.operation, Operation::Switch(_)) && is_tag && held < lambda.arity())
            .then(|| (arm(last.operands[1]), arm(last.operands[2])))
    }
}

/// A lambda and the number of arguments that it holds.
type Arm = (LambdaId, usize);

fn each_alone(kinds: &[KindId], is_likely: bool) -> impl Iterator<Item = Candidate> {
    kinds.iter().map(move |&kind| Candidate { kinds: smallvec![kind], is_likely })
}
