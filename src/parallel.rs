//! Spreads the compiler's work over threads, where there is enough of it.

use std::sync::OnceLock;

use rayon::prelude::{IntoParallelIterator, ParallelIterator};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::machine::cores;
use crate::memory;

/// For fewer items, starting the threads takes longer than the work.
const FEWEST_ITEMS: usize = 512;
/// Far more than a thread takes, since one that is refused memory while it starts aborts the process.
const ROOM_PER_THREAD: usize = 16 << 20;

/// The results are in the order of the items, however the work was shared.
pub(crate) fn map<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Sync + Send) -> Vec<U> {
    // Rayon's global pool would panic where the system refuses threads.
    static POOL: OnceLock<Option<ThreadPool>> = OnceLock::new();
    if items.len() >= FEWEST_ITEMS
        && let Some(pool) = POOL.get_or_init(start_pool)
    {
        return pool.install(|| items.into_par_iter().map(work).collect());
    }
    items.into_iter().map(work).collect()
}

fn start_pool() -> Option<ThreadPool> {
    if memory::has_room(cores() * ROOM_PER_THREAD) { ThreadPoolBuilder::new().build().ok() } else { None }
}
