//! Which way a switch on a number has gone, which machine code is then laid out for.

use std::sync::atomic::{AtomicU32, Ordering};

/// After this many, the threads stop writing to memory that they share.
const SAMPLE: u32 = 1024;

/// How often the number was zero, and positive. Updates may be lost.
#[derive(Debug, Default)]
pub(crate) struct Outcomes([AtomicU32; 2]);

impl Outcomes {
    fn counts(&self) -> [u32; 2] {
        self.0.each_ref().map(|count| count.load(Ordering::Relaxed))
    }

    #[inline]
    pub(crate) fn note(&self, is_positive: bool) {
        let counts = self.counts();
        if counts[0] + counts[1] < SAMPLE {
            let way = usize::from(is_positive);
            self.0[way].store(counts[way] + 1, Ordering::Relaxed);
        }
    }

    pub(crate) fn is_mostly_zero(&self) -> bool {
        let [zero, positive] = self.counts();
        zero > positive
    }

    /// Whether the rarer way is common enough for wrong predictions to cost more than doing both.
    pub(crate) fn is_balanced(&self) -> bool {
        let [zero, positive] = self.counts();
        zero.min(positive) * 6 > zero + positive
    }
}
