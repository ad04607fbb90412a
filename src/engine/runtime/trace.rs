//! Where a worker was when its run stopped. It costs nothing until then.

use super::memory::Value;
use crate::engine::directed::Origin;

/// How many calls are kept of the way to a fault.
const MOST_CALLS: usize = 64;

#[derive(Default)]
pub(super) struct Trace {
    /// The code last seen running, for when a limit is reached.
    pub(super) latest: Option<Origin>,
    /// What every call returns once the run has stopped.
    pub(super) abandoned: Option<Value>,
    /// If this worker's fault stopped the run: what failed, and the calls that have returned since.
    calls: Option<Vec<Origin>>,
    reported: usize,
}

impl Trace {
    pub(super) fn begin(&mut self, failed: Option<Origin>) {
        self.calls = Some(failed.into_iter().collect());
    }

    /// A recursion's calls of itself count once.
    pub(super) fn note_call(&mut self, call: Origin) {
        if let Some(calls) = &mut self.calls
            && calls.len() < MOST_CALLS
            && !calls.contains(&call)
        {
            calls.push(call);
        }
    }

    /// All the calls, if there are more than when last asked.
    pub(super) fn take_news(&mut self) -> Option<&[Origin]> {
        let calls = self.calls.as_deref()?;
        (std::mem::replace(&mut self.reported, calls.len()) < calls.len()).then_some(calls)
    }
}
