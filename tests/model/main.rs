//! Model-checks the runtime's concurrent protocols: its own source files, compiled against loom's primitives.
//!
//! Memory that a protocol hands from thread to thread is a loom cell, so a missing ordering is reported as a race.

mod cells;
mod crew;

mod engine {
    pub mod runtime {
        pub mod sync {
            use std::collections::VecDeque;

            pub use loom::hint::spin_loop;
            use loom::sync::Arc;
            pub use loom::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering, fence};
            pub use loom::sync::{Mutex, MutexGuard};

            pub use crossbeam_deque::Steal;
            pub use crossbeam_utils::CachePadded;

            /// Both ends of a deque. crossbeam checks its own.
            #[derive(Clone, Default)]
            pub struct Stealer<T>(Arc<Mutex<VecDeque<T>>>);

            impl<T> Stealer<T> {
                pub fn is_empty(&self) -> bool {
                    self.0.lock().unwrap().is_empty()
                }

                pub fn steal(&self) -> Steal<T> {
                    self.0.lock().unwrap().pop_front().map_or(Steal::Empty, Steal::Success)
                }

                pub fn push(&self, work: T) {
                    self.0.lock().unwrap().push_back(work);
                }

                pub fn pop(&self) -> Option<T> {
                    self.0.lock().unwrap().pop_back()
                }
            }
        }
    }
}

#[expect(dead_code, reason = "only machine code uses the offsets")]
#[path = "../../src/engine/runtime/memory/cells.rs"]
mod production_cells;
#[path = "../../src/engine/runtime/schedule/crew.rs"]
mod production_crew;

/// Stands for a node's fields.
#[derive(Default)]
struct Memory(loom::cell::UnsafeCell<u32>);

// SAFETY: loom checks every access.
unsafe impl Sync for Memory {}

impl Memory {
    fn read(&self) -> u32 {
        // SAFETY: loom panics on a race before the access is made.
        self.0.with(|word| unsafe { *word })
    }

    fn add(&self, amount: u32) {
        // SAFETY: as above.
        self.0.with_mut(|word| unsafe { *word += amount });
    }
}

/// Runs both sides at once, in every order, and checks what they give.
fn race<S: Send + Sync + 'static, T: 'static>(setup: fn() -> S, sides: [fn(&S) -> T; 2], check: fn(&S, [T; 2])) {
    loom::model(move || {
        let shared = loom::sync::Arc::new(setup());
        let theirs = shared.clone();
        let other = loom::thread::spawn(move || sides[1](&theirs));
        let ours = sides[0](&shared);
        check(&shared, [ours, other.join().unwrap()]);
    });
}
