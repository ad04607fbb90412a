//! The numbers by which workers ask for work and answer. The stress test and the count of rounds are other sets of them.

use std::time::Duration;

/// Where a worker keeps its stack limit while nobody has raised it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine::runtime) enum Resting {
    AtTheFloor,
    /// Anywhere, so that calls are put off at random.
    AtRandom,
    /// Raised for good, so that every call is a job.
    Raised,
}

#[derive(Clone, Copy)]
pub(in crate::engine::runtime) struct Pace {
    pub(super) resting: Resting,
    pub(super) seed: u64,
    /// A run that ends sooner starts no further threads.
    pub(in crate::engine::runtime) solo_start: Duration,
    pub(in crate::engine::runtime) calls_before_compiling: u32,
    /// Whether to ask for work although nothing that has run so far can fork.
    pub(super) asks_blindly: bool,
    /// Whether to run every loop in batches and every producer ahead, however little that gains.
    pub(in crate::engine::runtime) batches_everything: bool,
    /// After unwinding, a worker refuses requests for some multiple of the time that took. The multiple doubles, up to
    /// this, for as long as it finds nothing to give.
    pub(super) most_rest: u32,
    /// A deep stack is costly to unwind, and is usually about to be shallow again. So requests are declined at first,
    /// for this long for each byte, which is ten times what unwinding takes.
    pub(super) declining_per_byte: Duration,
    /// The bounds on how long an idle worker may come to wait between requests.
    pub(super) most_patience: (Duration, Duration),
}

impl Pace {
    pub(in crate::engine::runtime) const USUAL: Pace = Pace {
        resting: Resting::AtTheFloor,
        seed: 0,
        solo_start: Duration::from_micros(600),
        // By then the general engine has spent a good part of what generating the code will cost.
        calls_before_compiling: 1000,
        asks_blindly: false,
        batches_everything: false,
        most_rest: 128,
        declining_per_byte: Duration::from_nanos(200),
        most_patience: (Duration::from_millis(1), Duration::from_millis(100)),
    };

    pub(in crate::engine::runtime) const IN_ROUNDS: Pace =
        Pace { resting: Resting::Raised, declining_per_byte: Duration::ZERO, ..Pace::USUAL };

    /// Unwinds, steals and changes engine as often as it can.
    pub(in crate::engine::runtime) fn stressed(seed: u64) -> Pace {
        Pace {
            resting: Resting::AtRandom,
            seed,
            solo_start: Duration::ZERO,
            calls_before_compiling: (seed % 8) as u32,
            asks_blindly: true,
            batches_everything: true,
            most_rest: 0,
            declining_per_byte: Duration::ZERO,
            most_patience: (Duration::from_micros(120), Duration::from_micros(120)),
        }
    }

    pub(super) fn random(&self, worker: usize) -> fastrand::Rng {
        fastrand::Rng::with_seed(self.seed.wrapping_add(worker as u64))
    }
}
