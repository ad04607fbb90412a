//! What one worker counts: interactions, exits from machine code, and samples of where its time goes.

use hashbrown::HashMap;

use crate::net::DefinitionId;

/// A constructor that meets its match, or a definition that meets all its arguments, is one interaction.
#[derive(Clone, Copy)]
pub(super) enum Interaction {
    Call,
    Match,
    Operate,
    Annihilate,
    Commute,
    Copy,
    Erase,
}

pub(super) const INTERACTION_NAMES: [&str; 7] = ["call", "match", "operate", "annihilate", "commute", "copy", "erase"];

/// Something done only to save time, or for want of a way to.
#[derive(Clone, Copy)]
pub(super) enum Shortcut {
    Staging,
    Fusion,
    Batch,
    StretchAhead,
    SharedDrop,
    ArrayCopy,
    Recompilation,
}

pub(super) const SHORTCUT_NAMES: [&str; 7] = [
    "closures staged",
    "closures fused",
    "batches",
    "stretches ahead",
    "shared drops",
    "arrays copied",
    "recompilations",
];

/// Why machine code handed over to the general engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum ExitReason {
    FullStack,
    /// Another worker asked for work, or the stack was being unwound already.
    Interrupted,
    /// A value was still being computed.
    Promise,
    /// The rest of a list had been postponed.
    Postponed,
    /// A value lay behind a future that had been filled.
    Future,
    /// A value was a reference to a definition without parameters.
    Constant,
    /// A value was the parameter of an opened function, or a node of the plain calculus.
    Wire,
    /// A value was a function, or of some other kind than the code was made for.
    OtherValue,
    /// The callee had no machine code.
    NoCode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Activity {
    MachineCode,
    Procedures,
    /// The plain interaction rules, and moving jobs about.
    Rules,
    GeneratingCode,
    Idle,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    pub(super) interactions: [u64; INTERACTION_NAMES.len()],
    pub(super) exits: HashMap<(DefinitionId, ExitReason), u64>,
    pub(super) samples: HashMap<(Activity, Option<DefinitionId>), u64>,
    pub(super) steals: u64,
    pub(super) shortcuts: [u64; SHORTCUT_NAMES.len()],
    pub(super) carved_words: usize,
    /// The redexes available in each round.
    pub(super) rounds: Vec<u64>,
}

impl Tally {
    pub(super) fn note(&mut self, shortcut: Shortcut) {
        self.shortcuts[shortcut as usize] += 1;
    }

    pub(super) fn add(&mut self, other: Tally) {
        self.interactions.iter_mut().zip(other.interactions).for_each(|(total, count)| *total += count);
        other.exits.into_iter().for_each(|(key, count)| *self.exits.entry(key).or_default() += count);
        other.samples.into_iter().for_each(|(key, count)| *self.samples.entry(key).or_default() += count);
        self.steals += other.steals;
        self.shortcuts.iter_mut().zip(other.shortcuts).for_each(|(total, count)| *total += count);
        self.carved_words += other.carved_words;
        self.rounds.extend(other.rounds);
    }
}
