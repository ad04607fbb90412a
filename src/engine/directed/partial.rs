//! What is known of the closures of one lambda that hold one number of arguments, and when one is worth improving.
//!
//! The counts here only steer, so updates may be lost.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use super::block::ProcedureId;
use super::lambda::LambdaId;

/// By then a closure's applications have cost about as much as an attempt to improve it.
const HOT: u32 = 64;
/// For each so many stagings in a row that saved little, later closures wait one application longer.
const MISSES_PER_WAIT: u32 = 1024;
/// After fusions have failed in a row, up to 2 to this power hot closures are passed over before the next attempt.
const MOST_DOUBLINGS: u32 = 10;

/// When closures are staged and fused.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Improving {
    Never,
    WhenItPays,
    /// From their second application, however little that gains. For the stress test.
    Always,
}

/// What all the applications of a closure could share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Work {
    None,
    /// It only applies and builds functions and pairs, and applies something that it holds, so it may fuse with that.
    Composition,
    /// It matches on what it holds, and the arms that this chooses may fuse.
    Choice,
    /// It makes a function from what it holds alone, and applies that more than once. Unless it is staged at once, each
    /// application makes a new function, none of which ever gets hot.
    Repetition,
    /// It can start a recursive computation on what it holds alone.
    Computation,
}

/// Answers about one lambda, worked out on first use.
#[derive(Default)]
pub(super) struct Cache {
    pub(super) procedure: OnceLock<ProcedureId>,
    /// For one extra argument, for two, and so on.
    pub(super) extended: [OnceLock<ProcedureId>; 3],
    pub(super) normal_form: OnceLock<LambdaId>,
    /// By the number of arguments held.
    pub(super) partials: OnceLock<Box<[OnceLock<Partial>]>>,
}

pub(crate) struct Partial {
    pub(crate) work: Work,
    pub(super) stage: OnceLock<LambdaId>,
    /// How often a new closure is applied as it is. Machine code reads this and the next.
    pub(crate) wait: AtomicU32,
    /// Whether a closure that held only references has been fused, so that others are worth looking up.
    pub(crate) has_fused: AtomicBool,
    misses: AtomicU32,
    passes_left: AtomicU32,
}

impl Partial {
    pub(super) fn new(work: Work, improving: Improving) -> Partial {
        let hot = if improving == Improving::Always { 1 } else { HOT };
        Partial {
            work,
            stage: OnceLock::new(),
            wait: AtomicU32::new(if work >= Work::Repetition { 0 } else { hot }),
            has_fused: AtomicBool::new(false),
            misses: AtomicU32::new(0),
            passes_left: AtomicU32::new(0),
        }
    }

    /// Gives the number of misses in a row.
    fn note(&self, has_paid: bool) -> u32 {
        let misses = if has_paid { 0 } else { self.misses.load(Ordering::Relaxed).saturating_add(1) };
        self.misses.store(misses, Ordering::Relaxed);
        misses
    }

    pub(crate) fn note_staging(&self, has_paid: bool) {
        if self.work == Work::Computation {
            self.wait.store((self.note(has_paid) / MISSES_PER_WAIT).min(HOT), Ordering::Relaxed);
        }
    }

    pub(crate) fn note_fusion(&self, has_paid: bool) {
        self.passes_left.store((1 << self.note(has_paid).min(MOST_DOUBLINGS)) - 1, Ordering::Relaxed);
    }

    /// Whether a hot closure is to wait again, since the last ones did not fuse.
    pub(crate) fn passes_over(&self) -> bool {
        let left = self.passes_left.load(Ordering::Relaxed);
        self.passes_left.store(left.saturating_sub(1), Ordering::Relaxed);
        left > 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn failed_fusions_thin_out_the_attempts_and_a_success_restores_them() {
        let partial = Partial::new(Work::Composition, Improving::WhenItPays);
        let passed = || (0..).take_while(|_| partial.passes_over()).count();
        (0..3).for_each(|_| partial.note_fusion(false));
        assert_eq!(passed(), 7);
        partial.note_fusion(true);
        assert_eq!(passed(), 0);
    }

    #[test]
    fn cheap_work_is_soon_not_staged_at_once() {
        let partial = Partial::new(Work::Computation, Improving::WhenItPays);
        (0..MISSES_PER_WAIT).for_each(|_| partial.note_staging(false));
        assert_eq!(partial.wait.load(Ordering::Relaxed), 1);
        partial.note_staging(true);
        assert_eq!(partial.wait.load(Ordering::Relaxed), 0);
    }
}
