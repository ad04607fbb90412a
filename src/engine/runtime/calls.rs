//! What the driver needs of a session to serve one call after another.

use std::sync::atomic::Ordering;
use std::time::Duration;

use super::schedule::DRIVER;
use super::{Datum, Handle, Session, Stop, Value};
use crate::engine::directed::Constant;
use crate::net::{DefinitionId, Label};

/// After a longer pause, the other workers may have gone to sleep for long.
const PAUSE: Duration = Duration::from_millis(1);

impl Session<'_> {
    /// Starts the limits afresh, and applies a definition to the values.
    pub(crate) fn begin_call(&mut self, definition: DefinitionId, arguments: &[Datum]) -> Result<Handle, Stop> {
        let run = self.0.run;
        run.limited_interactions.store(0, Ordering::Relaxed);
        if run.signals.begin() > PAUSE {
            run.crew.offer(1, &run.signals.clock);
        }
        self.0.open_for_requests();
        let base = self.0.stack.len();
        self.0.stack.push(Value::from(Constant::Reference(definition.into())));
        self.0.build(arguments, self.0.program.origin_of(definition.into()));
        self.check()?;
        let labels = vec![Label::FUNCTION; self.0.stack.len() - base - 1];
        let result = self.0.apply(&labels, base, None);
        Ok(Handle(self.0.demand(result).into()))
    }

    /// No limit stops the run until the next call begins.
    pub(crate) fn end_call(&mut self) -> Result<(), Stop> {
        self.0.settle();
        let run = self.0.run;
        run.signals.open_from(DRIVER, None);
        run.signals.pause();
        self.check()
    }
}
