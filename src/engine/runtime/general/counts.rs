//! Counts the general engine's interactions.

use std::sync::atomic::Ordering;

use crate::engine::runtime::{Limit, Worker};

/// A constructor that meets its match, or a definition that meets all its arguments, is one interaction.
#[derive(Clone, Copy)]
pub(in crate::engine::runtime) enum Interaction {
    Call,
    Match,
    Operate,
    Annihilate,
    Commute,
    Copy,
    Erase,
}

pub(in crate::engine::runtime) struct Interactions {
    pub(in crate::engine::runtime) counts: [u64; Interactions::NAMES.len()],
    limit: Option<u64>,
}

impl Interactions {
    pub(in crate::engine::runtime) const NAMES: [&str; 7] =
        ["call", "match", "operate", "annihilate", "commute", "copy", "erase"];

    pub(in crate::engine::runtime) fn new(limit: Option<u64>) -> Interactions {
        Interactions { counts: [0; Interactions::NAMES.len()], limit }
    }
}

impl Worker<'_> {
    #[inline]
    pub(in crate::engine::runtime) fn count(&mut self, interaction: Interaction) {
        self.interactions.counts[interaction as usize] += 1;
        if let Some(limit) = self.interactions.limit
            && self.run.limited_interactions.fetch_add(1, Ordering::Relaxed) >= limit
        {
            self.run.signals.stop_at(Limit::Interactions);
        }
    }
}
