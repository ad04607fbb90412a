//! The procedures that run a loop in batches, and what its rounds have been seen to cost.
//!
//! The figures only steer, so updates may be lost.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};
use std::time::Duration;

use super::block::ProcedureId;
use super::request::Part;

const MOST_ROUNDS: u32 = 4096;
const FIRST_REFUSAL: Duration = Duration::from_millis(40);
const MOST_DOUBLINGS: u32 = 5;

#[derive(Debug)]
pub(crate) struct Plan {
    parts: [ProcedureId; Part::ALL.len()],
    rounds_per_batch: AtomicU32,
    round_nanos: AtomicU64,
    /// Until when the loop is left as it is, in nanoseconds from the start, and how often it has been found too cheap.
    refused_until: AtomicU64,
    refusals: AtomicU32,
}

impl Plan {
    pub(super) fn new(parts: [ProcedureId; Part::ALL.len()]) -> Plan {
        Plan {
            parts,
            rounds_per_batch: AtomicU32::new(1),
            round_nanos: AtomicU64::new(0),
            refused_until: AtomicU64::new(0),
            refusals: AtomicU32::new(0),
        }
    }

    pub(crate) fn part(&self, part: Part) -> ProcedureId {
        self.parts[part as usize]
    }

    pub(crate) fn rounds_per_batch(&self) -> u32 {
        self.rounds_per_batch.load(Ordering::Relaxed)
    }

    /// What so many rounds are expected to take.
    pub(crate) fn time_of(&self, rounds: u32) -> Duration {
        Duration::from_nanos(self.round_nanos.load(Ordering::Relaxed)) * rounds
    }

    /// Up to this many batches as one, as far as they fit in that time.
    pub(crate) fn rounds_of_batches(&self, batches: u32, time: Duration) -> u32 {
        let fitting = time.as_nanos() / self.time_of(1).as_nanos().max(1);
        let least = self.rounds_per_batch();
        fitting.clamp(least.into(), (least * batches).min(MOST_ROUNDS).into()) as u32
    }

    /// Whether the loop has run for so long that generating code for its batches hardly adds to that.
    pub(crate) fn has_lasted(&self) -> bool {
        self.refusals.load(Ordering::Relaxed) > 1
    }

    pub(crate) fn is_worthwhile(&self, now: Duration) -> bool {
        now.as_nanos() as u64 >= self.refused_until.load(Ordering::Relaxed)
    }

    /// A batch grows by steps, since the first rounds say little about the rest.
    pub(crate) fn note_batch(&self, rounds: u32, elapsed: Duration, target: Duration) {
        let fitting = target.as_nanos() * u128::from(rounds) / elapsed.as_nanos().max(1);
        let most = (self.rounds_per_batch().max(rounds * 4)).min(MOST_ROUNDS);
        let fitting = fitting.clamp(1, most.into()) as u32;
        let nanos = elapsed.as_nanos() as u64 / u64::from(rounds);
        // Every worker reads the plan, so it is not written for a trifle.
        let has_changed = nanos.abs_diff(self.round_nanos.load(Ordering::Relaxed)) > nanos / 8;
        if has_changed || fitting.abs_diff(self.rounds_per_batch()) > fitting / 8 {
            self.round_nanos.store(nanos, Ordering::Relaxed);
            self.rounds_per_batch.store(fitting, Ordering::Relaxed);
        }
    }

    /// For a loop whose rounds are too cheap. They may grow dearer, so it is tried again, less and less often.
    pub(crate) fn refuse(&self, now: Duration) {
        if self.is_worthwhile(now) {
            let doublings = self.refusals.fetch_add(1, Ordering::Relaxed).min(MOST_DOUBLINGS);
            self.refused_until.store((now + FIRST_REFUSAL * (1 << doublings)).as_nanos() as u64, Ordering::Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after_batches(round: Duration) -> Plan {
        let plan = Plan::new([ProcedureId(0); Part::ALL.len()]);
        for _ in 0..10 {
            plan.note_batch(plan.rounds_per_batch(), round * plan.rounds_per_batch(), Duration::from_micros(50));
        }
        plan
    }

    #[test]
    fn a_batch_is_sized_from_what_its_rounds_cost() {
        assert_eq!(after_batches(Duration::from_micros(1)).rounds_per_batch(), 50);
        assert_eq!(after_batches(Duration::from_millis(1)).rounds_per_batch(), 1);
        assert!(after_batches(Duration::from_micros(1)).is_worthwhile(Duration::ZERO));
    }

    #[test]
    fn batches_are_joined_only_as_far_as_they_fit() {
        let time = Duration::from_micros(200);
        assert_eq!(after_batches(Duration::from_micros(1)).rounds_of_batches(4, time), 200);
        assert_eq!(after_batches(Duration::from_micros(1)).rounds_of_batches(2, time), 100);
        assert_eq!(after_batches(Duration::from_millis(1)).rounds_of_batches(4, time), 1);
    }

    #[test]
    fn cheap_rounds_are_left_alone_for_a_while() {
        let plan = after_batches(Duration::from_nanos(5));
        plan.refuse(Duration::ZERO);
        assert!(!plan.is_worthwhile(Duration::ZERO));
        assert!(plan.is_worthwhile(FIRST_REFUSAL));
    }
}
