//! Spreads the compiler's work over threads, where there is enough of it.

use std::sync::OnceLock;

use rayon::prelude::{IntoParallelIterator, ParallelIterator};
use rayon::{ThreadPool, ThreadPoolBuilder};

/// For fewer items, starting the threads takes longer than the work.
const FEWEST_ITEMS: usize = 512;

/// The results are in the order of the items, however the work was shared.
pub(crate) fn map<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Sync + Send) -> Vec<U> {
    // Rayon's global pool would panic where the system refuses threads.
    static POOL: OnceLock<Option<ThreadPool>> = OnceLock::new();
    let pool = (items.len() >= FEWEST_ITEMS).then(|| POOL.get_or_init(|| ThreadPoolBuilder::new().build().ok()));
    match pool {
        Some(Some(pool)) => pool.install(|| items.into_par_iter().map(work).collect()),
        _ => items.into_iter().map(work).collect(),
    }
}
