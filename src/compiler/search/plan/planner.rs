//! What the planner is asked for, and the state that its parts share.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::instances::Recursion;
use super::state::{Frame, FrameId, MatchingState};
use crate::compiler::search::goal::{Goals, ProcedureId, Sequence};
use crate::compiler::search::matchers::MatcherId;
use crate::compiler::search::rewriter::Rewriter;
use crate::compiler::search::scope::{MayFail, Scope};
use crate::compiler::syntax::{Arm, Name};
use crate::diagnostics::Span;

/// What a result of the search is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::compiler::search) enum Outcome {
    Body,
    /// A tuple of the arm's variables that the body uses.
    Bindings,
}

pub(in crate::compiler::search) struct Request<'r> {
    pub(in crate::compiler::search) arm: &'r Arm,
    pub(in crate::compiler::search) target: Name,
    pub(in crate::compiler::search) written_target: Span,
    /// What the target plainly is.
    pub(in crate::compiler::search) sequence: Option<Sequence>,
    pub(in crate::compiler::search) matcher: MatcherId,
    pub(in crate::compiler::search) scope: &'r Scope,
    pub(in crate::compiler::search) failure: MayFail,
    pub(in crate::compiler::search) outcome: Outcome,
}

pub(super) struct Planner<'r, 'a> {
    pub(super) rewriter: &'r mut Rewriter<'a>,
    pub(super) request: &'r Request<'r>,
    pub(super) goals: Goals,
    pub(super) frames: Vec<Frame>,
    pub(super) loops: HashMap<FrameId, Loop>,
    pub(super) recursion: Recursion,
    pub(super) returned: Vec<Name>,
    pub(super) steps: usize,
}

/// A recursive pattern function that runs as a loop.
pub(super) struct Loop {
    pub(super) function: usize,
    /// What each round starts from.
    pub(super) state: MatchingState,
    /// The variables that the arguments and the rest of the match need.
    pub(super) captured: BTreeSet<Name>,
    pub(super) procedures: HashMap<MatcherId, ProcedureId>,
}
