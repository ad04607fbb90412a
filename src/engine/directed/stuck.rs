//! The kinds that stand for what is stuck, in a book of HVM1's rules.

use std::ops::Range;

use hashbrown::HashMap;

use super::kinds::{KindId, Kinds};
use crate::net::{Book, DefinitionId, Evaluation, Operator, hvm1};

/// What a stuck term is an attempt at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Attempt {
    Application,
    Operation(Operator),
    Call(DefinitionId),
}

#[derive(Debug, Default)]
pub(crate) struct StuckKinds {
    /// The compiler declares them in a row.
    pub(crate) range: Range<u16>,
    attempts: HashMap<KindId, Attempt>,
    kinds: HashMap<Attempt, KindId>,
}

impl StuckKinds {
    pub(super) fn new(book: &Book, kinds: &Kinds) -> StuckKinds {
        if book.evaluation != Evaluation::Hvm1 {
            return StuckKinds::default();
        }
        let definitions: HashMap<&str, DefinitionId> = book.ids().map(|id| (&*book[id].name, id)).collect();
        let attempt = |callee: &str, arity: usize| match hvm1::operators().find(|it| it.symbol() == callee) {
            Some(operator) => (arity == 2).then_some(Attempt::Operation(operator)),
            None if callee == hvm1::APPLICATION => (arity == 2).then_some(Attempt::Application),
            None => definitions.get(callee).copied().map(Attempt::Call),
        };
        let found = kinds.iter().filter_map(|(id, kind)| {
            Some((id, attempt(hvm1::stuck_callee(&book[kind.constructor()?].name)?, kind.arity())?))
        });
        let attempts: HashMap<KindId, Attempt> = found.collect();
        let ends = attempts.keys().min().zip(attempts.keys().max());
        let kinds = attempts.iter().map(|(&kind, &attempt)| (attempt, kind)).collect();
        StuckKinds { range: ends.map_or(0..0, |(first, last)| first.0..last.0 + 1), attempts, kinds }
    }

    pub(crate) fn has(&self, kind: KindId) -> bool {
        self.range.contains(&kind.0)
    }

    pub(crate) fn attempt(&self, kind: KindId) -> Option<Attempt> {
        self.attempts.get(&kind).copied()
    }

    pub(crate) fn kind_of(&self, attempt: Attempt) -> Option<KindId> {
        self.kinds.get(&attempt).copied()
    }
}
