//! A procedure: what it was asked to do, its blocks once it has run, and its machine code once it has run often.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU32, AtomicU64, AtomicUsize, Ordering};

use super::laziness::Harmless;
use super::plan::Plan;
use super::request::{Goal, Request};
use super::{Block, LambdaId, Origin};
use crate::net::Label;

#[derive(Debug)]
pub(crate) struct Procedure {
    pub(super) request: Request,
    pub(super) body: OnceLock<Block>,
    pub(super) plan: OnceLock<Option<Box<Plan>>>,
    pub(super) may_run_ahead: OnceLock<bool>,
    pub(super) harmless: OnceLock<Option<Harmless>>,
    pub(super) is_worth_trying: OnceLock<bool>,
    /// An idle worker has interrupted it, so its next round is to start batches.
    pub(crate) is_wanted: AtomicBool,
    pub(crate) parameter_count: usize,
    pub(crate) origin: Origin,
    pub(crate) profile: Profile,
    /// The address of its machine code, or 0.
    pub(crate) entry: AtomicUsize,
    /// Another entry or 0, and the set of parameters that it only borrows.
    pub(crate) lending_entry: AtomicUsize,
    pub(crate) lent_parameters: OnceLock<u64>,
    /// It will get no machine code.
    pub(crate) is_refused: AtomicBool,
}

/// What the general engine has seen of a procedure before it got machine code. Updates may be lost.
#[derive(Debug, Default)]
pub(crate) struct Profile {
    pub(crate) calls: AtomicU32,
    /// How many more of the arguments that it matched were shared than were its own.
    pub(crate) sharing: AtomicI32,
    /// A bit for each parameter that it matched while it was shared.
    pub(crate) shared_parameters: AtomicU64,
    /// A bit for each parameter that was a signed number or a float.
    pub(crate) mixed_parameters: AtomicU64,
    /// Bit `n` is set if it was applied as a function that lacked `n` arguments.
    pub(crate) applications: AtomicU32,
    /// What a cell of its list has cost of late, with machine code or without.
    pub(crate) cell_nanos: AtomicU32,
}

impl Procedure {
    pub(super) fn new(request: Request, origin: Origin) -> Procedure {
        Procedure {
            parameter_count: request.parameter_count(),
            request,
            body: OnceLock::new(),
            plan: OnceLock::new(),
            may_run_ahead: OnceLock::new(),
            harmless: OnceLock::new(),
            is_worth_trying: OnceLock::new(),
            is_wanted: AtomicBool::new(false),
            origin,
            profile: Profile::default(),
            entry: AtomicUsize::new(0),
            lending_entry: AtomicUsize::new(0),
            lent_parameters: OnceLock::new(),
            is_refused: AtomicBool::new(false),
        }
    }

    pub(crate) fn has_code(&self) -> bool {
        self.entry.load(Ordering::Relaxed) != 0
    }

    #[inline]
    pub(crate) fn awaits_code(&self) -> bool {
        !self.has_code() && !self.is_refused.load(Ordering::Relaxed)
    }

    pub(crate) fn is_part_of_plan(&self) -> bool {
        self.request.is_part()
    }

    /// Whether it is a match or a switch that was split off from its one caller.
    pub(crate) fn is_match(&self) -> bool {
        matches!(self.request.goal, Goal::Match(_) | Goal::Switch(_))
    }

    /// How many of its last arguments are untagged.
    pub(crate) fn untagged_count(&self) -> usize {
        self.request.labels.iter().rev().take_while(|&&label| label == Label::FUNCTION).count()
    }

    /// The lambda that it calls, if it is a call.
    pub(crate) fn lambda(&self) -> Option<LambdaId> {
        self.request.callee()
    }
}
