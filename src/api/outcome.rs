//! What a finished run gives.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::{Diagnostic, Value};
use crate::engine::readback::Terms;
use crate::engine::runtime;
use crate::net::Book;

/// The result of a run. It displays as `netc run` prints it.
pub struct Outcome {
    pub(super) terms: Terms,
    pub(super) book: Arc<Book>,
    pub(super) statistics: Statistics,
    pub(super) warnings: Vec<Diagnostic>,
    pub(super) exit_status: Option<u8>,
}

impl Outcome {
    /// The result, to take apart.
    pub fn value(&self) -> Value<'_> {
        Value::new(&self.terms, &self.book)
    }

    /// If the result was an action, which the run performed: what it gave to `IO.exit`, or else 0. The value is then `*`.
    pub fn exit_status(&self) -> Option<u8> {
        self.exit_status
    }

    /// Whether a function was copied in a way that can give a wrong result. That takes a scopeless variable, a
    /// duplication whose label occurs inside the function, or a very large result that shows its duplications.
    pub fn may_be_inexact(&self) -> bool {
        self.statistics.0.doubtful_duplication
    }

    /// What the run had to say: that a match met a value of the wrong type.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// What the run cost.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value().fmt(formatter)
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Outcome").field("value", &self.value()).field("statistics", &self.statistics).finish()
    }
}

/// What a run cost.
#[derive(Clone, Debug)]
pub struct Statistics(pub(super) runtime::Statistics);

impl Statistics {
    /// The wall time of the reduction, code generation included.
    pub fn elapsed(&self) -> Duration {
        self.0.elapsed
    }

    /// The largest that the heap was.
    pub fn peak_heap_bytes(&self) -> usize {
        self.0.peak_heap_bytes
    }

    /// How often a worker took work from another.
    pub fn steals(&self) -> u64 {
        self.0.steals
    }

    /// The number of interactions. Only [`Engine::General`](super::Engine::General) counts them.
    pub fn interactions(&self) -> Option<u64> {
        Some(self.0.interactions.as_ref()?.iter().map(|(_, count)| count).sum())
    }
}
