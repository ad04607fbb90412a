//! What the system grants this process.

use std::num::NonZero;
use std::sync::OnceLock;

/// Asked once, since the answer takes reading several files.
pub(crate) fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, NonZero::get))
}
