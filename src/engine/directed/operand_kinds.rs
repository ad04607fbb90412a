//! The kinds of number that an operator has met, which machine code is then made for.

use std::sync::atomic::{AtomicU16, Ordering};

use crate::net::NumberKind;

/// A bit for each pair of kinds.
#[derive(Debug, Default)]
pub(crate) struct OperandKinds(AtomicU16);

fn bit([first, second]: [NumberKind; 2]) -> u16 {
    1 << (first as usize * NumberKind::ALL.len() + second as usize)
}

impl OperandKinds {
    #[inline]
    pub(crate) fn note(&self, kinds: [NumberKind; 2]) {
        if !self.has(kinds) {
            self.0.fetch_or(bit(kinds), Ordering::Relaxed);
        }
    }

    #[inline]
    fn has(&self, kinds: [NumberKind; 2]) -> bool {
        self.0.load(Ordering::Relaxed) & bit(kinds) != 0
    }

    /// The latest kinds first, since a total that starts as 0 soon stops being unsigned.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = [NumberKind; 2]> {
        let all = NumberKind::ALL.into_iter().flat_map(|first| NumberKind::ALL.map(|second| [first, second]));
        all.rev().filter(|&kinds| self.has(kinds))
    }
}
