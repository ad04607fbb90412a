//! What has been planned so far for the recursive pattern functions of one arm. [`super::recursion`] has the terms.

use hashbrown::HashMap;

use super::state::{Argument, Binding, InstanceId, Key, RoutineId};
use crate::compiler::search::goal::ProcedureId;
use crate::compiler::search::matchers::MatcherId;
use crate::compiler::syntax::Name;

#[derive(Default)]
pub(super) struct Recursion {
    pub(super) instances: Vec<Instance>,
    pub(super) ids: HashMap<(usize, MatcherId), InstanceId>,
    pub(super) routines: Vec<Routine>,
    /// Rows that are still to be planned.
    pub(super) pending: Vec<Row>,
}

pub(super) struct Instance {
    pub(super) function: usize,
    pub(super) matcher: MatcherId,
    pub(super) routine: RoutineId,
    pub(super) sites: Vec<Site>,
    pub(super) dispatchers: Vec<Dispatcher>,
}

/// An instance's or a dispatcher's rules. `enter` takes an environment, a target, a continuation and any values.
pub(super) struct Routine {
    pub(super) enter: ProcedureId,
    pub(super) resume: ProcedureId,
    /// The constructors of its continuations, with their fields.
    pub(super) continuations: Vec<(Name, Vec<Name>)>,
}

#[derive(Clone, Copy)]
pub(super) struct Dispatcher {
    pub(super) parameter: usize,
    pub(super) matcher: MatcherId,
    pub(super) routine: RoutineId,
}

#[derive(Clone)]
pub(super) struct Site {
    pub(super) constructor: Name,
    pub(super) arguments: Vec<Argument>,
    pub(super) read: Vec<(Key, Binding)>,
    pub(super) slots: Vec<Key>,
    pub(super) has_parent: bool,
}

pub(super) enum Row {
    Body(InstanceId),
    Run { instance: InstanceId, dispatcher: Dispatcher, site: usize },
}
