//! What a run is given, and what it reports.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::Datum;
use super::tally::{Activity, ExitReason};
use crate::engine::directed::Location;
use crate::net::{DefinitionId, Label, NormalForm};

pub(crate) const MOST_WORKERS: usize = 1024;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Engine {
    /// Machine code for the procedures that run often, if it can be had.
    #[default]
    Auto,
    /// Machine code for every procedure, from its first call.
    Native,
    General,
}

/// What becomes of compositions of the variables of a function that is being printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unknowns {
    /// They are closures like any other, and each application is written out.
    Applied,
    /// The same, but the run stops with [`Stop::NeedsSharing`] if those grow very many.
    AppliedUpToALimit,
    /// They are opened and copied node by node, which keeps the result small and can go wrong.
    Shared,
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) engine: Engine,
    pub(crate) threads: usize,
    /// Share no work under functions.
    pub(crate) exact: bool,
    pub(crate) unknowns: Unknowns,
    /// In bytes, for the heap and the result. The stacks get a small share besides.
    pub(crate) memory_limit: usize,
    pub(crate) timeout: Option<Duration>,
    /// Only the general engine counts interactions.
    pub(crate) interaction_limit: Option<u64>,
    pub(crate) cancel: Option<Arc<AtomicBool>>,
    /// Reduce in rounds, on one thread of the general engine, and fill in [`Statistics::rounds`].
    pub(crate) rounds: bool,
    pub(crate) check_leaks: bool,
    /// Fill in [`Statistics::exits`], and [`Statistics::samples`].
    pub(crate) counts_exits: bool,
    pub(crate) profiles: bool,
    /// Run the workers in turn, in virtual time, as if each had a core.
    pub(crate) simulates: bool,
    /// Unwind and steal at random points.
    pub(crate) stress_seed: Option<u64>,
}

impl Settings {
    /// More workers than cores would only take turns, and hold each other up.
    pub(crate) fn workers(&self) -> usize {
        let wanted = if self.rounds { 1 } else { self.threads.clamp(1, MOST_WORKERS) };
        if wanted == 1 || self.simulates || self.stress_seed.is_some() {
            return wanted;
        }
        wanted.min(crate::machine::cores())
    }
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            engine: Engine::Auto,
            threads: 1,
            exact: false,
            unknowns: Unknowns::Applied,
            memory_limit: usize::MAX,
            timeout: None,
            interaction_limit: None,
            cancel: None,
            rounds: false,
            check_leaks: false,
            counts_exits: false,
            profiles: false,
            simulates: false,
            stress_seed: None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Progress {
    pub(crate) elapsed: Duration,
    pub(crate) heap_bytes: usize,
    pub(crate) busy_workers: usize,
}

pub(crate) enum Output<'a> {
    Log(&'a NormalForm),
    Print(&'a NormalForm),
    Line(&'a str),
}

/// What HVM1's rules may ask of the world.
pub(crate) enum Errand<'a> {
    ReadLine,
    Load { path: &'a str },
    Store { path: &'a str, text: &'a str },
}

/// What a run needs from outside.
pub(crate) trait Host: Sync {
    /// An error stops the run.
    fn output(&self, output: Output<'_>) -> std::io::Result<()>;

    /// The line that [`Self::output`] would print.
    fn text(&self, output: Output<'_>) -> std::io::Result<String>;

    /// Gives the text that was read, which may take `room` bytes. The error is a message.
    fn perform(&self, errand: Errand<'_>, room: usize) -> Result<String, String>;

    /// Calls a Rust function. The term is the pair of its name and the list of its arguments, and the error a message.
    fn call(&self, _term: NormalForm) -> Result<Vec<Datum>, String> {
        Err("this run has no Rust functions".to_owned())
    }

    /// Called for a run's first value of the wrong type, which the rules can go on with. Says whether they should.
    fn tolerates(&self, _incident: &Incident) -> bool {
        true
    }

    /// Called about ten times a second.
    fn progress(&self, _progress: Progress) {}
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Statistics {
    pub(crate) elapsed: Duration,
    pub(crate) peak_heap_bytes: usize,
    pub(crate) steals: u64,
    /// How often closures were improved, arrays copied and so on, by kind, of the kinds that occurred.
    pub(crate) shortcuts: Vec<(&'static str, u64)>,
    pub(crate) compiled_functions: usize,
    pub(crate) code_generation: Duration,
    /// By kind, when the general engine ran alone.
    pub(crate) interactions: Option<Vec<(&'static str, u64)>>,
    /// The redexes available in each round.
    pub(crate) rounds: Vec<u64>,
    pub(crate) exits: Vec<((DefinitionId, ExitReason), u64)>,
    pub(crate) samples: Vec<((Activity, Option<DefinitionId>), u64)>,
    pub(crate) has_staged: bool,
    pub(crate) leaked_words: Option<usize>,
    /// One implicit duplicator copied another in mid-copy, so the result may not be the lambda calculus's.
    pub(crate) doubtful_duplication: bool,
}

/// Something that the program did wrong.
#[derive(Clone, Debug, Default)]
pub(crate) struct Incident {
    pub(crate) message: String,
    /// The statement that did it, and then the calls that led there.
    pub(crate) trail: Vec<Location>,
    /// Unless this is set, the statement is unknown and the trail holds only calls.
    pub(crate) has_origin: bool,
    /// Of the application, match or pair pattern that met the wrong value.
    pub(crate) label: Option<Label>,
    /// It is one for [`Host::tolerates`].
    pub(crate) is_tolerable: bool,
}

impl Incident {
    pub(crate) fn new(message: impl Into<String>) -> Incident {
        Incident { message: message.into(), ..Incident::default() }
    }
}

#[derive(Debug)]
pub(crate) enum Stop {
    /// The program is wrong.
    Fault(Incident),
    Limit {
        limit: Limit,
        running: Vec<DefinitionId>,
        /// The program had given its value, which was being copied out.
        while_printing: bool,
    },
    Output(std::io::Error),
    /// See [`Unknowns::AppliedUpToALimit`].
    NeedsSharing,
    /// The system refused a thread or executable memory.
    Unavailable(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Memory,
    Time,
    Interactions,
    Cancelled,
}
