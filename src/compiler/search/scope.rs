//! What surrounds a search.

use hashbrown::HashMap;

use super::goal::Sequence;
use crate::compiler::syntax::Name;

/// What may fail where a search stands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum MayFail {
    Forbidden,
    /// In the entry point: calls of `?` definitions, and `(? term pattern)`.
    Calls,
    /// In a premise: a `match-first` as well.
    Searches,
    /// In a `?` definition: a `let` or a `match` as well.
    Matches,
}

#[derive(Default)]
pub(super) struct Scope {
    /// Outermost first.
    locals: Vec<Name>,
    /// For each binding of a name, innermost last, the sequence that it plainly holds.
    sequences: HashMap<Name, Vec<Option<Sequence>>>,
}

impl Scope {
    pub(super) fn contains(&self, name: Name) -> bool {
        self.sequences.get(&name).is_some_and(|bindings| !bindings.is_empty())
    }

    pub(super) fn sequence(&self, name: Name) -> Option<Sequence> {
        *self.sequences.get(&name)?.last()?
    }

    /// What [`Scope::take_from`] needs in order to end the variables that are bound from now on.
    pub(super) fn mark(&self) -> usize {
        self.locals.len()
    }

    pub(super) fn bind(&mut self, name: Name) {
        self.bind_sequence(name, None);
    }

    pub(super) fn bind_sequence(&mut self, name: Name, sequence: Option<Sequence>) {
        self.locals.push(name);
        self.sequences.entry(name).or_default().push(sequence);
    }

    pub(super) fn take_from(&mut self, mark: usize) -> Vec<Name> {
        let ended = self.locals.split_off(mark);
        for &name in &ended {
            self.sequences.entry(name).or_default().pop();
        }
        ended
    }
}
